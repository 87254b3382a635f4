"""The background worker does its work, says what it is doing, and gives way to everyone."""

import contextlib
import os
import signal
import statistics
import time
import unittest
from pathlib import Path

import gate
from connection import Connection
from harness import DAILY, PARTITIONED, PLAIN, WORKER, Case, pending, rows, state
from support import engines
from support.engines import Postgres
from support.servers import private_server
from support.waiting import wait_until

SLOTS = 6
WORKERS = f"SELECT datname FROM pg_stat_activity WHERE {WORKER}"
WORK = rows(1001, 2000) + "DELETE FROM events WHERE id % 100 < 10;"
# Longer than the worker rests before it first looks.
LATE_SECONDS = 2.5


def setUpModule():
    unittest.enterModuleContext(private_server(f"max_worker_processes={SLOTS}", "max_prepared_transactions=2",
                                               "deadlock_timeout=200ms", "max_logical_replication_workers=0",
                                               "autovacuum=off", "synchronous_commit=local",
                                               "synchronous_standby_names=missing"))


def siblings_of(pid):
    parent = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[1]
    return map(int, Path(f"/proc/{parent}/task/{parent}/children").read_text().split())


def title_of(pid):
    with contextlib.suppress(OSError):
        return Path(f"/proc/{pid}/cmdline").read_bytes()
    return b""


