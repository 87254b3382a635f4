#pragma once

#include "rollup/catalog/definition.hpp"

// A query's expressions, worked out from a roll-up's keys in place of the source's columns.

namespace ballpark::postgres {

// A roll-up's definition, written as the planner has the query: simplified, and over the query's relation.
class KeyMatching {
 public:
  // The results read column n of the relation `groups_rtindex` for the nth key, and then the partials.
  KeyMatching(const Definition& definition, Index source_rtindex, Index groups_rtindex);

  const Definition& definition() const { return definition_; }
  Node* key(int index) const { return node_as(list_nth(keys_, index)); }
  Node* partial(int index) const { return node_as(list_nth(partials_, index)); }
  List* quals() const { return quals_; }

  Node* key_column(int index) const { return groups_column(index, key(index)); }
  Node* partial_column(int index) const {
    return groups_column(definition_.key_count() + index, partial(index));
  }

  Node* count_is_positive(int partial_index) const;

  // Each is null if the keys do not decide the expression's value for all the rows of a group.
  Node* as_qual(Node* expr) const;
  // Only whether two values are equal matters, as for GROUP BY.
  Node* as_group(Node* expr) const;
  // After grouping, where any row of a group stands for all. `replace_aggregate` gives null to refuse one.
  Node* as_output(Node* expr, Callback<Node*(Node*)> replace_aggregate) const;

 private:
  Node* groups_column(int index, Node* like) const;
  // -1 if it is none.
  int key_index(Node* expr) const;
  Node* as_comparison(Node* expr) const;

  Definition definition_;
  Index groups_rtindex_;
  List* keys_;
  List* partials_ = NIL;
  List* quals_;

  Bitmapset* keys_lacking_equalimage_ = nullptr;
};

// For a key that steps up with its column, such as date(ts): a constant bound on the column as a bound on the
// key, if it falls where the key steps. So ts < '2026-02-01' is date(ts) < '2026-02-01'. Otherwise null.
Node* as_bound_on_a_key(const KeyMatching& keys, Node* qual);

}  // namespace ballpark::postgres
