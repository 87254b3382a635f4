"""Roll-ups on a logical subscriber, on its publisher, and on a standby."""

import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

from connection import Connection
from harness import DAILY, EXACT, HISTORY, WORKER, Case, dump, pending, rows, state
from support import engines
from support.engines import Postgres, quote
from support.servers import private_server
from support.waiting import wait_until

COLUMNS = "id integer, day integer, who integer, note integer, PRIMARY KEY (id, day)"
PLAIN = f"CREATE TABLE events({COLUMNS});"
PARTITIONED = f"""CREATE TABLE events({COLUMNS}) PARTITION BY RANGE (day);
    CREATE TABLE early PARTITION OF events FOR VALUES FROM (0) TO (5); CREATE TABLE late PARTITION OF events DEFAULT;"""
WRITES = [rows(101, 140), "UPDATE events SET who = 0 WHERE id % 7 = 0", "UPDATE events SET day = 8 WHERE day = 1",
          "DELETE FROM events WHERE id % 3 = 0 OR day = 2", "TRUNCATE events;" + rows(1, 5)]
CONTENTS = "SELECT array_agg(events::text ORDER BY id) FROM events"
# PostgreSQL refuses to run as root.
SERVER_USER = "postgres" if os.geteuid() == 0 else None


def setUpModule():
    unittest.enterModuleContext(private_server("wal_level=logical", "wal_retrieve_retry_interval=100ms",
                                               "wal_writer_delay=10ms", "max_worker_processes=16"))


class Subscriber(Case):
    def setUp(self):
        self.publishing, self.db = self.enterContext(Postgres()), self.enterContext(Postgres())
        self.publisher, self.subscriber = self.connect(self.publishing), self.connect()

    def subscribe(self, tables):
        """Within one server, the slot must be made first."""
        slot = self.db.database
        self.publisher.run(f"CREATE PUBLICATION everything FOR {tables}")
        self.publisher.run(f"SELECT pg_create_logical_replication_slot('{slot}', 'pgoutput')")
        self.subscriber.run(f"CREATE SUBSCRIPTION {slot} CONNECTION {quote(self.publishing.target)}"
                            " PUBLICATION everything WITH (create_slot = false)")
        self.addCleanup(self.subscriber.run, f"DROP SUBSCRIPTION {slot}")
        wait_until(lambda: self.subscriber.value("SELECT bool_and(srsubstate IN ('s', 'r')) FROM pg_subscription_rel"))

    def check_follows(self, after_each="SELECT"):
        for write in ["SELECT", *WRITES]:
            self.publisher.run(f"{write}; {after_each}")
            wait_until(lambda: self.subscriber.value(CONTENTS) == self.publisher.value(CONTENTS))
            self.assert_right(self.subscriber)
            self.subscriber.run("SELECT rollup_refresh('daily')")
            self.assert_right(self.subscriber)
        # No row has moved into or out of this day.
        self.assertEqual(self.subscriber.value("SELECT row_count FROM history WHERE day = 2"), 15)
        self.assertEqual(state(self.subscriber), "ready")

    def test_a_rollup_of_the_subscriber_alone(self):
        self.publisher.run(PLAIN + rows(1, 100))
        self.subscriber.run(PLAIN + DAILY + HISTORY)
        self.subscribe("TABLE events")
        self.check_follows()

    def test_a_plain_table_published_into_partitions(self):
        self.publisher.run(PLAIN + rows(1, 100))
        self.subscriber.run(PARTITIONED + DAILY + HISTORY)
        self.subscribe("TABLE events")
        self.check_follows()

    def test_the_schema_copied_and_all_tables_published(self):
        self.publisher.run(PARTITIONED + rows(1, 60) + DAILY + HISTORY + rows(61, 100))
        self.db.run(dump(self.publishing, "--schema-only"))
        self.subscribe("ALL TABLES")
        self.assert_right(self.subscriber, "TABLE history", EXACT)
        self.check_follows("SELECT rollup_refresh('daily'), rollup_refresh('history')")
        self.assert_right(self.publisher)

    def test_a_rollup_of_the_publisher_alone_stops_no_subscriber(self):
        self.publisher.run(PLAIN + rows(1, 100))
        self.subscriber.run(PLAIN + DAILY + HISTORY)
        self.subscribe("ALL TABLES")
        self.publisher.run("SELECT rollup_create('own', 'events', 'who % 2 AS odd', '')")
        self.check_follows("SELECT rollup_refresh('own')")


