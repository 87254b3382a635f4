#include "ballpark/aggregates.hpp"

#include "ballpark/foreign.hpp"
#include "glue.hpp"

namespace ballpark::sqlite {
namespace {

// SQLite's per-group memory holds a pointer to the state, which is null until the first row.
Sketch** state_slot(sqlite3_context* context) {
  return static_cast<Sketch**>(sqlite3_aggregate_context(context, sizeof(void*)));
}

Sketch* existing_state(sqlite3_context* context) {
  auto** const slot = static_cast<Sketch**>(sqlite3_aggregate_context(context, 0));
  return slot == nullptr ? nullptr : *slot;
}

void check_and_add_row(Owned<>& state, const Aggregate& aggregate, int count, sqlite3_value** values) {
  Arguments arguments{};
  const int parameter_count = count - aggregate.input_count();
  for (size_t i = 0; i < static_cast<size_t>(parameter_count); ++i) {
    arguments[i] = read_number((values + aggregate.input_count())[i], *aggregate.parameters[i]);
  }
  if (state.get() == nullptr) {
    state = start_aggregate(state.host(), id_of(aggregate), arguments, parameter_count);
  }
  check_unchanged(*state, arguments);
  if (aggregate.is_foreign() && !converted_type(values[0]).empty()) {
    refuse_foreign_type(hashing_of(*state), converted_type(values[0]));
  }

  int64_t weight = 1;
  if (aggregate.input == Input::weighted_value) {
    weight = sqlite3_value_type(values[1]) == SQLITE_NULL ? 0 : read_integer(values[1], parameters::weight);
  }
  if (const auto key = read_key(values[0]); key && weight > 0) add_any(state, *key, weight);
}

// The state in SQLite's slot, for the core to change or replace. It goes back even if that throws.
struct BorrowedState {
  BorrowedState(Host& host, Sketch*& stored) : state(host, stored), slot(stored) {}
  ~BorrowedState() { slot = state.release(); }

