#include "planner/time_uses.hpp"

#include "planner/grouping.hpp"
#include "planner/time/split_cost.hpp"

namespace ballpark::postgres {
namespace {

// Such a Param has its value before the subquery starts. Any other runs a plan, which may fail.
bool is_set_by_outer_query(const PlannerInfo* root, Node* parameter) {
  for (root = root->parent_root; root != nullptr && IsA(parameter, Param); root = root->parent_root) {
    for (const PlannerParamItem* const item : Each<PlannerParamItem*>(root->plan_params)) {
      if (item->paramId == node_as<Param>(parameter)->paramid) return true;
    }
  }
  return false;
}

// An index scan works those out before it reads a row.
bool is_index_operand(Path* path, Node* parameter) {
  if (IsA(path, GatherPath)) return is_index_operand(node_as<GatherPath>(path)->subpath, parameter);
  if (IsA(path, BitmapHeapPath))
    return is_index_operand(node_as<BitmapHeapPath>(path)->bitmapqual, parameter);
  for (Path* const partition :
       Each<Path*>(IsA(path, AppendPath) ? node_as<AppendPath>(path)->subpaths : NIL)) {
    if (is_index_operand(partition, parameter)) return true;
  }
  for (const IndexClause* const clause :
       Each<IndexClause*>(IsA(path, IndexPath) ? node_as<IndexPath>(path)->indexclauses : NIL)) {
    if (contain_node(node_as(clause->rinfo->clause), [&](Node* node) { return equal(node, parameter); }))
      return true;
  }
  return false;
}

}  // namespace

// The Roll-up node tries the other parameters, and scans if one fails. A subquery cannot be tried so early,
// so it is taken only where the server's own plan is sure to run it.
bool TimeUses::may_work_out(Node* part, Node* parameter) const {
  if (!may_hold_a_subquery(parameter) || is_set_by_outer_query(root_, parameter)) return true;
  const RelOptInfo& source = *root_->simple_rel_array[keys_.rtindex()];
  const bool is_only_qual = list_length(source.baserestrictinfo) == 1 &&
                            equal(node_as<RestrictInfo>(linitial(source.baserestrictinfo))->clause, part);
  return is_only_qual || is_index_operand(source.cheapest_total_path, parameter);
}

// Of several keys that cut it, the one with the shortest ranges splits the fewest groups.
TimeColumn& TimeUses::column_for(const Var& var) {
  if (const int index = terms_.index_of(var.varattno); index >= 0)
    return *static_cast<TimeColumn*>(list_nth(terms_.columns, index));
  const auto width_of = [](Node* key) { return RangeKey(key).range_around(0).width(); };
  TimeColumn* const column = new_object<TimeColumn>();
  for (int index = 0; index < keys_.definition().key_count(); ++index) {
    Node* const key = keys_.key(index);
    Var* const cut = RangeKey::column_cut_by(key);
    if (cut != nullptr && cut->varattno == var.varattno &&
        (column->key == nullptr || width_of(key) < width_of(column->key))) {
      *column = {index, key, cut};
    }
  }
  terms_.columns = lappend(terms_.columns, column);
  return *column;
}

bool TimeUses::try_add(Node* rewritten) {
  return keys_.find_time_uses(
             rewritten, [&](Node* part, Node* parameter) { return may_work_out(part, parameter); },
             [&](Node* part, Var* var) {
               TimeColumn& column = column_for(*var);
               column.expressions =
                   list_append_unique(column.expressions, terms_.parameterize(without_nullingrels(part)));
             }) == nullptr;
}

Node* TimeUses::condition_on(const TimeColumn& column, Node* qual) {
  if (IsA(qual, BoolExpr)) {
    List* parts = NIL;
    for (Node* const part : Each<Node*>(node_as<BoolExpr>(qual)->args))
      parts = lappend(parts, condition_on(column, part));
    return node_as(makeBoolExpr(node_as<BoolExpr>(qual)->boolop, parts, -1));
  }
  const TimeUse use = time_use_of(qual, [&](Node* parameter) { return may_work_out(qual, parameter); });
  return equal(use.column, column.var) ? terms_.parameterize(qual) : make_unknown_value(BOOLOID);
}

TimeTerms TimeUses::finish() {
  RelOptInfo& source = *root_->simple_rel_array[keys_.rtindex()];
  for (TimeColumn* const column : Each<TimeColumn*>(terms_.columns)) {
    int bounds_of_outer_row = 0;
    for (const RestrictInfo* const rinfo : Each<RestrictInfo*>(source.baserestrictinfo)) {
      Node* const condition = condition_on(*column, node_as(rinfo->clause));
      if (!contain_var_clause(condition)) continue;
      column->conditions = lappend(column->conditions, condition);
      if (contain_node(node_as(rinfo->clause),
                       [&](Node* node) { return is_set_by_outer_query(root_, node); }))
        ++bounds_of_outer_row;
    }
    terms_.has_range_of_outer_row |= bounds_of_outer_row >= 2;
  }
  Bitmapset* key_columns = nullptr;
  for (int index = 0; index < keys_.definition().key_count(); ++index)
    key_columns = bms_add_member(key_columns, keys_.key_attnum(index));
  price_split_groups(terms_, root_, source, key_columns);
  return terms_;
}

}  // namespace ballpark::postgres
