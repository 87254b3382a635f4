// The aggregates of sketches. SQLite does not say whether a call is over a window, so every call keeps its
// rows up to a limit.

#include "ballpark/aggregates.hpp"
#include "ballpark/moving_merge.hpp"
#include "glue.hpp"

namespace ballpark::sqlite {
namespace {

constexpr size_t most_megabytes = 24;

struct State {
  State(sqlite3* db, size_t id) : host(db), frame(host, id, most_megabytes << 20U) {}

  SqliteHost host;
  MovingMerge frame;
};

// SQLite's per-group memory is zeroed, which is an empty one of these.
struct Slot {
  bool is_started;
  alignas(State) std::byte bytes[sizeof(State)];

  State& state() { return *std::launder(reinterpret_cast<State*>(bytes)); }
};

State* existing_state(sqlite3_context* context) {
  auto* const slot = static_cast<Slot*>(sqlite3_aggregate_context(context, 0));
  return slot != nullptr && slot->is_started ? &slot->state() : nullptr;
}

State& started_state(sqlite3_context* context) {
  auto* const slot = static_cast<Slot*>(sqlite3_aggregate_context(context, sizeof(Slot)));
  if (slot == nullptr) throw std::bad_alloc();
  if (!slot->is_started) {
    new (slot->bytes) State(sqlite3_context_db_handle(context), id_of(aggregate_of(context)));
  }
  slot->is_started = true;
  return slot->state();
}

void step(sqlite3_context* context, int /*count*/, sqlite3_value** values) {
  guarded(context, aggregate_of(context).name,
          [&](Host& /*host*/) { started_state(context).frame.push(read_sketch(values[0])); });
}

void inverse(sqlite3_context* context, int /*count*/, sqlite3_value** values) {
  guarded(context, aggregate_of(context).name, [&](Host& /*host*/) {
    if (started_state(context).frame.try_pop(sqlite3_value_type(values[0]) == SQLITE_NULL)) return;
    fail(Fault::limit, "a moving frame can keep ", most_megabytes,
         " MB of sketches; end the frame with EXCLUDE NO OTHERS to have each one merged anew");
  });
}

void value(sqlite3_context* context) {
  guarded(context, aggregate_of(context).name, [&](Host& host) {
    State* const state = existing_state(context);
    set_result(context, state == nullptr ? Result() : state->frame.result(host));
  });
}

// SQLite calls this after an error too, and it is the only chance to free the state.
void finish(sqlite3_context* context) {
  value(context);
  if (State* const state = existing_state(context)) state->~State();
}

}  // namespace

int register_merge(sqlite3* db) {
  for (const Aggregate& aggregate : aggregates) {
    if (aggregate.input != Input::sketch) continue;
    const int status = sqlite3_create_window_function(
        db, aggregate.name.data(), 1, function_flags(ResultType::sketch, true),
        const_cast<Aggregate*>(&aggregate), step, finish, value, inverse, nullptr);
    if (status != SQLITE_OK) return status;
  }
  return SQLITE_OK;
}

}  // namespace ballpark::sqlite
