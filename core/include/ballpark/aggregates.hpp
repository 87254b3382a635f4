#pragma once

#include <array>
#include <optional>
#include <span>
#include <string_view>

#include "ballpark/any_sketch.hpp"
#include "ballpark/parameter.hpp"
#include "ballpark/result.hpp"

// The SQL aggregates, as both hosts register and run them.

namespace ballpark {

// What comes before the parameters in a call.
enum class Input : uint8_t { value, weighted_value, sketch };

enum class Answer : uint8_t { estimate, loglog_estimate, topk, sketch, quantile };

struct Aggregate {
  std::string_view name;
  Input input;
  Kind kind;  // none for sketch_merge, which takes any
  Answer answer;
  int required_parameters;
  std::array<const Parameter*, 2> parameters;
  std::string_view summary = {};

  constexpr bool is_random() const {
    return input != Input::sketch &&
           visit_kind(kind, []<class S>(std::type_identity<S>) { return is_random_counter<S>; });
  }
  constexpr bool intersects() const { return input == Input::sketch && kind == Theta::own_kind; }
  constexpr bool takes_numbers_only() const { return kind == Quantile::own_kind; }
  constexpr bool is_foreign() const {
    return required_parameters > 0 && parameters[0]->type == Parameter::Type::format;
  }
  constexpr int input_count() const { return input == Input::weighted_value ? 2 : 1; }
  constexpr int parameter_count() const {
    return (parameters[0] != nullptr ? 1 : 0) + (parameters[1] != nullptr ? 1 : 0);
  }
  constexpr ResultType result_type() const {
    return answer == Answer::topk       ? ResultType::json
           : answer == Answer::sketch   ? ResultType::sketch
           : answer == Answer::quantile ? ResultType::real
                                        : ResultType::integer;
  }
};

// A state records its row's number, so new rows go at the end. A sketch fresh from the parser has number 0.
inline constexpr auto aggregates = [] {
  using namespace parameters;
  constexpr Input value = Input::value;
  constexpr Input weighted = Input::weighted_value;
  return std::to_array<Aggregate>({
      {"sketch_merge",
       Input::sketch,
       {},
       Answer::sketch,
       0,
       {},
       "the sketch of all that the sketches have seen"},
      {"hll_distinct",
       value,
       Kind::hll,
       Answer::estimate,
       0,
       {&hll_precision},
       "the number of distinct values, by HyperLogLog"},
      {"hll_state",
       value,
       Kind::hll,
       Answer::sketch,
       0,
       {&hll_precision},
       "a HyperLogLog sketch of the distinct values"},
      {"loglog_distinct",
       value,
       Kind::hll,
       Answer::loglog_estimate,
       0,
       {&loglog_precision},
       "the number of distinct values, by LogLog"},
      {"space_saving_topk",
       value,
       Kind::space_saving,
       Answer::topk,
       1,
       {&k, &counters},
       "the k most frequent values, with bounds on their counts"},
      {"space_saving_topk_weighted",
       weighted,
       Kind::space_saving,
       Answer::topk,
       1,
       {&k, &counters},
       "the k values of the largest total weight, with bounds on their totals"},
      {"space_saving_state",
       value,
       Kind::space_saving,
       Answer::sketch,
       1,
       {&counters},
       "a Space-Saving sketch of the most frequent values"},
      {"space_saving_state_weighted",
       weighted,
       Kind::space_saving,
       Answer::sketch,
       1,
       {&counters},
       "a Space-Saving sketch of the values of the largest total weight"},
      {"morris_count",
       value,
       Kind::morris,
       Answer::estimate,
       0,
       {&base, &seed},
       "the number of values, by a Morris counter"},
      {"morris_state",
       value,
       Kind::morris,
       Answer::sketch,
       0,
       {&base, &seed},
       "a Morris counter of the values"},
      {"sampled_count",
       value,
       Kind::sampled,
       Answer::estimate,
       1,
       {&probability, &seed},
       "the number of values, from a random sample"},
      {"linear_distinct",
       value,
       Kind::linear,
       Answer::estimate,
       0,
       {&bits, &seed},
       "the number of distinct values, by linear counting"},
      {"linear_state",
       value,
       Kind::linear,
       Answer::sketch,
       0,
       {&bits, &seed},
       "a linear-counting sketch of the distinct values"},
      {"exact_distinct", value, Kind::exact, Answer::estimate, 0, {}, "the exact number of distinct values"},
      {"exact_topk",
       value,
       Kind::exact,
       Answer::topk,
       1,
       {&k},
       "the k most frequent values, with exact counts"},
      {"pcsa_distinct",
       value,
       Pcsa::own_kind,
       Answer::estimate,
       0,
       {&hll_precision},
       "the number of distinct values, by PCSA"},
      {"pcsa_state",
       value,
       Pcsa::own_kind,
       Answer::sketch,
       0,
       {&hll_precision},
       "a PCSA sketch of the distinct values, the smallest to store"},
      {"theta_state",
       value,
       Theta::own_kind,
       Answer::sketch,
       0,
       {&Theta::size_parameter},
       "a theta sketch of the distinct values, for set expressions"},
      {"sketch_and_all",
       Input::sketch,
       Theta::own_kind,
       Answer::sketch,
       0,
       {},
       "the theta sketch of the values that all the sketches have seen"},
      {"foreign_hll_state",
       value,
       Kind::hll,
       Answer::sketch,
       1,
       {&format, &hll_precision},
       "a HyperLogLog sketch with another system's hash, to merge with its sketches or to export"},
      {"approx_quantile",
       value,
       Quantile::own_kind,
       Answer::quantile,
       1,
       {&q, &Quantile::precision_parameter},
       "the value that a share q of the values are at or below, to within a relative error"},
      {"quantile_state",
       value,
       Quantile::own_kind,
       Answer::sketch,
       0,
       {&Quantile::precision_parameter},
       "a quantile sketch of the values"},
      {"approx_quantile_weighted",
       weighted,
       Quantile::own_kind,
       Answer::quantile,
       1,
       {&q, &Quantile::precision_parameter},
       "the value that a share q of the total weight is at or below, to within a relative error"},
      {"quantile_state_weighted",
       weighted,
       Quantile::own_kind,
       Answer::sketch,
       0,
       {&Quantile::precision_parameter},
       "a quantile sketch of the values, each counted as often as its weight says"},
  });
}();

consteval uint8_t aggregate_id(std::string_view name) {
  uint8_t id = 0;
  while (aggregates[id].name != name) ++id;
  return id;
}

// The state for a group's first row. `given` of the arguments were passed; each is the bits of an int64_t or
// of a double, as its Parameter says.
Owned<> start_aggregate(Host& host, size_t id, const Arguments& arguments, int given);

// Throws unless a later row's arguments are those that the state started with.
void check_unchanged(const Sketch& state, const Arguments& arguments);

// The per-row path: no allocation and no exception. `read_key` is called only if the value matters. False
// means that the row has not been counted, and must go through add_any().
template <class S, class ReadKey>
[[gnu::always_inline]] inline bool try_add_row(S& state, int64_t weight, ReadKey read_key) {
  if constexpr (is_random_counter<S>) {
    if (state.try_skip()) [[likely]] {
      return true;
    }
    if (!state.is_seeded()) return state.try_add(Key());
  }
  Key key;
  if (!read_key(key)) return false;
  if constexpr (requires { state.try_add(key, weight); }) {
    return state.try_add(key, weight);
  } else {
    return state.try_add(key);
  }
}

// One row of sketch_merge. `state` may be empty.
void merge_stored(Owned<>& state, std::string_view bytes);

// The same for any aggregate over sketches. A NULL row matters only to one that intersects.
void add_stored(Owned<>& state, size_t id, std::optional<std::string_view> bytes);

// Joins two partial states of one aggregate.
void combine_states(Owned<>& into, const Sketch& other);

// Leaves the state as it is. With no state, the answer is that for no rows.
Result finish_aggregate(Host& host, ResultType type, const Sketch* state);

}  // namespace ballpark