class Worker(Case):
    def setUp(self):
        self.db = self.enterContext(Postgres())
        self.main, self.writer = self.connect(), self.connect(wakes_worker=True)

    def hold_the_worker(self):
        self.main.run(PARTITIONED + rows(1, 100) + gate.FUNCTION + gate.DAILY + gate.CLOSE)
        self.writer.run(gate.PASS + WORK)
        return gate.wait_at_gate(self.main, WORKER)

    def check_it_finishes(self):
        wait_until(lambda: pending(self.main) == 0)
        self.assert_right(self.main)

    def test_it_says_what_it_does_gives_way_to_partition_upkeep_and_comes_back(self):
        pid = self.hold_the_worker()
        activity = self.main.run(f"SELECT state, query FROM pg_stat_activity WHERE pid = {pid}")
        # The gate stays closed, so these would wait for good behind a worker that did not give way.
        upkeep = self.connect()
        upkeep.run(gate.PASS + "SET lock_timeout = '10s'; DROP TABLE early")
        gate.wait_at_gate(self.main, WORKER)
        upkeep.run("CREATE TABLE next PARTITION OF events FOR VALUES FROM (10) TO (15)")
        gate.wait_at_gate(self.main, WORKER)
        upkeep.run("SELECT rollup_refresh('daily'); DELETE FROM events WHERE id = 15")
        self.writer.run("DELETE FROM events WHERE id = 16")
        self.main.run(gate.OPEN)
        self.check_it_finishes()
        self.assertEqual(activity[0][0], "active")
        self.assertIn("daily", activity[0][1])

    def test_it_locks_only_the_partition_that_it_reads(self):
        pid = self.hold_the_worker()
        locked = self.main.run(f"""SELECT relation::regclass::text FROM pg_locks WHERE pid = {pid}
                                   AND relation IN (SELECT relid FROM pg_partition_tree('events'))""")
        self.assertEqual(locked, [("late",)])
        upkeep, began = self.connect(), f"SELECT xact_start FROM pg_stat_activity WHERE pid = {pid}"
        before = self.main.value(began)
        upkeep.run("DROP TABLE early; CREATE TABLE next PARTITION OF events FOR VALUES FROM (10) TO (15)")
        self.assertEqual(self.main.value(began), before)
        self.main.run(gate.OPEN)
        self.check_it_finishes()

    def test_it_gives_way_to_every_kind_of_wait(self):
        """The gate stays closed, and the server would end no wait by itself."""
        self.hold_the_worker()
        upkeep = self.connect()
        upkeep.run(gate.PASS + "SET lock_timeout = '30s'; SET deadlock_timeout = '1h'")
        for sql in ("CREATE INDEX late_day ON late(day)", "REINDEX INDEX late_day", "VACUUM FULL late",
                    "CREATE INDEX CONCURRENTLY ON early(day)", "VACUUM FULL daily_ballpark_stored",
                    "ALTER TABLE events DETACH PARTITION early CONCURRENTLY", "SELECT rollup_drop('daily')"):
            gate.wait_at_gate(self.main, WORKER)
            upkeep.run(sql)

    def test_an_index_that_is_built_during_its_count_hides_no_row_from_it(self):
        """Such an index lacks the row versions that only an older snapshot sees."""
        self.main.run(gate.FUNCTION + """
            CREATE TABLE events(id integer, day integer, who integer, note integer) PARTITION BY RANGE (day);
            CREATE TABLE first PARTITION OF events FOR VALUES FROM (0) TO (1);
            CREATE TABLE wide PARTITION OF events FOR VALUES FROM (1) TO (2000);
            CREATE TABLE last PARTITION OF events DEFAULT;
            INSERT INTO events VALUES (-1, 0, -1), (-2, 0, 2), (-3, 2000, -3), (-4, 2000, 4);"""
                      + rows(0, 29999, "1 + n / 100") + "ANALYZE events")
        query = "SELECT day, count(*), min(CASE WHEN who < 0 THEN gated(who) END) FROM events GROUP BY 1"
        self.main.run(f"SELECT rollup_create('daily', '{query}');" + gate.CLOSE)
        self.writer.run(gate.PASS + "DELETE FROM events WHERE id IN (-2, -4, 19900)")
        pid = gate.wait_at_gate(self.main, WORKER)
        self.writer.run("UPDATE events SET note = 1 WHERE day = 200")
        self.writer.start("CREATE INDEX CONCURRENTLY ON wide(day)")
        wait_until(lambda: self.writer.is_done() or pid in self.main.blockers_of(self.writer))
        self.main.run(gate.OPEN)
        self.writer.finish()
        wait_until(lambda: pending(self.main) == 0)
        self.assert_right(self.main, exact=query)

    def test_it_finishes_a_long_count_under_a_trickle_of_schema_changes(self):
        """Each comes long before the worker could have counted the table."""
        changes = {"ALTER TABLE events ALTER note SET DEFAULT 1": "",
                   "CREATE TABLE extra PARTITION OF events DEFAULT; DROP TABLE extra": "",
                   "ALTER TABLE events DETACH PARTITION early; ALTER TABLE events ATTACH PARTITION early DEFAULT": "",
                   "REINDEX INDEX CONCURRENTLY late_day": "CREATE INDEX late_day ON late(day)"}
        query = "SELECT day, count(*), hll_state(slow(who)) FROM events GROUP BY 1"
        self.main.run(PARTITIONED + rows(1, 10000) + gate.PASS + """
            CREATE FUNCTION slow(integer) RETURNS integer IMMUTABLE LANGUAGE plpgsql AS $$BEGIN
              IF $1 % 199 = 0 AND current_setting('test.has_pass', true) IS NULL THEN PERFORM pg_sleep(0.02); END IF;
              RETURN $1;
            END$$""")
        for change, preparation in changes.items():
            with self.subTest(change):
                self.writer.run(f"{preparation}; SELECT rollup_create('daily', '{query}', false)")
                wait_until(lambda: self.main.run(change) or state(self.main) == "ready", pause=0.15)
                self.assert_right(self.main)
                self.main.run("SELECT rollup_drop('daily')")

    def test_a_partition_that_is_rewritten_or_attached_anew_during_its_count_is_counted_right(self):
        bounds = "FOR VALUES FROM (0) TO (5)"
        for change in ("ALTER TABLE early SET ACCESS METHOD twin", "VACUUM FULL early", "TRUNCATE early",
                       f"""ALTER TABLE events DETACH PARTITION early; DELETE FROM early WHERE day = 1;
                           ALTER TABLE events ATTACH PARTITION early {bounds}"""):
            with self.subTest(change):
                self.main.run("""DROP SCHEMA IF EXISTS app CASCADE; CREATE SCHEMA app;
                                 DROP ACCESS METHOD IF EXISTS twin;
                                 CREATE ACCESS METHOD twin TYPE TABLE HANDLER heap_tableam_handler""")
                self.hold_the_worker()
                self.writer.run(change)
                self.main.run(gate.OPEN)
                self.check_it_finishes()

    def test_a_database_is_copied_and_renamed_during_a_refresh(self):
        server = self.enterContext(Connection(self.db.server))
        db = self.enterContext(Postgres())
        db.run(PLAIN + gate.ALWAYS_CLOSED + gate.PASS + gate.DAILY + WORK)
        self.addCleanup(server.run, "DROP DATABASE IF EXISTS twin")
        for sql in (f"CREATE DATABASE twin TEMPLATE {db.database}",
                    f"ALTER DATABASE {db.database} RENAME TO other; ALTER DATABASE other RENAME TO {db.database}"):
            wait_until(lambda: server.run(f"{WORKERS} AND datname = '{db.database}' AND wait_event = 'PgSleep'"))
            server.run(sql)

    def test_it_ignores_the_timeouts_of_its_database(self):
        timeouts = ["statement_timeout", *(self.main.raw.server_version >= 170000) * ["transaction_timeout"]]
        self.main.run("".join(f"ALTER DATABASE {self.db.database} SET {name} = '300ms';" for name in timeouts))
        began = f"SELECT xact_start FROM pg_stat_activity WHERE pid = {self.hold_the_worker()}"
        before = self.main.run(began)
        time.sleep(0.6)
        self.assertEqual(self.main.run(began), before)
        self.main.run(f"ALTER DATABASE {self.db.database} RESET ALL;" + gate.OPEN)
        self.check_it_finishes()

    def test_it_ends_with_its_watcher(self):
        pid = self.hold_the_worker()
        # The worker waits only until its watcher is forked, and that has the postmaster's title at first.
        wait_until(lambda: all(title_of(process).startswith(b"postgres: ") for process in siblings_of(pid)))
        # The watcher has no database, and so is not in pg_stat_activity.
        watchers = [process for process in siblings_of(pid) if b"lock watcher" in title_of(process)]
        for watcher in watchers:
            with contextlib.suppress(ProcessLookupError):
                os.kill(watcher, signal.SIGTERM)
        wait_until(lambda: not self.main.run(f"{WORKERS} AND pid = {pid}"))

    def test_with_no_slot_for_its_watcher_it_does_short_work_and_holds_up_no_one(self):
        self.enterContext(private_server("max_worker_processes=1", "max_logical_replication_workers=0"))
        self.setUp()
        self.hold_the_worker()
        self.writer.run("SET lock_timeout = '30s'; DROP TABLE late")
        self.main.run(gate.OPEN)
        self.check_it_finishes()

    def test_a_database_is_dropped_during_a_refresh(self):
        server = self.enterContext(Connection(self.db.server))
        server.run("CREATE ROLE landlord")
        self.addCleanup(server.run, "RESET ROLE; DROP ROLE landlord")
        for role, options in [("NONE", ""), ("landlord", "WITH (FORCE)")]:
            with self.subTest(role):
                db = Postgres("OWNER landlord")
                self.addCleanup(server.run, f"DROP DATABASE IF EXISTS {db.database} WITH (FORCE)")
                self.addCleanup(server.run, "RESET ROLE")
                db.run("SET ROLE landlord;" + PLAIN + gate.ALWAYS_CLOSED + gate.PASS + gate.DAILY + WORK)
                wait_until(lambda: server.run(f"{WORKERS} AND datname = '{db.database}' AND wait_event = 'PgSleep'"))
                server.run(f"SET ROLE {role}")
                server.run(f"DROP DATABASE {db.database} {options}")

    def test_it_waits_for_a_slow_commit_a_lock_and_a_prepared_transaction(self):
        """Each in a database of its own, so that no other's worker does the work, and all at once."""
        slow, locked, prepared = self.db, self.enterContext(Postgres()), self.enterContext(Postgres())
        owners = [self.connect(db) for db in (slow, locked, prepared)]
        for owner in owners:
            owner.run(PLAIN + rows(1, 100) + DAILY)
        # This commit waits for a standby that never comes.
        self.writer.start("SET synchronous_commit = on;" + WORK)

        locker = self.connect(locked, wakes_worker=True)
        locker.run(WORK)
        locker.run("BEGIN; LOCK events")
        self.connect(prepared, wakes_worker=True).run(f"BEGIN; {WORK} PREPARE TRANSACTION 'late'")
        event = f"SELECT wait_event FROM pg_stat_activity WHERE pid = {self.writer.pid}"
        wait_until(lambda: self.main.value(event) == "SyncRep")
        time.sleep(LATE_SECONDS)
        self.assertEqual(self.main.value(event), "SyncRep")
        self.writer.cancel()
        locker.run("COMMIT")
        owners[2].run("COMMIT PREPARED 'late'")
        for name, owner in zip(("slow", "locked", "prepared"), owners):
            with self.subTest(name):
                wait_until(lambda: pending(owner) == 0)
                self.assert_right(owner)

    def test_it_builds_what_was_not_waited_for_and_what_is_stale(self):
        self.main.run(PLAIN + rows(1, 100))
        self.writer.run("SELECT rollup_create('daily', 'SELECT day, count(*), hll_state(who) FROM events GROUP BY 1',"
                        " false)")
        wait_until(lambda: state(self.main) == "ready")
        self.writer.run(f"ALTER TABLE events DISABLE TRIGGER USER; {WORK} ALTER TABLE events ENABLE TRIGGER USER")
        self.writer.run(WORK)
        wait_until(lambda: state(self.main) == "ready")
        self.check_it_finishes()

    def test_a_trickle_of_inserts_does_not_rewrite_large_sketches(self):
        self.main.run(PLAIN + rows(1, 30000, "n % 30") + "CREATE TABLE plain(LIKE events); SELECT rollup_create("
                      "'daily', 'events', 'day', 'hll_state(who) AS users, space_saving_state(id, 1000) AS ids')")

        def bytes_logged(table):
            start = self.main.value("SELECT pg_current_wal_insert_lsn()")
            for id in range(600):
                self.writer.run(rows(id, id, "n % 30", table))
                time.sleep(0.003 * (table == "events"))
            wait_until(lambda: not self.main.run(WORKERS))
            return self.main.value(f"SELECT pg_current_wal_insert_lsn() - '{start}'")

        self.assertLess(bytes_logged("events"), 6 * bytes_logged("plain"))

    def test_one_broken_rollup_does_not_stop_the_others_and_shows_its_problem(self):
        self.main.run(PLAIN + rows(1, 100) + f"""
            CREATE FUNCTION fussy(integer) RETURNS integer IMMUTABLE LANGUAGE plpgsql
              AS $$BEGIN ASSERT current_setting('application_name') = 'test'; RETURN $1; END$$;
            SET application_name = test; SELECT rollup_create('broken', 'events', 'fussy(day)', 'hll_state(id) AS ids');
            {DAILY}""")
        self.writer.run("SET application_name = test;" + WORK)
        self.check_it_finishes()

        problem = "SELECT problem FROM rollup_list() WHERE name = 'broken'"
        wait_until(lambda: self.main.value(problem))
        self.assertIn("the worker cannot refresh it (assertion failed)", self.main.value(problem))
        self.assertIn("its owner is shown why", self.main.value("SET ROLE pg_monitor;" + problem))
        self.assertIsNone(self.main.value("RESET ROLE; SELECT rollup_refresh('broken');" + problem))

    def test_ten_busy_databases_take_turns_and_leave_slots_for_parallel_queries(self):
        self.main.run(PLAIN + rows(1, 100) + DAILY)
        self.main.raw.close()
        self.writer.raw.close()
        server = self.enterContext(Connection(self.db.server))
        writers = []
        for number in range(10):
            server.run(f"CREATE DATABASE busy_{number} TEMPLATE {self.db.database}")
            self.addCleanup(server.run, f"DROP DATABASE busy_{number} WITH (FORCE)")
            writers.append(self.enterContext(Connection(self.db.server, True, dbname=f"busy_{number}")))
        last_pending = {writer: 0 for writer in writers}
        served, crowds = set(), []

        def write_everywhere():
            for writer in writers:
                if pending(writer) < last_pending[writer]:
                    served.add(writer)
                writer.run(rows(1, 300, "1") + "DELETE FROM events WHERE day = 1")
                last_pending[writer] = pending(writer)
            crowds.append(len(server.run(WORKERS)))
            return len(served) == len(writers)

        wait_until(write_everywhere)
        # A parallel query asks for two by default.
        self.assertLessEqual(statistics.median_high(crowds), SLOTS - 2)


engines.main()
