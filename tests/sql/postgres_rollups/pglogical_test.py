"""pglogical applies rows in a process of its own, with or without statements."""

from harness import DAILY, HISTORY, Case, rows, state
from support import engines
from support.engines import Postgres, quote
from support.servers import private_server
from support.waiting import wait_until

COLUMNS = "id integer, day integer, who integer, note integer, PRIMARY KEY (id, day)"
TABLES = {"plain": f"CREATE TABLE events({COLUMNS});",
          "partitioned": f"""CREATE TABLE events({COLUMNS}) PARTITION BY RANGE (day);
                             CREATE TABLE early PARTITION OF events FOR VALUES FROM (0) TO (5);
                             CREATE TABLE late PARTITION OF events DEFAULT;"""}
SUMS = "SELECT day, count(*), sum(who) FROM events GROUP BY 1"
WRITES = [rows(101, 101), rows(102, 140), "UPDATE events SET who = 0 WHERE id % 7 = 0",
          "UPDATE events SET day = 8 WHERE day = 1", "DELETE FROM events WHERE id % 3 = 0 OR day = 2",
          "TRUNCATE events;" + rows(1, 5)]
CONTENTS = "SELECT array_agg(events::text ORDER BY id) FROM events"


class Pglogical(Case):
    def check_follows(self, table, *settings):
        with Postgres() as db:
            # Newer servers run only the output plugins that they are told of.
            if db.run("SELECT true FROM pg_settings WHERE name = 'output_plugin_libraries'"):
                settings += ("output_plugin_libraries='pglogical_output'",)
            if not db.run("SELECT 1 FROM pg_available_extensions WHERE name = 'pglogical'"):
                self.skipTest("this server has no pglogical")
        self.enterContext(private_server("shared_preload_libraries=pglogical", "wal_level=logical",
                                         "wal_writer_delay=10ms", "max_worker_processes=16",
                                         "pglogical.conflict_resolution=error", *settings))
        # They go with the server.
        databases = Postgres().__enter__(), Postgres().__enter__()
        provider, subscriber = (self.connect(db) for db in databases)
        for connection, db in zip((provider, subscriber), databases):
            connection.run(f"CREATE EXTENSION pglogical; {TABLES[table]}"
                           f"SELECT pglogical.create_node('{db.database}', {quote(db.target)})")
        provider.run(rows(1, 100) + "SELECT pglogical.replication_set_add_all_tables('default', '{public}')")
        subscriber.run(f"{DAILY} {HISTORY} SELECT rollup_create('sums', '{SUMS}');"
                       f"SELECT pglogical.create_subscription('events', {quote(databases[0].target)})")
        for write in ["SELECT", *WRITES]:
            provider.run(write)
            wait_until(lambda: subscriber.value(CONTENTS) == provider.value(CONTENTS))
            self.assert_right(subscriber)
            self.assert_right(subscriber, "TABLE sums", SUMS)
            self.assertEqual([state(subscriber, name) for name in ("daily", "history", "sums")], ["ready"] * 3)
            subscriber.run("SELECT rollup_refresh('daily')")
        # No row has moved into or out of this day.
        self.assertEqual(subscriber.value("SELECT row_count FROM history WHERE day = 2"), 15)

    def test_rows_that_fire_only_row_triggers_are_counted(self):
        self.check_follows("partitioned")

    def test_rows_that_fire_statement_triggers_too_are_counted_once(self):
        self.check_follows("plain", "pglogical.use_spi=on")


engines.main()
