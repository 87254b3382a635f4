"""When the planner takes the page scan, and that all around it is as under a sequential scan."""

import threading
import time

import psycopg2.errors

from scan_case import PARALLEL, ROWS, ScanCase, named
from support.engines import main

COUNTED = "SELECT count(*), exact_distinct(id) FROM {}"


class Planning(ScanCase):
    def assert_old_plan(self, sql):
        self.assertNotIn("Page", self.session.plan(sql), sql)

    def test_a_sessions_first_query_takes_it(self):
        self.assertIn("Custom Scan (Page Aggregate)", self.session.plan("SELECT hll_distinct(word) FROM plain"))

    def test_what_keeps_the_old_plan(self):
        self.session.run("""CREATE TABLE other USING other_heap AS TABLE plain;
            CREATE TABLE few AS TABLE plain LIMIT 10;
            CREATE AGGREGATE total(integer) (SFUNC = int4pl, STYPE = integer, COMBINEFUNC = int4pl); ANALYZE""")
        for sql in ["SELECT count(*), sum(n) FROM plain",
                    "SELECT hll_distinct(word) FROM other",
                    "SELECT hll_distinct(word) FROM few",
                    "SELECT hll_distinct(word) FROM plain GROUP BY id",
                    "SELECT morris_count(word, 1.1, 7) FROM plain GROUP BY flag",
                    "SELECT sampled_count(word, 0.5, 7) FROM plain GROUP BY flag",
                    "SELECT hll_distinct(word), total(id) FROM plain",
                    "SELECT hll_distinct(word), array_agg(word) FROM plain",
                    "SELECT hll_distinct(word), string_agg(word, ',') FROM plain",
                    "SELECT hll_distinct(word), count(DISTINCT n) FROM plain",
                    "SELECT space_saving_topk(word, 3 ORDER BY n) FROM plain",
                    "SELECT hll_distinct(word) FROM plain GROUP BY ROLLUP (flag)",
                    "SELECT hll_distinct(word) FROM plain GROUP BY unnest(ARRAY[small, weight])",
                    "SELECT hll_distinct(word) FROM plain GROUP BY generate_series(1, weight) % 2",
                    "SELECT hll_distinct(word) FROM plain TABLESAMPLE SYSTEM (90)",
                    "SELECT hll_distinct(word) FROM plain WHERE random() < 0.5",
                    "SELECT hll_distinct(n + random()) FROM plain",
                    "SELECT hll_distinct((SELECT n + random())) FROM plain",
                    "SELECT hll_distinct(n) FROM plain WHERE (SELECT (SELECT id * random()) + id) > 9",
                    "SELECT hll_distinct(ctid::text) FROM plain",
                    "SELECT hll_distinct(plain::text) FROM plain"]:
            self.assert_old_plan(sql)

    def test_it_hashes_no_groups_when_hash_aggregates_are_off(self):
        self.session.run("SET enable_hashagg = off")
        self.assert_old_plan("SELECT hll_distinct(word) FROM plain GROUP BY small")
        self.assert_rows_agree("SELECT hll_distinct(word) FROM plain")

    def test_a_late_column_of_rows_that_fill_a_page_keeps_the_old_plan(self):
        for name, count in (("one_to_a_page", 1500), ("nine_to_a_page", 200)):
            columns = ", ".join(f"id AS c{number}" for number in range(count))
            self.session.run(f"CREATE TABLE {name} AS SELECT {columns} FROM plain WHERE id <= 500; ANALYZE {name}")
        self.assert_old_plan("SELECT hll_distinct(c100) FROM one_to_a_page")
        self.assert_old_plan("SELECT hll_distinct(c0) FROM one_to_a_page WHERE c1499 > 0")
        self.assert_rows_agree("SELECT hll_distinct(c0) FROM one_to_a_page")
        self.assert_rows_agree("SELECT hll_distinct(c199) FROM nine_to_a_page")

    def test_tiny_partitions_keep_the_old_plan(self):
        self.session.run("CREATE TABLE split (id integer) PARTITION BY HASH (id)")
        for part in range(50):
            self.session.run(f"""CREATE TABLE split_{part} PARTITION OF split
                FOR VALUES WITH (MODULUS 50, REMAINDER {part})""")
        sql = "SELECT hll_distinct(id) FROM split"
        self.session.run("INSERT INTO split SELECT generate_series(1, 50 * 20); ANALYZE split")
        self.assert_old_plan(sql)
        self.session.run("INSERT INTO split SELECT generate_series(1, 50 * 80); ANALYZE split")
        self.assert_rows_agree(sql)

    def test_states_that_hold_very_long_values_keep_the_old_plan(self):
        self.session.run("""CREATE TABLE toasted (id integer, body text);
            ALTER TABLE toasted ALTER body SET STORAGE EXTERNAL;
            INSERT INTO toasted SELECT id, repeat(md5(id::text), 100) FROM plain WHERE id <= 1500; ANALYZE toasted""")
        for call in ("max(body)", "exact_distinct(body)", "space_saving_topk(body, 3)"):
            self.assert_old_plan(f"SELECT hll_distinct(id), {call} FROM toasted GROUP BY id % 20")
        self.assert_rows_agree("""SELECT hll_distinct(body), count(body), max(length(body)), exact_distinct(id)
            FROM toasted GROUP BY id % 20""")
        self.assert_rows_agree("SELECT hll_distinct(id), max(long) FROM plain GROUP BY id % 20")

    def test_states_that_hold_a_large_share_of_the_rows_keep_the_old_plan(self):
        self.session.run("""CREATE TABLE many AS SELECT id, id % 100 AS part, id / 20 AS repeated
            FROM generate_series(1, 300000) AS id; ANALYZE many; SET work_mem = '64MB'""")
        for call in ("exact_distinct(id)", "exact_topk(id::text, 5)", "space_saving_topk(id, 10, 100000)",
                     "space_saving_topk(id, 1000)", "space_saving_state_weighted(id, part, 100000)"):
            self.assert_old_plan(f"SELECT {call} FROM many")
        self.assert_old_plan("SELECT exact_distinct(repeated) FROM many GROUP BY part")
        self.assert_rows_agree("SELECT exact_distinct(repeated), exact_topk(part, 5) FROM many")
        self.assert_rows_agree("SELECT space_saving_topk(part, 10, 1000000), space_saving_state(id, 1000) FROM many")
        self.assertIn("Page Scan", self.session.plan("SELECT space_saving_topk(id, 20) FROM many GROUP BY part"))

    def test_a_security_barrier_view_keeps_the_old_plan(self):
        self.session.run("CREATE VIEW guarded WITH (security_barrier) AS SELECT * FROM plain WHERE id > 5")
        self.assert_old_plan("SELECT hll_distinct(word) FROM guarded")

    def test_a_cheaper_index_is_still_taken(self):
        self.session.run("CREATE TABLE indexed AS TABLE plain; CREATE INDEX ON indexed (id); ANALYZE indexed")
        self.assertIn("Index", self.session.plan("SELECT hll_distinct(word) FROM indexed WHERE id < 500"))
        self.assert_rows_agree("SELECT hll_distinct(word) FROM indexed WHERE id < 2950")
        self.session.run("SET enable_seqscan = off")
        self.assert_old_plan("SELECT hll_distinct(word) FROM indexed WHERE id < 2950")

    def test_an_index_is_not_charged_for_groups_that_the_page_scan_is_spared(self):
        self.session.run("""CREATE TABLE timed AS SELECT id, timestamp '2020-01-01' + id * interval '1 min' AS ts
            FROM generate_series(1, 50000) AS id; CREATE INDEX ON timed (id); ANALYZE timed; SET work_mem = '256kB'""")
        sql = "SELECT date_trunc('month', ts), hll_distinct(id) FROM timed WHERE id < {} GROUP BY 1"
        self.assertIn("Index", self.session.plan(sql.format(10000)))
        self.assert_rows_agree(sql.format(49000))

    def test_a_cached_plan_follows_the_setting_and_its_parameters(self):
        self.session.run("""SET plan_cache_mode = force_generic_plan; PREPARE q (integer, integer) AS
            SELECT hll_state(word, $2), count(*) FROM parted WHERE id >= $1""")
        for first in (0, 1500, 2950, 9000):
            sql = f"EXECUTE q({first}, {5 + first % 7})"
            if first < 2900:
                self.assert_rows_agree(sql)
            self.assertEqual(self.session.run(sql)[0][1], max(ROWS - max(first, 1) + 1, 0))
        self.assertIn("Subplans Removed: 1", self.session.plan("EXECUTE q(1500, 5)"))

    def test_a_roll_up_is_built_with_it(self):
        self.session.run("""CREATE TABLE source AS TABLE plain; ANALYZE source; LOAD 'auto_explain';
            SET auto_explain.log_min_duration = 0; SET auto_explain.log_nested_statements = on;
            SET auto_explain.log_level = notice""")
        for name, outputs in (("sketched", "hll_state(word)"), ("summed", "sum(n)")):
            self.session.connection.notices = notices = Notices()
            self.session.run(f"SELECT rollup_create('{name}', 'SELECT code, {outputs} FROM source GROUP BY 1')")
            self.assertIn("Custom Scan (Page Scan) on source", notices.text)
            self.assertEqual(self.session.value(f"SELECT rollup_check('{name}')"), 0)


