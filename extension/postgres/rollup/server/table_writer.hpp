#pragma once

#include "rollup/server/catalog.hpp"
#include "rollup/server/select.hpp"

namespace ballpark::postgres {

// Writes to a table and its indexes, and to nothing else. So no trigger that another role put on it runs with
// our rights. Logical replication sends none of it unless `is_published`: a subscriber keeps its own roll-up.
class TableWriter {
 public:
  TableWriter(Oid table, bool is_published);

  // Its columns are NULL at first.
  Row new_row();
  void insert_new_row();
  void remove(ItemPointerData row_id);
  void close();

 private:
  Relation table_;
  bool is_published_;
  EState* executor_;
  ResultRelInfo* target_;
  TupleTableSlot* slot_;
};

}  // namespace ballpark::postgres
