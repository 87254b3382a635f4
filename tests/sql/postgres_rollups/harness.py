"""What the tests of this folder share: a table of events and its roll-up."""

import subprocess
import unittest

from connection import Connection
from support.engines import Postgres, quote
from support.servers import private_server

WORKER = "backend_type = 'ballpark roll-up worker'"
COLUMNS = "id integer, day integer, who integer, note integer"
PLAIN = f"CREATE TABLE events({COLUMNS});"
PARTITIONED = f"""CREATE TABLE events({COLUMNS}) PARTITION BY RANGE (day);
    CREATE TABLE early PARTITION OF events FOR VALUES FROM (0) TO (5);
    CREATE TABLE late PARTITION OF events FOR VALUES FROM (5) TO (10);"""
DAILY = "SELECT rollup_create('daily', 'events', 'day', 'hll_state(who) AS users');"
HISTORY = "SELECT rollup_create('history', 'events', 'day', 'hll_state(who) AS users', true);"
EXACT = "SELECT day, count(*), hll_state(who) FROM events GROUP BY 1"
# A superuser's edit of the catalog, which leaves no trace: the triggers' function does nothing in between.
SILENCE_TRIGGERS, RESTORE_TRIGGERS = (
    f"""UPDATE pg_proc SET prosrc = '{body}', prolang = (SELECT oid FROM pg_language WHERE lanname = '{language}')
        WHERE proname = 'ballpark_rollup_trigger';"""
    for body, language in [("BEGIN RETURN NULL; END", "plpgsql"), ("ballpark_rollup_trigger", "c")])
# For a private server on which only the test itself resets a cache, holds back a horizon or changes a table's figures.
QUIET = ("autovacuum=off",)


def rows(first, last, day="n % 10", table="events"):
    return f"INSERT INTO {table}(id, day, who) SELECT n, {day}, n FROM generate_series({first}, {last}) AS n;"


def as_text(query):
    return f"(SELECT array_agg(line::text ORDER BY line::text) FROM ({query}) AS line)"


def pending(connection, name="daily"):
    return int(connection.value(f"SELECT rollup_info({quote(name)}) ->> 'pending'"))


def state(connection, name="daily"):
    return connection.value(f"SELECT state FROM rollup_list() WHERE name = {quote(name)}")


def in_parallel(connection):
    forces = "debug_parallel_query" if connection.raw.server_version >= 160000 else "force_parallel_mode"
    connection.run(f"SET {forces} = on; SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0;"
                   "SET min_parallel_table_scan_size = 0; SET max_parallel_workers_per_gather = 1")


def dump(db, *options):
    return subprocess.run(["pg_dump", *options, db.target], stdout=subprocess.PIPE, text=True, check=True).stdout


class Case(unittest.TestCase):
    maxDiff = 2000

    def connect(self, db=None, **options):
        return self.enterContext(Connection((db or self.db).target, **options))

    def assert_right(self, connection, read="TABLE daily", exact=EXACT):
        """Compares the two in one snapshot."""
        [[found, wanted]] = connection.run(f"SELECT {as_text(read)}, {as_text(exact)}")
        self.assertEqual(found or [], wanted or [])


class SchemaCase(Case):
    """A class shares one database, and each test starts with an empty schema and the connection `self.main`."""

    server_settings = None

    @classmethod
    def setUpClass(cls):
        if cls.server_settings is not None:
            cls.enterClassContext(private_server(*cls.server_settings))
        cls.db = cls.enterClassContext(Postgres())

    def setUp(self):
        self.main = self.connect()
        self.start_afresh()

    def start_afresh(self):
        self.main.run("DROP SCHEMA IF EXISTS app CASCADE; CREATE SCHEMA app")

    def assert_goes_ahead(self, connection, sql, *holders):
        connection.start(sql)
        self.assertFalse(self.main.sees_waiting(connection, holders), f"{sql} waits")
        return connection.finish()

    def start_waiting(self, connection, sql, *holders):
        connection.start(sql)
        self.assertTrue(self.main.sees_waiting(connection, holders), f"{sql} does not wait: {connection.error}")
