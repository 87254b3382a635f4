#pragma once

#include "rollup/groups/part_table.hpp"

// Using a part's indexes without the planner, for questions that take less time than planning would.

namespace ballpark::postgres {

// Both are InvalidOid if either is needed and missing, as in layout 1 and while a dump is being restored.
struct PartIndexes {
  Oid of_keys = InvalidOid;
  Oid of_unindexed_rows = InvalidOid;

  bool exist() const { return OidIsValid(of_unindexed_rows); }
};

PartIndexes find_indexes(const PartTable& table, const RowLayout& layout);

// Finds the rows that the active snapshot sees.
class IndexLookup {
 public:
  // With no keys, it finds all the rows of the index.
  IndexLookup(const PartTable& table, Oid index, int key_count);

  void find(Row keys);
  // In the table's columns. Null at the end.
  TupleTableSlot* next();
  void close();

 private:
  Relation rel_;
  Relation index_;
  std::span<ScanKeyData> keys_;
  IndexScanDesc scan_;
  TupleTableSlot* slot_;
};

bool has_rows_in_index(const PartTable& table, Oid index);

}  // namespace ballpark::postgres
