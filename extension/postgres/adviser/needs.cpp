#include "adviser/needs.hpp"

#include "server/identity.hpp"
#include "server/table_size.hpp"

extern "C" {
#include <catalog/catalog.h>
#include <optimizer/pathnode.h>
#include <utils/selfuncs.h>
}

namespace ballpark::postgres {
namespace {

constexpr double seconds_of_a_usual_range = 30 * SECS_PER_DAY;

List* base_relations_of(const PlannerInfo& root) {
  List* rels = NIL;
  for (int rtindex = -1; (rtindex = bms_next_member(root.all_baserels, rtindex)) >= 0;) {
    if (root.simple_rel_array[rtindex] != nullptr) rels = lappend(rels, root.simple_rel_array[rtindex]);
  }
  return rels;
}

// Null if there is none.
const char* obstacle_in_table(const RangeTblEntry& rte, RelOptInfo* rel) {
  if (IsCatalogRelationOid(rte.relid)) return "a system catalog can have no roll-up";
  if (rte.tablesample != nullptr) return "a roll-up cannot stand in for a TABLESAMPLE";
  return IS_DUMMY_REL(rel) ? "its conditions, or row security, leave it no rows to read" : nullptr;
}

// The side of `key = value` or of `key IN (...)` that reads the table, or null.
Node* fixed_side_of(Node* qual) {
  if (!is_opclause(qual) && !IsA(qual, ScalarArrayOpExpr)) return nullptr;
  const Oid opno = is_opclause(qual) ? node_as<OpExpr>(qual)->opno : node_as<ScalarArrayOpExpr>(qual)->opno;
  List* const sides =
      is_opclause(qual) ? node_as<OpExpr>(qual)->args : node_as<ScalarArrayOpExpr>(qual)->args;
  if (get_oprrest(opno) != F_EQSEL) return nullptr;
  return without_relabeling(
      node_as(contain_var_clause(node_as(linitial(sides))) ? linitial(sides) : llast(sides)));
}

void note_conditions(const GroupedTable& table, Need& need) {
  for (const RestrictInfo* const rinfo : Each<RestrictInfo*>(table.rel->baserestrictinfo)) {
    Node* const qual = table.as_own(node_as(rinfo->clause));
    if (Node* const fixed = fixed_side_of(qual)) need.fixed_keys = lappend(need.fixed_keys, fixed);
    need.has_bound_on_time |=
        need.time && !IsA(qual, NullTest) && bms_overlap(pull_attnums(qual), pull_attnums(need.time.column));
  }
  for (size_t unit = 0; need.time && unit < time_units.size(); ++unit) {
    // The next such query will have other bounds, and each may lie inside a range.
    const double at_ends = need.has_bound_on_time
                               ? 2 * static_cast<double>(time_units[unit].seconds) / seconds_of_a_usual_range
                               : 0;
    need.split_share[unit] = std::max(table.share_of_split_groups(need, unit), at_ends);
  }
}

// The planner takes a range with unknown ends to hold one row in 200, and a dashboard's holds many more.
// Returns what that adds to the cost.
Cost widen_unknown_ranges(const GroupedTable& table, Need& need) {
  List* with_parameters = NIL;
  for (RestrictInfo* const rinfo : Each<RestrictInfo*>(table.rel->baserestrictinfo)) {
    if (fixed_side_of(node_as(rinfo->clause)) == nullptr &&
        contain_node(node_as(rinfo->clause), [](Node* node) { return IsA(node, Param); }))
      with_parameters = lappend(with_parameters, rinfo);
  }
  if (clauselist_selectivity(table.grouping.root, with_parameters, 0, JOIN_INNER, nullptr) >
      DEFAULT_RANGE_INEQ_SEL)
    return 0;
  constexpr double factor = DEFAULT_INEQ_SEL / DEFAULT_RANGE_INEQ_SEL;
  const Cost own = need.cost - need.other_cost;
  const Cost added =
      std::max(std::min(own * factor, pages_of_whole_table(need.source) * seq_page_cost) - own, 0.0);
  need.rows *= factor;
  need.cost += added;
  return added;
}

Cost cost_of_reading(List* rels) {
  Cost cost = 0;
  for (const RelOptInfo* const rel : Each<RelOptInfo*>(rels))
    cost += rel->cheapest_total_path == nullptr ? 0 : rel->cheapest_total_path->total_cost;
  return cost;
}

// Collects the needs of one query. They outlast the planner's memory.
class NeedFinder {
 public:
  explicit NeedFinder(SentQuery& query) : query_(query) {}

