"""What PostgreSQL's queries gain by finding a roll-up, and what the search costs those that have none."""

from collections.abc import Iterator

from bench.postgres_session import SCALE, Session
from bench.results import Result, interleave
from bench.rollups import USERS, create
from support.engines import Engine

SERVE = "SET ballpark.use_rollups = on; SELECT ballpark_version()"
JANUARY = "WHERE {0} >= '2026-01-01' AND {0} < '2026-02-01'"
# Each query, and the same question put to the roll-up's view.
QUESTIONS = {
    "distinct users": ("SELECT hll_distinct(user_id) FROM events", USERS.format("events")),
    "distinct users of a month": (f"SELECT hll_distinct(user_id) FROM events {JANUARY.format('ts')}",
                                  f"{USERS.format('events')} {JANUARY.format('day')}"),
    "events of each day": ("SELECT date(ts), count(*) FROM events GROUP BY 1",
                           "SELECT day, row_count FROM events_daily"),
}
# Each time is rounded to a microsecond, so it takes a mean to see 2%. The slow ones were interrupted, and are left out.
PLANNING = """
CREATE FUNCTION planning_seconds(query text) RETURNS double precision LANGUAGE plpgsql AS $$
DECLARE plan json; times double precision[];
BEGIN
  FOR turn IN 1..200 LOOP
    EXECUTE 'EXPLAIN (SUMMARY, FORMAT json) ' || query INTO plan;
    times[turn] = plan -> 0 ->> 'Planning Time';
  END LOOP;
  RETURN (SELECT avg(one) / 1000 FROM unnest(times) AS one WHERE one < 2 * (SELECT min(t) FROM unnest(times) AS t));
END $$"""


def verdict(served: Session, query: str) -> str:
    return "served" if "Roll-up" in str(served.run(f"EXPLAIN {query}")) else "not served"


def unchanged_queries(db: Engine, scanning: Session, served: Session, rounds: int) -> Iterator[list[Result]]:
    rows = int(10_000_000 * SCALE)
    create(db, "events", rows, True)
    for question, (query, by_hand) in QUESTIONS.items():
        answers = [sorted(session.run(sql)) for session, sql in [(served, by_hand), (served, query), (scanning, query)]]
        if not answers[0] == answers[1] == answers[2]:
            raise AssertionError(f"the answers differ: {query}")
        results = interleave(f"postgres: {question}, of {rows:,} events", rounds, {
            "the roll-up's view, by hand": served.median(by_hand, range(51)),
            "the query, unchanged": served.median(query, range(51)),
            "the query, with use_rollups off": scanning.median(query, range(1))})
        _, found, scan = results
        found.accuracy = f"{verdict(served, query)}, {scan.seconds / found.seconds:,.0f} times as fast as the scan"
        yield results


def small_groups(db: Engine, scanning: Session, served: Session, rounds: int) -> Iterator[list[Result]]:
    """Somewhere among these sizes the roll-up starts to pay."""
    rows = int(500_000 * SCALE)
    query = "SELECT count(*), hll_distinct(user_id) FROM visits"
    for rows_a_group in (1.1, 5, 20, 100):
        db.run(f"""
            CREATE TABLE visits AS SELECT CAST(n / {rows_a_group} AS integer) AS visit, n AS user_id
              FROM generate_series(1, {rows}) AS n;
            SELECT rollup_create('each_visit', 'visits', 'visit', 'hll_state(user_id) AS users');
            VACUUM (FREEZE, ANALYZE) visits, each_visit_ballpark_stored""")
        results = interleave(f"postgres: {rows:,} events, {rows_a_group} in each group of their roll-up", rounds, {
            "use_rollups off": scanning.median(query, range(5)), "use_rollups on": served.median(query, range(5))})
        results[1].accuracy = verdict(served, query)
        yield results
        db.run("SELECT rollup_drop('each_visit'); DROP TABLE visits")


def planning(db: Engine, served: Session, rounds: int) -> Iterator[list[Result]]:
    db.run(f"""
        CREATE TABLE plain(id integer PRIMARY KEY, day date, cents integer);
        CREATE TABLE linked(id integer PRIMARY KEY REFERENCES plain, day date, cents integer); {PLANNING}""")
    with Session(db) as bare:
        for title, query in {
                "one row": "SELECT * FROM plain WHERE id = 1",
                "count(*)": "SELECT count(*) FROM plain",
                "sums by day, of a table with a foreign key": "SELECT day, sum(cents) FROM linked GROUP BY 1"}.items():
            sql = f"SELECT planning_seconds('{query}')"
            results = interleave(f"postgres: planning with no roll-up: {title}", 20 * rounds, {
                "without ballpark's library": lambda: bare.value(sql), "with it": lambda: served.value(sql)})
            for result in results:
                result.accuracy = f"{result.seconds * 1e6:.2f} microseconds"
            yield results
        if bare.run("SELECT FROM pg_settings WHERE name = 'ballpark.use_rollups'"):
            raise AssertionError("the session that was to lack ballpark's library has loaded it")


def planner(db: Engine, rounds: int) -> Iterator[list[Result]]:
    if db.name != "postgres":
        return
    with Session(db) as scanning, Session(db) as served:
        served.run(SERVE)
        yield from unchanged_queries(db, scanning, served, rounds)
        yield from small_groups(db, scanning, served, rounds)
        yield from planning(db, served, rounds)
