#include "planner/time/group_fates.hpp"

extern "C" {
#include <access/stratnum.h>
#include <utils/datum.h>
}

namespace ballpark::postgres {
namespace {

constexpr size_t most_slices_of_a_group = 32;
// About 8 MB.
constexpr int64 most_remembered_fates = 100'000;

// Every key that is not passed by value is hashed by its bytes.
HTAB* new_table_of_fates(Oid key_type) {
  HASHCTL options{};
  options.keysize = sizeof(Datum);
  options.entrysize = sizeof(GroupFate);
  options.hcxt = CurrentMemoryContext;
  options.hash = [](const void* key, Size /*size*/) {
    return datum_image_hash(*static_cast<const Datum*>(key), false, -1);
  };
  options.match = [](const void* left, const void* right, Size /*size*/) {
    return datum_image_eq(*static_cast<const Datum*>(left), *static_cast<const Datum*>(right), false, -1) ? 0
                                                                                                          : 1;
  };
  return hash_create(
      "ballpark's time ranges", 256, &options,
      HASH_ELEM | HASH_CONTEXT | (key_type == NUMERICOID ? HASH_FUNCTION | HASH_COMPARE : HASH_BLOBS));
}

}  // namespace

GroupFates::GroupFates(const TimeColumn& column)
    : column_(column),
      rule_(column),
      is_numeric_(exprType(column.key) == NUMERICOID),
      known_(new_table_of_fates(exprType(column.key))) {}

std::span<TimeRange> GroupFates::slices_of(TimeRange range, std::span<TimeRange> room) {
  const TimeRange domain = rule_.key().domain();
  needs_single_instants_ |= range.first < domain.first || range.last > domain.last;
  size_t count = 0;
  int64 start = range.first;
  for (size_t tries = 0; tries < room.size() && !needs_single_instants_; ++tries) {
    // Groups tend to be cut alike, and in two.
    const int64 guess = tries == 0 ? start + std::min(last_slice_width_ - 1, range.last - start) : range.last;
    const TimeRange slice{start, last_where({start, range.last}, guess, 1, [&](int64 end) {
                            return !rule_.is_split({start, end});
                          })};
    if (tries == 0) last_slice_width_ = slice.last - start + 1;
    if (!rule_.is_left_out(slice)) room[count++] = slice;
    if (slice.last == range.last) return room.first(count);
    start = slice.last + 1;
  }
  needs_single_instants_ = true;
  room[0] = range;
  return room.first(1);
}

bool GroupFates::is_whole(TimeRange range) {
  if (range.first >= whole_stretch_.first && range.last <= whole_stretch_.last) return true;
  if (rule_.is_left_out(range) || rule_.is_split(range)) return false;
  const TimeRange domain = rule_.key().domain();
  if (range.first < domain.first || range.last > domain.last) return true;
  const int64 width = range.last - range.first + 1;
  last_more_groups_ = rule_.whole_strides_after(range, width, domain.last, last_more_groups_);
  whole_stretch_ = {range.first, range.last + last_more_groups_ * width};
  return true;
}

void GroupFates::decide(GroupFate& fate, Datum key) {
  MemoryContext old_context = MemoryContextSwitchTo(scratch_);
  const TimeRange range = rule_.key().range_of(key);
  std::array<TimeRange, most_slices_of_a_group> room{};
  std::span<TimeRange> slices;
  if (is_whole(range)) {
    fate.kind = GroupFate::Kind::whole;
  } else if (rule_.is_left_out(range)) {
    fate.kind = GroupFate::Kind::left_out;
  } else {
    slices = slices_of(range, room);
    fate.kind = slices.empty() ? GroupFate::Kind::left_out : GroupFate::Kind::split;
  }
  MemoryContextSwitchTo(memory_);
  fate.instant = {axis().datum_of(range.first), false};
  if (!slices.empty()) fate.slices = new_array<TimeRange>(static_cast<int>(slices.size()));
  std::ranges::copy(slices, fate.slices.begin());
  MemoryContextSwitchTo(old_context);
  MemoryContextReset(scratch_);
}

GroupFate& GroupFates::of(NullableDatum key) {
  unlisted_ = {};
  // Only NULL has that key, as the known functions are strict.
  if (key.isnull) {
    unlisted_.kind = rule_.is_null_left_out() ? GroupFate::Kind::left_out : GroupFate::Kind::whole;
    unlisted_.instant.isnull = true;
    return unlisted_;
  }
  if (void* const found = hash_search(known_, &key.value, HASH_FIND, nullptr))
    return *static_cast<GroupFate*>(found);
  decide(unlisted_, key.value);
  if (unlisted_.kind != GroupFate::Kind::split && hash_get_num_entries(known_) >= most_remembered_fates)
    return unlisted_;
  MemoryContext old_context = MemoryContextSwitchTo(memory_);
  unlisted_.key = is_numeric_ ? datumCopy(key.value, false, -1) : key.value;
  MemoryContextSwitchTo(old_context);
  return *static_cast<GroupFate*>(hash_search(known_, &unlisted_.key, HASH_ENTER, nullptr)) = unlisted_;
}

List* GroupFates::key_bounds() {
  if (column_.conditions == NIL) return NIL;
  Node* const key =
      make_var(column_.key_index + 1, exprType(column_.key), exprTypmod(column_.key), InvalidOid);
  const auto compared = [&](int16 strategy, Datum value) {
    return make_comparison(key, strategy, make_const_like(key, {value, false}));
  };
  List* alternatives = rule_.is_null_left_out() ? NIL : lappend(NIL, make_null_test(key, IS_NULL));
  for (const TimeRange wanted : rule_.wanted_ranges()) {
    const PossibleValues keys = rule_.key().values_over(wanted);
    if (!keys.has_bounds()) return NIL;
    List* const bounds = lappend(lappend(NIL, compared(BTGreaterEqualStrategyNumber, keys.least)),
                                 compared(BTLessEqualStrategyNumber, keys.greatest));
    alternatives = lappend(alternatives, make_andclause(bounds));
  }
  if (alternatives == NIL) return lappend(NIL, makeBoolConst(false, false));
  return make_ands_implicit(list_length(alternatives) == 1 ? node_as<Expr>(linitial(alternatives))
                                                           : make_orclause(alternatives));
}

}  // namespace ballpark::postgres
