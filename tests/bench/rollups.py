"""What a roll-up saves its readers and costs its writers, on events over 90 days with an HLL and a top k."""

import contextlib
import re
import sqlite3
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

from bench.postgres_session import SCALE
from bench.results import Result, interleave
from bench.rollup_peers import peers_of
from bench.sql_timing import Query, seconds_of, shell_output
from bench.stopwatch import timed
from support.engines import Engine

COLUMNS = "ts timestamp, user_id bigint, page text"
SKETCHES = "hll_state(user_id) AS users, space_saving_state(page, 1000) AS pages"
USERS = "SELECT sketch_estimate(sketch_merge(users)) FROM {}_daily"
WRITER = r"""\set n random(1, 1000000000)
INSERT INTO {table} VALUES (timestamp '2026-03-31 23:59:59' - :n % ({days} * 86400) * interval '1 s', :n % 1000003,
                            '/page/' || 1000000 / (1 + :n % 99991));"""


def events(db: Engine, rows: int) -> str:
    """A million users, and pages of which a few are common."""
    second = f"value * 7776000 / {rows + 1}"
    ts = (f"datetime(1767225600 + {second}, 'unixepoch')" if db.name == "sqlite" else
          f"timestamp '2026-01-01' + {second} * interval '1 s'")
    return f"""SELECT {ts}, value * 2654435761 % 1000003, '/page/' || (1000000 / (1 + value * 40503 % 99991))
               FROM generate_series(1, CAST({rows} AS bigint)) AS value"""


def create(db: Engine, table: str, rows: int, has_rollup: bool) -> None:
    db.run(f"CREATE TABLE {table}({COLUMNS}); INSERT INTO {table} {events(db, rows)}")
    if has_rollup:
        db.run(f"SELECT rollup_create('{table}_daily', '{table}', 'date(ts) AS day', '{SKETCHES}')")
    if db.name == "postgres":
        db.run(f"VACUUM (FREEZE, ANALYZE) {table}")


def repeated(db: Engine, sql: str, times: int) -> Callable[[], float]:
    """The shells' own timers are too coarse for a read."""
    return lambda: timed(lambda: shell_output(db, f"{sql};\n" * times), times)


def reads(db: Engine, rounds: int) -> list[Result]:
    create(db, "tenth", int(1_000_000 * SCALE), True)
    from_source = "SET ballpark.use_rollups = off;" * (db.name == "postgres")
    return interleave(f"{db.name}: distinct users of 90 days, at the default settings", rounds, {
        "a roll-up of 10 million events": repeated(db, USERS.format("events"), 200),
        "a roll-up of 1 million": repeated(db, USERS.format("tenth"), 200),
        "hll_distinct on the 10 million": repeated(db, from_source + "SELECT hll_distinct(user_id) FROM events", 1)})


def loading(db: Engine, title: str, rounds: int, load: Callable[[], object]) -> list[Result]:
    def contender(has_rollup: bool) -> float:
        create(db, "loaded", 0, has_rollup)
        seconds = timed(load)
        db.run("SELECT rollup_drop('loaded_daily');" * has_rollup + "DROP TABLE loaded")
        return seconds

    return interleave(f"{db.name}: {title}", rounds,
                      {"no roll-up": lambda: contender(False), "a roll-up": lambda: contender(True)})


def sqlite_writes(db: Engine, rounds: int) -> Iterator[list[Result]]:
    with contextlib.closing(sqlite3.connect(db.target)) as connection:
        rows = connection.execute("SELECT * FROM tenth LIMIT 500000").fetchall()

        def insert() -> None:
            with connection:
                connection.executemany("INSERT INTO loaded VALUES (?, ?, ?)", rows)

        yield loading(db, "500,000 prepared inserts from Python", rounds, insert)
    yield loading(db, "one INSERT ... SELECT that generates a million rows", rounds,
                  lambda: db.run(f"INSERT INTO loaded {events(db, 1_000_000)}"))


def seconds_a_row(db: Engine, table: str, seconds: int, days: int = 90) -> float:
    """Rows spread over all the days are the hard case, as every refresh then rewrites every group."""
    report = subprocess.run(["pgbench", "--no-vacuum", "--client=4", "--jobs=2", "--protocol=prepared", "--file=-",
                             f"--time={seconds}", db.target],
                            input=WRITER.format(table=table, days=days), stdout=subprocess.PIPE, text=True,
                            check=True).stdout
    return 1 / float(re.findall(r"tps = ([\d.]+)", report)[0])


def postgres_writes(db: Engine, rounds: int) -> Iterator[list[Result]]:
    with tempfile.TemporaryDirectory(prefix="ballpark-bench-") as folder:
        file = Path(folder) / "events.tsv"
        db.run(f"\\copy tenth TO '{file}'")
        yield loading(db, "COPY of a million rows", rounds, lambda: db.run(f"\\copy loaded FROM '{file}'"))
    create(db, "plain", 0, False)
    tables = {"no roll-up": "plain", "a roll-up": "events"}
    for peer in peers_of(db):
        peer.copy(db, "tenth", "ts", [], SKETCHES)
        tables[peer.name] = peer.table
    yield interleave("postgres: 100,000 rows from four single-row writers", rounds, {
        name: lambda table=table: 100_000 * seconds_a_row(db, table, 6) for name, table in tables.items()})


def rollups(db: Engine, rounds: int) -> Iterator[list[Result]]:
    create(db, "events", int(10_000_000 * SCALE), True)
    yield reads(db, 3 * rounds)
    yield from (sqlite_writes if db.name == "sqlite" else postgres_writes)(db, rounds)


def unattended(db: Engine, rounds: int) -> Iterator[list[Result]]:
    if db.name == "sqlite":
        return
    create(db, "events", int(10_000_000 * SCALE), True)

    def read() -> float:
        # The first warms the session.
        return statistics.median(seconds_of(db, "", [Query("", USERS.format("events"))] * 4)[1:])

    def read_after(wait: Callable[..., object], *arguments: object) -> float:
        wait(*arguments)
        return read()

    refreshed = statistics.median(read() for _ in range(3 * rounds))
    for days, title in [(1, "the latest day"), (90, "all 90 days")]:
        rate = 1 / seconds_a_row(db, "events", 300, days)
        # A stop can come at any point between two refreshes, so there are several.
        yield interleave(
            f"postgres: a read after five minutes of four writers to {title}, at {rate:,.0f} rows a second", 3 * rounds,
            {"refreshed": lambda: refreshed,
             "the moment they stop": lambda: read_after(seconds_a_row, db, "events", 10, days),
             "a second later": lambda: read_after(time.sleep, 1)})
