#pragma once

#include <sqlite3ext.h>

#include <new>
#include <optional>
#include <string_view>

#include "ballpark/aggregates.hpp"
#include "ballpark/error.hpp"
#include "ballpark/key.hpp"
#include "ballpark/parameter.hpp"
#include "ballpark/result.hpp"
#include "sql/current_error.hpp"

SQLITE_EXTENSION_INIT3

// What all of the SQLite functions share: memory, errors, and values in and out.

namespace ballpark::sqlite {

class SqliteHost final : public Host {
 public:
  explicit SqliteHost(sqlite3* db) : db_(db) {}

  uint64_t entropy() override;
  void check_cancelled() override;

 private:
  void* do_allocate(size_t size, size_t alignment) override;
  void do_deallocate(void* block, size_t size, size_t alignment) override;

  sqlite3* db_;
};

int function_flags(ResultType type, bool deterministic);
void report(sqlite3_context* context, std::string_view function, const Error& error);
// Sets a table function's error, and returns the code for its method to return.
int report(sqlite3_vtab* table, std::string_view function, const Error& error);
void set_result(sqlite3_context* context, const Result& result);

// Runs `body(host)`, and turns what it throws into the call's error.
template <class Body>
void guarded(sqlite3_context* context, std::string_view function, Body body) noexcept {
  SqliteHost host(sqlite3_context_db_handle(context));
  try {
    body(host);
  } catch (...) {
    report(context, function, current_error());
  }
}

// `type` is not SQLITE_NULL. False if SQLite ran out of memory while it converted the value.
[[gnu::always_inline]] inline bool try_read_key(sqlite3_value* value, int type, Key& key) {
  if (type == SQLITE_TEXT) [[likely]] {
    // Always UTF-8, even in a UTF-16 database. The length is right only after the pointer has been asked for.
    const auto* const text = reinterpret_cast<const char*>(sqlite3_value_text(value));
    if (text == nullptr) return false;
    key = Key::text({text, static_cast<uint32_t>(sqlite3_value_bytes(value))});
  } else if (type == SQLITE_INTEGER) {
    key = Key::integer(sqlite3_value_int64(value));
  } else if (type == SQLITE_FLOAT) {
    key = Key::real(sqlite3_value_double(value));
  } else {
    const int size = sqlite3_value_bytes(value);
    const auto* const blob = static_cast<const char*>(sqlite3_value_blob(value));
    if (blob == nullptr && size != 0) return false;
    key = Key::blob({blob, static_cast<uint32_t>(size)});
  }
  return true;
}

// These give nothing for NULL.
std::optional<std::string_view> read_text(sqlite3_value* value);
std::optional<Key> read_key(sqlite3_value* value);
std::optional<std::string_view> read_sketch(sqlite3_value* value);

// The value's type if its key is not what another system would have hashed, and otherwise empty.
inline std::string_view converted_type(sqlite3_value* value) {
  return sqlite3_value_type(value) == SQLITE_FLOAT ? "real" : "";
}

// These two check the parameter's range. The second gives the bits of an int64_t or of a double, as it says.
int64_t read_integer(sqlite3_value* value, const Parameter& parameter);
uint64_t read_number(sqlite3_value* value, const Parameter& parameter);

// An aggregate's user data is its row in the core's table.
inline const Aggregate& aggregate_of(sqlite3_context* context) {
  return *static_cast<const Aggregate*>(sqlite3_user_data(context));
}
inline size_t id_of(const Aggregate& aggregate) {
  return static_cast<size_t>(&aggregate - aggregates.data());
}

int register_aggregates(sqlite3* db);
int register_merge(sqlite3* db);
int register_rollups(sqlite3* db);
int register_scalars(sqlite3* db);
int register_topk_rows(sqlite3* db);

}  // namespace ballpark::sqlite