  Owned<> state;
  Sketch*& slot;
};

// Handles any row: the first of a group, one that needs more memory, and one that is an error.
[[gnu::noinline]] void slow_path_step(sqlite3_context* context, int count, sqlite3_value** values) {
  Sketch** const slot = state_slot(context);
  if (slot == nullptr) return sqlite3_result_error_nomem(context);
  const Aggregate& aggregate = aggregate_of(context);
  guarded(context, aggregate.name, [&](Host& host) {
    BorrowedState borrowed(host, *slot);
    check_and_add_row(borrowed.state, aggregate, count, values);
  });
}

// False may only mean an unusual type, so the slow path looks again.
[[gnu::always_inline]] inline bool is_same_parameter(sqlite3_value* value, const Parameter& parameter,
                                                     uint64_t bits) {
  const int type = sqlite3_value_type(value);
  const bool wants_real = parameter.type == Parameter::Type::real;
  if (type == SQLITE_INTEGER && !wants_real) [[likely]] {
    return sqlite3_value_int64(value) == std::bit_cast<int64_t>(bits);
  }
  if (type != SQLITE_INTEGER && type != SQLITE_FLOAT) return false;
  // Some drivers bind every number as a real.
  const double number = sqlite3_value_double(value);
  return wants_real ? number == std::bit_cast<double>(bits)
                    : Key::real(number) == Key::integer(std::bit_cast<int64_t>(bits));
}

bool try_foreign_row(Hll& state, int parameter_count, sqlite3_value** values) {
  Key format;
  if (sqlite3_value_type(values[1]) != SQLITE_TEXT || !try_read_key(values[1], SQLITE_TEXT, format) ||
      format.bytes() != name_of(state.hashing()) ||
      (parameter_count == 2 &&
       !is_same_parameter(values[2], parameters::hll_precision, state.arguments[1]))) {
    return false;
  }
  const int type = sqlite3_value_type(values[0]);
  Key key;
  return type == SQLITE_NULL ||
         (type != SQLITE_FLOAT && try_read_key(values[0], type, key) && state.try_add_foreign(key));
}

template <size_t id, int parameter_count>
[[gnu::always_inline]] inline bool try_fast_path(Sketch& state, sqlite3_value** values) {
  constexpr const Aggregate& aggregate = aggregates[id];
  if constexpr (aggregate.is_foreign())
    return try_foreign_row(static_cast<Hll&>(state), parameter_count, values);
  sqlite3_value** const arguments = values + aggregate.input_count();
  if constexpr (parameter_count >= 1) {
    if (!is_same_parameter(arguments[0], *aggregate.parameters[0], state.arguments[0])) return false;
  }
  if constexpr (parameter_count == 2) {
    if (!is_same_parameter(arguments[1], *aggregate.parameters[1], state.arguments[1])) return false;
  }
  int64_t weight = 1;
  if constexpr (aggregate.input == Input::weighted_value) {
    if (sqlite3_value_type(values[1]) != SQLITE_INTEGER) return false;
    weight = sqlite3_value_int64(values[1]);
    if (weight <= 0) return weight == 0;
  }
  const int type = sqlite3_value_type(values[0]);
  const auto read = [&](Key & key) __attribute__((always_inline)) {
    return try_read_key(values[0], type, key);
  };
  return type == SQLITE_NULL || try_add_row(static_cast<ClassOf<aggregates[id].kind>&>(state), weight, read);
}

template <size_t id, int parameter_count>
[[gnu::noinline]] void step(sqlite3_context* context, int /*count*/, sqlite3_value** values) {
  Sketch** const slot = state_slot(context);
  if (slot == nullptr || *slot == nullptr || !try_fast_path<id, parameter_count>(**slot, values))
      [[unlikely]] {
    slow_path_step(context, aggregates[id].input_count() + parameter_count, values);
  }
}

// Calls into SQLite take as long as all the rest of a quantile's row. So this makes no more of them than it
// must, and makes those for the parameters while the value's bucket is being found.
template <size_t id, int parameter_count>
[[gnu::always_inline]] inline bool try_number_row(Quantile& state, sqlite3_value** values) {
  constexpr const Aggregate& aggregate = aggregates[id];
  const int type = sqlite3_value_type(values[0]);
  if (type != SQLITE_FLOAT && type != SQLITE_INTEGER) [[unlikely]] {
    return false;
  }
  const Quantile::Place place = state.place_of(sqlite3_value_double(values[0]));
  if constexpr (aggregate.answer == Answer::quantile) {
    // The first row has shown that q is a number. Only 0 needs its type asked for, as NULL reads as 0 too.
    const auto q = std::bit_cast<double>(state.arguments[0]);
    if (sqlite3_value_double(values[1]) != q) return false;
    if (q == 0 && !is_same_parameter(values[1], parameters::q, state.arguments[0])) return false;
  }
  if constexpr (parameter_count == aggregate.parameter_count()) {
    if (!is_same_parameter(values[parameter_count], Quantile::precision_parameter,
                           state.arguments[parameter_count - 1]))
      return false;
  }
  return state.try_add_at(place);
}

template <size_t id, int parameter_count>
void quantile_step(sqlite3_context* context, int /*count*/, sqlite3_value** values) {
  Sketch** const slot = state_slot(context);
  if (slot == nullptr || *slot == nullptr ||
      !try_number_row<id, parameter_count>(static_cast<Quantile&>(**slot), values)) [[unlikely]] {
    step<id, parameter_count>(context, 1 + parameter_count, values);
  }
}

template <size_t id, int parameter_count>
constexpr auto step_function() {
  if constexpr (aggregates[id].takes_numbers_only() && aggregates[id].input == Input::value) {
    return quantile_step<id, parameter_count>;
  } else {
    return step<id, parameter_count>;
  }
}

void current_value(sqlite3_context* context) {
  const Aggregate& aggregate = aggregate_of(context);
  guarded(context, aggregate.name, [&](Host& host) {
    set_result(context, finish_aggregate(host, aggregate.result_type(), existing_state(context)));
  });
}

// SQLite calls this after an error too, and it is the only chance to free the state.
void final_value(sqlite3_context* context) {
  current_value(context);
  sqlite3_free(existing_state(context));
}

void inverse(sqlite3_context* context, int /*count*/, sqlite3_value** /*values*/) {
  report(
      context, aggregate_of(context).name,
      Error(
          Fault::bad_parameter,
          "a sketch cannot forget rows; end the frame with EXCLUDE NO OTHERS to have each one counted anew"));
}

template <size_t id = 0, int parameter_count = aggregates[id].required_parameters>
int register_overloads_from(sqlite3* db) {
  constexpr const Aggregate& aggregate = aggregates[id];
  if constexpr (aggregate.input != Input::sketch) {
    const int status = sqlite3_create_window_function(
        db, aggregate.name.data(), aggregate.input_count() + parameter_count,
        function_flags(aggregate.result_type(), !aggregate.is_random() || parameter_count == 2),
        const_cast<Aggregate*>(&aggregate), step_function<id, parameter_count>(), final_value, current_value,
        inverse, nullptr);
    if (status != SQLITE_OK) return status;
  }

  if constexpr (parameter_count < aggregate.parameter_count()) {
    return register_overloads_from<id, parameter_count + 1>(db);
  } else if constexpr (id + 1 < aggregates.size()) {
    return register_overloads_from<id + 1>(db);
  } else {
    return SQLITE_OK;
  }
}

}  // namespace

int register_aggregates(sqlite3* db) { return register_overloads_from(db); }

}  // namespace ballpark::sqlite
