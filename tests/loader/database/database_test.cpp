#define BOOST_TEST_MODULE database
#include "database/database.hpp"

#include <unistd.h>

#include <boost/test/unit_test.hpp>
#include <cstdlib>
#include <filesystem>

#include "database/token_feed.hpp"

namespace ballpark {
namespace {

// Temporary tables only, so that any server will do.
void check_interface(Database& database) {
  const bool postgres = database.engine() == Engine::postgres;
  database.query(std::string("CREATE TEMP TABLE t (i bigint, r double precision, t text, b ") +
                 (postgres ? "bytea)" : "blob)"));
  const Row full{int64_t{1} << 60, 0.1, "it's é\\", Blob{std::string("\0\xff", 2)}};
  const Row empty{Value(), Value(), "", Blob{}};
  for (const Row& row : {full, empty}) {
    database.query("INSERT INTO t (b, t, r, i) VALUES ($4, $3, $2, $1)", row);
  }
  BOOST_CHECK(database.query("SELECT * FROM t ORDER BY t") == (std::vector{empty, full}));
  BOOST_TEST(database.value("SELECT sum(i) FROM t").integer() == int64_t{1} << 60);
  BOOST_TEST(database.value("SELECT 1 < 2").integer() == 1);
  BOOST_TEST(database.value("SELECT i FROM t WHERE false").is_null());
  BOOST_CHECK_THROW(database.value("SELECT 'one'").integer(), DatabaseError);
  BOOST_CHECK_THROW(database.query("SELECT absent FROM t"), DatabaseError);

  {
    const Transaction abandoned(database, Access::write);
    database.query("DELETE FROM t");
  }
  BOOST_TEST(database.value("SELECT count(*) FROM t").integer() == 2);

  int64_t sum = 0;
  database.for_each_row(
      "WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < $1) SELECT i FROM n",
      {25'000}, [&](const Row& row) { sum += row[0].integer(); });
  BOOST_TEST(sum == 25'000 * 25'001 / 2);
}

bool has_server(boost::unit_test::test_unit_id /*test*/) {
  return std::getenv("BALLPARK_TEST_POSTGRES") != nullptr;
}

TokenFeed::Producer repeating(const std::vector<std::string_view>& tokens, int times) {
  return [&tokens, times]() mutable { return std::span(tokens).first(times-- > 0 ? tokens.size() : 0); };
}

BOOST_AUTO_TEST_CASE(sqlite_keeps_to_the_interface) {
  const std::filesystem::path file =
      std::filesystem::temp_directory_path() / std::string("ballpark-test-").append(std::to_string(getpid()));
  check_interface(*open_database(file, Access::write));
  BOOST_TEST(std::filesystem::remove(file));
}

BOOST_AUTO_TEST_CASE(postgres_keeps_to_the_interface, *boost::unit_test::precondition(has_server)) {
  check_interface(*open_database(std::getenv("BALLPARK_TEST_POSTGRES")));
}

BOOST_AUTO_TEST_CASE(a_feed_delivers_every_token_in_order) {
  const std::vector<std::string_view> tokens{"a", "bb", "ccc"};
  TokenFeed feed(repeating(tokens, 200'000));
  int64_t count = 0;
  int64_t wrong = 0;
  while (const std::optional<TokenBatch> batch = feed.next()) {
    for (size_t index = 0; index < batch->size(); ++index, ++count) {
      wrong += batch->position(index) != count + 1 ||
               batch->token(index) != tokens[static_cast<size_t>(count % 3)];
    }
  }
  BOOST_TEST(count == 600'000);
  BOOST_TEST(wrong == 0);
}

BOOST_AUTO_TEST_CASE(a_feed_passes_on_its_producers_error) {
  TokenFeed feed([]() -> std::span<const std::string_view> { throw std::length_error("too long"); });
  BOOST_CHECK_THROW(feed.next(), std::length_error);
}

BOOST_AUTO_TEST_CASE(an_abandoned_feed_stops_having_read_only_a_little_ahead) {
  const std::vector<std::string_view> kilobyte(100, "0123456789");
  int calls = 0;
  {
    TokenFeed feed([&] {
      ++calls;
      return std::span(kilobyte);
    });
    BOOST_TEST(feed.next().has_value());
  }
  BOOST_TEST(calls < 1000);
}

}  // namespace
}  // namespace ballpark
