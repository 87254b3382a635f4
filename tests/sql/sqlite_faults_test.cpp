// The SQLite functions when memory runs out, statements fail and users interrupt.

#define BOOST_TEST_MODULE sqlite_faults
#include <boost/test/unit_test.hpp>
#include <string>
#include <utility>

#include "ballpark_sqlite.h"

namespace {

sqlite3_mem_methods real_allocator;
int64_t allocations_until_failure = -1;

struct FailingAllocator {
  FailingAllocator() {
    sqlite3_config(SQLITE_CONFIG_GETMALLOC, &real_allocator);
    sqlite3_mem_methods failing = real_allocator;
    failing.xMalloc = [](int size) {
      return allocations_until_failure-- == 0 ? nullptr : real_allocator.xMalloc(size);
    };
    sqlite3_config(SQLITE_CONFIG_MALLOC, &failing);
    sqlite3_config(SQLITE_CONFIG_LOOKASIDE, 0, 0);
  }
};

BOOST_GLOBAL_FIXTURE(FailingAllocator);

// Every test also checks, as it ends, that nothing has leaked.
struct Database {
  Database() {
    sqlite3_open(":memory:", &db);
    sqlite3_ballpark_init(db, nullptr, nullptr);
    run("CREATE TABLE t AS WITH RECURSIVE s(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM s WHERE n < 300)"
        " SELECT n, printf('%.*c%d', n % 30, 'x', n % 70) AS word FROM s");
  }
  ~Database() {
    BOOST_TEST(sqlite3_close(db) == SQLITE_OK);
    BOOST_TEST(sqlite3_memory_used() == 0);
  }

  // The rows, or the error.
  std::string run(const char* sql) {
    std::string rows;
    const auto append = [](void* out, int count, char** values, char** /*names*/) {
      for (int i = 0; i < count; ++i) {
        static_cast<std::string*>(out)->append(values[i] == nullptr ? "NULL" : values[i]) += '|';
      }
      return 0;
    };
    status = sqlite3_exec(db, sql, append, &rows, nullptr);
    return status == SQLITE_OK ? rows : sqlite3_errmsg(db);
  }

  sqlite3* db = nullptr;
  int status = SQLITE_OK;
};

constexpr const char* everything = R"(
  SELECT hll_distinct(word, 8), loglog_distinct(n), linear_distinct(word), exact_distinct(word), exact_topk(word, 3),
         morris_count(word, 2, 1), sampled_count(word, 0.5, 1), space_saving_topk_weighted(word, n, 3, 20) FROM t;
  SELECT sketch_info(sketch_merge(a)), sketch_jaccard(sketch_merge(a), min(a)), hex(sketch_add(sketch_merge(b), zeroblob(99)))
  FROM (SELECT hll_state(n, 8) AS a, space_saving_state(word, 20) AS b FROM t GROUP BY n % 2);
  SELECT hll_distinct(word) OVER (ORDER BY n) FROM t WHERE n < 7;
  SELECT sketch_estimate(sketch_merge(sketch_add(sketch_empty('hll'), sketch_key(n, word))) OVER (ORDER BY n ROWS 2 PRECEDING))
  FROM t WHERE n < 7;
  SELECT * FROM topk_rows((SELECT space_saving_topk(word, 5) FROM t)))";

}  // namespace

BOOST_FIXTURE_TEST_CASE(a_failure_at_each_allocation_is_an_error_or_the_right_answer, Database) {
  const std::string expected = run(everything);
  BOOST_REQUIRE_MESSAGE(status == SQLITE_OK, expected);
  int refusals = 0;
  for (int64_t failing = 0, unused = -1; unused < 0; ++failing) {
    allocations_until_failure = failing;
    const std::string answer = run(everything);
    unused = std::exchange(allocations_until_failure, -1);
    BOOST_REQUIRE_MESSAGE(status == SQLITE_NOMEM || answer == expected,
                          "allocation " << failing << ": " << answer);
    refusals += status == SQLITE_NOMEM ? 1 : 0;
  }
  BOOST_TEST(refusals > 200);
}

