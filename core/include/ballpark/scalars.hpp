#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "ballpark/key.hpp"
#include "ballpark/parameter.hpp"
#include "ballpark/result.hpp"

// The SQL functions over stored sketches, as both hosts register and run them. Each takes a sketch first, and
// all are deterministic.

namespace ballpark {

enum class SecondArgument : uint8_t { none, sketch, value, k, optional_confidence };

// A call's arguments as the host read them; an empty optional is NULL.
struct ScalarCall {
  std::optional<std::string_view> sketch;
  std::optional<std::string_view> other;
  std::optional<Key> value;
  int64_t k = 0;
  double confidence = 0.95;
};

struct Scalar {
  std::string_view name;
  SecondArgument second;
  ResultType result_type;
  Result (*run)(Host&, const ScalarCall&);

  constexpr int most_arguments() const { return second == SecondArgument::none ? 1 : 2; }
  constexpr int fewest_arguments() const {
    return second == SecondArgument::optional_confidence ? 1 : most_arguments();
  }
};

Result sketch_union(Host& host, const ScalarCall& call);
Result sketch_add(Host& host, const ScalarCall& call);
Result sketch_estimate(Host& host, const ScalarCall& call);
Result sketch_lower(Host& host, const ScalarCall& call);
Result sketch_upper(Host& host, const ScalarCall& call);
Result sketch_topk(Host& host, const ScalarCall& call);
Result sketch_count(Host& host, const ScalarCall& call);
Result sketch_intersection(Host& host, const ScalarCall& call);
Result sketch_difference(Host& host, const ScalarCall& call);
Result sketch_jaccard(Host& host, const ScalarCall& call);
Result sketch_info(Host& host, const ScalarCall& call);

inline constexpr auto scalars = std::to_array<Scalar>({
    {"sketch_union", SecondArgument::sketch, ResultType::sketch, sketch_union},
    {"sketch_add", SecondArgument::value, ResultType::sketch, sketch_add},
    {"sketch_estimate", SecondArgument::none, ResultType::integer, sketch_estimate},
    {"sketch_lower", SecondArgument::optional_confidence, ResultType::integer, sketch_lower},
    {"sketch_upper", SecondArgument::optional_confidence, ResultType::integer, sketch_upper},
    {"sketch_topk", SecondArgument::k, ResultType::json, sketch_topk},
    {"sketch_count", SecondArgument::value, ResultType::integer, sketch_count},
    {"sketch_intersection", SecondArgument::sketch, ResultType::integer, sketch_intersection},
    {"sketch_difference", SecondArgument::sketch, ResultType::integer, sketch_difference},
    {"sketch_jaccard", SecondArgument::sketch, ResultType::real, sketch_jaccard},
    {"sketch_info", SecondArgument::none, ResultType::json, sketch_info},
});

}  // namespace ballpark
