#pragma once

#include "planner/key_matching.hpp"

namespace ballpark::postgres {

// A query's aggregates, worked out from the stand-in. Each of its rows stands for many of the source's, so an
// aggregate becomes the merge of a partial for each row. That partial is stored in the roll-up, or follows
// from the keys and the row count.
class AggregateMatching {
 public:
  // `multiplies_rows` is false if the source is only tested for a match, as by EXISTS.
  AggregateMatching(const KeyMatching& keys, bool multiplies_rows)
      : keys_(keys), multiplies_rows_(multiplies_rows) {}

  // An expression of the same type over the stand-in and the other relations, or null.
  Node* replace(Node* aggref) const;

 private:
  struct Wanted {
    Aggref* call;
    rollup::Merge merge;
    const rollup::OutputRule* rule;
  };

  Node* from_partials(Node* aggref) const;
  Node* with_weights(Node* aggref) const;
  Node* merge_of(const PartialAggregate& partial, const rollup::OutputRule& rule) const;
  Node* partial_of(const Wanted& wanted, Node* argument) const;
  Node* stored_partial(const Wanted& wanted, List* arguments, Expr* filter) const;
  Node* partial_of_one_value(const Wanted& wanted, Node* value) const;
  Node* partial_of_case(const Wanted& wanted, const CaseExpr& original) const;
  bool has_no_nulls(Node* argument) const;
  Node* row_count() const;

  KeyMatching keys_;
  bool multiplies_rows_;
};

}  // namespace ballpark::postgres
