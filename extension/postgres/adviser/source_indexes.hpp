#pragma once

#include "server/trees.hpp"

// The indexes through which a roll-up reads its source. Each function takes the roll-up's keys.

namespace ballpark::postgres {

class SourceIndexes {
 public:
  // The table must be locked.
  explicit SourceIndexes(Oid relid);

  // Whether one finds the rows of a group that a query's bound or unit cuts through.
  bool finds_split_groups(List* keys, Node* time_column) const;
  // Whether one finds the rows of a group that must be counted again.
  bool finds_groups(List* keys) const;
  // As if this one had been made.
  void assume(List* columns) { indexes_ = lappend(indexes_, columns); }

 private:
  // For each whole and valid B-tree, and each column of a BRIN index, the expressions of its columns.
  List* indexes_ = NIL;
};

// By the server's statistics, for any of its partitions too.
bool has_had_updates_or_deletes(Oid relid);

}  // namespace ballpark::postgres
