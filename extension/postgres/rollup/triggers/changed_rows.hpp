#pragma once

#include "rollup/groups/row.hpp"

// The source's rows as a trigger sees them, cut down to what a roll-up reads. Whichever partition they come
// from, they then have the same columns, and one plan serves them without touching the source.

namespace ballpark::postgres {

// The columns that the roll-up reads, in the source's order, and last the oid of the row's partition.
class ChangedRowLayout {
 public:
  explicit ChangedRowLayout(const Definition& definition);

  TupleDesc columns() const { return columns_; }
  Row new_row() const;
  int leaf_column() const { return columns_->natts - 1; }
  bool has_leaves() const { return has_leaves_; }
  // The number here of a column of the source, or of its tableoid.
  int number_of(AttrNumber source_column) const;
  // The number in the table of each column before the last.
  std::span<AttrNumber> attributes_in(Oid relid) const;

  enum class Difference { none, only_in_what_can_be_subtracted, forces_a_recount };
  // By their bytes: not every type has an equality, and some that do call different values equal.
  Difference compare(Row before, Row after) const;

 private:
  Oid source_;
  bool has_leaves_;
  std::span<AttrNumber> source_columns_;
  Bitmapset* forcing_recount_;
  TupleDesc columns_;
};

// Turns the rows of one table into changed rows.
class ChangedRowReader {
 public:
  ChangedRowReader(const ChangedRowLayout& layout, Relation rel);

  // `row` points into the slot.
  void read(TupleTableSlot* slot, Row row);
  void close();

 private:
  Oid leaf_of(TupleTableSlot* slot);

  const ChangedRowLayout& layout_;
  Relation rel_;
  std::span<AttrNumber> attributes_;
  int last_attribute_ = 0;
  // For a table that has partitions: a statement's rows do not say which they are in.
  ModifyTableState* routing_state_ = nullptr;
  struct PartitionTupleRouting* routing_ = nullptr;
};

}  // namespace ballpark::postgres