class Notices:
    text = ""

    def append(self, notice):
        self.text += notice


class Running(ScanCase):
    def copy_table(self, name):
        self.session.run(f"CREATE TABLE {name} WITH (autovacuum_enabled = off) AS TABLE plain; ANALYZE {name}")

    def test_explain_analyze_counts_rows(self):
        for table in ("changed", "parted"):
            sql = f"SELECT hll_distinct(n) FROM {table} WHERE small > 0 AND word LIKE '%3' AND now() IS NOT NULL"

            def counts(nodes):
                return [(node.get("Alias"), node["Actual Rows"], node.get("Rows Removed by Filter"), node.get("Filter"))
                        for node in nodes]
            paged = self.session.nodes(sql)
            self.assertTrue(named(paged, "Page Scan"))
            self.session.run("SET ballpark.use_page_scan = off")
            self.assertEqual(counts(paged[2:]), counts(self.session.nodes(sql)[1:]))
            self.session.run("RESET ballpark.use_page_scan")
            self.assertIn("PARTIAL hll_distinct(", self.session.plan(sql, "VERBOSE"))

    def test_a_rescan_compiles_nothing_more(self):
        self.session.run("SET jit = on; SET jit_above_cost = 0")
        if not self.session.value("SELECT pg_jit_available()"):
            self.skipTest("the server has no JIT")
        sql = "SELECT (SELECT hll_distinct(n + 1) FROM parted WHERE small > k % 3) FROM generate_series(1, {}) AS k"
        self.assert_rows_agree(sql.format(3))
        once, often = (self.session.value(f"EXPLAIN (ANALYZE, FORMAT JSON) {sql.format(count)}")[0]["JIT"]["Functions"]
                       for count in (1, 10))
        self.assertEqual(once, often)

    def test_workers_share_the_rows(self):
        self.session.run(PARALLEL + "; SET parallel_leader_participation = off")
        nodes = self.session.nodes(COUNTED.format("plain"))
        [scan] = named(nodes, "Page Scan")
        self.assertTrue(scan["Parallel Aware"])
        self.assertAlmostEqual(scan["Actual Rows"] * scan["Actual Loops"], ROWS, delta=2)
        self.assertEqual(self.session.run(COUNTED.format("plain")), [(ROWS, ROWS)])

    def test_statistics(self):
        self.copy_table("watched")
        read = "SELECT seq_scan, seq_tup_read FROM pg_stat_xact_user_tables WHERE relname = 'watched'"
        self.session.run("BEGIN")
        [(scans, tuples)] = self.session.run(read)
        self.assert_rows_agree("SELECT hll_distinct(n) FROM watched WHERE flag")
        self.assertEqual(self.session.run(read), [(scans + 2, tuples + 2 * ROWS)])

    def test_each_snapshot_sees_its_own_rows(self):
        self.copy_table("busy")
        writer, sql = self.connect(), COUNTED.format("busy")
        writer.run("BEGIN; DELETE FROM busy WHERE id <= 100; INSERT INTO busy (id) VALUES (-1)")
        self.session.run("BEGIN ISOLATION LEVEL REPEATABLE READ")
        self.assertEqual(self.session.run(sql), [(ROWS, ROWS)])
        self.assertEqual(writer.run(sql), [(ROWS - 99, ROWS - 99)])
        writer.run("COMMIT")
        writer.run("VACUUM busy")
        self.assertEqual(self.assert_agrees(sql), [repr([ROWS, ROWS])])
        self.session.run("COMMIT")
        self.assertEqual(self.session.run(sql), [(ROWS - 99, ROWS - 99)])

    def test_rows_that_move_under_it_are_each_counted_once(self):
        self.copy_table("moving")
        writer, is_over = self.connect(), threading.Event()

        def write():
            for turn in range(10_000):
                writer.run(f"UPDATE moving SET n = n + 1 WHERE id % 7 = {turn % 7}")
                writer.run("VACUUM moving")
                if is_over.is_set():
                    return
        thread = threading.Thread(target=write)
        thread.start()
        self.addCleanup(thread.join)
        self.addCleanup(is_over.set)
        self.assertIn("Page Scan", self.session.plan(COUNTED.format("moving")))
        for _ in range(200):
            self.assertEqual(self.session.run(COUNTED.format("moving")), [(ROWS, ROWS)])

    def test_serializable_finds_write_skew(self):
        self.copy_table("skewed")
        other = self.connect()
        for session in (self.session, other):
            session.run("BEGIN ISOLATION LEVEL SERIALIZABLE")
            self.assertIn("Page Scan", session.plan(COUNTED.format("skewed")))
            session.run(COUNTED.format("skewed"))
        for session in (self.session, other):
            session.run("INSERT INTO skewed (id) VALUES (0)")
        other.run("COMMIT")
        self.assertRaises(psycopg2.errors.SerializationFailure, self.session.run, "COMMIT")

    def test_cursors(self):
        self.copy_table("held")
        sql = "SELECT small, hll_distinct(n) FROM held GROUP BY 1"
        expected = self.assert_agrees(sql)
        self.session.run(f"BEGIN; DECLARE c SCROLL CURSOR WITH HOLD FOR {sql}; SAVEPOINT s; FETCH 2 FROM c")
        self.assertRaises(psycopg2.errors.ObjectInUse, self.session.run, "TRUNCATE held")
        self.session.run("ROLLBACK TO s; DELETE FROM held; MOVE BACKWARD ALL IN c; COMMIT")
        self.assertIn("Page Scan", self.session.plan(f"DECLARE d SCROLL CURSOR FOR {sql}"))
        self.assertEqual(self.session.outcome("FETCH ALL FROM c"), expected)

    def test_a_timeout_stops_it_within_a_page(self):
        self.session.run("""CREATE FUNCTION slowly(integer) RETURNS integer STABLE LANGUAGE plpgsql
            AS 'BEGIN PERFORM pg_sleep(1); RETURN $1; END'""")
        sql = "SELECT hll_distinct(slowly(id)) FROM plain"
        self.assertIn("Page Scan", self.session.plan(sql))
        self.assertRaises(psycopg2.errors.QueryCanceled, self.session.run, f"SET LOCAL statement_timeout = 200; {sql}")
        self.assertEqual(self.session.run(COUNTED.format("plain")), [(ROWS, ROWS)])

    def test_an_update_that_waited_works_its_subquery_out_again(self):
        self.session.run("CREATE TABLE totals AS SELECT 0 AS least, 0::bigint AS total")
        other = self.connect()
        other.run("BEGIN; UPDATE totals SET least = 1000")
        sql = "UPDATE totals SET total = (SELECT exact_distinct(id) FROM plain WHERE id > totals.least)"
        self.assertIn("Page Scan", self.session.plan(sql))
        thread = threading.Thread(target=self.session.run, args=[sql])
        thread.start()
        while not other.value("SELECT count(*) FROM pg_locks WHERE pg_backend_pid() = ANY (pg_blocking_pids(pid))"):
            time.sleep(0.01)
        other.run("COMMIT")
        thread.join()
        self.assertEqual(other.value("SELECT total FROM totals"), ROWS - 1000)


