"""PostgreSQL's page scan on a table of events, as ratios to count(x) in the same query, and with the setting off."""

from collections.abc import Iterator

from bench.results import Result
from bench.sql_timing import PARALLEL, SERIAL, Query, create_table, measure
from support.engines import Engine

ROWS = 5_000_000
EVENTS = """SELECT timestamptz '2024-01-01' + i * (interval '90 days' / {rows}) AS ts,
    abs(hashint4(i)) % 1000 AS tenant, abs(hashint4(i + 1)) % 8 AS kind,
    abs(hashint8(-i))::bigint % 1000000 AS user_id, power(1e4::float8, abs(hashint4(-i)) / 2147483648.0::float8) AS ms,
    'c' || abs(hashint4(i + 2)) % 50 AS country, abs(hashint4(i + 3)) % {rows} AS visit
    FROM generate_series(1, {rows}) AS i"""
CALLS = ["count(user_id)", "hll_distinct(user_id)", "approx_quantile(user_id, 0.95)", "approx_quantile(ms, 0.95)"]
SHAPES = {
    "all": "",
    "half of the days": "WHERE ts >= '2024-02-15'",
    "half of the tenants": "WHERE tenant < 500",
    "one tenant": "WHERE tenant = 7",
    "a filter that goes through the server": "WHERE country LIKE 'c1%'",
    "by 1,000 tenants": "GROUP BY tenant",
    "by country": "GROUP BY country",
    "by kind and country": "GROUP BY kind, country",
    "by day": "GROUP BY date_trunc('day', ts)",
    "by 20,000 groups": "GROUP BY visit % 20000",
    "by visit, in tiny groups": "GROUP BY visit",
}
SMALL_MEMORY = SERIAL + " SET work_mem = '4MB';"


def on_events(calls: list[str], rest: str = "", table: str = "events") -> list[Query]:
    # Only the count of the answers goes to the client.
    return [Query(call, f"SELECT count(each_group) FROM (SELECT {call} FROM {table} {rest}) AS each_group")
            for call in calls]


def small_tables(db: Engine, rounds: int) -> Iterator[list[Result]]:
    for rows in (10, 1000):
        create_table(db, "few", EVENTS.format(rows=rows))
        # Each is planned anew.
        query = Query("hll_distinct(user_id)", """DO $$ BEGIN FOR i IN 1..2000 LOOP
            EXECUTE 'SELECT hll_distinct(user_id) FROM few'; END LOOP; END $$""")
        yield measure(f"PostgreSQL: {rows:,} events, 2,000 times", db, [query.without_page_scan(), query], 5 * rounds)
        db.run("DROP TABLE few")


def page_scan(db: Engine, rounds: int) -> Iterator[list[Result]]:
    if db.name != "postgres":
        return
    create_table(db, "events", EVENTS.format(rows=ROWS))
    for title, rest in SHAPES.items():
        is_main = title in ("all", "half of the days", "by 1,000 tenants")
        yield measure(f"PostgreSQL: events, {title}", db, on_events(CALLS if is_main else CALLS[:2], rest),
                      3 * rounds if is_main else rounds)
    yield measure("PostgreSQL: events, by 1,000 tenants in 4 MB", db, on_events(CALLS[:2], "GROUP BY tenant"), rounds,
                  SMALL_MEMORY)
    beside = ", count(*), sum(kind), avg(ms), max(ts), sum(user_id) FILTER (WHERE kind = 1)"
    queries = on_events([call + beside for call in CALLS[:2]])
    for query, call in zip(queries, CALLS):
        query.name = call
    yield measure("PostgreSQL: events, beside five of the server's aggregates", db, queries, rounds)
    yield measure("PostgreSQL: events, leader and one worker", db, on_events(CALLS[:3]), 3 * rounds, PARALLEL)
    create_table(db, "tenth", EVENTS.format(rows=ROWS // 10))
    sizes = [Query(f"{rows:,} rows", f"SELECT hll_distinct(user_id) FROM {table}")
             for table, rows in (("tenth", ROWS // 10), ("events", ROWS))]
    yield measure("PostgreSQL: events, ten times as many", db, sizes, 3 * rounds)
    yield from small_tables(db, rounds)
