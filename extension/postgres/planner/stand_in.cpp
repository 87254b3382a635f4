#include "planner/stand_in.hpp"

#include "planner/read_cost.hpp"
#include "planner/stand_in_scan.hpp"

extern "C" {
#include <optimizer/cost.h>
#include <optimizer/pathnode.h>
#include <optimizer/paths.h>
#include <optimizer/planner.h>
#include <optimizer/restrictinfo.h>
#include <utils/selfuncs.h>
}

namespace ballpark::postgres {
namespace {

// The one whose query is being planned.
StandIn* current_stand_in = nullptr;
set_rel_pathlist_hook_type hook_before_stand_in = nullptr;
get_relation_stats_hook_type next_statistics_hook = nullptr;

// A named tuplestore is the kind of relation of which the planner asks only its columns and its size.
RangeTblEntry* stand_in_entry(const RangeTblEntry& source, const StandIn& stand_in) {
  RangeTblEntry* const rte = makeNode(RangeTblEntry);
  rte->rtekind = RTE_NAMEDTUPLESTORE;
  rte->enrname = pstrdup(stand_in.rollup.name);
  rte->enrtuples = estimate_stored_groups(stand_in.rollup);
  rte->securityQuals = source.securityQuals;
  rte->eref = makeAlias(stand_in.rollup.name, NIL);
  const auto add_column = [&](const char* name, Oid type, int32 typmod, Oid collation) {
    rte->eref->colnames = lappend(rte->eref->colnames, makeString(pstrdup(name)));
    rte->coltypes = lappend_oid(rte->coltypes, type);
    rte->coltypmods = lappend_int(rte->coltypmods, typmod);
    rte->colcollations = lappend_oid(rte->colcollations, collation);
  };
  const auto add_like = [&](const char* name, Node* expr) {
    add_column(name, exprType(expr), exprTypmod(expr), exprCollation(expr));
  };
  Relation table = table_open(source.relid, NoLock);
  for (int attnum = 1; attnum <= stand_in.source->max_attr; ++attnum) {
    const FormData_pg_attribute& column = *TupleDescAttr(RelationGetDescr(table), attnum - 1);
    // An empty name is a dropped column's. EXPLAIN then has no clash with a partial of the same name.
    const bool is_filled = stand_in.keys.place_of(attnum) >= 0 || stand_in.keys.is_time_column(attnum);
    add_column(is_filled ? NameStr(column.attname) : "", is_filled ? column.atttypid : InvalidOid,
               column.atttypmod, column.attcollation);
  }
  table_close(table, NoLock);
  const Definition& definition = stand_in.keys.definition();
  for (int index = 0; index < definition.key_count(); ++index)
    add_like(definition.key(index).name, stand_in.keys.key(index));
  for (int index = 0; index < definition.partial_count(); ++index)
    add_like(definition.partial(index).name, stand_in.keys.partial(index));
  return rte;
}

bool is_stand_in(const PlannerInfo* root, const RangeTblEntry* rte) {
  return has_stand_in(root) && rte == planner_rt_fetch(current_stand_in->keys.rtindex(), root);
}

// A key has the statistics of its column in `stored`, or else of its column in the source.
bool find_statistics(PlannerInfo* root, RangeTblEntry* rte, AttrNumber attnum, VariableStatData* statistics) {
  if (!is_stand_in(root, rte))
    return next_statistics_hook != nullptr && next_statistics_hook(root, rte, attnum, statistics);
  const StandIn& stand_in = *current_stand_in;
  const auto find = [](Oid relid, int number, bool with_partitions) {
    return SearchSysCache3(STATRELATTINH, ObjectIdGetDatum(relid), Int16GetDatum(static_cast<int16>(number)),
                           BoolGetDatum(with_partitions));
  };
  const int place = stand_in.keys.place_of(attnum);
  if (place >= 0 && place < stand_in.keys.definition().key_count())
    statistics->statsTuple = find(stand_in.rollup.find(parts::stored), place + 1, false);
  if (statistics->statsTuple == nullptr && attnum <= stand_in.source->max_attr)
    statistics->statsTuple = find(stand_in.rollup.source, attnum, list_length(stand_in.tables) > 1);
  statistics->freefunc = ReleaseSysCache;
  // So only leakproof operators see them.
  statistics->acl_ok = false;
  return true;
}

// Whether the scan could have worked the parameter out before it read a row. An index scan does that with the
// operand of a comparison, but nothing does with the arm of an OR.
bool can_be_worked_out_first(Node* parameter, Node* qual) {
  if (is_extern_param(parameter)) return true;
  if (IsA(qual, OpExpr)) return list_member(node_as<OpExpr>(qual)->args, parameter);
  return IsA(qual, ScalarArrayOpExpr) && list_member(node_as<ScalarArrayOpExpr>(qual)->args, parameter);
}

// The roll-up tests its filter before the scan node tests the quals. So the filter gets a qual that could
// raise an error only if no other qual may be there to guard it.
class FilterBuilder {
 public:
  FilterBuilder(const KeyMatching& keys, RelOptInfo& rel) : keys_(keys), rel_(rel) {}

