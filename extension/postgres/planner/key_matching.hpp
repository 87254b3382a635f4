#pragma once

#include "rollup/catalog/definition.hpp"

// A query's expressions, worked out from a roll-up's keys in place of the source's columns.

namespace ballpark::postgres {

// A roll-up's definition, written as the planner has the query: simplified, and over the query's relation.
//
// The stand-in takes that relation's place in the range table. It has the source's columns, of which only
// those that are keys are filled in, then the keys, and then the partials.
class KeyMatching {
 public:
  KeyMatching(const Definition& definition, const RelOptInfo& source);

  const Definition& definition() const { return definition_; }
  Index rtindex() const { return rtindex_; }
  Node* key(int index) const { return node_as(list_nth(keys_, index)); }
  Node* partial(int index) const { return node_as(list_nth(partials_, index)); }
  List* quals() const { return quals_; }

  int key_attnum(int index) const;
  int partial_attnum(int index) const { return source_column_count_ + definition_.key_count() + index + 1; }
  // The place in a roll-up's row of a column of the stand-in. -1 for a column of the source that is no key.
  int place_of(int attnum) const;

  // For expressions above these outer joins, each of which may put NULLs in the place of the source's row.
  KeyMatching above(Relids outer_joins) const;
  bool is_nullable() const { return outer_joins_ != nullptr; }

  // `replaced` is the expression that the column takes the place of.
  Node* key_column(int index, Node* replaced) const;
  Node* partial_column(int index) const;

  // Each is null if the keys do not decide the expression's value for all the rows of a group. Columns of
  // other relations stay as they are.
  Node* as_value(Node* expr) const;
  // Only whether two values are equal matters, as for GROUP BY.
  Node* as_group(Node* expr) const;

  // The first column of the source that keeps as_value() from succeeding, or null.
  Var* column_in_the_way(Node* expr) const;
  bool is_source_column(Node* node) const;

 private:
  // -1 if it is none.
  int key_index(Node* expr) const;
  Node* as_comparison(Node* expr) const;
  Node* rewrite(Node* expr, Var*& in_the_way) const;

  Definition definition_;
  Index rtindex_;
  int source_column_count_;
  List* keys_;
  List* partials_ = NIL;
  List* quals_;
  Bitmapset* keys_lacking_equalimage_ = nullptr;
  Relids outer_joins_ = nullptr;
};

// From 16 on a Var records the outer joins that can make it NULL, and equal() compares those too.
Node* without_nullingrels(Node* expr);

// For a key that steps up with its column, such as date(ts): a constant bound on the column as a bound on the
// key, if it falls where the key steps. So ts < '2026-02-01' is date(ts) < '2026-02-01'. Otherwise null.
Node* as_bound_on_a_key(const KeyMatching& keys, Node* qual);

}  // namespace ballpark::postgres
