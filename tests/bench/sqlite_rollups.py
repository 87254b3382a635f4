"""What SQLite's roll-ups cost with many groups, with marked groups, with a long queue, and under updates."""

import contextlib
import itertools
import sqlite3
from collections.abc import Callable, Iterator

from bench.postgres_session import SCALE
from bench.results import Result, interleave
from bench.stopwatch import timed
from support.engines import SQLITE_EXTENSION, Engine, quote

DAYS, COUNTRIES, ROWS_A_GROUP = 50, 10, 20
ROWS_A_TENANT = DAYS * COUNTRIES * ROWS_A_GROUP
TENANTS = max(int(1000 * SCALE), 20)
USERS = "SELECT tenant, day, country, hll_state(user_id) AS users FROM {} GROUP BY 1, 2, 3"
SUMS = "SELECT tenant, day, country, count(*) AS events, sum(cents) AS cents FROM large GROUP BY 1, 2, 3"


class Tenants:
    """A table that is filled in time order, so that a tenant's rows lie apart, and a roll-up of it."""

    def __init__(self, connection: sqlite3.Connection, name: str, tenants: int) -> None:
        self.connection, self.name, self.rollup = connection, name, f"{name}_rollup"
        self.rowids = itertools.count(1)
        connection.executescript(f"""
            CREATE TABLE {name}(tenant integer, day integer, country integer, user_id integer, cents integer);
            WITH RECURSIVE series(n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM series LIMIT {tenants * ROWS_A_TENANT})
            INSERT INTO {name} SELECT n % {tenants}, n / {tenants * COUNTRIES * ROWS_A_GROUP},
                                      n / {tenants} % {COUNTRIES}, n * 2654435761 % 1000003, n % 997 FROM series;
            CREATE INDEX {name}_keys ON {name}(tenant, day, country);
            SELECT rollup_create('{self.rollup}', {quote(USERS.format(name))})""")

    def timer(self, sql: str, times: int = 1) -> Callable[[], float]:
        """Each run prepares its statement, as the connection keeps none."""
        sql = sql.format(source=self.name, rollup=self.rollup)
        return lambda: timed(lambda: [self.connection.execute(sql).fetchall() for _ in range(times)], times)

    def refresh_after(self, write: str) -> Callable[[], float]:
        def one() -> float:
            self.connection.execute(write.format(source=self.name, rowid=next(self.rowids)))
            return self.timer("SELECT rollup_refresh('{rollup}')")()

        return lambda: sum(one() for _ in range(20)) / 20

    @contextlib.contextmanager
    def after(self, writes: str) -> Iterator[None]:
        self.connection.executescript("BEGIN;" + writes.format(source=self.name))
        yield
        self.connection.execute("ROLLBACK")


