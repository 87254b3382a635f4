"""A session keeps what counts its small statements. Each must still count as if it were the first."""

import psycopg2

from harness import DAILY, HISTORY, PARTITIONED, PLAIN, QUIET, SchemaCase, pending, rows, state
from support import engines

KEPT_BYTES = "SELECT sum(total_bytes) FROM pg_backend_memory_contexts"
OWN_TEMPORARY_FILES = "SELECT FROM pg_ls_tmpdir() WHERE starts_with(name, 'pgsql_tmp' || pg_backend_pid() || '.')"
PATH_MUST_BE_SAFE = """CREATE FUNCTION checked(n integer) RETURNS integer IMMUTABLE LANGUAGE plpgsql AS $$BEGIN
    ASSERT current_setting('search_path') = 'pg_catalog, pg_temp', 'the writer chose the search path';
    RETURN n; END$$;"""


class Writers(SchemaCase):
    # After DDL in other databases a session would reload its caches. That looks like a leak, and discards what it kept.
    server_settings = QUIET

    def roll_up(self, query):
        self.main.run(f"SELECT rollup_create('daily', $${query}$$)")

    def test_statements_of_any_size_and_plan_count_only_their_own_rows(self):
        for setting in ("enable_hashagg", "enable_sort"):
            for query in ("SELECT day, count(*), hll_state(who), min(id) FROM events GROUP BY 1",
                          "SELECT count(*), sum(who) FROM events WHERE day < 3",
                          "SELECT day, count(*) FROM events WHERE false GROUP BY 1"):
                with self.subTest(query, off=setting):
                    self.start_afresh()
                    self.main.run(f"RESET enable_hashagg; RESET enable_sort; SET {setting} = off; {PLAIN}")
                    self.roll_up(query)
                    for change in (rows(1, 1), rows(5, 5), rows(2, 2), rows(10, 150), rows(7, 7), rows(200, 900),
                                   *(f"DELETE FROM events WHERE id = {n}" for n in (1, 5, 2)),
                                   "UPDATE events SET day = 1 WHERE id < 30", rows(3, 4)):
                        self.main.run(change)
                        self.assert_right(self.main, exact=query)

    def test_a_statement_that_fails_half_way_leaves_nothing_for_the_next(self):
        query = "SELECT day, count(*), sum(100 / who) FROM events GROUP BY 1"
        self.main.run(PLAIN)
        self.roll_up(query)
        for first in (1, 11):
            self.main.run(rows(first, first + 3))
            with self.assertRaisesRegex(psycopg2.Error, "division by zero"):
                self.main.run(rows(-5, 5))
            self.main.run(f"DO $$BEGIN {rows(-5, 5)} EXCEPTION WHEN division_by_zero THEN {rows(7, 8)} END$$")
            self.assert_right(self.main, exact=query)

    def test_few_rows_may_outgrow_work_mem(self):
        query = "SELECT repeat(id::text, 5000) AS wide, count(*), hll_state(who) FROM events GROUP BY 1"
        for setting in ("enable_hashagg", "enable_sort"):
            self.start_afresh()
            self.main.run(f"RESET enable_hashagg; RESET enable_sort; SET {setting} = off; SET work_mem = 64; {PLAIN}")
            self.roll_up(query)
            for first in (1, 21, 41):
                self.main.run(rows(first, first + 60))
                self.assertEqual(self.main.run(OWN_TEMPORARY_FILES), [])
            self.assert_right(self.main, exact=query)

    def test_many_statements_leave_no_memory_behind(self):
        def bytes_after_inserts():
            self.main.run("DO $$BEGIN FOR n IN 1..3000 LOOP INSERT INTO events VALUES (n, n % 10, n); END LOOP; END$$")
            return int(self.main.value(KEPT_BYTES))

        self.main.run(PLAIN + DAILY)
        bytes_after_inserts()
        before = bytes_after_inserts()
        self.assertLess(bytes_after_inserts() - before, 20_000)

    def test_a_statement_in_the_replica_role_is_counted_once_and_as_a_whole(self):
        self.main.run(f"{PARTITIONED} {DAILY} {HISTORY} SET session_replication_role = replica; {rows(1, 100)}")
        self.assertEqual(pending(self.main), 10)
        self.main.run("""CREATE FUNCTION check_note() RETURNS trigger LANGUAGE plpgsql AS $$BEGIN
                           IF new.id = 200 THEN INSERT INTO events VALUES (201, 1, 201); END IF;
                           RETURN CASE WHEN 1 / new.id > 1 THEN new END; END$$;
                         CREATE TRIGGER z AFTER INSERT ON events FOR EACH ROW EXECUTE FUNCTION check_note();
                         ALTER TABLE events ENABLE ALWAYS TRIGGER z""")
        for change in (rows(101, 101, 1, "early"), rows(199, 200), "UPDATE events SET day = 8 WHERE day = 1",
                       f"DO $$BEGIN {rows(-3, 0, 1)} EXCEPTION WHEN division_by_zero THEN NULL; END$$",
                       "WITH gone AS (DELETE FROM events WHERE id < 9 RETURNING *) INSERT INTO events TABLE gone",
                       "COPY events FROM PROGRAM 'echo 300,3,300,0' (FORMAT csv)", "TRUNCATE late"):
            with self.subTest(change):
                self.main.run(change)
                self.assert_right(self.main)
                self.assertEqual([state(self.main), state(self.main, "history")], ["ready", "ready"])
        self.assertEqual(self.main.value("SELECT sum(row_count) FROM history"), 113)

    def test_no_function_of_a_user_sees_the_writers_search_path(self):
        safely = "SET search_path = pg_catalog, pg_temp; {}; RESET search_path"
        for key, then in [("app.checked(day)", "SELECT"), ("day::app.positive", "SELECT"),
                          ("day", "CREATE INDEX ON app.daily_ballpark_pending(app.checked(k))"),
                          ("day", "CREATE INDEX ON app.daily_ballpark_pending(k) WHERE k > app.checked(1)")]:
            with self.subTest(key, then=then):
                self.start_afresh()
                self.main.run(f"{PLAIN} {PATH_MUST_BE_SAFE} CREATE DOMAIN positive integer CHECK (checked(VALUE) > 0)")
                self.roll_up(f"SELECT {key} AS k, count(*) FROM events GROUP BY 1")
                self.main.run(rows(1, 1))
                self.main.run(safely.format(then))
                for first in (2, 3):
                    self.main.run(rows(first, first + 1))
                self.assert_right(self.main, exact="SELECT day, count(*) FROM events GROUP BY 1")

    def test_an_index_that_is_added_to_the_queue_gets_its_rows(self):
        self.main.run(PLAIN + DAILY + "SET enable_seqscan = off")
        for day, index in enumerate(("(row_count)", "USING hash (row_count)", "USING brin (row_count)")):
            with self.subTest(index):
                self.main.run(f"CREATE INDEX extra ON daily_ballpark_pending {index}; {rows(1, day + 1, day)}")
                self.assertEqual(self.main.value(f"SELECT day FROM daily_ballpark_pending WHERE row_count = {day + 1}"),
                                 day)
                self.main.run("DROP INDEX extra")
        self.assert_right(self.main)

    def test_an_index_that_is_built_concurrently_gets_the_rows_of_each_phase(self):
        self.main.run(f"{PLAIN} {DAILY} CREATE EXTENSION IF NOT EXISTS amcheck SCHEMA public")
        builder, *writers = (self.connect() for _ in range(3))
        for build in ("CREATE INDEX CONCURRENTLY ON daily_ballpark_pending(row_count) WHERE ballpark_is_insert",
                      "REINDEX TABLE CONCURRENTLY daily_ballpark_pending"):
            writers[0].run(f"BEGIN; {rows(1, 3)}")
            self.start_waiting(builder, build, writers[0])
            # Each phase waits for the writer that began in the one before.
            for _ in range(2):
                writers[1].run(f"BEGIN; {rows(4, 6)}")
                writers[0].run(f"{rows(7, 7)} COMMIT")
                writers.reverse()
                self.assertTrue(self.main.sees_waiting(builder, writers[:1]) or builder.is_done())
                self.main.run(rows(8, 9))
            writers[0].run(f"{rows(7, 7)} COMMIT")
            builder.finish()
            self.main.run("SELECT bt_index_check(indexrelid, heapallindexed => true) FROM pg_index"
                          " WHERE indrelid = 'daily_ballpark_pending'::regclass")
            self.assert_right(self.main)

    def test_a_statement_may_change_a_partition_that_began_to_be_detached_after_it_was_planned(self):
        self.main.run(f"""{PARTITIONED} {rows(1, 20)} {DAILY} SELECT pg_advisory_lock(1);
                          CREATE FUNCTION gate() RETURNS integer IMMUTABLE LANGUAGE plpgsql
                            AS 'BEGIN PERFORM pg_advisory_xact_lock(1); RETURN 10; END'""")
        writer, detacher = self.connect(), self.connect()
        self.start_waiting(writer, "DELETE FROM events WHERE id < gate()", self.main)
        self.start_waiting(detacher, "ALTER TABLE events DETACH PARTITION early CONCURRENTLY", writer)
        self.main.run("SELECT pg_advisory_unlock(1)")
        writer.finish()
        detacher.finish()
        self.assertEqual(self.main.value("SELECT min(id) FROM early"), 10)
        self.assert_right(self.main)

    def test_rows_that_reach_a_half_detached_partition_do_not_count_in_a_new_rollup(self):
        self.main.run(PARTITIONED + rows(1, 20))
        reader, detacher = self.connect(), self.connect()
        reader.run("BEGIN; TABLE events")
        self.start_waiting(detacher, "ALTER TABLE events DETACH PARTITION early CONCURRENTLY", reader)
        detacher.cancel()
        reader.run("COMMIT")
        self.main.run(DAILY)
        # Only at this level does the server still route rows there.
        self.main.run(f"BEGIN ISOLATION LEVEL REPEATABLE READ; {rows(21, 40)} COMMIT")
        self.assertEqual(self.main.value("SELECT count(*) FROM early"), 20)
        for sql in ("SELECT", "ALTER TABLE events DETACH PARTITION early FINALIZE", "SELECT rollup_refresh('daily')"):
            self.main.run(sql)
            self.assert_right(self.main)


engines.main()
