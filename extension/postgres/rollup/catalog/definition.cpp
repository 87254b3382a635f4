#include "rollup/catalog/definition.hpp"

#include "rollup/catalog/partials.hpp"

extern "C" {
#include <catalog/pg_attrdef.h>
}

namespace ballpark::postgres {
namespace {

// Null if it has none.
const char* forbidden_clause(const Query& query) {
  const List* const from = query.jointree->fromlist;
  if (query.setOperations != nullptr) return "UNION, INTERSECT or EXCEPT";
  if (query.cteList != NIL) return "WITH";
  if (list_length(from) > 1 || (from != NIL && IsA(linitial(from), JoinExpr))) return "a join";
  if (query.havingQual != nullptr) return "HAVING";
  if (query.sortClause != NIL) return "ORDER BY";
  if (query.limitCount != nullptr || query.limitOffset != nullptr) return "LIMIT or OFFSET";
  if (query.distinctClause != NIL) return "DISTINCT";
  if (query.groupingSets != NIL) return "GROUPING SETS, ROLLUP or CUBE";
  if (query.hasWindowFuncs) return "a window function";
  if (query.hasTargetSRFs) return "a set-returning function";
  return query.rowMarks != NIL ? "FOR UPDATE or FOR SHARE" : nullptr;
}

// Returns the source's range table index.
int check_clauses(const char* function, const Query& query) {
  if (const char* const clause = forbidden_clause(query)) refuse(function, rollup::refuse_clause, clause);
  const Oid source = source_of(query);
  if (!OidIsValid(source)) refuse(function, rollup::refuse_as_no_query);
  const int rtindex = node_as<RangeTblRef>(linitial(query.jointree->fromlist))->rtindex;
  const RangeTblEntry& rte = *rt_fetch(rtindex, query.rtable);
  if (rte.tablesample != nullptr) refuse(function, rollup::refuse_clause, "TABLESAMPLE");
  if (!rte.inh && get_rel_relkind(source) == RELKIND_PARTITIONED_TABLE) {
    refuse(function, rollup::refuse_clause, "ONLY");
  }
  return rtindex;
}

Node* generation_expression(Oid relid, AttrNumber attnum) {
  Node* expr = nullptr;
  for_each_catalog_tuple({.catalog = AttrDefaultRelationId,
                          .index = AttrDefaultIndexId,
                          .column = Anum_pg_attrdef_adrelid,
                          .value = relid},
                         [&](HeapTuple tuple, TupleDesc tupdesc) {
                           if (form_of<FormData_pg_attrdef>(tuple).adnum != attnum) return;
                           bool is_null = false;
                           const Datum stored = heap_getattr(tuple, Anum_pg_attrdef_adbin, tupdesc, &is_null);
                           expr = node_as(stringToNode(TextDatumGetCString(stored)));
                         });
  return expr;
}

// A trigger's rows hold NULL for a virtual generated column, so its expression takes its place.
Node* without_virtual_columns(Node* tree, Oid relid) {
  return mutate_tree(tree, [&](Node* node) -> Node* {
    if (!IsA(node, Var)) return nullptr;
    const Var& var = *node_as<Var>(node);
    if (var.varattno <= 0 || get_attgenerated(relid, var.varattno) != 'v') return nullptr;
    return applyRelabelType(generation_expression(relid, var.varattno), var.vartype, var.vartypmod,
                            var.varcollid, COERCE_IMPLICIT_CAST, -1, false);
  });
}

Node* with_columns_of(Oid relid, Oid source, Node* tree) {
  return mutate_tree(tree, [&](Node* node) -> Node* {
    if (!IsA(node, Var)) return nullptr;
    const Var& var = *node_as<Var>(node);
    return make_var(column_in_partition(relid, source, var.varattno), var.vartype, var.vartypmod,
                    var.varcollid);
  });
}

template <class T>
T& append_to(std::span<T>& items, const T& item) {
  items = {items.data(), items.size() + 1};
  return items.back() = item;
}

}  // namespace

List* Definition::key_expressions() const {
  List* expressions = NIL;
  for (const GroupKey& key : keys) expressions = lappend(expressions, key.expression);
  return expressions;
}

Bitmapset* Definition::columns_used() const {
  Bitmapset* used = columns_that_force_a_recount();
  for (const PartialAggregate& partial : partials) used = bms_join(used, pull_attnums(partial.call));
  return used;
}

Bitmapset* Definition::columns_that_force_a_recount() const {
  Bitmapset* used = pull_attnums(node_as(list_concat(key_expressions(), quals)));
  for (const PartialAggregate& partial : partials) {
    if (!partial.can_subtract) used = bms_join(used, pull_attnums(partial.call));
  }
  return used;
}

// Where equal keys can differ, as 1.0 and 1.00 do, a group must not go on showing the key of a row that has
// gone.
bool Definition::can_subtract_rows() const {
  return std::ranges::all_of(partials, &PartialAggregate::can_subtract) &&
         std::ranges::none_of(keys, lacks_equalimage, &GroupKey::expression);
}

Definition read_definition(const char* function, Query* query, bool is_from_query, Oid relid) {
  const int source_rtindex = check_clauses(function, *query);
  const Oid source = source_of(*query);
  if (!OidIsValid(relid)) relid = source;
  const auto over_source = [&](void* tree) {
    Node* copy = copy_of(node_as(tree));
#if PG_VERSION_NUM >= 180000
    if (query->hasGroupRTE) copy = flatten_group_exprs(nullptr, query, copy);
#endif
    ChangeVarNodes(copy, source_rtindex, 1, 0);
    copy = without_virtual_columns(copy, source);
    return relid == source ? copy : with_columns_of(relid, source, copy);
  };
  const int target_count = list_length(query->targetList);
  Definition definition{
      .source = relid,
      .keys = new_array<GroupKey>(target_count + 1).first(0),
      .partials = new_array<PartialAggregate>(most_partials_of_an_output * target_count + 1).first(0),
      .columns = new_array<ViewColumn>(target_count).first(0),
      .quals = make_ands_implicit(node_as<Expr>(over_source(query->jointree->quals))),
      .has_row_when_empty = query->groupClause == NIL};
  append_to(definition.partials, row_count_partial(rollup::row_count_column(is_from_query)));

  for (const TargetEntry* const tle : Each<TargetEntry*>(query->targetList)) {
    if (tle->resjunk) refuse(function, rollup::refuse_as_hidden_key);
    ViewColumn column{.name = tle->resname,
                      .expression = over_source(tle->expr),
                      .rule = nullptr,
                      .index = definition.key_count(),
                      .answer_parameter = nullptr};
    if (get_sortgroupref_clause_noerr(tle->ressortgroupref, query->groupClause) != nullptr) {
      append_to(definition.keys, {column.name, column.expression});
      if (!is_from_query && column.name == rollup::whole_table_key) continue;
    } else {
      const auto partials = read_output(function, column, definition.partial_count());
      const bool is_row_count = equal(partials[0].call, definition.partial(0).call);
      column.index = is_row_count ? 0 : definition.partial_count();
      for (const PartialAggregate& partial : partials.first(is_row_count ? 0 : partials.size())) {
        append_to(definition.partials, partial);
      }
    }
    append_to(definition.columns, column);
  }
  if (definition.keys.empty())
    append_to(definition.keys, {rollup::whole_table_key.data(), make_int4_const(0)});
  return definition;
}

Definition read_definition(const Rollup& rollup) {
  return read_definition(rollup.name, rollup.query, rollup.about.is_from_query(), rollup.source);
}

}  // namespace ballpark::postgres
