#pragma once

#include "server/catalog.hpp"
#include "server/select.hpp"

namespace ballpark::postgres {

// Writes to a table and its indexes, and to nothing else. So no trigger that another role put on it runs with
// our rights. Logical replication sends none of it unless `is_published`.
class TableWriter {
 public:
  TableWriter(Oid relid, bool is_published);

  // Its columns are NULL at first.
  Row new_row();
  void insert_new_row();
  void remove(ItemPointerData tid);
  void close();

 private:
  // A btree or hash index that needs no executor: it has no expression or constraint, and at most a boolean
  // column as its predicate.
  struct PlainIndex {
    Relation relation;
    // Unless this is 0, it holds only the rows that have `flag` in that column.
    AttrNumber flag_column;
    bool flag;
  };

  static bool describe(Relation index, PlainIndex& plain);
  void open_indexes();
  void add_to_plain_index(const PlainIndex& index);
  void add_to_indexes_by_executor();

  Relation rel_;
  bool is_published_;
  MemoryContext memory_ = CurrentMemoryContext;
  MemoryContext row_memory_;
  TupleTableSlot* slot_;
  std::span<PlainIndex> indexes_;
  bool are_all_indexes_plain_ = true;
  // For when they are not. Made at the first insert.
  EState* estate_ = nullptr;
  ResultRelInfo* target_ = nullptr;
};

}  // namespace ballpark::postgres
