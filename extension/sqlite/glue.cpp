#include "glue.hpp"

#include "ballpark/foreign.hpp"

namespace ballpark::sqlite {
namespace {

// SQLITE_RESULT_SUBTYPE: required from 3.45, and ignored before.
constexpr int result_subtype_flag = 0x001000000;
constexpr unsigned json_subtype = 'J';

// Text that looks like a number counts as one, as it does for sum().
int numeric_type(sqlite3_value* value, const Parameter& parameter) {
  const int type = sqlite3_value_numeric_type(value);
  if (type == SQLITE_NULL) parameter.refuse("NULL");
  if (type == SQLITE_TEXT) parameter.refuse("text");
  if (type == SQLITE_BLOB) parameter.refuse("a blob");
  return type;
}

}  // namespace

uint64_t SqliteHost::entropy() {
  uint64_t bits = 0;
  sqlite3_randomness(sizeof bits, &bits);
  return bits;
}

void SqliteHost::check_cancelled() {
  // sqlite3_is_interrupted() needs 3.41. In any version, an interrupted connection refuses to prepare a
  // statement.
  sqlite3_stmt* probe = nullptr;
  const int status = sqlite3_prepare_v2(db_, " ", -1, &probe, nullptr);
  sqlite3_finalize(probe);
  if (status == SQLITE_INTERRUPT) fail(Fault::cancelled, "interrupted");
}

void* SqliteHost::do_allocate(size_t size, size_t /*alignment*/) {
  void* const block = sqlite3_malloc64(std::max<size_t>(size, 1));
  if (block == nullptr) throw std::bad_alloc();
  return block;
}

void SqliteHost::do_deallocate(void* block, size_t /*size*/, size_t /*alignment*/) { sqlite3_free(block); }

int function_flags(ResultType type, bool deterministic) {
  return SQLITE_UTF8 | SQLITE_INNOCUOUS | (deterministic ? SQLITE_DETERMINISTIC : 0) |
         (type == ResultType::json ? result_subtype_flag : 0);
}

void report(sqlite3_context* context, std::string_view function, const Error& error) {
  if (error.fault() == Fault::out_of_memory) return sqlite3_result_error_nomem(context);
  sqlite3_result_error(context, Error(error.fault(), function, ": ", error.what()).what(), -1);
  if (error.fault() == Fault::cancelled) sqlite3_result_error_code(context, SQLITE_INTERRUPT);
}

int report(sqlite3_vtab* table, std::string_view function, const Error& error) {
  if (error.fault() == Fault::out_of_memory) return SQLITE_NOMEM;
  if (error.fault() == Fault::cancelled) return SQLITE_INTERRUPT;
  sqlite3_free(table->zErrMsg);
  table->zErrMsg = sqlite3_mprintf("%s", Error(error.fault(), function, ": ", error.what()).what());
  return SQLITE_ERROR;
}

void set_result(sqlite3_context* context, const Result& result) {
  if (const auto* integer = std::get_if<int64_t>(&result)) {
    sqlite3_result_int64(context, *integer);
  } else if (const auto* real = std::get_if<double>(&result)) {
    sqlite3_result_double(context, *real);
  } else if (const auto* json = std::get_if<Json>(&result)) {
    sqlite3_result_text64(context, json->text.data(), json->text.size(), SQLITE_TRANSIENT, SQLITE_UTF8);
    sqlite3_result_subtype(context, json_subtype);
  } else if (const auto* sketch = std::get_if<StoredSketch>(&result)) {
    sqlite3_result_blob64(context, sketch->bytes.data(), sketch->bytes.size(), SQLITE_TRANSIENT);
  } else if (const auto* foreign = std::get_if<ForeignSketch>(&result)) {
    sqlite3_result_blob64(context, foreign->bytes.data(), foreign->bytes.size(), SQLITE_TRANSIENT);
  } else {
    sqlite3_result_null(context);
  }
}

std::optional<std::string_view> read_text(sqlite3_value* value) {
  if (sqlite3_value_type(value) == SQLITE_NULL) return {};
  const auto* const text = reinterpret_cast<const char*>(sqlite3_value_text(value));
  if (text == nullptr) throw std::bad_alloc();
  return std::string_view(text, static_cast<size_t>(sqlite3_value_bytes(value)));
}

std::optional<Key> read_key(sqlite3_value* value) {
  const int type = sqlite3_value_type(value);
  if (type == SQLITE_NULL) return {};
  Key key;
  if (!try_read_key(value, type, key)) throw std::bad_alloc();
  return key;
}

std::optional<std::string_view> read_sketch(sqlite3_value* value) {
  const int type = sqlite3_value_type(value);
  if (type == SQLITE_NULL) return {};
  if (type != SQLITE_BLOB) {
    fail(Fault::bad_value, "a sketch must be a BLOB, not ", type == SQLITE_TEXT ? "text" : "a number");
  }
  const auto size = static_cast<size_t>(sqlite3_value_bytes(value));
  const auto* const bytes = static_cast<const char*>(sqlite3_value_blob(value));
  if (bytes == nullptr && size != 0) throw std::bad_alloc();
  return std::string_view(bytes, size);
}

int64_t read_integer(sqlite3_value* value, const Parameter& parameter) {
  if (numeric_type(value, parameter) == SQLITE_INTEGER) {
    return parameter.checked(int64_t{sqlite3_value_int64(value)});
  }
  const Key number = Key::real(sqlite3_value_double(value));
  if (number.type() != KeyType::integer) {
    parameter.refuse(Error(Fault::bad_parameter, number.as_real()).what());
  }
  return parameter.checked(number.as_integer());
}

uint64_t read_number(sqlite3_value* value, const Parameter& parameter) {
  if (parameter.type == Parameter::Type::format) return static_cast<uint64_t>(format_named(read_text(value)));
  if (parameter.type == Parameter::Type::integer) {
    return std::bit_cast<uint64_t>(read_integer(value, parameter));
  }
  numeric_type(value, parameter);
  return std::bit_cast<uint64_t>(parameter.checked(sqlite3_value_double(value)));
}

}  // namespace ballpark::sqlite
