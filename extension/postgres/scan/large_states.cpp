#include <cmath>

// After the C++ headers.
#include "scan/group_estimate.hpp"
#include "scan/large_states.hpp"
#include "scan/sketch_loops.hpp"

namespace ballpark::postgres {
namespace {

// So few values are copied within the cache.
constexpr double few_values = 10'000;
// With fewer, handing the values on takes about as long as the page scan saves.
constexpr double least_rows_for_value = 16;

Node* argument_of(const Aggref& call, int index) {
  return node_as(node_as<TargetEntry>(list_nth(call.args, index))->expr);
}

// For a top k, whose last argument is `counters` or else the k that they follow from.
double counters_of(const Aggref& call, const Aggregate& aggregate) {
  const int last = list_length(call.args) - 1;
  Node* const argument = argument_of(call, last);
  // One that is not known yet is taken to be small, as most are.
  const int64_t value = IsA(argument, Const) ? DatumGetInt64(node_as<Const>(argument)->constvalue) : 1;
  const bool is_k =
      aggregate.parameters[static_cast<size_t>(last - aggregate.input_count())] == &parameters::k;
  return static_cast<double>(is_k ? SpaceSaving::default_counters(value) : value);
}

// In one group's state. 0 for an aggregate that is not ours, or that holds only hashes or counts.
double most_values_held(const Aggref& call) {
  const std::optional<OwnAggregate> own = own_aggregate(call.aggfnoid);
  if (!own) return 0;
  const Aggregate& aggregate = *own->aggregate;
  if (aggregate.kind == Kind::exact) return HUGE_VAL;
  return aggregate.kind == Kind::space_saving ? counters_of(call, aggregate) : 0;
}

}  // namespace

bool holds_too_many_values(const PartialGrouping& grouping, double groups, double rows) {
  for (Expr* const output : Each<Expr*>(grouping.target->exprs)) {
    if (!IsA(output, Aggref)) continue;
    const Aggref& call = *node_as<Aggref>(output);
    const double most = most_values_held(call);
    if (most <= few_values) continue;
    List* const keys_and_value = lappend(list_copy(grouping.group_expressions), argument_of(call, 0));
    const double held = std::min(most * groups, estimate_groups(grouping.root, keys_and_value, rows));
    if (held > few_values && held * least_rows_for_value > rows) return true;
  }
  return false;
}

bool holds_values_of_any_length(const PartialGrouping& grouping) {
  for (Expr* const output : Each<Expr*>(grouping.target->exprs)) {
    if (!IsA(output, Aggref) || node_as<Aggref>(output)->args == NIL) continue;
    const Aggref& call = *node_as<Aggref>(output);
    const Oid type = exprType(argument_of(call, 0));
    if (get_typlen(type) == -1 && (call.aggtranstype == type || most_values_held(call) > 0)) return true;
  }
  return false;
}

}  // namespace ballpark::postgres
