#pragma once

#include "rollup/catalog/definition.hpp"
#include "server/select.hpp"

extern "C" {
#include <utils/datum.h>
#include <utils/sortsupport.h>
#include <utils/tuplesort.h>
}

// A row holds the partials of some of one group's source rows. Stored, queued and newly counted rows all have
// the same columns.

namespace ballpark::postgres {

// The indexes of the partials that a reader uses. The others are left NULL, and never fetched or merged.
class NeededPartials {
 public:
  static NeededPartials all(const Definition& definition);
  // Adds the row count, and the partials that tell whether a numeric sum is exact.
  static NeededPartials at_least(const Definition& definition, const Bitmapset* indexes);

  bool has(int index) const { return bms_is_member(index, indexes_); }

 private:
  Bitmapset* indexes_ = nullptr;
};

// The columns of a row: the keys, the partials, the four below, and the text of each key that has no order.
class RowLayout {
 public:
  explicit RowLayout(const Definition& definition);

  const Definition& definition() const { return definition_; }
  int partial_column(int index) const { return definition_.key_count() + index; }
  // The partitions that the group has had rows in. NULL if the source has none, or if they are not known.
  int leaves_column() const { return partial_column(definition_.partial_count()); }
  // The indexes of the partials that were added after the group was kept, and so are not known.
  int unknown_column() const { return leaves_column() + 1; }
  // In `stored`, whether the group is kept. In `pending`, whether the piece is of an INSERT.
  int flag_column() const { return leaves_column() + 2; }
  int tid_column() const { return leaves_column() + 3; }

  TupleDesc columns() const { return columns_; }
  // Of the first `count` columns.
  std::span<Oid> types(int count) const;
  // Whether a btree can hold the keys, as long as they are short.
  bool can_index_keys() const { return can_index_keys_; }

  // For a Select: the keys as given, and NULL in the columns up to the row's id, for the caller to replace.
  List* blank_columns(List* keys) const;
  List* order_by(List* columns) const;

  Row new_row() const;
  Datum copy_value(int column, Datum value) const;
  // The rest of `to` becomes NULL.
  void copy_keys(Row from, Row to) const;
  // In the order of order_by(). NULLs are equal.
  int compare_keys(Row left, Row right) const;
  int compare_key(int index, Datum left, Datum right) const;
  bool has_order(int key_index) const {
    return order_[static_cast<size_t>(key_index)].ssup_attno == key_index + 1;
  }
  Tuplesortstate* begin_sort() const;

  // For messages, as in "(day, country) = ('2026-01-01', 'se')".
  const char* describe_keys(Row row) const;

 private:
  Definition definition_;
  std::span<SortSupportData> order_;  // for each key
  std::span<Oid> less_than_;
  TupleDesc columns_;
  bool can_index_keys_;
};

Datum to_oid_array(List* oids);
List* from_oid_array(Datum array);

}  // namespace ballpark::postgres
