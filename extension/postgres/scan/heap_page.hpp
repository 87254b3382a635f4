#pragma once

#include "scan/batch.hpp"

extern "C" {
#include <access/tableam.h>
}

namespace ballpark::postgres {

// The visible tuples of the page that a heap scan is on, deformed a column at a time. Its values point into
// the page, which the scan keeps pinned until it moves on.
class HeapPage {
 public:
  // It will be asked only for the attributes in `wanted`.
  HeapPage(Relation table, const Bitmapset* wanted);

  // Moves to the next page that has a visible tuple, and gives them all. None at the end of the scan.
  Rows read_next(TableScanDesc scan, TupleTableSlot* slot);

  // Fills in the columns up to this attribute number. `rows` must be among those of the call before.
  void deform_through(int attribute_number, Rows rows);

  Columns columns() const { return columns_; }

 private:
  struct Attribute {
    int16 length;
    bool by_value;
    uint32 alignment;
    // For a tuple that is older than the attribute.
    NullableDatum missing;
  };

  template <bool check_nulls>
  void deform(int index, Rows rows);
  template <bool check_nulls, class Fetch>
  void deform_with(int index, Rows rows, Fetch fetch);

  std::span<Attribute> attributes_;
  std::span<Column*> columns_;
  // Takes the values of the attributes that are only stepped over.
  Column* unwanted_;
  PerRow<const HeapTupleHeaderData*> tuples_{};
  // Where each tuple's next attribute starts, before any padding.
  PerRow<const char*> cursors_{};
  int deformed_count_ = 0;
  bool has_nulls_or_old_tuples_ = false;
};

}  // namespace ballpark::postgres
