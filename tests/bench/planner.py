"""What PostgreSQL's queries gain by finding a roll-up, and what the search costs those that have none."""

import statistics
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from bench.corpus import load_command, write_text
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


def with_setting(session: Session, setting: str, sql: str, times: int) -> Callable[[], float]:
    """A contender. All run in one connection, as any two connections differ by more than is looked for here."""
    def run() -> float:
        session.run(setting)
        return statistics.median(session.seconds(sql) for _ in range(times))
    return run


def off_and_on(title: str, session: Session, sql: str, rounds: int, times: int = 5) -> list[Result]:
    results = interleave(f"postgres: {title}", rounds, {
        f"use_rollups {use}": with_setting(session, f"SET ballpark.use_rollups = {use}", sql, times)
        for use in ("off", "on")})
    results[1].accuracy = verdict(session, sql)
    return results


def vocabulary(db: Engine, served: Session, rounds: int) -> Iterator[list[Result]]:
    """The loader's tables, with the benchmark's text as 100 books by 20 authors."""
    with tempfile.TemporaryDirectory(prefix="ballpark-bench-") as folder:
        subprocess.run(load_command(write_text(Path(folder) / "words.txt"), db), check=True, stdout=subprocess.DEVNULL)
    db.run("""CREATE SCHEMA shelf;
        CREATE TABLE shelf.tokens AS SELECT position / 66000 AS book_id, position, word FROM tokens;
        CREATE TABLE shelf.books AS SELECT n AS book_id, 'author ' || n % 20 AS author FROM generate_series(0, 99) AS n;
        SELECT rollup_create('shelf.by_book', 'SELECT book_id, hll_state(word) AS words FROM shelf.tokens GROUP BY 1');
        DROP TABLE public.tokens CASCADE; VACUUM (FREEZE, ANALYZE)""")
    query = "SELECT author, hll_distinct(word) FROM shelf.tokens JOIN shelf.books USING (book_id) GROUP BY 1"
    yield off_and_on("each author's vocabulary, from tokens JOIN books", served, query, rounds, 3)


def small_groups(db: Engine, served: Session, rounds: int) -> Iterator[list[Result]]:
    """Somewhere among these sizes the roll-up starts to pay."""
    rows = int(500_000 * SCALE)
    for rows_a_group in (1, 3, 10, 30, 100, 300, 1000):
        db.run(f"""
            CREATE TABLE visits AS SELECT n / {rows_a_group} AS visit, n AS user_id
              FROM generate_series(1, {rows}) AS n;
            SELECT rollup_create('each_visit', 'visits', 'visit', 'hll_state(user_id) AS users');
            VACUUM (FREEZE, ANALYZE) visits, each_visit_ballpark_stored""")
        for call in ("count(*)", "hll_distinct(user_id)"):
            query = f"SELECT {call} FROM visits"
            results = interleave(f"postgres: {call} of {rows:,} events, {rows_a_group} in each group", rounds, {
                f"use_rollups {use}": with_setting(served, f"SET ballpark.use_rollups = {use}", query, 3)
                for use in ("off", "always", "on")})
            best = min(results[0].seconds, results[1].seconds)
            results[2].accuracy = f"{verdict(served, query)}, {results[2].seconds / best:.2f} of the better plan"
            yield results
        db.run("SELECT rollup_drop('each_visit'); DROP TABLE visits")


def better_without(db: Engine, served: Session, rounds: int) -> Iterator[list[Result]]:
    """Queries that a usable roll-up would make slower."""
    db.run(f"""
        CREATE TABLE sales AS SELECT n AS id, n % 1000 AS tenant, date '2026-01-01' + n / 5000 AS day, n % 97 AS v
          FROM generate_series(0, {int(999_999 * SCALE)}) AS n;
        CREATE INDEX ON sales(day); CREATE INDEX ON sales(id);
        SELECT rollup_create('shards',
                             'SELECT tenant / 4 AS shard, day, count(*), sum(v), max(v) FROM sales GROUP BY 1, 2');
        CREATE TABLE stock AS SELECT n AS id, n % 10 AS k, 1 AS v FROM generate_series(1, 30000) AS n;
        CREATE INDEX ON stock(id);
        SELECT rollup_create('kinds', 'SELECT k, count(*), sum(v) FROM stock GROUP BY 1'); VACUUM ANALYZE""")
    for title, write, query in [
            ("the latest day", "", "SELECT day, sum(v) FROM sales GROUP BY 1 ORDER BY 1 DESC LIMIT 1"),
            ("whether any day has two", "", "SELECT EXISTS (SELECT FROM sales GROUP BY day HAVING count(*) > 1)"),
            ("most groups marked", "DELETE FROM sales WHERE id % 19 = 0", "SELECT count(*) FROM sales"),
            ("a long queue", "DO 'BEGIN FOR i IN 1..50000 LOOP UPDATE stock SET v = v + 1 WHERE id = 1 + i % 30000; "
                             "END LOOP; END'", "SELECT k, sum(v) FROM stock GROUP BY 1")]:
        served.run(f"BEGIN; {write}")
        yield off_and_on(title, served, query, 3 * rounds)
        served.run("ROLLBACK")

    db.run("""CREATE TABLE hits AS SELECT 1 AS site, timestamp '2026-01-01' + n * interval '20 s' AS ts
                FROM generate_series(1, 300000) AS n; CREATE INDEX ON hits(site, ts); ANALYZE hits;
              SELECT rollup_create('days', 'SELECT site, date(ts) AS day, count(*) FROM hits GROUP BY 1, 2')""")
    served.run("""PREPARE days(timestamp, timestamp) AS SELECT date(ts), count(*) FROM hits
                  WHERE site = 1 AND ts >= $1 AND ts < $2 GROUP BY 1 ORDER BY 1""")
    yield off_and_on("a prepared statement, after its fifth run", served,
                     "EXECUTE days('2026-01-01', '2026-03-01')", rounds, 15)

    db.run("".join(f"SELECT rollup_create('more_{n}', 'SELECT k % {n + 2} AS k, sum(v) FROM stock GROUP BY 1');"
                   for n in range(19)) + "VACUUM ANALYZE stock")
    yield off_and_on("one row by an index, of a table with 20 roll-ups", served,
                     "SELECT sum(v) FROM stock WHERE id = 7", 5 * rounds, 200)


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
        yield from planning(db, served, rounds)
        for part in (vocabulary, small_groups, better_without):
            yield from part(db, served, rounds)
