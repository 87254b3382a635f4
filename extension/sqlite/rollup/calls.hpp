#pragma once

#include <span>

#include "connection.hpp"

// What the SQL functions of roll-ups share.

namespace ballpark::sqlite {

using CallArguments = std::span<sqlite3_value* const>;

// As guarded(), and passes on the code of a statement that failed.
template <class Body>
void guarded_with_sql(sqlite3_context* context, std::string_view function, Body body) noexcept {
  guarded(context, function, [&](Host& host) {
    try {
      body(host);
    } catch (const SqlFailure& failure) {
      sqlite3_result_error(context, std::string(function).append(": ").append(failure.message).c_str(), -1);
      sqlite3_result_error_code(context, failure.code);
    }
  });
}

inline void set_text_result(sqlite3_context* context, std::string_view text) {
  sqlite3_result_text64(context, text.data(), text.size(), SQLITE_TRANSIENT, SQLITE_UTF8);
}

int register_rollup_list(sqlite3* db);

}  // namespace ballpark::sqlite
