#pragma once

#include <pqxx/pqxx>
#include <stdexcept>
#include <string_view>

// What the files that call libpqxx share. They serve its versions 6 to 8.

#define BALLPARK_PQXX_AT_LEAST(major, minor) \
  (PQXX_VERSION_MAJOR * 100 + PQXX_VERSION_MINOR >= (major)*100 + (minor))

namespace ballpark {

// Throws UnstorableValue if the SQLSTATE blames the data, and otherwise DatabaseError.
[[noreturn]] void throw_database_error(const std::exception& cause, std::string_view sqlstate = {});

// Returns `action()`, and turns libpqxx's exceptions into the loader's.
template <class Action>
auto translating_errors(Action action) {
  try {
    return action();
  } catch (const pqxx::sql_error& error) {
    throw_database_error(error, error.sqlstate());
  } catch (const pqxx::failure& error) {
    throw_database_error(error);
  } catch (const std::logic_error& error) {
    // Before version 8, this is how it refuses to go on with a transaction that has ended.
    throw_database_error(error);
  }
}

}  // namespace ballpark
