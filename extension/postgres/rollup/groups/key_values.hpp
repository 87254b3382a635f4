#pragma once

#include "rollup/groups/row.hpp"

namespace ballpark::postgres {

// The values that one key has in some groups, as a condition that an index on the source can serve.
class KeyValues {
 public:
  KeyValues(const RowLayout& layout, int key_index);

  void add(Row keys);
  // Holds for every group that was added. Null if they had too many values to list.
  Node* qual() const;
  // NULL counts as one.
  double count() const { return static_cast<double>(count_) + (has_null_ ? 1 : 0); }

 private:
  const RowLayout& layout_;
  int key_index_;
  MemoryContext memory_ = CurrentMemoryContext;
  size_t most_values_;
  Datum* values_;  // sorted
  size_t count_ = 0;
  size_t bytes_ = 0;
  bool has_null_ = false;
  bool has_too_many_;
};

// That each of the expressions is that group's key.
List* quals_for_group(List* key_expressions, Row keys);

}  // namespace ballpark::postgres
