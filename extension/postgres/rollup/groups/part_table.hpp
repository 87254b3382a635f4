#pragma once

#include "rollup/groups/group.hpp"
#include "rollup/groups/row.hpp"
#include "server/table_writer.hpp"

// The tables `stored`, `pending` and `marks`, as holders of rows.

namespace ballpark::postgres {

namespace hidden_columns {
inline constexpr const char* leaves = "ballpark_leaves";
inline constexpr const char* unknown = "ballpark_unknown";
inline constexpr const char* is_kept = "ballpark_is_kept";
inline constexpr const char* is_insert = "ballpark_is_insert";
// A btree refuses long keys, so the index of the keys leaves these rows out, and another finds them all.
inline constexpr const char* is_unindexed = "ballpark_is_unindexed";
}  // namespace hidden_columns

struct PartTable {
  // Locks it until the transaction ends. Raises if its columns are not those of the layout.
  PartTable(const Rollup& rollup, Part part, const RowLayout& layout, LOCKMODE lockmode);

  Oid id;
  // The number of the table's column for each column of a row before its id; 0 where it has none.
  std::span<AttrNumber> attributes;
  AttrNumber is_unindexed;

  // Puts each value of a row into its column of one of the table's rows.
  void copy_into(Row row, Row in_table) const;
  // The condition for the rows that one of the two indexes holds.
  Node* index_predicate(bool is_for_unindexed) const;
};

class PartWriter {
 public:
  PartWriter(const Rollup& rollup, const PartTable& table, const RowLayout& layout);

  void insert(Row row);
  void remove(ItemPointerData tid) { writer_.remove(tid); }
  void close() { writer_.close(); }

 private:
  bool are_keys_short(Row row) const;

  const PartTable& table_;
  const RowLayout& layout_;
  TableWriter writer_;
};

// Replaces the rows that a group has in a roll-up's three tables.
class GroupWriter {
 public:
  GroupWriter(const Rollup& rollup, const RowLayout& layout);

  // The group's scan must have asked for locations.
  void remove_rows(const Group& group);
  void store(Row merged) { writers_[0]->insert(merged); }
  void mark(Row keys) { writers_[1]->insert(keys); }
  void queue(Row piece) { writers_[2]->insert(piece); }
  void close();

 private:
  // In the order of Origin.
  std::array<PartWriter*, 3> writers_{};
};

}  // namespace ballpark::postgres
