#include "scan/group_table.hpp"

extern "C" {
#include <utils/datum.h>
}

namespace ballpark::postgres {
namespace {

constexpr size_t first_slot_count = 64;

// For a value that is passed by reference. It detoasts the value if need be.
std::string_view image_of(Datum value, int16 length) {
  if (length == -1) return bytes_of(value);
  return {DatumGetPointer(value), datumGetSize(value, false, length)};
}

uint64 mix_into_hash(uint64 hash, uint64 word) {
  const ballpark::uint128 product = static_cast<ballpark::uint128>(hash ^ word) * 0x9e3779b97f4a7c15;
  return static_cast<uint64>(product ^ product >> 64U);
}

}  // namespace

GroupTable::GroupTable(TupleDesc input, const Bitmapset* keys, const Bitmapset* others,
                       std::span<const TransitionState> initial_states, MemoryContext memory)
    : columns_(new_array<KeptColumn>(bms_num_members(keys) + bms_num_members(others))),
      keys_(columns_.first(static_cast<size_t>(bms_num_members(keys)))),
      initial_states_(initial_states),
      memory_(memory),
      row_memory_(new_memory_context()),
      row_keys_(new_array<NullableDatum>(bms_num_members(keys))) {
  KeptColumn* column = columns_.data();
  for (const Bitmapset* const numbers : {keys, others}) {
    for (int number = -1; (number = bms_next_member(numbers, number)) >= 0;) {
      const FormData_pg_attribute& type = *TupleDescAttr(input, number - 1);
      *column++ = {static_cast<size_t>(number - 1), type.attlen, type.attbyval};
    }
  }
}

void GroupTable::forget_groups() {
  slots_ = {};
  size_ = 0;
  first_ = last_ = nullptr;
}

void GroupTable::grow() {
  const size_t count = std::max(first_slot_count, slots_.size() * 2);
  if (!slots_.empty()) pfree(static_cast<void*>(slots_.data()));
  slots_ = {static_cast<Group**>(MemoryContextAllocExtended(memory_, count * sizeof(void*),
                                                            MCXT_ALLOC_HUGE | MCXT_ALLOC_ZERO)),
            count};
  for (Group* group = first_; group != nullptr; group = group->next) {
    size_t slot = group->hash & (count - 1);
    while (slots_[slot] != nullptr) slot = (slot + 1) & (count - 1);
    slots_[slot] = group;
  }
}

// A value stays compressed or stored apart, as in a hash aggregate: one page can stand for gigabytes.
GroupTable::Group* GroupTable::add(Columns columns, size_t row, uint64 hash) {
  MemoryContext callers_memory = MemoryContextSwitchTo(memory_);
  const size_t bytes = sizeof(Group) + columns_.size() * sizeof(NullableDatum) + initial_states_.size_bytes();
  auto* const group = new (palloc(bytes)) Group{nullptr, hash};
  NullableDatum* value = group->values();
  for (const KeptColumn& kept : columns_) {
    const Column& column = *columns[kept.index];
    *value++ = {column.nulls[row] ? 0 : datumCopy(column.values[row], kept.by_value, kept.length),
                column.nulls[row]};
  }
  std::ranges::copy(initial_states_, states_of(group));
  MemoryContextSwitchTo(callers_memory);
  (last_ == nullptr ? first_ : last_->next) = group;
  last_ = group;
  ++size_;
  return group;
}

template <bool is_one_word>
bool GroupTable::has_keys(Group* group, std::span<const NullableDatum> keys) const {
  for (size_t i = 0; i < keys.size(); ++i) {
    const NullableDatum own = group->values()[i];
    if (own.isnull != keys[i].isnull) return false;
    const bool is_same =
        is_one_word || keys_[i].by_value || own.isnull
            ? own.value == keys[i].value
            : image_of(own.value, keys_[i].length) == image_of(keys[i].value, keys_[i].length);
    if (!is_same) return false;
  }
  return true;
}

template <bool is_one_word>
GroupTable::Group* GroupTable::find_or_add(std::span<const NullableDatum> keys, Columns columns, size_t row) {
  uint64 hash = 0;
  for (size_t i = 0; i < keys.size(); ++i) {
    const bool is_word = is_one_word || keys_[i].by_value || keys[i].isnull;
    hash = mix_into_hash(
        hash, is_word ? keys[i].value : Key::blob(image_of(keys[i].value, keys_[i].length)).hash());
  }
  if (size_ * 2 >= slots_.size()) [[unlikely]] {
    grow();
  }
  const size_t mask = slots_.size() - 1;
  for (size_t slot = hash & mask;; slot = (slot + 1) & mask) {
    Group* const group = slots_[slot];
    if (group == nullptr) return slots_[slot] = add(columns, row, hash);
    if (group->hash == hash && has_keys<is_one_word>(group, keys)) return group;
  }
}

template <bool is_one_word>
void GroupTable::find_each(Batch batch) {
  NullableDatum one_key{};
  const std::span<NullableDatum> keys = is_one_word ? std::span(&one_key, 1) : row_keys_;
  Group* group = nullptr;
  MemoryContext callers_memory = MemoryContextSwitchTo(row_memory_);
  for (const uint16_t row : batch.rows) {
    for (size_t i = 0; i < keys.size(); ++i) {
      const Column& column = *batch.columns[keys_[i].index];
      keys[i] = {column.nulls[row] ? 0 : column.values[row], column.nulls[row]};
      if (is_one_word || keys_[i].length != -1 || keys[i].isnull) continue;
      auto* const value = reinterpret_cast<varlena*>(keys[i].value);
      if (VARATT_IS_EXTERNAL(value) || VARATT_IS_COMPRESSED(value))
        keys[i].value = PointerGetDatum(pg_detoast_datum_packed(value));
    }
    // A table's rows often come in runs of one group.
    if (group == nullptr || !has_keys<is_one_word>(group, keys))
      group = find_or_add<is_one_word>(keys, batch.columns, row);
    found_[row] = states_of(group);
    if (!is_one_word && !row_memory_->isReset) MemoryContextReset(row_memory_);
  }
  MemoryContextSwitchTo(callers_memory);
}

const PerRow<TransitionState*>& GroupTable::find(Batch batch) {
  if (keys_.empty()) {
    if (first_ == nullptr) found_.fill(states_of(add(batch.columns, batch.rows.front(), 0)));
  } else if (keys_.size() == 1 && keys_[0].by_value) {
    find_each<true>(batch);
  } else {
    find_each<false>(batch);
  }
  return found_;
}

void GroupTable::put_values(Group* group, TupleTableSlot* slot) const {
  for (size_t i = 0; i < columns_.size(); ++i) {
    slot->tts_values[columns_[i].index] = group->values()[i].value;
    slot->tts_isnull[columns_[i].index] = group->values()[i].isnull;
  }
}

}  // namespace ballpark::postgres
