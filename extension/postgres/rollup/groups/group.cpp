#include "rollup/groups/group.hpp"

namespace ballpark::postgres {
namespace {

// What a queued row costs in WAL beyond its sketches: its header, its index entry and its removal.
constexpr size_t bytes_of_an_empty_row = 256;
constexpr size_t bytes_always_worth_storing = 1024;

}  // namespace

Group::Group(const RowLayout& layout, NeededPartials needed)
    : layout_(layout),
      needed_(needed),
      memory_(new_memory_context()),
      scratch_(new_memory_context()),
      partials_(new_array<PartialMerge*>(layout.definition().partial_count())),
      row_(layout.new_row()) {
  int index = 0;
  for (PartialMerge*& partial : partials_) partial = new_object<PartialMerge>(layout, index++);
  initStringInfo(&locations_);
}

void Group::start(Row keys) {
  MemoryContextReset(memory_);
  MemoryContext old_context = MemoryContextSwitchTo(memory_);
  layout_.copy_keys(keys, row_);
  MemoryContextSwitchTo(old_context);
  for (PartialMerge* const partial : partials_) partial->start(memory_);
  resetStringInfo(&locations_);
  is_kept_ = is_marked_ = has_changed_rows_ = has_unknown_leaves_ = false;
  queued_rows_ = 0;
  queued_bytes_ = stored_bytes_ = 0;
  leaves_ = unknown_partials_ = NIL;
}

void Group::note_leaves(Row row) {
  const int column = layout_.leaves_column();
  if (row.nulls[column]) {
    has_unknown_leaves_ = true;
    return;
  }
  List* const leaves = from_oid_array(row.values[column]);
  MemoryContextSwitchTo(memory_);
  const int known_count = list_length(leaves_);
  leaves_ = known_count == 0 ? list_copy(leaves) : list_concat_unique_oid(leaves_, leaves);
  if (list_length(leaves_) > known_count) list_sort(leaves_, list_oid_cmp);
  MemoryContextSwitchTo(scratch_);
}

void Group::add(Origin origin, Row row) {
  MemoryContext old_context = MemoryContextSwitchTo(scratch_);
  if (const int column = layout_.tid_column(); !row.nulls[column]) {
    const RowLocation location{origin, *reinterpret_cast<ItemPointer>(row.values[column])};
    appendBinaryStringInfo(&locations_, reinterpret_cast<const char*>(&location), sizeof location);
  }
  const int flag = layout_.flag_column();
  const bool is_change = origin == Origin::pending && !row.nulls[flag] && !DatumGetBool(row.values[flag]);
  if (origin == Origin::stored) {
    is_kept_ = is_kept_ || (!row.nulls[flag] && DatumGetBool(row.values[flag]));
    if (const int column = layout_.unknown_column(); !row.nulls[column]) {
      MemoryContextSwitchTo(memory_);
      unknown_partials_ = from_oid_array(row.values[column]);
      MemoryContextSwitchTo(scratch_);
    }
  } else if (origin != Origin::counted) {
    ++queued_rows_;
    queued_bytes_ += bytes_of_an_empty_row;
  }

  // A kept group takes inserts, and nothing else.
  if (!is_kept_ || (origin != Origin::marks && !is_change)) {
    is_marked_ = is_marked_ || origin == Origin::marks;
    has_changed_rows_ = has_changed_rows_ || is_change;
    note_leaves(row);
    for (int index = 0; index < layout_.definition().partial_count(); ++index) {
      const int column = layout_.partial_column(index);
      if (row.nulls[column] || !needed_.has(index)) continue;
      partials_[static_cast<size_t>(index)]->add(row.values[column]);
      if (layout_.definition().partial(index).merge == rollup::Merge::sketch_merge) {
        (origin == Origin::stored ? stored_bytes_ : queued_bytes_) +=
            toast_raw_datum_size(row.values[column]);
      }
    }
  }
  MemoryContextSwitchTo(old_context);
  MemoryContextReset(scratch_);
}

bool Group::is_worth_storing() const {
  return stored_bytes_ <= std::max(queued_bytes_ * 4 / 5, bytes_always_worth_storing);
}

int64 Group::row_count() const {
  const NullableDatum count = partials_[0]->finish();
  return count.isnull ? 0 : DatumGetInt64(count.value);
}

// Subtracting cannot undo a NaN or an infinity, or take away the decimals that a value brought.
bool Group::has_inexact_subtraction() {
  for (size_t index = 0; index < partials_.size(); ++index) {
    if (!layout_.definition().partials[index].is_numeric_sum) continue;
    const NullableDatum sum = partials_[index]->finish();
    if (sum.isnull) continue;
    const NullableDatum fewest_decimals = partials_[index + 2]->finish();
    MemoryContext old_context = MemoryContextSwitchTo(memory_);
    Numeric number = DatumGetNumeric(sum.value);
    const bool is_exact =
        !numeric_is_nan(number) && !numeric_is_inf(number) && !fewest_decimals.isnull &&
        DatumGetInt32(DirectFunctionCall1(numeric_scale, sum.value)) == DatumGetInt32(fewest_decimals.value);
    MemoryContextSwitchTo(old_context);
    if (!is_exact) return true;
  }
  return false;
}

void Group::for_each_leaf_among(std::span<const Oid> tables, Callback<void(size_t)> take) const {
  if (leaves() == NIL) {
    for (size_t place = 0; place < tables.size(); ++place) take(place);
  }
  for (const Oid leaf : Each<Oid>(leaves())) {
    const auto found = std::ranges::lower_bound(tables, leaf);
    if (found != tables.end() && *found == leaf) take(static_cast<size_t>(found - tables.begin()));
  }
}

bool Group::needs_recount(std::span<const Oid> emptied_tables) {
  if (is_kept_) return false;
  if (is_marked_ || (has_unknown_leaves_ && !emptied_tables.empty())) return true;
  for (const Oid leaf : Each<Oid>(leaves_)) {
    if (std::ranges::binary_search(emptied_tables, leaf)) return true;
  }
  return has_changed_rows_ && has_inexact_subtraction();
}

Row Group::finish() {
  MemoryContext old_context = MemoryContextSwitchTo(memory_);
  const auto set = [&](int column, NullableDatum value) {
    row_.values[column] = value.value;
    row_.nulls[column] = value.isnull;
  };
  for (int index = 0; index < layout_.definition().partial_count(); ++index) {
    if (list_member_oid(unknown_partials_, static_cast<Oid>(index))) continue;
    set(layout_.partial_column(index), partials_[static_cast<size_t>(index)]->finish());
  }
  for (const auto& [column, oids] :
       {std::pair{layout_.leaves_column(), leaves()}, {layout_.unknown_column(), unknown_partials_}}) {
    if (oids != NIL) set(column, {to_oid_array(oids), false});
  }
  set(layout_.flag_column(), {BoolGetDatum(is_kept_), false});
  MemoryContextSwitchTo(old_context);
  return row_;
}

const char* Group::failure() const {
  for (const PartialMerge* const partial : partials_) {
    if (partial->failure() != nullptr) return partial->failure();
  }
  return nullptr;
}

bool Group::has_lost_sketches() const {
  return std::ranges::any_of(partials_, [](const PartialMerge* partial) {
    return partial->failure() != nullptr && partial->excess().empty();
  });
}

void Group::for_each_excess_piece(Callback<void(Row)> take) const {
  for (int index = 0; index < layout_.definition().partial_count(); ++index) {
    const std::span<const Datum> excess = partials_[static_cast<size_t>(index)]->excess();
    if (excess.empty()) continue;
    const Row piece = layout_.new_row();
    layout_.copy_keys(row_, piece);
    piece.values[layout_.leaves_column()] = row_.values[layout_.leaves_column()];
    piece.nulls[layout_.leaves_column()] = row_.nulls[layout_.leaves_column()];
    piece.values[layout_.flag_column()] = BoolGetDatum(true);
    piece.nulls[layout_.flag_column()] = piece.nulls[layout_.partial_column(index)] = false;
    for (const Datum value : excess) {
      CHECK_FOR_INTERRUPTS();
      piece.values[layout_.partial_column(index)] = value;
      take(piece);
    }
  }
}

std::span<const RowLocation> Group::locations() const {
  return {reinterpret_cast<const RowLocation*>(locations_.data),
          static_cast<size_t>(locations_.len) / sizeof(RowLocation)};
}

}  // namespace ballpark::postgres