def many_groups(connection: sqlite3.Connection, rounds: int) -> Iterator[list[Result]]:
    large = Tenants(connection, "large", TENANTS)
    tenth = Tenants(connection, "tenth", TENANTS // 10)
    small = Tenants(connection, "small", 10)
    groups = f"{TENANTS * DAYS * COUNTRIES:,} groups"
    read = "SELECT sketch_estimate(sketch_merge(users)) FROM {rollup} WHERE tenant = 1"
    exact = large.timer("SELECT count(DISTINCT user_id) FROM {source} WHERE tenant = 1", 5)
    yield interleave(f"sqlite: one tenant's users, among {groups}", rounds, {
        "exact SQL on the indexed source": exact, "the roll-up": large.timer(read, 20)})
    yield interleave("sqlite: the same read of the roll-up", rounds, {
        "among a tenth of the groups": tenth.timer(read, 20), f"among {groups}": large.timer(read, 20)})

    one_row_of_each_group = f"DELETE FROM {{source}} WHERE rowid / {TENANTS * COUNTRIES} % {ROWS_A_GROUP} = 1"
    with large.after(f"{one_row_of_each_group} AND tenant % 10 = 0"):
        yield interleave("sqlite: one tenant's users, while a tenth of the others are marked", rounds, {
            "exact SQL on the indexed source": exact, "the roll-up": large.timer(read, 5)})
    for title, writes in [("with an index", ""), ("with no index", "DROP INDEX {source}_keys;")]:
        with large.after(f"{one_row_of_each_group} AND tenant = 1; {writes}"):
            times = 1 if writes else 5
            yield interleave(f"sqlite: one tenant's marked groups, {title}", rounds, {
                "the plain query": large.timer(f"SELECT * FROM ({USERS.format('large')}) WHERE tenant = 1", times),
                "the roll-up": large.timer("SELECT * FROM {rollup} WHERE tenant = 1", times)})

    for title, write in [("insert", "INSERT INTO {source} VALUES (1, 1, 1, {rowid}, 1)"),
                         ("delete", "DELETE FROM {source} WHERE rowid = {rowid}")]:
        yield interleave(f"sqlite: a refresh after one {title}", rounds, {
            "among 5,000 groups": small.refresh_after(write), f"among {groups}": large.refresh_after(write)})


def long_queue(connection: sqlite3.Connection, rounds: int) -> Iterator[list[Result]]:
    rows = int(500_000 * SCALE)
    insert = f"""WITH RECURSIVE series(n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM series LIMIT {rows})
                 INSERT INTO visits SELECT datetime(1767225600 + n * 7776000 / {rows}, 'unixepoch'), n FROM series;"""
    connection.executescript("""CREATE TABLE visits(ts text, user_id integer);
        SELECT rollup_create('daily', 'SELECT date(ts) AS day, hll_distinct(user_id) AS users
                                       FROM visits GROUP BY 1')""")

    def timer(sql: str) -> Callable[[], float]:
        return lambda: timed(lambda: connection.execute(sql + " = '2026-02-01'").fetchall())

    for title in ["never refreshed", "whose days are stored too"]:
        connection.executescript("SELECT rollup_refresh('daily');" + insert)
        yield interleave(f"sqlite: one day of {rows:,} queued rows, {title}", rounds, {
            "one filtered pass over the queue":
                timer("SELECT hll_distinct(user_id) FROM daily_ballpark_pending WHERE date(ts)"),
            "the roll-up": timer("SELECT users FROM daily WHERE day")})


def whole_queue(connection: sqlite3.Connection, rounds: int) -> Iterator[list[Result]]:
    """The target for each read of the roll-up is 2.0."""
    rows = int(1_000_000 * SCALE)
    insert = f"""WITH RECURSIVE series(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM series LIMIT {rows})
                 INSERT INTO queued SELECT n, n * 7919 % 1000, n % 100 FROM series"""
    query = "SELECT k, count(*) AS n, sum(v) AS s FROM queued GROUP BY 1"
    connection.executescript(f"""CREATE TABLE queued(id integer PRIMARY KEY, k integer, v integer);
                                 SELECT rollup_create('by_k', {quote(query)})""")

    def timer(groups: str) -> Callable[[], float]:
        return lambda: timed(lambda: connection.execute(f"SELECT sum(n), sum(s) FROM {groups}").fetchall())

    for title, write in [("every row queued", insert), ("every row updated", "UPDATE queued SET v = v + 1")]:
        connection.executescript("SELECT rollup_refresh('by_k');" + write)
        yield interleave(f"sqlite: all groups of {rows:,} rows, with {title} (target 2.0)", rounds, {
            "the plain query": timer(f"({query})"), "the roll-up": timer("by_k")})


def sums_under_updates(connection: sqlite3.Connection, rounds: int) -> Iterator[list[Result]]:
    """Follows many_groups(), whose largest table it uses."""
    connection.executescript(f"SELECT rollup_drop('large_rollup'); SELECT rollup_create('sums', {quote(SUMS)})")
    rowids = itertools.count(1, 7919)

    def read_during_a_second(updates: int) -> float:
        """SQLite has no worker, so the program refreshes once a second. The reads are spread over that second."""
        connection.execute("SELECT rollup_refresh('sums')").fetchall()
        seconds = 0.0
        for _ in range(20):
            connection.executemany("UPDATE large SET cents = cents + 1 WHERE rowid = ?",
                                   ([1 + next(rowids) % (TENANTS * ROWS_A_TENANT)] for _ in range(updates // 20)))
            seconds += timed(lambda: connection.execute("SELECT * FROM sums WHERE tenant = 1").fetchall())
        return seconds / 20

    yield interleave("sqlite: one tenant's counts and sums, refreshed each second", rounds, {
        "clean": lambda: read_during_a_second(0), "under 200 updates a second": lambda: read_during_a_second(200)})


Part = Callable[[sqlite3.Connection, int], Iterator[list[Result]]]


def run_parts(db: Engine, rounds: int, parts: list[Part]) -> Iterator[list[Result]]:
    if db.name != "sqlite":
        return
    with contextlib.closing(sqlite3.connect(db.target, isolation_level=None, cached_statements=0)) as connection:
        connection.enable_load_extension(True)
        connection.load_extension(str(SQLITE_EXTENSION))
        # The disk's time to flush would hide a refresh's own.
        connection.execute("PRAGMA synchronous = off")
        for part in parts:
            yield from part(connection, 3 * rounds)


def sqlite_rollups(db: Engine, rounds: int) -> Iterator[list[Result]]:
    return run_parts(db, rounds, [many_groups, long_queue, sums_under_updates])


def sqlite_queue(db: Engine, rounds: int) -> Iterator[list[Result]]:
    return run_parts(db, rounds, [whole_queue])
