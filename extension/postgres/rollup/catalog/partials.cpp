#include "rollup/catalog/partials.hpp"

extern "C" {
#include <catalog/pg_aggregate.h>
}

namespace ballpark::postgres {
namespace {

using rollup::Merge;

// Floats round, and intervals can be infinite.
bool adds_exactly(Oid type) { return type == INT8OID || type == NUMERICOID || type == MONEYOID; }

// The sums of integers have room to spare. Weights add up, and the sketches of a table may be of unlike
// kinds.
bool can_fail_to_merge(const rollup::OutputRule& rule, Node* value) {
  if (rule.is_sketch()) return rule.aggregate == "sketch_merge" || rollup::input_count(rule) > 1;
  if (!rule.counts_values()) return false;
  const Oid summed = getBaseType(exprType(node_as(linitial(arguments_of(value)))));
  return summed != INT2OID && summed != INT4OID && summed != INT8OID;
}

Node* default_counters(Node* k) {
  // A k that is no constant is refused by the checks.
  const bool is_number = IsA(k, Const) && !node_as<Const>(k)->constisnull;
  return make_int8_const(
      rollup::default_counters_for(is_number ? DatumGetInt64(node_as<Const>(k)->constvalue) : 1));
}

// The call of the aggregate that `column` is worked out from.
Node* value_call(const ViewColumn& column) {
  const rollup::OutputRule& rule = *column.rule;
  const Aggref& aggref = *node_as<Aggref>(column.expression);
  if (rule.partial_aggregate == rule.aggregate) return column.expression;

  Oid* declared = nullptr;
  int declared_count = 0;
  get_func_signature(aggref.aggfnoid, &declared, &declared_count);
  const auto types = new_array<Oid>(declared_count);
  size_t count = 0;
  List* arguments = NIL;
  for (int argno = 0; argno < declared_count; ++argno) {
    if (argno == rule.answer_parameter) continue;
    types[count++] = declared[argno];
    arguments = lappend(arguments, list_nth(arguments_of(column.expression), argno));
  }
  if (rule.is_top_k() && list_length(arguments) == rollup::input_count(rule)) {
    types[count++] = INT8OID;
    arguments = lappend(arguments, default_counters(column.answer_parameter));
  }
  // The mean of single floats is summed in double ones.
  if (aggref.aggfnoid == F_AVG_FLOAT4) {
    types[0] = FLOAT8OID;
    arguments =
        lappend(NIL, make_call(F_FLOAT8_FLOAT4, lappend(NIL, linitial(arguments_of(column.expression)))));
  }
  const Oid aggregate =
      find_function(get_func_namespace(aggref.aggfnoid), rule.partial_aggregate.data(), types.first(count));
  if (aggregate >= FirstNormalObjectId ? !is_extension_member(aggregate) : !OidIsValid(aggregate)) {
    elog(ERROR, "%s has no %s for its types", rule.aggregate.data(), rule.partial_aggregate.data());
  }
  return make_aggref(aggregate, arguments, aggref.aggfilter);
}

}  // namespace

PartialAggregate row_count_partial(const char* name) {
  return {
      .name = name, .call = make_aggref(F_COUNT_, NIL, nullptr), .merge = Merge::add, .can_subtract = true};
}

List* arguments_of(Node* aggref) { return get_tlist_exprs(node_as<Aggref>(aggref)->args, true); }

const rollup::OutputRule* output_rule_of(Node* expr) {
  if (!IsA(expr, Aggref)) return nullptr;
  const Oid aggregate = node_as<Aggref>(expr)->aggfnoid;
  const rollup::OutputRule* const rule =
      rollup::find_output_rule(rollup::Engine::postgres, get_func_name(aggregate));
  if (rule == nullptr) return nullptr;
  if (rule->is_sketch()) return is_extension_member(aggregate) ? rule : nullptr;
  // An extension's own min or max, such as citext's, merges by its sort operator as the built-in ones do.
  const bool is_known = rule->merge == Merge::same_aggregate ? is_written_in_c(sort_function_of(aggregate))
                                                             : aggregate < FirstNormalObjectId;
  return is_known ? rule : nullptr;
}

Oid sort_function_of(Oid aggregate) {
  HeapTuple tuple = SearchSysCache1(AGGFNOID, ObjectIdGetDatum(aggregate));
  if (tuple == nullptr) return InvalidOid;
  const Oid transition = form_of<FormData_pg_aggregate>(tuple).aggtransfn;
  const Oid sort_operator = form_of<FormData_pg_aggregate>(tuple).aggsortop;
  ReleaseSysCache(tuple);
  return is_written_in_c(transition) ? get_opcode(sort_operator) : InvalidOid;
}

std::span<PartialAggregate> read_output(const char* function, ViewColumn& column, int first_index) {
  column.rule = output_rule_of(column.expression);
  if (column.rule == nullptr)
    refuse(function, rollup::refuse_as_no_output, rollup::Engine::postgres, column.name);
  const Aggref& aggref = *node_as<Aggref>(column.expression);
  if (aggref.aggdistinct != NIL)
    refuse(function, rollup::refuse_distinct, column.rule->aggregate, column.name);
  if (aggref.aggorder != NIL) refuse(function, rollup::refuse_as_unmergeable, column.name);

  List* const arguments = arguments_of(column.expression);
  if (column.rule->answer_parameter >= 0) {
    column.answer_parameter =
        eval_const_expressions(nullptr, node_as(list_nth(arguments, column.rule->answer_parameter)));
  }
  Node* const value = value_call(column);
  const bool can_subtract = column.rule->can_subtract() && adds_exactly(exprType(value));
  const bool is_numeric_sum = can_subtract && column.rule->counts_values() &&
                              getBaseType(exprType(node_as(linitial(arguments)))) == NUMERICOID;

  const auto partials = new_array<PartialAggregate>(most_partials_of_an_output);
  partials[0] = {.name = column.name,
                 .call = value,
                 .merge = column.rule->merge,
                 .can_subtract = can_subtract,
                 .is_numeric_sum = is_numeric_sum,
                 .can_fail_to_merge = can_fail_to_merge(*column.rule, value)};
  if (!column.rule->counts_values()) return partials.first(1);
  partials[1] = {.name = psprintf("ballpark_count_%d", first_index),
                 .call = make_aggref(F_COUNT_ANY, arguments, aggref.aggfilter),
                 .merge = Merge::add,
                 .can_subtract = true};
  if (!is_numeric_sum) return partials.first(2);
  // A value that is taken out leaves this as it is, which at worst costs a recount.
  List* const decimals = lappend(NIL, make_call(F_SCALE, lappend(NIL, linitial(arguments))));
  partials[2] = {.name = psprintf("ballpark_scale_%d", first_index),
                 .call = make_aggref(F_MIN_INT4, decimals, aggref.aggfilter),
                 .merge = Merge::same_aggregate,
                 .can_subtract = true};
  return partials;
}

}  // namespace ballpark::postgres
