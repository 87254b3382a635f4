#pragma once

#include "rollup/catalog/definition.hpp"

// A query's expressions, worked out from a roll-up's keys in place of the source's columns.

namespace ballpark::postgres {

// A roll-up's definition, written as the planner has the query: simplified, and over the query's relation.
//
// The stand-in takes that relation's place in the range table. It has the source's columns, of which only
// the keys and the time columns are filled in, then the keys, and then the partials.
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

  // Whether a key cuts this column of the source into ranges, and it is no key itself.
  bool is_time_column(int attnum) const { return attnum > 0 && bms_is_member(attnum, time_columns_); }
  // The same, but that no column counts as a time column.
  KeyMatching without_time() const;
  // Gives `take` the largest parts of a rewritten expression that are stepped functions of a time column.
  // Returns a time column that is in no such part, or null. `may_work_out` is asked of a part's parameters.
  Var* find_time_uses(Node* rewritten, Callback<bool(Node* part, Node* parameter)> may_work_out,
                      Callback<void(Node* part, Var* column)> take) const;

  // For expressions above these outer joins, each of which may put NULLs in the place of the source's row.
  KeyMatching above(Relids outer_joins) const;
  bool is_nullable() const { return outer_joins_ != nullptr; }

  // `replaced` is the expression that the column takes the place of.
  Node* key_column(int index, Node* replaced) const;
  Node* partial_column(int index) const;

  // Each is null if the keys do not decide the expression's value for all the rows of a whole group.
  // Columns of other relations, and time columns, stay as they are.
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
  Bitmapset* time_columns_ = nullptr;
  Relids outer_joins_ = nullptr;
};

// From 16 on a Var records the outer joins that can make it NULL, and equal() compares those too.
Node* without_nullingrels(Node* expr);

}  // namespace ballpark::postgres