class Standby(Case):
    def setUp(self):
        self.db = self.enterContext(Postgres())
        self.main = self.connect()
        self.main.run(PLAIN + rows(1, 3000) + DAILY + rows(3001, 3100) + "DELETE FROM events WHERE id = 1")
        self.home = Path(self.enterContext(tempfile.TemporaryDirectory(prefix="ballpark-standby.", dir="/tmp")))
        if SERVER_USER:
            shutil.chown(self.home, SERVER_USER)
        self.tool("pg_basebackup", "--dbname", self.db.server, "--pgdata", "data", "--write-recovery-conf",
                  "--checkpoint=fast", "--no-sync")
        self.tool("pg_ctl", "--pgdata", "data", "--log", "log", "--wait", "start", "--options",
                  f"-k {self.home} -p 5432 -c hot_standby_feedback=on -c max_standby_streaming_delay=0"
                  " -c wal_receiver_status_interval=1", env=self.environment_of_primary())
        self.addCleanup(self.tool, "pg_ctl", "--pgdata", "data", "--mode", "immediate", "stop")
        self.uri = f"postgresql:///{self.db.database}?host={self.home}&port=5432&user=postgres"
        self.standby = self.enterContext(Connection(self.uri))

    def environment_of_primary(self):
        """It has the sanitizers' runtime and options, if the extension was built with them."""
        return dict(line.split("=", 1) for [line] in self.main.run(
            "CREATE TEMPORARY TABLE variables(line text);"
            "COPY variables FROM PROGRAM $$env | grep -E '^(PATH|LD_PRELOAD|[A-Z]+SAN_OPTIONS)='$$; TABLE variables"))

    def tool(self, name, *arguments, env=None):
        subprocess.run([shutil.which(name), *arguments], cwd=self.home, user=SERVER_USER, stdout=subprocess.DEVNULL,
                       env=env, check=True)

    def catch_up(self):
        end = self.main.value("SELECT pg_logical_emit_message(true, 'test', '')")
        wait_until(lambda: self.standby.value(f"SELECT pg_last_wal_replay_lsn() >= '{end}'"))

    def test_it_counts_its_own_reads(self):
        self.catch_up()
        self.standby.run("TABLE daily; TABLE daily")
        reads = [one.value("SELECT rollup_info('daily')")["reads"] for one in (self.standby, self.main)]
        self.assertEqual(reads, [2, 0])

    def test_an_unlogged_rollup_does_not_fail_the_list(self):
        self.main.run("CREATE UNLOGGED TABLE scratch(n integer); SELECT rollup_create('tally', 'scratch', 'n', '')")
        self.catch_up()
        self.assertEqual([state(self.standby, name) for name in ("daily", "tally")], ["ready", "stale"])

    def test_a_reader_is_right_and_left_alone_by_the_worker(self):
        self.main.run("".join(rows(id, id) for id in range(4000, 4600)))
        self.main.run("SELECT rollup_refresh('daily'); DELETE FROM events WHERE id = 2")
        self.catch_up()
        reader = self.enterContext(Connection(self.uri, wakes_worker=True))
        reader.run("BEGIN ISOLATION LEVEL READ COMMITTED")
        self.assert_right(reader)
        # The reader holds its locks and no snapshot, so a VACUUM could give back the pages of the queue.
        last = self.main.value("SELECT pg_current_xact_id()::xid::text::bigint")
        self.catch_up()
        wait_until(lambda: self.main.run(f"SELECT FROM pg_stat_replication WHERE backend_xmin::text::bigint > {last}"))
        self.connect(wakes_worker=True).run("DELETE FROM events WHERE id < 1000")
        wait_until(lambda: pending(self.main) == 0)
        wait_until(lambda: not self.main.run(f"SELECT FROM pg_stat_activity WHERE {WORKER}"))
        self.catch_up()
        self.assert_right(reader)
        self.assertEqual(state(reader), "ready")
        reader.run("COMMIT")

        self.standby.run("SELECT pg_promote()")
        self.standby.run(rows(7000, 7010) + "DELETE FROM events WHERE id = 4; SELECT rollup_refresh('daily')")
        self.assert_right(self.standby)


engines.main()
