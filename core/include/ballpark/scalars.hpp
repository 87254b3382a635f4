#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "ballpark/key.hpp"
#include "ballpark/parameter.hpp"
#include "ballpark/result.hpp"

// The SQL functions over stored sketches, as both hosts register and run them. All are deterministic.

namespace ballpark {

// What stands in one place of a call.
enum class Operand : uint8_t {
  none,
  sketch,
  value,
  k,
  optional_confidence,
  optional_weight,
  kind,
  optional_size,
  format,
  foreign_bytes,
  optional_foreign_bytes,
  q,
  number  // a value that can only be a number
};
using SecondArgument = Operand;  // its name in the headers of release 1.0

// Null for an operand that is not a numeric parameter.
constexpr const Parameter* parameter_of(Operand operand) {
  if (operand == Operand::k) return &parameters::k;
  if (operand == Operand::q) return &parameters::q;
  if (operand == Operand::optional_confidence) return &parameters::confidence;
  if (operand == Operand::optional_weight) return &parameters::weight;
  return operand == Operand::optional_size ? &parameters::size : nullptr;
}

// A call's arguments as the host read them; an empty optional is NULL, or was not given.
struct ScalarCall {
  std::optional<std::string_view> sketch;
  std::optional<std::string_view> other;
  std::optional<Key> value;
  int64_t k = 0;
  double confidence = 0.95;
  std::optional<int64_t> weight = {};
  std::optional<std::string_view> kind = {};
  std::optional<int64_t> size = {};
  std::optional<std::string_view> format = {};
  std::optional<std::string_view> foreign = {};
  // The value's SQL type, if its key is not what another system would have hashed.
  std::string_view converted_type = {};
  double q = 0.5;

  // Takes the bits of an int64_t or of a double, as the operand's Parameter says, or NULL.
  void set_number(Operand operand, std::optional<uint64_t> bits);
};

struct Scalar {
  std::string_view name;
  Operand second;
  ResultType result_type;
  Result (*run)(Host&, const ScalarCall&);
  std::string_view summary = {};
  Operand third = Operand::none;
  Operand first = Operand::sketch;

  constexpr Operand operand(int place) const { return place == 0 ? first : place == 1 ? second : third; }
  constexpr int most_arguments() const {
    return second == Operand::none ? 1 : third == Operand::none ? 2 : 3;
  }
  constexpr int fewest_arguments() const {
    const Operand last = operand(most_arguments() - 1);
    const bool is_optional = last == Operand::optional_confidence || last == Operand::optional_weight ||
                             last == Operand::optional_size || last == Operand::optional_foreign_bytes;
    return most_arguments() - (is_optional ? 1 : 0);
  }
};

Result sketch_empty(Host& host, const ScalarCall& call);
Result sketch_union(Host& host, const ScalarCall& call);
Result sketch_and(Host& host, const ScalarCall& call);
Result sketch_and_not(Host& host, const ScalarCall& call);
Result sketch_add(Host& host, const ScalarCall& call);
Result sketch_estimate(Host& host, const ScalarCall& call);
Result sketch_lower(Host& host, const ScalarCall& call);
Result sketch_upper(Host& host, const ScalarCall& call);
Result sketch_topk(Host& host, const ScalarCall& call);
Result sketch_count(Host& host, const ScalarCall& call);
Result sketch_intersection(Host& host, const ScalarCall& call);
Result sketch_difference(Host& host, const ScalarCall& call);
Result sketch_jaccard(Host& host, const ScalarCall& call);
Result sketch_overlap(Host& host, const ScalarCall& call);
Result sketch_info(Host& host, const ScalarCall& call);
Result sketch_import(Host& host, const ScalarCall& call);
Result sketch_export(Host& host, const ScalarCall& call);
Result sketch_quantile(Host& host, const ScalarCall& call);
Result sketch_rank(Host& host, const ScalarCall& call);

inline constexpr auto scalars = std::to_array<Scalar>({
    {"sketch_union", Operand::sketch, ResultType::sketch, sketch_union,
     "the sketch of all that two have seen"},
    {"sketch_add", Operand::value, ResultType::sketch, sketch_add, "the sketch with one more value",
     Operand::optional_weight},
    {"sketch_estimate", Operand::none, ResultType::integer, sketch_estimate,
     "the distinct values, events or total weight that a sketch has seen"},
    {"sketch_lower", Operand::optional_confidence, ResultType::integer, sketch_lower,
     "the lower end of the interval around sketch_estimate"},
    {"sketch_upper", Operand::optional_confidence, ResultType::integer, sketch_upper,
     "the upper end of the interval around sketch_estimate"},
    {"sketch_topk", Operand::k, ResultType::json, sketch_topk,
     "the k most frequent values of a Space-Saving sketch"},
    {"sketch_count", Operand::value, ResultType::integer, sketch_count,
     "the most that a value can have had in a Space-Saving sketch"},
    {"sketch_intersection", Operand::sketch, ResultType::integer, sketch_intersection,
     "the number of values in both sketches"},
    {"sketch_difference", Operand::sketch, ResultType::integer, sketch_difference,
     "the number of values in the first sketch and not in the second"},
    {"sketch_jaccard", Operand::sketch, ResultType::real, sketch_jaccard,
     "the intersection of two sketches as a share of their union"},
    {"sketch_info", Operand::none, ResultType::json, sketch_info,
     "the kind, size, parameters and error of a sketch"},
    {"sketch_overlap", Operand::sketch, ResultType::json, sketch_overlap,
     "the values in both sketches and in each alone, with intervals", Operand::optional_confidence},
    {"sketch_empty", Operand::optional_size, ResultType::sketch, sketch_empty, "the sketch of no rows",
     Operand::none, Operand::kind},
    {"sketch_and", Operand::sketch, ResultType::sketch, sketch_and, "the theta sketch of the values in both"},
    {"sketch_and_not", Operand::sketch, ResultType::sketch, sketch_and_not,
     "the theta sketch of the values in the first and not in the second"},
    {"sketch_import", Operand::format, ResultType::sketch, sketch_import,
     "a HyperLogLog of postgresql-hll or DataSketches as a sketch", Operand::none, Operand::foreign_bytes},
    {"sketch_export", Operand::optional_foreign_bytes, ResultType::bytes, sketch_export,
     "the bytes of a sketch in the format of the system whose hash it has"},
    {"sketch_quantile", Operand::q, ResultType::real, sketch_quantile,
     "the value that a share q of a quantile sketch's values are at or below"},
    {"sketch_rank", Operand::number, ResultType::real, sketch_rank,
     "the share of a quantile sketch's values that are at or below a number"},
});

}  // namespace ballpark
