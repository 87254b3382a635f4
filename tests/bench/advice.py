"""What a dashboard gains, and its writers lose, by running what rollup_advise prints."""

import re
import subprocess
from collections.abc import Iterator

from bench.planner import with_setting
from bench.postgres_session import SCALE, Session
from bench.results import Result, interleave
from bench.stopwatch import timed
from support import dashboard
from support.dashboard import ESTIMATES, OTHERS, SERVABLE
from support.engines import Engine, Postgres
from support.servers import private_server

SETTINGS = ("shared_preload_libraries = 'pg_stat_statements'", "shared_buffers = 2GB", "max_wal_size = 8GB",
            "autovacuum = off", "timezone = 'UTC'")
WITH = "SET ballpark.use_rollups = on;" + ESTIMATES.format("on")
WITHOUT = "SET ballpark.use_rollups = off;" + ESTIMATES.format("off")
WRITER = f"""INSERT INTO events SELECT {" ".join(dashboard.EVENT.split())} FROM (
  SELECT i, i / 6 * 7 % 5000 AS p, abs(hashint4(i)) AS h, now() AS t FROM (SELECT nextval('ids')::integer AS i) n) g;"""


def seconds_of_writers(db: Engine) -> float:
    report = subprocess.run(["pgbench", "--no-vacuum", "--client=4", "--jobs=2", "--protocol=prepared", "--file=-",
                             "--time=4", db.target], input=WRITER, stdout=subprocess.PIPE, text=True, check=True).stdout
    return 100_000 / float(re.findall(r"tps = ([\d.]+)", report)[0])


def worst_error(estimates: list[int], truths: list[int]) -> float:
    return max(max(estimate / truth, truth / estimate) for estimate, truth in zip(estimates, truths))


def follow(session: Session, advice: list[tuple]) -> str:
    """Runs the advice, and says how it turned out."""
    statements = dashboard.statements_of(advice)
    made = [session.run(sql) for sql in statements]
    session.run("VACUUM ANALYZE")
    sizes = [session.run(f"SELECT groups, bytes FROM rollup_list() WHERE name = '{rows[0][0]}'")[0] for rows in made
             if rows]
    groups, size = zip(*sizes)
    _, _, estimated_groups, estimated_size, _ = zip(*(row for row in advice if row[0]))
    served = sum("Roll-up" in str(session.run(f"EXPLAIN {query}")) for query in SERVABLE)
    table = session.value("SELECT pg_table_size('events')")
    return (f"{len(sizes)} roll-ups, {sum(size) / table:.1%} of the table's bytes; "
            f"new indexes: {len(statements) - len(sizes)}; {served} of {len(SERVABLE)} served; "
            f"groups within {worst_error(estimated_groups, groups):.2f} times, "
            f"bytes within {worst_error(estimated_size, size):.2f}")


def undo(session: Session) -> None:
    session.run("SELECT rollup_drop(name) FROM rollup_list()")
    for [index] in session.run("""SELECT indexrelid::regclass FROM pg_index WHERE indrelid = 'events'::regclass
                                  AND indexrelid::regclass::text NOT IN ('events_pkey', 'events_shop_id_at_idx')"""):
        session.run(f"DROP INDEX {index}")


def slowest(session: Session, before: dict[str, float], after: dict[str, float], rounds: int) -> Result:
    """One run of each is too noisy to accuse a query, so those that look slower take turns with their scans."""
    def ratio(query: str) -> float:
        if after[query] < 1.1 * before[query]:
            return after[query] / before[query]
        return interleave("", rounds, {settings: with_setting(session, settings, query, 1)
                                       for settings in (WITHOUT, WITH)})[1].ratio

    worst, query = max((ratio(query), query) for query in after)
    return Result("postgres: the dashboard's query that gains least", "with the advice", after[query], worst,
                  query[:100])


def measure(db: Engine, session: Session, rounds: int) -> Iterator[list[Result]]:
    rows = int(5_000_000 * SCALE)
    session.run(f"CREATE EXTENSION pg_stat_statements; CREATE SEQUENCE ids START {rows}; LOAD '$libdir/ballpark';"
                + dashboard.tables(rows))
    session.run("VACUUM (FREEZE, ANALYZE)")
    session.run("CHECKPOINT; SELECT count(robot) FROM events; SELECT pg_stat_statements_reset();" + WITHOUT)
    before = {query: session.seconds(query) for query in SERVABLE + OTHERS}

    session.run(WITH)
    texts = session.cursor.mogrify("%s", [SERVABLE + OTHERS]).decode()
    advice = {}
    scans = sum(before[query] for query in SERVABLE)
    group = f"postgres: {len(SERVABLE)} queries of a dashboard, on {rows:,} events"
    totals = [Result(group, "no roll-up, and no estimates", scans, 1)]
    asking = []
    for form, argument in {"pg_stat_statements": "", "their text": texts}.items():
        seconds = timed(lambda: advice.update({form: session.run(f"SELECT * FROM rollup_advise({argument})")}))
        asking.append(Result("postgres: rollup_advise, against those queries once", f"from {form}", seconds,
                             seconds / scans))
    for form, asked in zip(advice, asking):
        undo(session)
        asked.accuracy = follow(session, advice[form])
        after = {query: min(session.seconds(query) for _ in range(rounds)) for query in SERVABLE}
        seconds = sum(after.values())
        totals.append(Result(group, f"with the advice from {form}", seconds, seconds / scans,
                             f"{scans / seconds:.1f} times as fast"))
    yield asking
    yield totals
    yield [slowest(session, before, after | {query: session.seconds(query) for query in OTHERS}, rounds)]

    advised = seconds_of_writers(db)
    undo(session)
    plain = seconds_of_writers(db)
    group = "postgres: 100,000 of the dashboard's events from four single-row writers"
    yield [Result(group, "no roll-up", plain, 1),
           Result(group, "with the advice from their text", advised, advised / plain)]


def advice(db: Engine, rounds: int) -> Iterator[list[Result]]:
    if db.name != "postgres":
        return
    # pg_stat_statements would add to the times of the other parts.
    with private_server(*SETTINGS), Postgres() as own, Session(own) as session:
        yield from measure(own, session, rounds)
