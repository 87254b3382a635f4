#pragma once

#include "planner/key_matching.hpp"

namespace ballpark::postgres {

// Why a roll-up cannot serve a query. It becomes text only for rollup_explain.
struct Obstacle {
  enum class Kind : uint8_t {
    none,
    stated,
    reads_no_key,
    aggregate,
    aggregate_over_outer_join,
    volatile_function,
    time_from_subquery,
    lacks_condition
  };

  Kind kind = Kind::none;
  // For Kind::stated the whole reason, and otherwise the clause that `part` is in.
  const char* text = nullptr;
  Node* part = nullptr;
  // The column of the source that is in the way, for Kind::reads_no_key.
  Var* column = nullptr;

  static Obstacle stated(const char* reason) {
    return {reason == nullptr ? Kind::none : Kind::stated, reason};
  }
  explicit operator bool() const { return kind != Kind::none; }
};

// It quotes the part, and says what would cure it. `keys` may be null for Kind::stated.
const char* describe(const Obstacle& obstacle, const KeyMatching* keys);

}  // namespace ballpark::postgres
