"""Who waits for whom: a roll-up and its calls hold up no one whom the table alone would not."""

import psycopg2.errors

import gate
from harness import COLUMNS, DAILY, EXACT, PARTITIONED, PLAIN, QUIET, SchemaCase, rows, state
from support import engines
from support.engines import quote
from support.waiting import wait_until

WRITES = rows(1001, 1300) + "UPDATE events SET who = 0 WHERE id = 1001; DELETE FROM events WHERE id = 1002;"
WIDER = gate.QUERY.replace(" FROM", ", sum(who) AS total FROM")
OLD_COLUMNS = "SELECT day, row_count, users FROM daily"
CACHE_BOUNDS = "SELECT pg_get_partition_constraintdef('early'::regclass);"


class Locks(SchemaCase):
    # DDL in any database can overflow the queue of invalidations. A session then forgets a partition's bounds, and its
    # next write there locks the parent, even with no roll-up.
    server_settings = QUIET

    def setUp(self):
        super().setUp()
        self.writer, self.reader, self.owner = self.connect(), self.connect(), self.connect()

    def test_a_writer_of_a_partition_goes_on_while_a_migration_queues_on_the_parent(self):
        self.main.run(PARTITIONED + DAILY)
        # A session's first write to a partition locks the parent even with no roll-up.
        self.writer.run(rows(0, 0, "1", "early"))
        self.writer.run("BEGIN;" + rows(1, 1, "1", "early"))
        self.start_waiting(self.owner, "ALTER TABLE events ADD extra integer", self.writer)
        for write in (rows(2, 301, "1", "early"), "UPDATE early SET who = 0", "DELETE FROM early WHERE id > 9",
                      "COMMIT"):
            self.assert_goes_ahead(self.writer, write, self.owner)
        self.owner.finish()
        self.assert_right(self.main)

    def reset_caches_of(self, session):
        """It is kept busy, as an idle session would catch up before the queue's 4,096 messages overflow."""
        self.main.run("SELECT pg_advisory_lock(1)")
        self.start_waiting(session, "SELECT pg_advisory_xact_lock(1)", self.main)
        self.main.run("CREATE TABLE churn(n integer); DROP TABLE churn;" * 300)
        self.main.run("SELECT pg_advisory_unlock(1)")
        session.finish()

    def test_a_trigger_whose_caches_were_reset_does_not_lock_the_parent(self):
        self.main.run(PARTITIONED + DAILY)
        has_parent = "EXISTS (SELECT FROM pg_locks WHERE pid = pg_backend_pid() AND relation = 'events'::regclass)"
        for write in (rows(1, 1, "1", "early"), rows(2, 301, "1", "early"), "UPDATE early SET who = 0;",
                      "DELETE FROM early WHERE id > 9;", "TRUNCATE early;"):
            with self.subTest(write):
                self.writer.run(rows(0, 0, "1", "early") + write + rows(1, 20, "1", "early"))
                self.reset_caches_of(self.writer)
                # The server's own lock shows that the reset came. Only the trigger's caches are then left cold.
                self.assertTrue(self.writer.value(f"{CACHE_BOUNDS} SELECT {has_parent}"))
                self.assertFalse(self.writer.value(f"{write} SELECT {has_parent}"))
                self.assert_right(self.main)

    def test_calls_that_lock_every_partition_start_with_the_parent(self):
        """Otherwise a writer that has the parent and wants a partition would be in a deadlock."""
        for call in ("rollup_drop('daily')", "rollup_rebuild('daily')", "rollup_create('other', 'events', '', '')"):
            with self.subTest(call):
                self.start_afresh()
                self.main.run(f"""
                    CREATE TABLE older({COLUMNS}); {PARTITIONED}
                    ALTER TABLE events ATTACH PARTITION older FOR VALUES FROM (10) TO (20); {DAILY}""")
                self.writer.run("BEGIN;" + rows(1, 1))
                self.owner.start(f"SELECT {call}")
                self.main.sees_waiting(self.owner, [self.writer])
                try:
                    self.assert_goes_ahead(self.writer, rows(2, 2, "15") + "DELETE FROM events", self.owner)
                finally:
                    self.writer.cancel()
                    self.writer.run("COMMIT")
                    self.owner.finish()

    def test_a_call_that_waits_for_an_open_transaction_holds_up_no_other_writer(self):
        for call in (f"rollup_create('other', {quote(EXACT)}, false)", f"rollup_create('other', {quote(EXACT)})",
                     f"rollup_replace('daily', {quote(EXACT)}, false)", "rollup_drop('daily')"):
            for table in ("events", "late"):
                with self.subTest(call, table=table):
                    self.start_afresh()
                    self.main.run(PARTITIONED + DAILY)
                    self.writer.run(rows(0, 0, "7", table))
                    self.writer.run("BEGIN;" + rows(1, 1, "7", table))
                    self.owner.start(f"SELECT {call}")
                    event = f"SELECT wait_event FROM pg_stat_activity WHERE pid = {self.owner.pid}"
                    try:
                        wait_until(lambda: self.main.value(event) == "virtualxid")
                        self.assert_goes_ahead(self.reader, rows(2, 20) + "TABLE daily", self.owner)
                    finally:
                        self.writer.run("COMMIT")
                        self.owner.finish()

    def test_a_call_obeys_lock_timeout_and_gets_past_writers_that_leave_no_gap(self):
        self.main.run(PLAIN)
        create = f"SELECT rollup_create('daily', {quote(EXACT)}, false)"
        writers = [self.writer, self.reader]
        writers[0].run("BEGIN;" + rows(1, 1))
        self.assertRaises(psycopg2.errors.LockNotAvailable, self.owner.run, "SET LOCAL lock_timeout = 50;" + create)
        self.owner.start(create)

        def pass_the_baton():
            writers[1].start("BEGIN;" + rows(2, 2))
            self.main.sees_waiting(writers[1], [self.owner])
            writers[0].run("COMMIT")
            writers[1].finish()
            writers.reverse()
            return self.owner.is_done()

        wait_until(pass_the_baton)
        writers[0].run("COMMIT")
        self.owner.finish()
        self.assert_right(self.main)

    def run_behind_a_replacement(self, query, sql):
        self.start_afresh()
        self.main.run(PLAIN + DAILY + rows(1, 20))
        self.owner.run(f"BEGIN; SELECT rollup_replace('daily', {quote(query)});" + rows(21, 30))
        self.start_waiting(self.reader, sql, self.owner)
        self.owner.run("COMMIT")
        return self.reader.finish()

    def test_a_call_that_waited_for_a_replacement_finds_the_new_rollup(self):
        same_view = "SELECT day, count(*) AS row_count, hll_state(who) AS users FROM events GROUP BY 1"
        for query in (same_view, "SELECT who, count(*) FROM events GROUP BY 1"):
            for sql, wanted in [("SELECT rollup_check('daily')", 0), ("SELECT rollup_refresh()", 1),
                                ("SELECT rollup_info('daily') ->> 'query'", query),
                                ("SELECT string_agg(name || ' ' || state, ', ') FROM rollup_list()", "daily ready")]:
                with self.subTest(sql, query=query):
                    self.assertEqual(self.run_behind_a_replacement(query, sql), [(wanted,)])
            with self.subTest("rollup_drop", query=query):
                self.run_behind_a_replacement(query, "SELECT rollup_drop('daily')")
                self.assertEqual(self.main.run("""SELECT relname FROM pg_class WHERE relname LIKE 'daily%' UNION ALL
                                                  SELECT tgname FROM pg_trigger WHERE tgname LIKE 'daily%'"""), [])

    def test_a_rebuild_neither_waits_for_readers_nor_blocks_them(self):
        self.main.run(PARTITIONED + rows(1, 100) + DAILY)
        self.reader.run("BEGIN; TABLE events; TABLE daily")
        self.assert_goes_ahead(self.owner, "BEGIN; SELECT rollup_rebuild('daily')", self.reader)
        self.assert_goes_ahead(self.reader, "COMMIT; TABLE events; TABLE daily", self.owner)
        self.owner.run("COMMIT")

    def test_refreshing_keeping_forgetting_and_listing_hold_up_no_writer_or_reader(self):
        self.main.run(PARTITIONED + rows(1, 100) + DAILY)
        for call in ("rollup_refresh('daily')", "rollup_refresh()", "rollup_keep('daily', 'day = 0')",
                     "rollup_forget('daily', 'day = 0')", "count(*) FROM rollup_list()", "rollup_check('daily')"):
            with self.subTest(call):
                self.writer.run(WRITES + "COMMIT; BEGIN;" + WRITES)
                self.assert_goes_ahead(self.owner, f"BEGIN; SELECT {call}", self.writer)
                self.assert_goes_ahead(self.writer, WRITES + "COMMIT", self.owner)
                self.assert_goes_ahead(self.reader, "TABLE daily", self.owner)
                self.owner.run("COMMIT")
                self.assert_right(self.main)

    def test_a_partition_is_attached_while_a_refresh_and_a_read_are_open(self):
        self.main.run(PARTITIONED + rows(1, 100) + DAILY + WRITES + f"CREATE TABLE last({COLUMNS});"
                      + rows(1, 5, "11", "last"))
        self.reader.run("BEGIN; TABLE daily")
        self.owner.run("BEGIN; SELECT rollup_refresh('daily')")
        self.assert_goes_ahead(self.writer, "ALTER TABLE events ATTACH PARTITION last DEFAULT", self.reader, self.owner)
        self.owner.run("COMMIT")
        self.assert_right(self.reader)

    def hold_in_the_middle(self, call):
        self.main.run(gate.CLOSE)
        self.writer.run(gate.PASS)
        self.reader.run(gate.PASS)
        self.owner.start(f"SELECT {call}")
        gate.wait_at_gate(self.main, f"pid = {self.owner.pid}")

    def check_build_holds_up_no_one(self):
        self.assertEqual(state(self.main), "building")
        self.hold_in_the_middle("rollup_refresh('daily')")
        self.assert_goes_ahead(self.writer, WRITES + "COMMIT; BEGIN;" + WRITES, self.owner)
        self.assert_goes_ahead(self.reader, "TABLE daily", self.owner)
        self.assert_right(self.reader, OLD_COLUMNS)
        self.main.run(gate.OPEN)
        self.assertFalse(self.main.sees_waiting(self.owner, [self.writer]))
        self.owner.finish()
        self.assert_right(self.writer, OLD_COLUMNS)
        self.writer.run("COMMIT")
        self.assertEqual(state(self.main), "ready")
        self.assert_right(self.main, OLD_COLUMNS)

    def test_without_waiting_the_source_is_not_read_and_the_build_holds_up_no_one(self):
        self.main.run(PARTITIONED + rows(1, 100) + gate.FUNCTION)
        for call in (f"rollup_create('daily', {quote(gate.QUERY)}, false)",
                     f"rollup_replace('daily', {quote(WIDER)}, false)"):
            self.main.run(gate.CLOSE)
            self.owner.run(f"SET statement_timeout = '20s'; SELECT {call}")
            self.check_build_holds_up_no_one()

    def test_a_replacement_or_a_build_that_is_ended_leaves_the_rollup_whole(self):
        self.main.run(PLAIN + rows(1, 100) + gate.FUNCTION + gate.DAILY + "SELECT rollup_keep('daily', 'day = 0');"
                      "DELETE FROM events WHERE day < 2")
        before = self.main.run("SELECT day, row_count FROM daily")
        self.assertEqual(len(before), 9)
        for first, call in [("SELECT", f"rollup_replace('daily', {quote(WIDER)})"),
                            ("SELECT", "rollup_rebuild('daily')"),
                            (f"SELECT rollup_replace('daily', {quote(WIDER)}, false)", "rollup_refresh('daily')")]:
            self.main.run(first)
            self.owner = self.connect()
            self.hold_in_the_middle(call)
            self.main.run(f"SELECT pg_terminate_backend({self.owner.pid})")
            self.assertRaises(psycopg2.Error, self.owner.finish)
            self.main.run(gate.OPEN)
            self.assertCountEqual(self.main.run("SELECT day, row_count FROM daily"), before)


engines.main()
