"""A dashboard's roll-up in PostgreSQL: 10 million rows in 500,000 groups, one for each tenant, day and country.

All the measurements share one table, and the last of them drop its partitions, so their order matters.
"""

import itertools
import statistics
import time
from collections.abc import Callable, Iterator

from bench.postgres_session import SCALE, Session, writing
from bench.results import Result, interleave, summarise
from bench.rollup_peers import peers_of
from bench.sql_timing import SERIAL, answer_and_peak_kb
from support.engines import Engine
from support.waiting import wait_until

TENANTS = max(20, int(1000 * SCALE))
DAYS, COUNTRIES, ROWS_A_GROUP = 100, 5, 20
DAYS_A_PARTITION = 20
# Tenants that every table has.
SAMPLE = range(max(2, TENANTS // 100))
KEYS = "tenant, day, country"
USERS = "sketch_estimate(sketch_merge(users))"
EXACT_USERS = "SELECT count(DISTINCT user_id) FROM events WHERE tenant = {0}"
SUMS = f"SELECT {KEYS}, count(*) AS n, sum(cents) AS cents{{}} FROM events GROUP BY 1, 2, 3"


def day(number: object) -> str:
    return f"date '2026-01-01' + {number}"


def partition(table: str, number: int) -> str:
    first, end = (day(DAYS_A_PARTITION * edge) for edge in (number, number + 1))
    return f"CREATE TABLE {table}_{number} PARTITION OF {table} FOR VALUES FROM ({first}) TO ({end});"


def rows(tenants: int, rows_a_group: int, first_turn: int = 0) -> str:
    """In the order of time, so that a tenant's rows are scattered. `turn` numbers the rows of a group."""
    a_turn = tenants * COUNTRIES
    return f"""SELECT n % {tenants}, {day(f"CAST(n / {a_turn * rows_a_group} AS integer)")},
                      'c' || n / {tenants} % {COUNTRIES}, n % {tenants} * 10000 + n * 2654435761 % 4999, n % 997,
                      {first_turn} + n / {a_turn} % {rows_a_group}
               FROM (SELECT generate_series(0, {a_turn * rows_a_group * DAYS - 1}::bigint) AS n) AS numbers"""


def one_row(table: str, number: int) -> str:
    """Of the last day, whose partition is never dropped."""
    return f"INSERT INTO {table} VALUES ({number % len(SAMPLE)}, {day(DAYS - 1)}, 'c0', {-number}, 1, -1)"


class Tenants:
    def __init__(self, db: Engine, session: Session, rounds: int):
        self.db, self.session, self.rounds = db, session, rounds

    def create(self, table: str, tenants: int) -> None:
        self.db.run(f"""
            CREATE TABLE {table}(tenant integer, day date, country text, user_id bigint, cents integer, turn integer)
              PARTITION BY RANGE (day);
            {"".join(partition(table, number) for number in range(DAYS // DAYS_A_PARTITION))}
            INSERT INTO {table} {rows(tenants, ROWS_A_GROUP)};""")
        self.index(table)

    def index(self, table: str) -> None:
        self.db.run(f"SET maintenance_work_mem = '1GB'; CREATE INDEX {table}_keys ON {table}({KEYS});"
                    f"VACUUM (FREEZE, ANALYZE) {table}")

    def roll_up(self, table: str) -> None:
        self.session.run(f"SELECT rollup_create('{table}_daily', '{table}', '{KEYS}', 'hll_state(user_id) AS users')")

    def worst_insert(self, change: Callable[..., object], *arguments: object) -> float:
        """Of four writers, while change(*arguments) runs."""
        with writing(self.db, lambda number: one_row("events", number), 200, sessions=4) as times:
            change(*arguments)
            time.sleep(0.5)
        return max(times)

    def builds(self) -> list[Result]:
        def build(call: str) -> None:
            with Session(self.db, wakes_worker=True) as owner:
                owner.run(call)
                while True:
                    is_ready = owner.value("SELECT state = 'ready' FROM rollup_list() WHERE name = 'sums'")
                    if not owner.value("SELECT (SELECT sum(n) FROM sums WHERE tenant = 1)"
                                       " = (SELECT count(*) FROM events WHERE tenant = 1)"):
                        raise AssertionError(f"a wrong read after {call}")
                    if is_ready:
                        return
                    time.sleep(0.2)

        def add_trigger() -> None:
            self.session.run("CREATE TRIGGER other BEFORE UPDATE ON events FOR EACH ROW"
                             " EXECUTE FUNCTION suppress_redundant_updates_trigger(); DROP TRIGGER other ON events")
            # A build keeps a core busy, and that alone delays some inserts.
            self.session.run(f"SELECT count(*) FROM ({SUMS.format('')}) AS groups")

        def create() -> float:
            self.session.run("SELECT rollup_drop(name) FROM rollup_list() WHERE name = 'sums'")
            return self.worst_insert(build, f"SELECT rollup_create('sums', '{SUMS.format('')}', false)")

        wider = SUMS.format(", avg(cents) AS mean")
        title = "postgres: the worst insert of four writers while a roll-up is made and replaced"
        return interleave(title, self.rounds, {
            "adding a trigger, then the plain query": lambda: self.worst_insert(add_trigger),
            "rollup_create with no wait, and its build": create,
            "rollup_replace with no wait, and its build":
                lambda: self.worst_insert(build, f"SELECT rollup_replace('sums', '{wider}', false)")})

    def sums_under_updates(self) -> list[Result]:
        read = self.session.median("SELECT sum(n), sum(cents) FROM sums WHERE tenant = {0}", 5 * list(SAMPLE))

        def update(number: int) -> str:
            return (f"UPDATE events SET cents = cents + 1 WHERE tenant = {number * 7 % TENANTS}"
                    f" AND day = {day(number % 97)} AND country = 'c{number % COUNTRIES}' AND turn = 0")

        def clean() -> float:
            self.session.run("SELECT rollup_refresh('sums')")
            return read()

        def under_updates() -> float:
            with writing(self.db, update, 200):
                return statistics.median(time.sleep(0.5 * SCALE) or read() for _ in range(10))

        results = interleave("postgres: one tenant's counts and sums", self.rounds,
                             {"refreshed": clean, "under 200 updates a second": under_updates})
        self.session.run("SELECT rollup_drop('sums')")
        return results

    def one_tenant(self) -> Iterator[list[Result]]:
        smaller = {"tenth": TENANTS // 10, "hundredth": len(SAMPLE)}
        for table, tenants in smaller.items():
            self.create(table, tenants)
        for table in ("events", *smaller):
            self.roll_up(table)
        peers = peers_of(self.db)
        for peer in peers:
            peer.copy(self.db, "events", "day", ["tenant", "country"], "hll_state(user_id) AS users")
            self.index(peer.table)
        self.db.run("VACUUM ANALYZE; CHECKPOINT")

        def read(table: str, answer: str = USERS) -> Callable[[], float]:
            return self.session.median(f"SELECT {answer} FROM {table}_daily WHERE tenant = {{0}}", SAMPLE)

        yield interleave("postgres: one tenant's distinct users, among 500,000 groups", 3 * self.rounds, {
            "exact SQL on the indexed source": self.session.median(EXACT_USERS, SAMPLE), "a roll-up": read("events"),
            **{peer.name: read(peer.table, peer.answer) for peer in peers}})
        yield interleave("postgres: the same from a roll-up", 3 * self.rounds,
                         {"among 50,000 groups": read("tenth"), "among 500,000": read("events")})

        numbers = itertools.count()

        def one_delete(table: str, number: int) -> str:
            return (f"DELETE FROM {table} WHERE tenant = 1 AND day = {day(number % DAYS)} AND country = 'c0'"
                    f" AND turn = {1 + number // DAYS % (ROWS_A_GROUP - 1)}")

        def upkeep(change: Callable[[str, int], str], table: str, refresh: str) -> Callable[[], float]:
            def once() -> float:
                seconds = self.session.seconds(change(table, next(numbers)))
                return self.session.seconds(refresh) if refresh else seconds
            return lambda: statistics.median(once() for _ in range(3))

        for name, change in [("insert", one_row), ("delete", one_delete)]:
            yield interleave(f"postgres: a refresh after one {name}", 3 * self.rounds, {
                "among 5,000 groups": upkeep(change, "hundredth", "SELECT rollup_refresh('hundredth_daily')"),
                "among 500,000": upkeep(change, "events", "SELECT rollup_refresh('events_daily')"),
                **{peer.name + ("" if peer.refresh else f": the {name}"): upkeep(change, peer.table, peer.refresh)
                   for peer in peers}})

    def marked(self) -> Iterator[list[Result]]:
        first = TENANTS - TENANTS // 10
        self.session.run(f"DELETE FROM events WHERE tenant >= {first} AND turn = 0")
        yield interleave("postgres: one tenant, while a tenth of the others are marked", 3 * self.rounds, {
            "exact SQL on the indexed source": self.session.median(EXACT_USERS, SAMPLE),
            "a roll-up": self.session.median(f"SELECT {USERS} FROM events_daily WHERE tenant = {{0}}", SAMPLE)})
        plain = f"(SELECT {KEYS}, hll_state(user_id) AS users FROM events GROUP BY 1, 2, 3) AS groups"
        for index, before in [("an index", "SELECT"), ("no index", "DROP INDEX events_keys")]:
            self.session.run(before)
            for whose, sign in [("one tenant", "="), ("a tenth of the tenants", ">=")]:
                yield interleave(f"postgres: the marked groups of {whose}, with {index}", self.rounds, {
                    name: self.session.median(f"SELECT {USERS} FROM {source} WHERE tenant {sign} {first}",
                                              range(9 if (index, sign) == ("an index", "=") else 1))
                    for name, source in [("the plain query", plain), ("a roll-up", "events_daily")]})
        self.session.run("SELECT rollup_refresh('events_daily')")

    def pending(self) -> list[Result]:
        for turn in range(2):
            self.session.run(f"INSERT INTO events {rows(TENANTS, 1, ROWS_A_GROUP + turn)}")
        results = []
        for name, sql in [("a read of every group", f"SELECT {USERS} FROM events_daily"),
                          ("a refresh", "SELECT rollup_refresh('events_daily')")]:
            start = time.perf_counter()
            _, peak = answer_and_peak_kb(self.db, SERIAL + "SET work_mem = '4MB';", sql)
            seconds = time.perf_counter() - start
            results.append(Result("postgres: a million pending pieces, at a work_mem of 4 MB", name, seconds,
                                  seconds / (results[0].seconds if results else seconds), memory_kb=peak))
        self.db.run("VACUUM ANALYZE events_daily_ballpark_stored, events_daily_ballpark_pending")
        return results

    def dropped_partition(self) -> Iterator[list[Result]]:
        later = f"SELECT {USERS} FROM events_daily WHERE day >= {day(DAYS_A_PARTITION)}"
        reads = {"all tenants": self.session.median(later, [0]),
                 "one tenant": self.session.median(later + " AND tenant = {0}", SAMPLE)}
        clean = {whose: [read() for _ in range(self.rounds)] for whose, read in reads.items()}
        self.session.run("DROP TABLE events_0")
        for whose, read in reads.items():
            yield summarise(f"postgres: the other partitions' groups of {whose}", {
                "refreshed": clean[whose], "just after a partition is dropped": [read() for _ in range(self.rounds)]})

    def upkeep_of_partitions(self) -> list[Result]:
        def upkeep(number: int) -> None:
            with Session(self.db, wakes_worker=True) as job:
                # The worker gets a long recount of the partition that goes, and then of one that stays.
                for counted, step in [(number, f"DROP TABLE events_{number}"), (3, partition("events", 5 + number)),
                                      (3, f"DROP TABLE events_{5 + number}")]:
                    job.run(f"DELETE FROM events_{counted} WHERE turn = {next(turns)}")
                    wait_for_recount(job, counted) if number == 1 else time.sleep(1.5)
                    job.run(step)

        def wait_for_recount(job: Session, number: int) -> None:
            wait_until(lambda: job.value(f"""SELECT count(*) FROM pg_locks JOIN pg_stat_activity USING (pid)
                WHERE relation = 'events_{number}'::regclass AND backend_type = 'ballpark roll-up worker'"""))
            time.sleep(0.1)

        turns = itertools.count(1)
        with_rollup = self.worst_insert(upkeep, 1)
        self.session.run("SELECT rollup_drop('events_daily')")
        return summarise("postgres: the worst insert while partitions are dropped and made; deadlock_timeout is 1 s",
                         {"no roll-up": [self.worst_insert(upkeep, 2)], "a roll-up": [with_rollup]})


def tenants(db: Engine, rounds: int) -> Iterator[list[Result]]:
    if db.name != "postgres":
        return
    with Session(db) as session:
        table = Tenants(db, session, rounds)
        table.create("events", TENANTS)
        yield table.builds()
        yield table.sums_under_updates()
        yield from table.one_tenant()
        yield from table.marked()
        yield table.pending()
        yield from table.dropped_partition()
        yield table.upkeep_of_partitions()