BOOST_FIXTURE_TEST_CASE(the_heap_limit_binds_sketches, Database) {
  sqlite3_hard_heap_limit64(sqlite3_memory_used() + 500'000);
  BOOST_TEST(run("SELECT exact_distinct(a.word || b.n) FROM t AS a, t AS b") == "out of memory");
  BOOST_TEST(run("SELECT hll_distinct(a.word || b.n) > 40000 FROM t AS a, t AS b") == "1|");
  sqlite3_hard_heap_limit64(0);
}

BOOST_FIXTURE_TEST_CASE(a_plain_merge_stays_within_32_megabytes, Database) {
  run("CREATE TABLE two AS SELECT hll_state(a.n * 300 + b.n) AS dense, hll_state(1) AS tiny FROM t AS a, t "
      "AS b");
  sqlite3_hard_heap_limit64(sqlite3_memory_used() + 32'000'000);
  BOOST_TEST(run("SELECT sketch_merge(dense) = dense FROM two, t, (SELECT n FROM t LIMIT 20)") == "1|");
  BOOST_TEST(run("SELECT sketch_merge(tiny) = tiny FROM two, t, t, (SELECT n FROM t LIMIT 4)") == "1|");
  sqlite3_hard_heap_limit64(0);
}

BOOST_FIXTURE_TEST_CASE(a_thousand_failed_queries_leak_nothing, Database) {
  for (int i = 0; i < 1000; ++i) {
    BOOST_REQUIRE(run("SELECT exact_topk(word, 3), space_saving_topk(word, 5 + n / 300) FROM t")
                      .ends_with("from 5 to 6"));
  }
}

BOOST_FIXTURE_TEST_CASE(an_interrupt_stops_an_aggregate_and_a_long_merge, Database) {
  const auto interrupt = [](sqlite3_context* context, int /*count*/, sqlite3_value** values) {
    sqlite3_interrupt(sqlite3_context_db_handle(context));
    sqlite3_result_value(context, values[0]);
  };
  sqlite3_create_function(db, "interrupt", 1, SQLITE_UTF8, nullptr, interrupt, nullptr, nullptr);
  run("CREATE TABLE tall AS SELECT morris_state(1, 1.000000001) AS s FROM t, t");

  BOOST_TEST(run("SELECT exact_topk(iif(n = 200, interrupt(word), word), 3) FROM t") == "interrupted");
  BOOST_TEST(run("SELECT sketch_union(s, interrupt(s)) FROM tall") == "sketch_union: interrupted");
  BOOST_TEST(status == SQLITE_INTERRUPT);
  BOOST_TEST(run("SELECT sketch_estimate(sketch_union(s, s)) BETWEEN 179000 AND 181000 FROM tall") == "1|");

  // The function's name shows that it stopped by itself, and that SQLite did not stop after it.
  run("CREATE TABLE wide AS SELECT space_saving_state(a.n * 300 + b.n, 100000) AS s FROM t AS a, t AS b");
  BOOST_TEST(run("SELECT sketch_topk(s, interrupt(100000)) FROM wide") == "sketch_topk: interrupted");
  BOOST_TEST(run("SELECT sketch_add(s, interrupt(1)) FROM wide") == "sketch_add: interrupted");
}

namespace {

constexpr const char* pending_work = R"(
  INSERT INTO t VALUES (1, 'new'), (3, 'new'); DELETE FROM t WHERE rowid = (SELECT min(rowid) FROM t WHERE n % 3 = 2))";
constexpr const char* disagreements = R"(
  SELECT count(*) FROM (SELECT k, sum(row_count), max(s) FROM r GROUP BY k EXCEPT SELECT n % 3, count(*), hll_state(word, 4) FROM t GROUP BY 1))";

int statements_left = 0;

int interrupt_after_statements(unsigned /*event*/, void* connection, void* /*statement*/, void* /*time*/) {
  if (--statements_left == 0) sqlite3_interrupt(static_cast<sqlite3*>(connection));
  return 0;
}

struct WithRollup : Database {
  WithRollup() { run("SELECT rollup_create('r', 't', 'n % 3 AS k', 'hll_state(word, 4) AS s')"); }
};

}  // namespace

