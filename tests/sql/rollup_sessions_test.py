"""A roll-up among concurrent sessions, and when one of them is killed."""

import contextlib
import itertools
import os
import random
import signal
import subprocess
import time
import unittest
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

from support import engines, rollups
from support.engines import BUILD, ROOT, Postgres, SqlError, Sqlite
from support.rollups import COLUMNS, DISAGREEMENTS, REFRESH, Changes
from support.waiting import wait_until

LEVELS = ["read committed", "repeatable read", "serializable"]
PENDING = "SELECT rollup_info('daily') ->> 'pending'"
MANY_ROWS = """INSERT INTO events SELECT value, value % 8, 'se', value, 'p' || (value % 9)
               FROM generate_series({}, {}) AS value;"""


class Session:
    """A shell that stays open."""

    def __init__(self, db):
        self.db = db
        self.shell = subprocess.Popen(db.shell(stop_on_error=True), stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                      stderr=subprocess.STDOUT, text=True, env=db.environment())

    def run(self, sql):
        self.shell.stdin.write(sql + ("\n.print" if self.db.name == "sqlite" else "\n\\echo") + " DONE\n")
        self.shell.stdin.flush()
        printed = ""
        while not printed.endswith("DONE\n"):
            line = self.shell.stdout.readline()
            if not line:
                raise SqlError(printed)
            printed += line
        return printed.split(self.db.row_end)[:-1]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.shell.kill()
        self.shell.communicate()


def with_rollup(db):
    db.run(f"CREATE TABLE events({COLUMNS}); {rollups.CREATE}")
    return db


class Concurrent(unittest.TestCase):
    def setUp(self):
        self.db = with_rollup(self.enterContext(Postgres()))

    def test_four_writers_and_a_refresher_at_each_isolation_level(self):
        for round, level in enumerate(LEVELS):
            with self.subTest(level), ThreadPoolExecutor(6) as pool:
                prelude = f"SET default_transaction_isolation = '{level}';"
                writers = [pool.submit(self.write, prelude, 4 * round + writer) for writer in range(4)]
                others = [pool.submit(self.repeat, prelude, sql, writers) for sql in (REFRESH, DISAGREEMENTS)]
                failures = sum(writer.result() for writer in writers)
                # SERIALIZABLE writers can fail each other through their own reads; the next test has none.
                self.assertTrue(failures == 0 or level == "serializable")
                self.assertEqual([other.result() for other in others], [{"0"}, {"0"}])
                self.assertEqual(self.db.run(DISAGREEMENTS + REFRESH + DISAGREEMENTS), [["0"]] * 3)

    def run_past_serialization_failures(self, sql):
        done = subprocess.run(self.db.shell(stop_on_error=False), input=sql, capture_output=True, text=True)
        errors = [line for line in done.stderr.splitlines() if "ERROR" in line]
        self.assertEqual([error for error in errors if "read/write dependencies" not in error], [])
        return done.stdout.split(self.db.row_end)[:-1], len(errors)

    def write(self, prelude, writer):
        changes = Changes(random.Random(writer), range(100 * writer, 100 * writer + 100))
        statements = "\n".join(changes.any() + "SELECT pg_sleep(0.002);" for _ in range(200))
        return self.run_past_serialization_failures(prelude + statements)[1]

    def repeat(self, prelude, sql, writers):
        printed = set()
        while not printed or not all(writer.done() for writer in writers):
            printed.update(self.run_past_serialization_failures(prelude + 5 * sql)[0])
        return printed

    def test_open_transactions_on_one_group_neither_wait_nor_fail(self):
        for level in LEVELS:
            with self.subTest(level), contextlib.ExitStack() as stack:
                self.db.run("TRUNCATE events;" + MANY_ROWS.format(1, 8))
                sessions = [stack.enter_context(Session(self.db)) for _ in range(5)]
                for session in sessions:
                    session.run(f"BEGIN ISOLATION LEVEL {level}; SET LOCAL lock_timeout = '5s'; SELECT;")
                *writers, refresher = sessions
                for id, writer in zip(itertools.count(100), writers + writers):
                    writer.run(f"INSERT INTO events VALUES ({id}, 1, 'se', {id}, 'p');")
                    if id == 102:
                        refresher.run(REFRESH)
                if level != "serializable":
                    for id, writer in enumerate(writers, 1):
                        writer.run(f"UPDATE events SET day = 1 WHERE id = {id};")
                for session in sessions:
                    session.run("COMMIT;")
                self.assertEqual(self.db.run(DISAGREEMENTS + "SELECT sum(row_count) FROM daily"), [["0"], ["16"]])

    def test_a_refresh_with_an_old_snapshot_spoils_nothing(self):
        self.db.run("ALTER TABLE events ADD note integer")
        for start, meanwhile in [(1, REFRESH), (101, "ALTER TABLE events ALTER note TYPE bigint;")]:
            with self.subTest(meanwhile), Session(self.db) as late:
                self.db.run(f"SET ballpark.compact_rollups = off; {MANY_ROWS.format(start, start + 20)}"
                            f"DELETE FROM events WHERE id = {start}")
                late.run("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT;")
                self.db.run(meanwhile)
                late.run(REFRESH + "COMMIT;")
                self.assertEqual(self.db.value(DISAGREEMENTS), "0")

    def test_a_partition_that_is_half_detached_stays_writable(self):
        self.db.run("""CREATE TABLE days(day integer) PARTITION BY LIST (day);
            CREATE TABLE one PARTITION OF days FOR VALUES IN (1); CREATE TABLE two PARTITION OF days FOR VALUES IN (2);
            INSERT INTO days VALUES (1), (2); SELECT rollup_create('counted', 'days', 'day', '')""")
        is_half_detached = "SELECT bool_or(inhdetachpending) FROM pg_inherits"
        with Session(self.db) as reader, Session(self.db) as detacher:
            reader.run("BEGIN; TABLE days;")
            detacher.shell.stdin.write("ALTER TABLE days DETACH PARTITION two CONCURRENTLY;\n")
            detacher.shell.stdin.flush()
            wait_until(lambda: self.db.value(is_half_detached) == "t")
            self.db.run("INSERT INTO two VALUES (2)")
            reader.run("COMMIT;")
            detacher.run("")
        self.assertEqual(self.db.run("TABLE counted"), [["1", "1"]])

    def test_it_compacts_itself(self):
        self.db.run("".join(MANY_ROWS.format(id, id) for id in range(5000)))
        wait_until(lambda: int(self.db.value(PENDING)) < 2500)
        self.db.run("DELETE FROM events WHERE id = 1;" + MANY_ROWS.format(5000, 6000))
        wait_until(lambda: self.db.value(PENDING) == "0")
        self.assertEqual(self.db.value(DISAGREEMENTS), "0")


