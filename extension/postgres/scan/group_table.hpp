#pragma once

#include "scan/batch.hpp"

namespace ballpark::postgres {

// As AggStatePerGroupData.
struct TransitionState {
  Datum value;
  bool is_null;
  // No row has reached it yet, which matters to a strict function with no initial value.
  bool is_unset;
};

// The groups of a partial aggregate. Keys are compared by their bytes. That may tell equal values apart, as
// 1.0 and 1.00, which does no harm: the final aggregate joins them.
class GroupTable {
 public:
  // Its keys follow it in memory, then its other values, and then its states.
  struct Group {
    Group* next;
    uint64 hash;

    NullableDatum* values() { return reinterpret_cast<NullableDatum*>(this + 1); }
  };

  // `keys` and `others` are attribute numbers of `input`. Of the others, a group keeps its first row's
  // values. All that the table holds is in `memory`.
  GroupTable(TupleDesc input, const Bitmapset* keys, const Bitmapset* others,
             std::span<const TransitionState> initial_states, MemoryContext memory);

  // The states of each row's group, which is added if it is new.
  const PerRow<TransitionState*>& find(Batch batch);

  size_t size() const { return size_; }
  // They are in the order of their first rows.
  Group* first() const { return first_; }
  TransitionState* states_of(Group* group) const {
    return reinterpret_cast<TransitionState*>(group->values() + columns_.size());
  }
  void put_values(Group* group, TupleTableSlot* slot) const;

  // After its memory has been reset.
  void forget_groups();

 private:
  struct KeptColumn {
    size_t index;
    int16 length;
    bool by_value;
  };

  template <bool is_one_word>
  void find_each(Batch batch);
  template <bool is_one_word>
  bool has_keys(Group* group, std::span<const NullableDatum> keys) const;
  template <bool is_one_word>
  Group* find_or_add(std::span<const NullableDatum> keys, Columns columns, size_t row);
  Group* add(Columns columns, size_t row, uint64 hash);
  void grow();

  std::span<KeptColumn> columns_;
  // The first of `columns_`.
  std::span<const KeptColumn> keys_;
  std::span<const TransitionState> initial_states_;
  MemoryContext memory_;
  // For the keys that had to be detoasted to find one row's group.
  MemoryContext row_memory_;
  std::span<NullableDatum> row_keys_;
  // Open addressing, at most half full.
  std::span<Group*> slots_;
  size_t size_ = 0;
  Group* first_ = nullptr;
  Group* last_ = nullptr;
  PerRow<TransitionState*> found_{};
};

}  // namespace ballpark::postgres
