"""Sessions of PostgreSQL that stay open, for timing short statements and for writing in the background."""

import contextlib
import itertools
import os
import statistics
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor

import psycopg2

from bench.stopwatch import timed
from support.engines import Engine

# Below 1, it shrinks the tables and the waits for a quick check that the benchmark works.
SCALE = float(os.environ.get("BALLPARK_BENCH_SCALE", 1))


class Session:
    """Exact SQL is never answered from a roll-up here."""

    def __init__(self, db: Engine, wakes_worker: bool = False):
        self.connection = psycopg2.connect(
            db.target, options=f"-c ballpark.use_rollups=off -c ballpark.compact_rollups={wakes_worker}")
        self.connection.autocommit = True
        self.cursor = self.connection.cursor()

    def run(self, sql: str) -> list[tuple]:
        self.cursor.execute(sql)
        return self.cursor.fetchall() if self.cursor.description else []

    def value(self, sql: str):
        return self.run(sql)[0][0]

    def seconds(self, sql: str) -> float:
        return timed(lambda: self.run(sql))

    def median(self, sql: str, arguments: Sequence[object]) -> Callable[[], float]:
        """A contender that runs `sql` once with each argument in place of its {0}."""
        return lambda: statistics.median(self.seconds(sql.format(argument)) for argument in arguments)

    def __enter__(self) -> "Session":
        return self

    def __exit__(self, *_: object) -> None:
        self.connection.close()


@contextlib.contextmanager
def writing(db: Engine, statement: Callable[[int], str], rate: float, sessions: int = 1) -> Iterator[list[float]]:
    """Runs statement(0), statement(1)... at `rate` a second in all, and collects the time that each took."""
    times: list[float] = []
    is_over = threading.Event()

    def write(first: int) -> None:
        with Session(db, wakes_worker=True) as session:
            # The first loads the library and plans.
            session.run(statement(first))
            start = time.monotonic()
            for number in itertools.count(first + sessions, sessions):
                if is_over.wait(start + number / rate - time.monotonic()):
                    return
                times.append(session.seconds(statement(number)))

    with ThreadPoolExecutor(sessions) as pool:
        writers = [pool.submit(write, first) for first in range(sessions)]
        try:
            while not times and not any(writer.done() for writer in writers):
                time.sleep(0.01)
            yield times
        finally:
            is_over.set()
        for writer in writers:
            writer.result()