  GroupFilter build() {
    List* left_over = NIL;
    for (RestrictInfo* const rinfo : Each<RestrictInfo*>(rel_.baserestrictinfo)) {
      if (!rinfo->pseudoconstant && !try_add(rinfo, false)) left_over = lappend(left_over, rinfo);
    }
    if (RestrictInfo* const first = first_to_run(left_over); first != nullptr && try_add(first, true))
      left_over = list_delete_ptr(left_over, first);
    result_.left_over = left_over;
    return result_;
  }

 private:
  // The one that the scan must test before all the others, as a policy before a leaky qual; or null. A qual
  // on time does not guard a policy, as the read leaves out its groups first.
  RestrictInfo* first_to_run(List* quals) const {
    for (RestrictInfo* const rinfo : Each<RestrictInfo*>(quals)) {
      bool is_first = true;
      for (const RestrictInfo* const other : Each<RestrictInfo*>(quals)) {
        is_first &= other == rinfo || (other->security_level > rinfo->security_level &&
                                       (!other->leakproof || is_on_time(*other)));
      }
      if (is_first) return rinfo;
    }
    return nullptr;
  }

  bool is_on_time(const RestrictInfo& rinfo) const {
    int attnum = 0;
    return bms_get_singleton_member(pull_attnums(node_as(rinfo.clause)), &attnum) &&
           keys_.is_time_column(attnum);
  }

  bool try_add(RestrictInfo* rinfo, bool may_raise) {
    // It would see the keys that row security hides from its author.
    if (!restriction_is_securely_promotable(rinfo, &rel_)) return false;
    Node* const qual = node_as(rinfo->clause);
    KeyFilter filter{list_copy(result_.filter.quals), result_.filter.parameters};
    const bool is_added = filter.try_add(qual, [&](Node* node) {
      const int place = IsA(node, Var) ? keys_.place_of(node_as<Var>(node)->varattno) : -1;
      return place < keys_.definition().key_count() ? place + 1 : 0;
    });
    if (!is_added || (!may_raise && quals_that_may_raise(lappend(NIL, llast(filter.quals))) != NIL))
      return false;
    for (Node* const parameter :
         Each<Node*>(list_copy_tail(filter.parameters, list_length(result_.filter.parameters)))) {
      if (!can_be_worked_out_first(parameter, qual)) return false;
    }
    result_.filter = filter;
    result_.applied = lappend(result_.applied, rinfo);
    return true;
  }

