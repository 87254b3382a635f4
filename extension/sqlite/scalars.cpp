#include "ballpark/scalars.hpp"

#include <algorithm>

#include "ballpark/key_text.hpp"
#include "ballpark/version.hpp"
#include "glue.hpp"

namespace ballpark::sqlite {
namespace {

void call_scalar(sqlite3_context* context, int count, sqlite3_value** values) {
  const Scalar& scalar = *static_cast<const Scalar*>(sqlite3_user_data(context));
  guarded(context, scalar.name, [&](Host& host) {
    ScalarCall call;
    for (int argument = 0; argument < count; ++argument) {
      sqlite3_value* const value = values[argument];
      const Operand operand = scalar.operand(argument);
      if (operand == Operand::sketch) {
        (argument == 0 ? call.sketch : call.other) = read_sketch(value);
      } else if (operand == Operand::value || operand == Operand::number) {
        call.converted_type = converted_type(value);
        call.value = read_key(value);
      } else if (operand == Operand::kind) {
        call.kind = read_text(value);
      } else if (operand == Operand::format) {
        call.format = read_text(value);
      } else if (operand == Operand::foreign_bytes || operand == Operand::optional_foreign_bytes) {
        call.foreign = read_sketch(value);
      } else if (sqlite3_value_type(value) == SQLITE_NULL) {
        call.set_number(operand, {});
      } else {
        call.set_number(operand, read_number(value, *parameter_of(operand)));
      }
    }
    set_result(context, scalar.run(host, call));
  });
}

void call_sketch_key(sqlite3_context* context, int count, sqlite3_value** values) {
  guarded(context, "sketch_key", [&](Host& host) {
    if (count == 0) fail(Fault::bad_parameter, "needs at least one value");
    Vector<std::optional<Key>> members(static_cast<size_t>(count), &host);
    std::transform(values, values + count, members.begin(), read_key);
    const Bytes text = key_text(host, members);
    sqlite3_result_text64(context, text.data(), text.size(), SQLITE_TRANSIENT, SQLITE_UTF8);
  });
}

void call_version(sqlite3_context* context, int /*count*/, sqlite3_value** /*values*/) {
  sqlite3_result_text(context, version(), -1, SQLITE_STATIC);
}

}  // namespace

int register_scalars(sqlite3* db) {
  for (const Scalar& scalar : scalars) {
    for (int count = scalar.fewest_arguments(); count <= scalar.most_arguments(); ++count) {
      const int status =
          sqlite3_create_function(db, scalar.name.data(), count, function_flags(scalar.result_type, true),
                                  const_cast<Scalar*>(&scalar), call_scalar, nullptr, nullptr);
      if (status != SQLITE_OK) return status;
    }
  }
  const int status =
      sqlite3_create_function(db, "sketch_key", -1, SQLITE_UTF8 | SQLITE_INNOCUOUS | SQLITE_DETERMINISTIC,
                              nullptr, call_sketch_key, nullptr, nullptr);
  if (status != SQLITE_OK) return status;
  return sqlite3_create_function(db, "ballpark_version", 0, SQLITE_UTF8 | SQLITE_INNOCUOUS, nullptr,
                                 call_version, nullptr, nullptr);
}

}  // namespace ballpark::sqlite
