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
  // Its keys follow it in memory, and then its states.
  struct Group {
    Group* next;
    uint64 hash;

    NullableDatum* keys() { return reinterpret_cast<NullableDatum*>(this + 1); }
  };

  // `keys` are attribute numbers of `input`. All that the table holds is in `memory`.
  GroupTable(TupleDesc input, const Bitmapset* keys, std::span<const TransitionState> initial_states,
             MemoryContext memory);

  // The states of each row's group, which is added if it is new.
  const PerRow<TransitionState*>& find(Batch batch);

  size_t size() const { return size_; }
  // They are in the order of their first rows.
  Group* first() const { return first_; }
  TransitionState* states_of(Group* group) const {
    return reinterpret_cast<TransitionState*>(group->keys() + keys_.size());
  }
  void put_keys(Group* group, TupleTableSlot* slot) const;

  // After its memory has been reset.
  void forget_groups();

 private:
  struct KeyColumn {
    size_t index;
    int16 length;
    bool by_value;
  };

  template <bool is_one_word>
  void find_each(Batch batch);
  template <bool is_one_word>
  bool has_keys(Group* group, std::span<const NullableDatum> keys) const;
  template <bool is_one_word>
  Group* find_or_add(std::span<const NullableDatum> keys);
  Group* add(std::span<const NullableDatum> keys, uint64 hash);
  void grow();

  std::span<KeyColumn> keys_;
  std::span<const TransitionState> initial_states_;
  MemoryContext memory_;
  // For a row's keys that had to be detoasted.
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