class Killed(unittest.TestCase):
    def check_kills(self, db, kill):
        """Each is killed with its work done and not committed, and then at a seeded moment."""
        db.run(MANY_ROWS.format(1, 3000) + REFRESH + MANY_ROWS.format(3001, 6000) + "DELETE FROM events WHERE id = 8")
        moments = random.Random(1)
        for work in (MANY_ROWS.format(10000, 30000) + "UPDATE events SET who = 0 WHERE id % 7 = 0;", REFRESH):
            with Session(db) as session:
                session.run("BEGIN;" + work)
                kill(session, lambda: None)
            self.assertEqual(db.run(DISAGREEMENTS + "SELECT sum(row_count) FROM daily"), [["0"], ["5999"]])
        changes = Changes(moments, range(6000))
        with Session(db) as session:
            def start():
                session.shell.stdin.write("".join(changes.any() + REFRESH + "\n" for _ in range(100)))
                session.shell.stdin.flush()
                time.sleep(moments.uniform(0.05, 0.2))

            kill(session, start)
        self.assertEqual(db.run(DISAGREEMENTS + REFRESH + DISAGREEMENTS), [["0"]] * 3)

    def test_sqlite(self):
        def kill(session, before):
            before()
            session.shell.kill()

        with Sqlite() as db:
            self.check_kills(with_rollup(db), kill)

    def test_postgres(self):
        engines.required_variable("BALLPARK_TEST_POSTGRES")
        # A killed backend restarts its whole server, so this one is not shared.
        command = [ROOT / "scripts/with-postgres", "--build", BUILD, "sh", "-c", 'echo "$BALLPARK_TEST_POSTGRES"; cat']
        server = self.enterContext(subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                                    stderr=subprocess.DEVNULL, text=True))
        with mock.patch.dict(os.environ, BALLPARK_TEST_POSTGRES=server.stdout.readline().strip()):
            db = with_rollup(Postgres())

        def has_restarted(checkpointer):
            with contextlib.suppress(SqlError):
                return db.value(find_checkpointer) != checkpointer

        def kill(session, before):
            [backend], checkpointer = session.run("SELECT pg_backend_pid();"), db.value(find_checkpointer)
            before()
            os.kill(int(backend), signal.SIGKILL)
            wait_until(lambda: has_restarted(checkpointer))

        find_checkpointer = "SELECT max(pid) FROM pg_stat_activity WHERE backend_type = 'checkpointer'"
        self.check_kills(db, kill)


engines.main()
