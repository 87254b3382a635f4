#pragma once

#include "planner/key_matching.hpp"

namespace ballpark::postgres {

// A query's aggregates, worked out by merging a roll-up's partials.
class AggregateMatching {
 public:
  explicit AggregateMatching(const KeyMatching& keys) : keys_(keys) {}

  // An expression of the same type over the roll-up's columns, or null.
  Node* replace(Node* aggref);

  // The indexes of the partials that the replacements read, as a list of integers.
  List* needed_partials() const { return needed_; }
  // Whether merging one of those can raise an error, as an overflow or sketches of unlike kinds do.
  bool can_merging_fail() const;

 private:
  Node* over_keys(Node* aggref) const;
  int find_partial(Node* wanted, Expr* filter, bool is_top_k) const;
  Node* merge_of(const PartialAggregate& wanted, bool is_top_k);

  const KeyMatching& keys_;
  List* needed_ = NIL;
};

}  // namespace ballpark::postgres