  List* run() {
    query_.explain("it does not group or aggregate the rows of a table where it reads them", 0);
    std::optional<Cost> total =
        for_each_grouping_of(query_, [&](const PlannedGrouping& grouping) { visit(grouping); });
    if (!total) return NIL;
    *total += cost_added_;
    const double weight = query_.total_time ? *query_.total_time / std::max(*total + cost_spared_, 1.0) : 1;
    query_.cost_of_scans = weight * cost_spared_;
    for (Need* const need : Each<Need*>(needs_)) {
      // A LIMIT stops a grouping early, and a correlated subquery runs its own many times.
      need->cost = std::min(need->cost, *total);
      const bool is_repeated = list_member_ptr(correlated_, need);
      need->weight =
          weight * (is_repeated ? std::max(*total / (cost_of_groupings_ + cost_added_ + 1), 1.0) : 1);
      query_.cost_of_scans += need->weight * std::max(need->cost - need->other_cost, 0.0);
    }
    return needs_;
  }

 private:
  void visit(const PlannedGrouping& grouping) {
    List* const rels = base_relations_of(*grouping.root);
    if (OidIsValid(grouping.served_by)) {
      cost_spared_ += cost_of_reading(rels);
      return query_.explain(
          psprintf("it is served already, by %s", name_for_search_path(grouping.served_by)));
    }
    set_cheapest(grouping.rel);
    const Cost cost = grouping.rel->cheapest_total_path->total_cost;
    cost_of_groupings_ += cost;
    GroupingQuery copy;
    for (RelOptInfo* const rel : Each<RelOptInfo*>(rels)) {
      const RangeTblEntry& rte = *planner_rt_fetch(rel->relid, grouping.root);
      if (rte.security_barrier)
        query_.explain("it groups the rows of a security_barrier view, which a roll-up cannot stand in for",
                       0);
      if (rte.rtekind != RTE_RELATION) continue;
      if (const char* const obstacle = obstacle_in_table(rte, rel)) {
        query_.explain(obstacle, 0);
        continue;
      }
      if (copy.query == nullptr) copy = query_of_grouping(grouping);
      if (copy.query == nullptr) return query_.explain(copy.obstacle, rel->rows);
      const GroupedTable table{grouping, rel, copy.query};
      Need need{{},
                &query_,
                grouping.number,
                rel->relid,
                table.relid(),
                cost,
                cost_of_reading(list_delete_ptr(list_copy(rels), rel)),
                0,
                rel->rows};
      if (const char* const obstacle = draft_rollup(table, reader_for(need.source, caller_), need)) {
        query_.explain(obstacle, rel->rows);
        continue;
      }
      note_conditions(table, need);
      cost_added_ += widen_unknown_ranges(table, need);
      const PlannerInfo* const above = grouping.root->parent_root;
      keep(need, above != nullptr && above->plan_params != NIL);
    }
  }

  void keep(Need need, bool is_correlated) {
    MemoryContext planners_memory = MemoryContextSwitchTo(memory_);
    for (List** const list : {&need.keys, &need.curable_keys, &need.outputs, &need.fixed_keys})
      *list = copy_of(*list);
    need.time.column = copy_of(need.time.column);
    if (need.cure_for_keys != nullptr) need.cure_for_keys = pstrdup(need.cure_for_keys);
    needs_ = lappend(needs_, new_object<Need>(need));
    if (is_correlated) correlated_ = lappend(correlated_, llast(needs_));
    MemoryContextSwitchTo(planners_memory);
  }

  SentQuery& query_;
  Oid caller_ = GetUserId();
  MemoryContext memory_ = CurrentMemoryContext;
  List* needs_ = NIL;
  List* correlated_ = NIL;
  Cost cost_of_groupings_ = 0;
  Cost cost_added_ = 0;
  // By the roll-ups that exist.
  Cost cost_spared_ = 0;
};

}  // namespace

Oid reader_for(Oid relid, Oid caller) {
  const Oid owner = pg_class_of(relid).relowner;
  return has_privs_of_role(caller, owner) ? owner : caller;
}

List* needs_of(SentQuery& query) { return NeedFinder(query).run(); }

const char* obstacle_to_meeting(const Need& need, const Definition& definition, Oid reader) {
  MemoryContext memory = CurrentMemoryContext;
  const char* obstacle = "its plan has changed meanwhile; ask again";
  for_each_grouping_of(*need.query, [&](const PlannedGrouping& grouping) {
    if (grouping.number != need.grouping) return;
    for (RelOptInfo* const rel : Each<RelOptInfo*>(base_relations_of(*grouping.root))) {
      const GroupedTable table{grouping, rel,
                               rel->relid == need.rtindex ? query_of_grouping(grouping).query : nullptr};
      if (table.query == nullptr || table.relid() != need.source) continue;
      const KeyMatching* keys = nullptr;
      // Simplifying it can run the functions of other senders' queries.
      run_as(reader, [&] { keys = new_object<KeyMatching>(definition, *rel); });
      obstacle = table.obstacle_with(*keys);
      if (obstacle != nullptr) obstacle = MemoryContextStrdup(memory, obstacle);
    }
  });
  return obstacle;
}

}  // namespace ballpark::postgres
