#include "ballpark/aggregates.hpp"

#include "ballpark/foreign.hpp"
#include "ballpark/format.hpp"
#include "ballpark/loglog.hpp"
#include "format/frame.hpp"
#include "sql/set_expressions.hpp"
#include "sql/topk_json.hpp"

namespace ballpark {
namespace {

template <class T>
[[noreturn]] void refuse_change(const Parameter& parameter, uint64_t first, uint64_t later) {
  fail(Fault::bad_parameter, parameter.name, " must be ", parameter.range,
       " and the same for every row of a group, but changed from ", std::bit_cast<T>(first), " to ",
       std::bit_cast<T>(later));
}

void check_result_type(const Sketch* state, ResultType type) {
  if (state != nullptr && aggregates[state->aggregate].result_type() != type) {
    fail(Fault::mismatch, "its state does not give this type of result");
  }
}

}  // namespace

Owned<> start_aggregate(Host& host, size_t id, const Arguments& arguments, int given) {
  const Aggregate& aggregate = aggregates[id];
  if (aggregate.input == Input::sketch) fail(Fault::mismatch, aggregate.name, " does not take values");
  const Settings settings{aggregate.parameters, std::span(arguments).first(static_cast<size_t>(given)),
                          aggregate.input == Input::weighted_value};
  Owned<> state = start_any(host, aggregate.kind, settings);
  state->aggregate = static_cast<uint8_t>(id);
  state->arguments = arguments;
  return state;
}

void check_unchanged(const Sketch& state, const Arguments& arguments) {
  for (size_t i = 0; i < arguments.size(); ++i) {
    const Parameter* const parameter = aggregates[state.aggregate].parameters[i];
    if (parameter == nullptr || arguments[i] == state.arguments[i]) continue;
    if (parameter->type == Parameter::Type::format) {
      fail(Fault::bad_parameter, "format must be the same for every row of a group, but changed from ",
           name_of(hashing_of(state)));
    }
    if (parameter->type == Parameter::Type::real) {
      refuse_change<double>(*parameter, state.arguments[i], arguments[i]);
    }
    refuse_change<int64_t>(*parameter, state.arguments[i], arguments[i]);
  }
}

void merge_stored(Owned<>& state, std::string_view bytes) {
  if (state.get() != nullptr && try_merge_unparsed(*state, bytes)) return;
  Owned<> next = from_bytes(state.host(), bytes);
  if (state.get() == nullptr) {
    state = std::move(next);
  } else {
    merge_any(state, *next);
  }
}

void add_stored(Owned<>& state, size_t id, std::optional<std::string_view> bytes) {
  if (!aggregates[id].intersects()) {
    if (bytes) merge_stored(state, *bytes);
  } else if (state.get() == nullptr) {
    state = intersection_state(state.host(), bytes);
    state->aggregate = static_cast<uint8_t>(id);
  } else {
    intersect_states(state, *intersection_state(state.host(), bytes));
  }
}

void combine_states(Owned<>& into, const Sketch& other) {
  if (aggregates[into->aggregate].intersects()) return intersect_states(into, other);
  check_unchanged(*into, other.arguments);
  merge_any(into, other);
}

Vector<RankedItem> top_of_state(Host& host, const Sketch* state) {
  check_result_type(state, ResultType::json);
  if (state == nullptr || is_empty(*state)) return Vector<RankedItem>(&host);
  const auto k = static_cast<int64_t>(state->arguments[0]);
  return visit(*state, [&](const auto& sketch) -> Vector<RankedItem> {
    if constexpr (requires { sketch.top(host, k); }) {
      return sketch.top(host, k);
    } else {
      fail(Fault::mismatch, "a sketch of kind ", sketch.name, " has no top k");
    }
  });
}

Result finish_aggregate(Host& host, ResultType type, const Sketch* state) {
  if (type == ResultType::json) return Json{to_json(host, top_of_state(host, state))};
  check_result_type(state, type);
  // An empty sketch is a row to sketch_merge.
  const bool has_rows =
      state != nullptr && (aggregates[state->aggregate].input == Input::sketch || !is_empty(*state));
  if (type == ResultType::sketch) return has_rows ? Result(StoredSketch{to_bytes(host, *state)}) : Result();
  if (type == ResultType::real) {
    if (!has_rows) return {};
    return real_or_null(as<Quantile>(*state).quantile(host, std::bit_cast<double>(state->arguments[0])));
  }
  if (!has_rows) return int64_t{0};
  return aggregates[state->aggregate].answer == Answer::estimate ? estimate(*state)
                                                                 : loglog_estimate(as<Hll>(*state));
}

}  // namespace ballpark
