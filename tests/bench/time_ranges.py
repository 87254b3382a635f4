"""What a ragged range by local day gains from an hourly roll-up, in PostgreSQL."""

from collections.abc import Iterator

from bench.planner import SERVE, off_and_on, verdict, with_setting
from bench.postgres_session import SCALE, Session
from bench.results import Result, interleave
from bench.sql_timing import SERIAL
from support.engines import Engine

MILLISECONDS = "power(1e4::float8, abs(hashint4(-i)) / 2147483648.0::float8)"
BY_DAY = """SELECT date_trunc('day', ts), {} FROM events
    WHERE site = 1 AND ts >= '2026-01-20 08:17:41Z' AND ts < '2026-02-19 08:17:41Z' GROUP BY 1 ORDER BY 1"""
ON, OFF = (f"SET ballpark.use_rollups = {use}" for use in ("on", "off"))


def create_events(db: Engine, rows: int) -> None:
    db.run(f"""CREATE TABLE events AS SELECT timestamptz '2026-01-01Z' + i * (interval '90 days' / {rows}) AS ts,
            abs(hashint4(i)) % 7 AS site, abs(hashint8(-i))::bigint % 1000000 AS user_id, {MILLISECONDS} AS ms
            FROM generate_series(1, {rows}) AS i;
        CREATE INDEX ON events(site, ts);
        SELECT rollup_create('hourly', $$SELECT site, date_bin('1 hour', ts, '2000-01-01Z') AS hour,
            hll_state(user_id) AS users, quantile_state(ms) AS spread FROM events GROUP BY 1, 2$$);
        VACUUM (FREEZE, ANALYZE)""")


def against_scan(session: Session, rows: int, zone: str, call: str, rounds: int) -> list[Result]:
    query = BY_DAY.format(call)
    session.run(f"SET TimeZone = '{zone}'")
    if session.run(f"{OFF}; {query}") != session.run(f"{ON}; {query}"):
        raise AssertionError(f"the answers differ in {zone}: {query}")
    plan = [line.strip().lower() for line, in session.run(f"EXPLAIN ANALYZE {query}")]
    counts = ", ".join(line for line in plan if line.startswith(("whole groups", "split groups", "source rows")))
    accuracy = f"{verdict(session, query)}; {counts}"
    results = interleave(f"postgres: one site's {call} for 30 ragged days in {zone}, of {rows:,} events", rounds, {
        "from the hourly roll-up": with_setting(session, ON, query, 15),
        "the executor's scan": with_setting(session, f"{OFF}; SET ballpark.use_page_scan = off", query, 1)})
    results[0].accuracy = accuracy
    return results


def time_ranges(db: Engine, rounds: int) -> Iterator[list[Result]]:
    """Both tables have the same groups."""
    if db.name != "postgres":
        return
    for rows in (int(1_000_000 * SCALE), int(10_000_000 * SCALE)):
        db.run("DROP TABLE IF EXISTS events CASCADE")
        create_events(db, rows)
        with Session(db) as session:
            session.run(f"{SERVE}; {SERIAL}")
            for call in ("count(*)", "hll_distinct(user_id)"):
                for zone in ("Europe/Berlin", "Asia/Kolkata"):
                    yield against_scan(session, rows, zone, call, 3 * rounds)
            by_minute = BY_DAY.format("count(*)").replace("'day'", "'minute'")
            yield off_and_on(f"by the minute, of {rows:,} events", session, by_minute, rounds, 1)
            session.run("DROP INDEX events_site_ts_idx")
            yield off_and_on(f"with no index, of {rows:,} events", session, BY_DAY.format("count(*)"), rounds, 1)
