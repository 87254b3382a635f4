"""A read costs what its groups cost, and upkeep what changed. Costs are rows read, which no busy machine alters."""

import os
import unittest

from harness import QUIET, SchemaCase, pending
from support import engines

TENANTS, DAYS = 300, 20
TABLE = "CREATE TABLE events(tenant integer, day integer, who integer, note integer)"
FILL = f"""INSERT INTO events SELECT nullif(n % {TENANTS}, 0), n / {TENANTS} % {DAYS}, n
           FROM generate_series(0, {3 * TENANTS * DAYS - 1}) AS n; ANALYZE events;"""
CREATE = "SELECT rollup_create('daily', 'events', 'tenant, day', 'hll_state(who) AS users');"
EXACT = "SELECT tenant, day, count(*), hll_state(who) FROM events GROUP BY 1, 2"
INDEX = "CREATE INDEX ON events(tenant, day);"
# An index counts the entries that it returned, and a table the rows of its sequential scans.
ROWS_READ = """
SELECT CASE WHEN relnamespace = 'pg_catalog'::regnamespace THEN 'catalog'
            WHEN relname LIKE '%ballpark%' THEN 'parts' ELSE 'source' END, sum(pg_stat_get_xact_tuples_returned(oid))
FROM pg_class WHERE relnamespace IN ('app'::regnamespace, 'pg_catalog'::regnamespace) AND oid <> 'pg_class'::regclass
GROUP BY 1"""
# The rows that any call may read to learn the roll-up's state.
OVERHEAD = 60
# Like money and bit it can be sorted and not hashed, and it counts its comparisons.
TICKET = """
CREATE SEQUENCE comparisons;
CREATE TYPE ticket;
CREATE FUNCTION ticket_in(cstring) RETURNS ticket IMMUTABLE STRICT LANGUAGE internal AS 'int4in';
CREATE FUNCTION ticket_out(ticket) RETURNS cstring IMMUTABLE STRICT LANGUAGE internal AS 'int4out';
CREATE TYPE ticket(input = ticket_in, output = ticket_out, like = integer);
CREATE CAST (ticket AS integer) WITHOUT FUNCTION;
CREATE CAST (integer AS ticket) WITHOUT FUNCTION;
CREATE FUNCTION compare(ticket, ticket) RETURNS integer IMMUTABLE STRICT LANGUAGE plpgsql
  AS $$BEGIN RETURN btint4cmp($1::integer, $2::integer) + 0 * nextval('app.comparisons'); END$$;
""" + "".join(f"""
CREATE FUNCTION {name}(ticket, ticket) RETURNS boolean IMMUTABLE STRICT LANGUAGE sql RETURN compare($1, $2) {sign} 0;
CREATE OPERATOR {sign} (leftarg = ticket, rightarg = ticket, function = {name});
""" for name, sign in [("lt", "<"), ("le", "<="), ("eq", "="), ("ge", ">="), ("gt", ">")]) + """
CREATE OPERATOR CLASS ticket_ops DEFAULT FOR TYPE ticket USING btree
  AS OPERATOR 1 <, OPERATOR 2 <=, OPERATOR 3 =, OPERATOR 4 >=, OPERATOR 5 >, FUNCTION 1 compare(ticket, ticket);
"""


def partitions(count, width, first=0):
    return "".join(f"CREATE TABLE p{n} PARTITION OF events FOR VALUES FROM ({n * width}) TO ({n * width + width});"
                   for n in range(first, first + count))


