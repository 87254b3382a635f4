#pragma once

#include <span>
#include <string>
#include <string_view>

#include "ballpark/aggregates.hpp"
#include "sql/rollup/parts.hpp"
#include "sql/rollup/refusals.hpp"

// What a roll-up counts, and what its parts are called. A plan owns no memory, so it can outlive a longjmp.

namespace ballpark::rollup {

struct Output {
  std::string_view name;
  std::string_view expression;
  // Where the engine would lose it otherwise.
  std::string_view collation = {};
};

// The key of a roll-up that has none. The view hides it.
inline constexpr Output whole_table{"ballpark_all", "CAST(0 AS integer)"};

struct Plan {
  std::string_view schema;  // empty where names need none
  std::string_view name;
  std::span<const Output> keys;
  std::span<const Output> sketches;
};

namespace parts {
inline constexpr Part on_truncate = "_ballpark_truncate";
inline constexpr Part on_replace = "_ballpark_replace";
inline constexpr Part on_collide = "_ballpark_collide";
inline constexpr std::array tables{stored, pending, marks, about};
inline constexpr std::array relations{view, source, stored, pending, marks, about};
}  // namespace parts

inline std::string name_of(const Plan& plan, Part part) { return name_of(plan.schema, plan.name, part); }

// Null unless it is one of the aggregates whose sketches of the parts merge into that of the whole.
const Aggregate* sketch_aggregate(std::string_view name);

void check_output_names(const Plan& plan);

[[noreturn]] void refuse_as_no_sketch(std::string_view output);

}  // namespace ballpark::rollup
