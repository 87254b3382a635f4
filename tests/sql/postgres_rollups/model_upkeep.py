"""Writers, a reader and an operator work at once, each as fast as it can, against a worker that is always busy.

The operator runs the commands that wait for other sessions' snapshots or move rows, which cannot be taken in turns.
"""

import collections
import concurrent.futures
import contextlib
import random
import threading
import time

import psycopg2.errors

from connection import Connection
from harness import WORKER, as_text

PARTITIONS, GROUPS, ROWS = 3, 300, 20
# The first group of each partition has a row at which the worker lingers, as it would in a large partition.
QUERY = """SELECT k, count(*) AS n, sum(x) AS x, min(CASE WHEN id < 0 THEN linger(id) ELSE id END) AS first,
                  hll_state(who) AS users FROM events GROUP BY 1"""
SOURCE = """
CREATE SCHEMA app;
CREATE FUNCTION linger(integer) RETURNS integer IMMUTABLE LANGUAGE plpgsql AS $$
BEGIN
  IF current_setting('application_name') <> 'test' THEN PERFORM pg_sleep(0.1); END IF;
  RETURN $1;
END $$;
CREATE TABLE events(id integer, k integer, x integer, who integer) PARTITION BY RANGE (k);"""


def bounds(slot):
    return f"FOR VALUES FROM ({GROUPS * slot}) TO ({GROUPS * (slot + 1)})"


class Upkeep:
    def __init__(self, target, seed, has_check):
        self.target, self.seed, self.has_check = target, seed, has_check
        self.tally = collections.Counter()
        self.stops = threading.Event()
        # A plain query has the partitions of the moment when it was planned, whatever its snapshot.
        self.same_partitions = threading.Lock()
        self.last_refresh = None

    def connect(self):
        return Connection(self.target, wakes_worker=True, application_name="test")

    def create(self, session):
        session.run(SOURCE)
        for slot in range(PARTITIONS):
            session.run(f"""CREATE TABLE p{slot} PARTITION OF events {bounds(slot)};
                INSERT INTO p{slot} SELECT n, {GROUPS * slot} + n / {ROWS}, 1, n % 50
                                    FROM generate_series(-1, {GROUPS * ROWS - 1}) AS n;
                CREATE INDEX p{slot}_id ON p{slot}(id)""")
        session.run(f"ANALYZE events; SELECT rollup_create('r', $${QUERY}$$)")

    def write(self, session, draw):
        """Keeps the first groups marked, and a few others. More would not be counted through an index."""
        first = GROUPS * draw.randrange(PARTITIONS)
        k = first + draw.choice([*4 * [0], draw.randrange(GROUPS)])
        some = f"k = {k} AND id = {(k - first) * ROWS + draw.randrange(ROWS)}"
        sql = draw.choice([*3 * [f"UPDATE events SET x = x + 1 WHERE k = {first + draw.randrange(GROUPS)}"],
                           f"UPDATE events SET who = {draw.randrange(999)} WHERE {some}",
                           f"WITH gone AS (DELETE FROM events WHERE {some} RETURNING *) INSERT INTO events TABLE gone",
                           f"UPDATE p{k // GROUPS} SET who = who + 1 WHERE {some}"])
        # Two writers can meet in one group's rows, and a partition can leave between a DELETE and its INSERT.
        with contextlib.suppress(psycopg2.errors.DeadlockDetected, psycopg2.errors.CheckViolation):
            session.run(sql)
            self.tally["writes"] += 1
        time.sleep(0.02)

    def read(self, session, draw):
        if self.has_check:
            level = draw.choice(["read committed", "repeatable read"])
            session.run(f"BEGIN ISOLATION LEVEL {level}; SELECT pg_sleep({draw.choice([0, 0, 0.05])})")
            wrong = session.value("SELECT rollup_check('r')")
            session.run("COMMIT")
            assert wrong == 0, f"rollup_check finds {wrong} wrong groups"
            self.tally["checks"] += 1
        if self.same_partitions.acquire(blocking=False):
            try:
                [[found, wanted, problem]] = session.run(
                    f"SELECT {as_text('TABLE r')}, {as_text(QUERY)}, problem FROM rollup_list()")
            finally:
                self.same_partitions.release()
            assert found == wanted, f"a wrong read: {sorted(line[:30] for line in set(found) ^ set(wanted))}"[:1500]
            assert problem is None, problem
            self.tally["reads"] += 1
        refreshed_at = session.value("SELECT refreshed_at FROM rollup_list()")
        self.tally["refreshes seen"] += self.last_refresh not in (None, refreshed_at)
        self.last_refresh = refreshed_at
        time.sleep(0.1)

    def wait_for_worker(self, session):
        deadline = time.monotonic() + 1
        while time.monotonic() < deadline:
            if session.run(f"SELECT FROM pg_stat_activity WHERE {WORKER} AND wait_event = 'PgSleep'"):
                self.tally["commands in the middle of a count"] += 1
                return
            time.sleep(0.01)

    def operate(self, session, draw):
        def run(name, sql):
            session.run(sql)
            self.tally[name] += 1
            time.sleep(draw.choice([0, 0.1, 0.4]))

        commands = ["index", "index", "index", "reindex", "vacuum", "cluster", "detach"]
        for command in draw.sample(commands, len(commands)):
            slot = draw.randrange(PARTITIONS)
            table = draw.choice([*3 * [f"p{slot}"], "r_ballpark_stored", "r_ballpark_pending", "r_ballpark_marks"])
            if draw.random() < 0.6:
                self.wait_for_worker(session)
            if command == "index":
                # The worker's snapshot then sees only row versions that the index lacks. It marks no group.
                with contextlib.suppress(psycopg2.errors.DeadlockDetected):
                    session.run(f"UPDATE p{slot} SET x = x + 1")
                run("CREATE INDEX CONCURRENTLY", f"CREATE INDEX CONCURRENTLY by_key ON p{slot}(k)")
                time.sleep(0.2)
                run("DROP INDEX CONCURRENTLY", "DROP INDEX CONCURRENTLY by_key")
            elif command == "reindex":
                run("REINDEX CONCURRENTLY", f"REINDEX TABLE CONCURRENTLY {table}")
            elif command == "vacuum":
                run("VACUUM FULL", f"VACUUM FULL {table}")
            elif command == "cluster":
                run("CLUSTER", f"CLUSTER p{slot} USING p{slot}_id")
            else:
                with self.same_partitions:
                    run("DETACH CONCURRENTLY", f"ALTER TABLE events DETACH PARTITION p{slot} CONCURRENTLY")
                    run("ATTACH", f"ALTER TABLE events ATTACH PARTITION p{slot} {bounds(slot)}")

    def repeat(self, number, step):
        draw = random.Random(f"{self.seed} {number}")
        try:
            with self.connect() as session:
                while not self.stops.is_set():
                    step(session, draw)
        finally:
            self.stops.set()

    def run(self, is_enough):
        with self.connect() as session, concurrent.futures.ThreadPoolExecutor(4) as pool:
            self.create(session)
            steps = [self.read, self.write, self.write, self.operate]
            running = [pool.submit(self.repeat, number, step) for number, step in enumerate(steps)]
            while not self.stops.wait(0.1) and not is_enough(self.tally):
                pass
            self.stops.set()
            for one in running:
                one.result()
            self.read(session, random.Random(self.seed))