BOOST_FIXTURE_TEST_CASE(a_refresh_that_runs_out_of_memory_changes_nothing, WithRollup) {
  int refusals = 0;
  for (int64_t failing = 0, unused = -1; unused < 0; failing += 73) {
    run(pending_work);
    allocations_until_failure = failing;
    run("SELECT rollup_refresh('r')");
    unused = std::exchange(allocations_until_failure, -1);
    refusals += status == SQLITE_OK ? 0 : 1;
    BOOST_REQUIRE(sqlite3_get_autocommit(db) != 0);
    BOOST_REQUIRE_EQUAL(run(disagreements), "0|");
    run("SELECT rollup_refresh('r')");
  }
  BOOST_TEST(refusals > 20);
}

BOOST_FIXTURE_TEST_CASE(a_refresh_that_is_interrupted_between_statements_changes_nothing, WithRollup) {
  sqlite3_trace_v2(db, SQLITE_TRACE_PROFILE, interrupt_after_statements, db);
  int interrupts = 0;
  for (bool has_finished = false; !has_finished;) {
    run(pending_work);
    statements_left = ++interrupts;
    run("SELECT rollup_refresh('r')");
    has_finished = std::exchange(statements_left, -1) > 0;
    BOOST_REQUIRE(sqlite3_get_autocommit(db) != 0);
    BOOST_REQUIRE_EQUAL(run(disagreements), "0|");
  }
  BOOST_TEST(interrupts > 10);
}

BOOST_FIXTURE_TEST_CASE(a_read_that_runs_out_of_memory_is_an_error_or_the_right_answer, WithRollup) {
  run(pending_work);
  // First from the stored groups and the queue, and then from the source.
  for (const char* const change : {"", "DROP TRIGGER r_ballpark_delete"}) {
    run(change);
    int refusals = 0;
    for (int64_t failing = 0, unused = -1; unused < 0; failing += 29) {
      allocations_until_failure = failing;
      const std::string answer = run(disagreements);
      unused = std::exchange(allocations_until_failure, -1);
      BOOST_REQUIRE_MESSAGE(status == SQLITE_NOMEM || answer == "0|",
                            "allocation " << failing << ": " << answer);
      refusals += status == SQLITE_NOMEM ? 1 : 0;
    }
    BOOST_TEST(refusals > 20);
  }
}

BOOST_FIXTURE_TEST_CASE(a_check_that_runs_out_of_memory_raises_no_false_alarm, WithRollup) {
  run(pending_work);
  int refusals = 0;
  for (int64_t failing = 0, unused = -1; unused < 0; failing += 29) {
    allocations_until_failure = failing;
    const std::string answer = run("SELECT rollup_check('r')");
    unused = std::exchange(allocations_until_failure, -1);
    BOOST_REQUIRE_MESSAGE(status == SQLITE_NOMEM || answer == "0|",
                          "allocation " << failing << ": " << answer);
    refusals += status == SQLITE_NOMEM ? 1 : 0;
  }
  BOOST_TEST(refusals > 20);
}

BOOST_FIXTURE_TEST_CASE(a_replacement_that_is_interrupted_leaves_the_old_roll_up_whole, WithRollup) {
  run("SELECT rollup_keep('r', 'k = 0'); DELETE FROM t WHERE n % 3 = 0");
  run(pending_work);
  constexpr const char* every_group = "SELECT k, row_count, hex(s) FROM r ORDER BY k";
  const std::string before = run(every_group);
  sqlite3_trace_v2(db, SQLITE_TRACE_PROFILE, interrupt_after_statements, db);
  int interrupts = 0;
  for (; run("SELECT count(*) FROM pragma_table_info('r')") == "3|"; ++interrupts) {
    statements_left = 1 + 3 * interrupts;
    run("SELECT rollup_replace('r', 'SELECT n % 3 AS k, count(*) AS row_count, hll_state(word, 4) AS s, "
        "sum(n) "
        "FROM t GROUP BY 1')");
    BOOST_REQUIRE(std::exchange(statements_left, -1) <= 0 || status == SQLITE_OK);
    BOOST_REQUIRE(sqlite3_get_autocommit(db) != 0);
    BOOST_REQUIRE_EQUAL(run(every_group), before);
  }
  BOOST_TEST(interrupts > 20);
}