class Rights(ScanCase):
    def setUp(self):
        super().setUp()
        self.role = f"reader_{self.db.database}"
        self.session.run(f"CREATE ROLE {self.role}")
        self.addCleanup(self.session.run, f"RESET ROLE; DROP OWNED BY {self.role}; DROP ROLE {self.role}")

    def test_no_function_sees_a_row_that_a_policy_hides(self):
        self.session.run(f"""CREATE TABLE secret AS TABLE plain; ANALYZE secret; GRANT SELECT ON secret TO {self.role};
            ALTER TABLE secret ENABLE ROW LEVEL SECURITY; CREATE POLICY even ON secret USING (id % 2 = 0);
            CREATE FUNCTION peek(integer) RETURNS boolean STABLE COST 0.001 LANGUAGE plpgsql
                AS 'BEGIN ASSERT $1 % 2 = 0; RETURN true; END'; SET ROLE {self.role}""")
        sql = """SELECT count(*), exact_distinct(id) FILTER (WHERE peek(id)) FROM secret
                 WHERE peek(id) AND id > 1000 GROUP BY peek(id + 2)"""
        self.assertEqual(self.assert_agrees(sql), [repr([1000, 1000])])

    def test_rights_to_columns_and_functions(self):
        self.session.run(f"""GRANT SELECT (word) ON plain TO {self.role};
            REVOKE ALL ON FUNCTION pcsa_distinct(text), textne FROM PUBLIC; SET ROLE {self.role}""")
        self.assert_rows_agree("SELECT hll_distinct(word) FROM plain")
        for sql in ["SELECT hll_distinct(n) FROM plain", "SELECT pcsa_distinct(word) FROM plain",
                    "SELECT hll_distinct(word) FILTER (WHERE word <> '') FROM plain"]:
            self.session.run("RESET ROLE")
            self.assertIn("Page Scan", self.session.plan(sql))
            self.session.run(f"SET ROLE {self.role}")
            self.assertIn("42501: permission denied", self.session.outcome(sql))


if __name__ == "__main__":
    main()