class Costs(SchemaCase):
    # Other databases would add to the rows read: catalog rows after a cache reset, and dead ones that cannot be pruned.
    server_settings = QUIET

    def rows_read(self, sql):
        """By the `source`, the `parts` and the `catalog`."""
        before = dict(self.main.run("BEGIN;" + ROWS_READ))
        try:
            self.main.run(sql)
            return {kind: int(rows - before.get(kind, 0)) for kind, rows in self.main.run(ROWS_READ)}
        finally:
            self.main.run("COMMIT")

    def assert_reads_at_most(self, sql, source, groups=None):
        """A group may be looked at a few times, in each of the parts."""
        found = self.rows_read(sql)
        self.assertLessEqual(found["source"], source, sql)
        if groups is not None:
            self.assertLessEqual(found["parts"], 6 * groups + OVERHEAD, sql)

    def check_read(self, condition, source, groups=None):
        self.assert_reads_at_most(f"SELECT * FROM daily WHERE {condition}", source, groups)
        self.assert_right(self.main, f"SELECT * FROM daily WHERE {condition}",
                          f"SELECT * FROM ({EXACT}) AS exact WHERE {condition}")

    def test_a_read_finds_its_groups_by_key_among_those_stored_and_queued(self):
        self.main.run(f"{TABLE}; {FILL} {CREATE} SET plan_cache_mode = force_generic_plan;"
                      "PREPARE one(integer) AS SELECT * FROM daily WHERE tenant = $1")
        for queued in (False, True):
            for condition, groups in [("tenant = 7", DAYS), ("tenant = 7 AND day = 3", 1), ("7::bigint = tenant", DAYS),
                                      ("tenant IN (7, 9)", 2 * DAYS), ("tenant BETWEEN 7 AND 9", 3 * DAYS),
                                      ("tenant IS NULL", DAYS), ("tenant = (SELECT 7)", DAYS), ("tenant = -1", 0)]:
                with self.subTest(condition, queued=queued):
                    # A queue this small may be read whole, and not through its index.
                    self.check_read(condition, 0, groups + queued * TENANTS // 6)
            self.assert_reads_at_most("EXECUTE one(7)", 0, DAYS + queued * TENANTS // 6)
            self.main.run(f"INSERT INTO events SELECT n, 3, -n FROM generate_series(1, {TENANTS}) AS n")

    def test_a_refresh_costs_what_changed(self):
        self.main.run(f"{TABLE}; {INDEX} {FILL} {CREATE}")
        for change, source in [("INSERT INTO events VALUES (7, 3, -1)", 0), ("DELETE FROM events WHERE who = 8", 10),
                               ("DELETE FROM events WHERE who = 0", 10), ("SELECT", 0)]:
            with self.subTest(change):
                self.main.run(change)
                self.assert_reads_at_most("SELECT rollup_refresh('daily')", source, 1)
        self.assert_right(self.main, exact=EXACT)

    def test_a_read_recounts_only_the_marked_groups_that_it_asks_for(self):
        self.main.run(f"{TABLE}; {FILL} {CREATE} DELETE FROM events WHERE day = 3 AND who < 3000 AND tenant % 10 = 0")
        self.check_read("day >= 10", 0)
        self.check_read("tenant = 7", 0)
        # With no index, one scan serves them all.
        self.check_read("day = 3", 3 * TENANTS * DAYS)
        self.main.run(INDEX)
        self.check_read("tenant = 10", 3 * DAYS + 10)
        self.check_read("true", 3 * TENANTS)

    def test_when_nearly_all_that_a_read_asks_for_is_marked_an_index_still_serves(self):
        self.main.run(f"{TABLE}; {INDEX} {FILL} {CREATE} DELETE FROM events WHERE who < 6000 AND tenant % 200 = 7")
        self.check_read("tenant = 7", 3 * DAYS + 10)
        # The index cannot serve this filter, but it can find the groups' keys.
        self.check_read("tenant % 200 = 7", 6 * DAYS + 10)

    def test_partitions_that_are_counted_side_by_side_are_each_read_once(self):
        self.main.run(f"""{TABLE} PARTITION BY RANGE (who); {partitions(10, 1800)}
                          CREATE TABLE odd(note integer, who integer, day integer, tenant integer);
                          ALTER TABLE events ATTACH PARTITION odd DEFAULT; {FILL}
                          INSERT INTO events SELECT tenant, day, -who FROM events WHERE who % 5 > 0; {CREATE}
                          DELETE FROM events WHERE who BETWEEN 0 AND 5999 AND who % 50 > 0;
                          SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0""")
        for least_size in ("8MB", "0"):
            self.main.run(f"SET min_parallel_table_scan_size = '{least_size}'")
            for condition in ("true", "tenant < 100", "tenant % 50 < 2"):
                self.assert_right(self.main, f"SELECT * FROM daily WHERE {condition}",
                                  f"SELECT * FROM ({EXACT}) AS exact WHERE {condition}")
        # The rows that workers read would not be seen here.
        self.main.run("SET max_parallel_workers = 0")
        self.check_read("true", self.main.value("SELECT count(*) FROM events"))
        self.main.run("RESET max_parallel_workers; SELECT rollup_refresh('daily')")
        self.assert_right(self.main, exact=EXACT)
        self.main.run("TRUNCATE odd")
        self.assert_right(self.main, exact=EXACT)

    def test_counts_and_exact_sums_are_never_recounted(self):
        query = """SELECT tenant, count(*), count(who) AS known, sum(who), avg(who), sum(who * 0.01) AS cents
                   FROM events WHERE day < 15 GROUP BY 1"""
        self.main.run(f"{TABLE}; {FILL} SELECT rollup_create('sums', $${query}$$)")
        for change in ("DELETE FROM events WHERE who % 7 = 0", "UPDATE events SET who = NULL WHERE who % 5 = 0",
                       "UPDATE events SET tenant = 1, day = day + 1 WHERE tenant < 9"):
            self.main.run(change)
            self.assert_reads_at_most("TABLE sums", 0)
            self.assert_right(self.main, "TABLE sums", query)
        self.assert_reads_at_most("SELECT rollup_refresh('sums')", 0)
        self.assert_right(self.main, "TABLE sums", query)

    def test_a_change_of_a_summed_column_does_not_recount_the_sketch_beside_it(self):
        query = "SELECT tenant, hll_distinct(who), sum(note) FROM events GROUP BY 1"
        self.main.run(f"{TABLE}; {FILL} SELECT rollup_create('mixed', $${query}$$); UPDATE events SET note = day")
        self.assert_reads_at_most("TABLE mixed", 0)
        self.assert_right(self.main, "TABLE mixed", query)

    def test_a_partition_that_goes_marks_only_the_groups_that_it_can_have_held(self):
        self.main.run(f"{TABLE} PARTITION BY RANGE (day); {partitions(5, 5)} {FILL} {CREATE}")
        for change in ("DROP TABLE p4", "DROP TABLE p0", "ALTER TABLE events DETACH PARTITION p1", "TRUNCATE p2"):
            with self.subTest(change):
                self.main.run(change)
                self.check_read("day >= 15", 0)
                self.check_read("tenant = 7", 0)
                self.assert_reads_at_most("SELECT rollup_refresh('daily')", 0)

    def test_so_it_does_when_the_key_is_the_day_of_the_partitioning_time(self):
        self.main.run("""CREATE TABLE events(ts timestamptz, who integer) PARTITION BY RANGE (ts);
            CREATE TABLE january PARTITION OF events FOR VALUES FROM ('2026-01-01 00:00Z') TO ('2026-02-01 00:00Z');
            CREATE TABLE february PARTITION OF events FOR VALUES FROM ('2026-02-01 00:00Z') TO ('2026-03-01 00:00Z');
            INSERT INTO events SELECT '2026-01-01 00:00Z'::timestamptz + n * interval '1 h', n
            FROM generate_series(0, 1400) AS n""")
        query = "SELECT date(ts AT TIME ZONE 'Asia/Tokyo') AS day, count(*), hll_state(who) FROM events GROUP BY 1"
        self.main.run("SELECT rollup_create('daily', 'events', $$date(ts AT TIME ZONE 'Asia/Tokyo') AS day$$,"
                      " 'hll_state(who) AS users'); DROP TABLE january")
        self.assert_reads_at_most("SELECT * FROM daily WHERE day > '2026-02-02'", 0)
        self.assert_right(self.main, exact=query)

    def test_a_truncate_of_many_partitions_marks_no_group_many_times(self):
        self.main.run(f"{TABLE} PARTITION BY RANGE (who); {partitions(20, 1000)} {FILL} {CREATE} TRUNCATE events")
        self.assertLessEqual(pending(self.main), TENANTS * DAYS + 21)
        self.assertEqual(self.main.run("TABLE daily"), [])

    def test_schema_changes_cost_no_more_for_many_partitions(self):
        def extra_cost(count):
            costs = []
            for rollup in ("", CREATE):
                self.start_afresh()
                self.main.run(f"{TABLE} PARTITION BY RANGE (day); {partitions(count, 1)} {rollup}"
                              + partitions(1, 1, count))
                unrelated = "CREATE TABLE unrelated(n integer); ALTER TABLE unrelated ADD m text; DROP TABLE unrelated"
                self.main.run(unrelated)
                costs.append([self.rows_read(sql)["catalog"] for sql in (partitions(1, 1, count + 1), unrelated)])
            return [with_rollup - without for without, with_rollup in zip(*costs)]

        for few, many in zip(extra_cost(2), extra_cost(100)):
            self.assertLess(many, few + 300)

    def test_listing_making_without_waiting_and_an_idle_refresh_read_no_source(self):
        self.main.run(f"{TABLE}; {FILL} {CREATE}")
        self.assert_reads_at_most("SELECT rollup_refresh()", 0, 0)
        self.main.run("DELETE FROM events WHERE who < 100")
        self.assert_reads_at_most("SELECT rollup_create('later', 'SELECT count(*) FROM events', false)", 0)
        self.assert_reads_at_most("SELECT rollup_replace('later', 'SELECT count(*), sum(who) FROM events', false)", 0)
        self.assert_reads_at_most("SELECT * FROM rollup_list()", 0)

    @unittest.skipIf(os.environ.get("BALLPARK_TEST_PRELOAD"), "the sanitizer's allocator hides the peak")
    def test_a_large_write_takes_a_few_times_work_mem(self):
        peak_kb = r"SELECT substring(pg_read_file('/proc/self/status') FROM 'VmPeak:\s*(\d+)')::bigint"
        many = "SELECT tenant, count(*), sum(who * 0.5) FROM events GROUP BY 1"
        growing = "SELECT tenant % 150 AS k, count(*), space_saving_state(who, 1000) FROM events GROUP BY 1"
        for query in (many, growing):
            self.start_afresh()
            self.main.run(f"""{TABLE} PARTITION BY LIST (day); CREATE TABLE p1 PARTITION OF events FOR VALUES IN (1);
                              CREATE TABLE p2(LIKE events);
                              INSERT INTO p2 SELECT n, 2, n FROM generate_series(1, 25000) AS n;
                              SELECT rollup_create('daily', $${query}$$)""")
            for write in ("INSERT INTO events SELECT tenant, 1, who FROM p2", "UPDATE events SET who = who + 1",
                          "DELETE FROM events WHERE who % 9 > 0", "ALTER TABLE events ATTACH PARTITION p2 DEFAULT"):
                with self.subTest(write, query=query):
                    writer = self.connect()
                    writer.run("SET work_mem = '256kB'; INSERT INTO events VALUES (1, 1, 1)")
                    before = writer.value(peak_kb)
                    writer.run(write)
                    self.assertLess(writer.value(peak_kb) - before, 3 * 1024)
                    self.assert_right(self.main, "SELECT sum(count) FROM daily", "SELECT count(*) FROM events")

    def change_every_way(self, key, count):
        """Makes `count` groups by an expression of n. Yields after each step."""
        fill = f"INSERT INTO events SELECT {key}, n FROM generate_series(1, {count}) AS n"
        for step in (f"CREATE TABLE events AS SELECT {key} AS k, n AS who FROM generate_series(1, {count}) AS n;"
                     "SELECT rollup_create('daily', 'events', 'k', 'hll_state(who) AS users')", fill,
                     "SELECT rollup_refresh('daily')", fill + "; UPDATE events SET who = 0 WHERE who % 2 = 0",
                     "SELECT rollup_refresh('daily')"):
            self.main.run(step)
            yield

    def test_wide_null_and_unhashable_keys_are_no_error(self):
        wide = "(SELECT string_agg(md5(part::text), '') FROM generate_series(1, 300) AS part)"
        for key in (f"{wide} || n", f"ARRAY[{wide}, n::text]", "nullif(n % 3, 0)", "n::money", "n::bit(9)",
                    "ARRAY[n::money]", "to_tsvector('simple', n::text)", "('1' || repeat('37', 4000) || n)::numeric",
                    f"jsonb_build_array({wide}, n)"):
            with self.subTest(key):
                self.start_afresh()
                for _ in self.change_every_way(key, 20):
                    self.assert_right(self.main, exact="SELECT k, count(*), hll_state(who) FROM events GROUP BY 1")

    def test_a_wide_key_is_found_among_those_that_start_alike(self):
        list(self.change_every_way("repeat('x', 3000) || n", 1000))
        self.main.run("VACUUM daily_ballpark_stored, daily_ballpark_pending, daily_ballpark_marks")
        self.assert_reads_at_most("SELECT * FROM daily WHERE k = repeat('x', 3000) || 7", 0, 1)
        self.main.run("INSERT INTO events VALUES (repeat('x', 3000) || 7, 1)")
        self.assert_reads_at_most("SELECT rollup_refresh('daily')", 0, 1)

    def test_unhashable_keys_are_not_compared_each_with_each(self):
        count = 800
        self.main.run(TICKET)
        for _ in self.change_every_way("n::ticket", count):
            self.assertEqual(len(self.main.run("SELECT row_count FROM daily")), count)
            # A few sorts of three rows for each group.
            self.assertLess(self.main.value("SELECT nextval('comparisons')"), 200 * count)
            self.main.run("SELECT setval('comparisons', 1)")


engines.main()
