#include "planner/aggregate_matching.hpp"

#include "rollup/catalog/partials.hpp"

extern "C" {
#include <catalog/pg_namespace_d.h>
}

namespace ballpark::postgres {
namespace {

bool is_constant(void* expression) {
  return IsA(expression, Const) && !node_as<Const>(expression)->constisnull;
}

int64 integer_in(void* constant) { return DatumGetInt64(node_as<Const>(constant)->constvalue); }

// With none of the planner's numbering, which belongs to the plan that it came from.
Aggref* fresh_copy(Node* aggref) {
  Aggref* const call = copy_of(node_as<Aggref>(aggref));
  call->aggno = call->aggtransno = -1;
#if PG_VERSION_NUM >= 160000
  call->aggpresorted = false;
#endif
  return call;
}

// Whether a roll-up's partials could give what the scan would.
bool can_be_served(const rollup::OutputRule& rule, const Aggref& aggref, List* arguments) {
  if (aggref.aggdistinct != NIL || aggref.aggorder != NIL) return false;
  // A seed promises the same answer as the last scan.
  if (rule.partial_aggregate == "morris_state" && list_length(arguments) > 2) return false;
  if (rule.answer_parameter < 0) return true;
  void* const parameter = list_nth(arguments, rule.answer_parameter);
  if (!rule.is_top_k()) return !contain_var_clause(node_as(parameter));
  // The scan will say what is wrong with any other k.
  return is_constant(parameter) && is_constant(llast(arguments)) &&
         integer_in(parameter) <= integer_in(llast(arguments));
}

Node* cast_to(Oid type, Node* expr) {
  return coerce_to_target_type(nullptr, expr, exprType(expr), type, -1, COERCION_EXPLICIT,
                               COERCE_EXPLICIT_CAST, -1);
}

// `second` is null for a function of one argument.
Node* call_with_casts(Oid funcid, Node* first, Node* second) {
  Oid* declared = nullptr;
  int declared_count = 0;
  const Oid result = get_func_signature(funcid, &declared, &declared_count);
  List* arguments = lappend(NIL, cast_to(declared[0], first));
  if (second != nullptr) arguments = lappend(arguments, cast_to(declared[1], copy_of(second)));
  return node_as(makeFuncExpr(funcid, result, arguments, InvalidOid, InvalidOid, COERCE_EXPLICIT_CALL));
}

Node* coalesce_to_zero(Node* count) {
  CoalesceExpr* const coalesce = makeNode(CoalesceExpr);
  coalesce->coalescetype = INT8OID;
  coalesce->args = lappend(lappend(NIL, cast_to(INT8OID, count)), make_int8_const(0));
  coalesce->location = -1;
  return node_as(coalesce);
}

// CASE WHEN count > 0 THEN result END
Node* null_unless_counted(Node* count, Node* result) {
  CaseWhen* const when = makeNode(CaseWhen);
  when->expr = node_as<Expr>(call_with_casts(F_NUMERIC_GT, count, make_int8_const(0)));
  when->result = node_as<Expr>(result);
  when->location = -1;
  CaseExpr* const expression = makeNode(CaseExpr);
  expression->casetype = exprType(result);
  expression->args = lappend(NIL, when);
  expression->defresult = node_as<Expr>(make_null_const(result));
  expression->location = -1;
  return node_as(expression);
}

Oid division_of(Oid sum_type) {
  if (sum_type == INTERVALOID) return F_INTERVAL_DIV;
  return sum_type == FLOAT8OID ? F_FLOAT8DIV : F_NUMERIC_DIV;
}

// Found with no check of rights, as the reader need have none on the extension's schema.
Oid answer_function_of(const ViewColumn& column, Oid sketch_type) {
  const rollup::OutputRule& rule = *column.rule;
  const bool has_parameter = rule.answer_parameter >= 0;
  const std::array types{sketch_type,
                         has_parameter ? getBaseType(exprType(column.answer_parameter)) : InvalidOid};
  return find_function(extension_schema(), rule.answer_function.data(),
                       std::span<const Oid>(types).first(has_parameter ? 2 : 1));
}

// `value` and `count` merge the column's partials. A merge of counts is numeric, and NULL for no groups.
Node* answer_from(const ViewColumn& column, Node* value, Node* count) {
  switch (column.rule->answer) {
    case rollup::AnswerKind::value:
      return value;
    case rollup::AnswerKind::value_or_zero:
      return coalesce_to_zero(value);
    case rollup::AnswerKind::sum:
      return null_unless_counted(count, value);
    case rollup::AnswerKind::mean:
      return null_unless_counted(count, call_with_casts(division_of(exprType(value)), value, count));
    case rollup::AnswerKind::function:
      return call_with_casts(answer_function_of(column, exprType(value)), value, column.answer_parameter);
  }
  pg_unreachable();
}

}  // namespace

// These do not care how many rows have a value.
Node* AggregateMatching::over_keys(Node* aggref) const {
  Aggref* const call = fresh_copy(aggref);
  if (call->aggdistinct == NIL && !OidIsValid(sort_function_of(call->aggfnoid))) return nullptr;
  for (TargetEntry* const argument : Each<TargetEntry*>(call->args)) {
    argument->expr = node_as<Expr>(keys_.as_qual(node_as(argument->expr)));
    if (argument->expr == nullptr) return nullptr;
  }
  if (call->aggfilter == nullptr) return node_as(call);
  call->aggfilter = node_as<Expr>(keys_.as_qual(node_as(call->aggfilter)));
  return call->aggfilter == nullptr ? nullptr : node_as(call);
}

// -1 if the roll-up has no such partial with that filter.
int AggregateMatching::find_partial(Node* wanted, Expr* filter, bool is_top_k) const {
  const Aggref& aggref = *node_as<Aggref>(wanted);
  List* const arguments = arguments_of(wanted);
  // count(1) is count(*).
  const bool counts_rows = aggref.aggfnoid == F_COUNT_ANY && is_constant(linitial(arguments));
  for (int index = 0; index < keys_.definition().partial_count(); ++index) {
    const Aggref& kept = *node_as<Aggref>(keys_.partial(index));
    if (!equal(kept.aggfilter, filter)) continue;
    if (counts_rows && kept.aggfnoid == F_COUNT_) return index;
    if (kept.aggfnoid != aggref.aggfnoid || kept.inputcollid != aggref.inputcollid) continue;
    List* const kept_arguments = arguments_of(keys_.partial(index));
    if (is_top_k && is_constant(llast(kept_arguments)) &&
        integer_in(llast(kept_arguments)) >= integer_in(llast(arguments))) {
      llast(kept_arguments) = llast(arguments);
    }
    if (equal(kept_arguments, arguments)) return index;
  }
  return -1;
}

Node* AggregateMatching::merge_of(const PartialAggregate& wanted, bool is_top_k) {
  Expr* const wanted_filter = node_as<Aggref>(wanted.call)->aggfilter;
  Node* filter = nullptr;
  int index = find_partial(wanted.call, wanted_filter, is_top_k);
  if (index < 0 && wanted_filter != nullptr) {
    filter = keys_.as_qual(node_as(wanted_filter));
    if (filter != nullptr) index = find_partial(wanted.call, nullptr, is_top_k);
  }
  if (index < 0) return nullptr;
  needed_ = list_append_unique_int(needed_, index);
  // A group whose values have all been subtracted would still bring their decimals.
  if (keys_.definition().partial(index).is_numeric_sum) {
    needed_ = list_append_unique_int(needed_, index + 1);
    filter = make_and_qual(filter, keys_.count_is_positive(index + 1));
  }
  Node* const column = keys_.partial_column(index);
  const std::array type{exprType(column)};
  const Oid aggregate = wanted.merge == rollup::Merge::add ? find_function(PG_CATALOG_NAMESPACE, "sum", type)
                        : wanted.merge == rollup::Merge::sketch_merge
                            ? find_function(extension_schema(), "sketch_merge", type)
                            : node_as<Aggref>(wanted.call)->aggfnoid;
  Aggref* const merge = node_as<Aggref>(make_aggref(aggregate, lappend(NIL, column), node_as<Expr>(filter)));
  if (aggregate == node_as<Aggref>(wanted.call)->aggfnoid) {
    merge->aggtype = type[0];
    merge->aggcollid = exprCollation(wanted.call);
  }
  return node_as(merge);
}

Node* AggregateMatching::replace(Node* aggref) {
  if (Node* const call = over_keys(aggref)) return call;
  const rollup::OutputRule* const rule = output_rule_of(aggref);
  if (rule == nullptr || !can_be_served(*rule, *node_as<Aggref>(aggref), arguments_of(aggref)))
    return nullptr;
  ViewColumn column{
      .name = "", .expression = aggref, .rule = nullptr, .index = 0, .answer_parameter = nullptr};
  const auto partials = read_output("ballpark", column, 0);
  Node* const value = merge_of(partials[0], rule->is_top_k());
  Node* const count = rule->counts_values() && value != nullptr ? merge_of(partials[1], false) : nullptr;
  if (value == nullptr || (rule->counts_values() && count == nullptr)) return nullptr;
  return cast_to(exprType(aggref), answer_from(column, value, count));
}

bool AggregateMatching::can_merging_fail() const {
  for (int index = 0; index < list_length(needed_); ++index) {
    const PartialAggregate& partial = keys_.definition().partial(list_nth_int(needed_, index));
    const std::string_view aggregate = get_func_name(node_as<Aggref>(partial.call)->aggfnoid);
    const Oid type = exprType(partial.call);
    if (aggregate == "sketch_merge" || aggregate.ends_with("_weighted") ||
        (aggregate == "sum" && type != INT8OID && type != NUMERICOID)) {
      return true;
    }
  }
  return false;
}

}  // namespace ballpark::postgres