  const KeyMatching& keys_;
  RelOptInfo& rel_;
  GroupFilter result_;
};

// The Vars of the stand-in that the query reads.
List* columns_read_from(const StandIn& stand_in, const RelOptInfo& rel, const ParamPathInfo* parameters) {
  List* expressions =
      list_concat_copy(rel.reltarget->exprs, extract_actual_clauses(rel.baserestrictinfo, false));
  if (parameters != nullptr)
    expressions = list_concat(expressions, extract_actual_clauses(parameters->ppi_clauses, false));
  List* columns = NIL;
  contain_node(node_as(expressions), [&](Node* node) {
    if (stand_in.keys.is_source_column(node))
      columns = list_append_unique(columns, without_nullingrels(node));
    return false;
  });
  return columns;
}

// The roll-up would merge other tenants' groups before the policy leaves them out.
bool could_show_anothers_error(const StandIn& stand_in, const RangeTblEntry& rte, const StandInScan& scan,
                               List* left_over) {
  bool has_policy_left_over = false;
  for (const RestrictInfo* const rinfo : Each<RestrictInfo*>(left_over))
    has_policy_left_over |= rinfo->security_level < static_cast<Index>(list_length(rte.securityQuals));
  const Definition& definition = stand_in.keys.definition();
  for (int i = 0; has_policy_left_over && i < list_length(scan.places); ++i) {
    const int index = list_nth_int(scan.places, i) - definition.key_count();
    if (index >= 0 && definition.partial(index).can_fail_to_merge &&
        exprType(definition.partial(index).call) != NUMERICOID)
      return true;
  }
  return false;
}

void set_stand_in_path(PlannerInfo* root, RelOptInfo* rel, Index rtindex, RangeTblEntry* rte) {
  if (hook_before_stand_in != nullptr) hook_before_stand_in(root, rel, rtindex, rte);
  if (!is_stand_in(root, rte) || IS_DUMMY_REL(rel)) return;
  StandIn& stand_in = *current_stand_in;
  const GroupFilter filter = FilterBuilder(stand_in.keys, *rel).build();
  ParamPathInfo* const parameters = node_as<Path>(linitial(rel->pathlist))->param_info;
  StandInScan scan{.view = stand_in.rollup.view,
                   .tables = stand_in.tables,
                   .columns = columns_read_from(stand_in, *rel, parameters),
                   .filter = filter.filter,
                   .time = stand_in.time};
  for (const Var* const column : Each<Var*>(scan.columns)) {
    const int time_index = stand_in.time.index_of(column->varattno);
    scan.places = lappend_int(scan.places,
                              time_index >= 0 ? -1 - time_index : stand_in.keys.place_of(column->varattno));
  }
  if (could_show_anothers_error(stand_in, *rte, scan, filter.left_over)) {
    stand_in.obstacle =
        "an error in another's group could show through the row security policy; write the policy as a plain "
        "comparison of a key";
  }

  const ReadCost cost = cost_of_read(stand_in, root, *rel, filter, scan.places);
  stand_in.is_behind = cost.is_behind;
  rel->rows = cost.rows;
  Path* const path = make_stand_in_scan_path(rel, scan);
  path->param_info = parameters;
  path->rows = cost.rows;
  path->startup_cost = cost.startup;
  path->total_cost = cost.total;
  rel->pathlist = lappend(NIL, path);
}

}  // namespace

void install_stand_in_hooks() {
  hook_before_stand_in = std::exchange(set_rel_pathlist_hook, set_stand_in_path);
  next_statistics_hook = std::exchange(get_relation_stats_hook, find_statistics);
}

// The level that reads the source has planned all its other subqueries by now. But from 17 the server goes
// back into its CTEs for their columns' statistics.
bool has_stand_in(const PlannerInfo* root) {
  return current_stand_in != nullptr && root->parent_root == current_stand_in->root &&
         !list_member_ptr(root->glob->subroots, root);
}

int stand_in_depth() { return current_stand_in == nullptr ? 0 : current_stand_in->depth; }

PlannerInfo* plan_with_stand_in(StandIn& stand_in, Query* query) {
  void*& entry = lfirst(list_nth_cell(query->rtable, static_cast<int>(stand_in.keys.rtindex()) - 1));
  entry = stand_in_entry(*node_as<RangeTblEntry>(entry), stand_in);
  stand_in.depth = stand_in_depth() + 1;
  StandIn* const outer = std::exchange(current_stand_in, &stand_in);
  PlannerInfo* volatile subroot = nullptr;
  PG_TRY();
  {
#if PG_VERSION_NUM >= 170000
    subroot = subquery_planner(stand_in.root->glob, query, stand_in.root, false, 0, nullptr);
#else
    subroot = subquery_planner(stand_in.root->glob, query, stand_in.root, false, 0);
#endif
  }
  PG_FINALLY();
  { current_stand_in = outer; }
  PG_END_TRY();
  return subroot;
}

}  // namespace ballpark::postgres
