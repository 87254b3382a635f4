// Any exception in a SQLite function becomes the statement's error.

#define BOOST_TEST_MODULE sqlite_guard
#include <boost/test/unit_test.hpp>
#include <stdexcept>
#include <string>

#include "glue.hpp"

namespace {

using namespace ballpark;

// The code and the message of a statement whose function runs `mistake` inside the guard.
template <void (*mistake)()>
std::string error_after() {
  const auto function = [](sqlite3_context* context, int /*count*/, sqlite3_value** /*values*/) {
    sqlite::guarded(context, "f", [](Host& /*host*/) { mistake(); });
  };
  sqlite3* db = nullptr;
  sqlite3_open(":memory:", &db);
  sqlite3_create_function(db, "f", 0, SQLITE_UTF8, nullptr, function, nullptr, nullptr);
  const int status = sqlite3_exec(db, "SELECT f()", nullptr, nullptr, nullptr);
  std::string error = std::to_string(status) + " " + sqlite3_errmsg(db);
  sqlite3_close(db);
  return error;
}

void throw_ours() { fail(Fault::overflow, "too large"); }
void throw_bad_alloc() { throw std::bad_alloc(); }
void throw_standard() { throw std::length_error("too long"); }
void throw_other() { throw 7; }

}  // namespace

BOOST_AUTO_TEST_CASE(any_exception_becomes_an_error) {
  BOOST_TEST(error_after<throw_ours>() == "1 f: too large");
  BOOST_TEST(error_after<throw_bad_alloc>() == "7 out of memory");
  BOOST_TEST(error_after<throw_standard>() == "1 f: internal error: too long");
  BOOST_TEST(error_after<throw_other>() == "1 f: internal error: an exception of an unknown type");
}
