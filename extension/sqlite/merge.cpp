// The aggregates of sketches. SQLite does not say whether a call is over a window, so every call keeps its
// rows up to a limit.

#include "ballpark/aggregates.hpp"
#include "ballpark/moving_merge.hpp"
#include "glue.hpp"

namespace ballpark::sqlite {
namespace {

constexpr size_t frame_megabyte_limit = 24;

struct FrameState {
  FrameState(sqlite3* db, size_t id) : host(db), frame(host, id, frame_megabyte_limit << 20U) {}

  SqliteHost host;
  MovingMerge frame;
};

// SQLite's per-group memory is zeroed, which is an empty one of these.
struct FrameSlot {
  bool is_started;
  alignas(FrameState) std::byte bytes[sizeof(FrameState)];

  FrameState& state() { return *std::launder(reinterpret_cast<FrameState*>(bytes)); }
};

FrameState* existing_frame(sqlite3_context* context) {
  auto* const slot = static_cast<FrameSlot*>(sqlite3_aggregate_context(context, 0));
  return slot != nullptr && slot->is_started ? &slot->state() : nullptr;
}

FrameState& started_frame(sqlite3_context* context) {
  auto* const slot = static_cast<FrameSlot*>(sqlite3_aggregate_context(context, sizeof(FrameSlot)));
  if (slot == nullptr) throw std::bad_alloc();
  if (!slot->is_started) {
    new (slot->bytes) FrameState(sqlite3_context_db_handle(context), id_of(aggregate_of(context)));
  }
  slot->is_started = true;
  return slot->state();
}

void push_row(sqlite3_context* context, int /*count*/, sqlite3_value** values) {
  guarded(context, aggregate_of(context).name,
          [&](Host& /*host*/) { started_frame(context).frame.push(read_sketch(values[0])); });
}

void pop_row(sqlite3_context* context, int /*count*/, sqlite3_value** values) {
  guarded(context, aggregate_of(context).name, [&](Host& /*host*/) {
    if (started_frame(context).frame.try_pop(sqlite3_value_type(values[0]) == SQLITE_NULL)) return;
    fail(Fault::limit, "a moving frame can keep ", frame_megabyte_limit,
         " MB of sketches; end the frame with EXCLUDE NO OTHERS to have each one merged anew");
  });
}

void frame_value(sqlite3_context* context) {
  guarded(context, aggregate_of(context).name, [&](Host& host) {
    FrameState* const state = existing_frame(context);
    set_result(context, state == nullptr ? Result() : state->frame.result(host));
  });
}

// SQLite calls this after an error too, and it is the only chance to free the state.
void final_frame_value(sqlite3_context* context) {
  frame_value(context);
  if (FrameState* const state = existing_frame(context)) state->~FrameState();
}

}  // namespace

int register_merge(sqlite3* db) {
  for (const Aggregate& aggregate : aggregates) {
    if (aggregate.input != Input::sketch) continue;
    const int status = sqlite3_create_window_function(
        db, aggregate.name.data(), 1, function_flags(ResultType::sketch, true),
        const_cast<Aggregate*>(&aggregate), push_row, final_frame_value, frame_value, pop_row, nullptr);
    if (status != SQLITE_OK) return status;
  }
  return SQLITE_OK;
}

}  // namespace ballpark::sqlite
