"""approx_quantile as a ratio to count(x), beside exact SQL and tdigest; and sketch_merge, beside HyperLogLog's."""

import sys
from collections.abc import Iterator

from bench.results import Result
from bench.sql_timing import Query, create_table, measure
from support.engines import Engine, SqlError

ROWS = 5_000_000
# From 0 to 1, evenly spread and in no order.
SHARE = """((value * 2654435761 % 4294967296 * 40503 + CAST(value AS bigint) * value) % 16777213
            / CAST(16777213 AS double precision))"""
COLUMNS = {"floats over nine decades": f"power(CAST(1e9 AS double precision), {SHARE})",
           "integers with 100 different values": f"CAST(100 * {SHARE} * {SHARE} AS integer) % 100 + 1"}


def install_tdigest(db: Engine) -> bool:
    try:
        db.run("CREATE EXTENSION tdigest")
    except SqlError as error:
        print(f"tdigest is left out: {str(error).splitlines()[0]}", file=sys.stderr)
        return False
    return True


def scans(db: Engine, title: str, has_tdigest: bool, rounds: int) -> Iterator[list[Result]]:
    sorting = f"SELECT x FROM timings ORDER BY x DESC LIMIT 1 OFFSET {ROWS // 20}"
    exact = Query("percentile_disc(0.95)", "SELECT percentile_disc(0.95) WITHIN GROUP (ORDER BY x) FROM timings") \
        if db.name == "postgres" else Query("ORDER BY x with an OFFSET", sorting)
    truth = float(db.value(exact.sql))

    def judged(call: str) -> Query:
        return Query(call, f"SELECT {call} FROM timings", lambda answer: f"{float(answer[0]) / truth - 1:+.2%}")

    floor = Query("count(x)", "SELECT count(x) FROM timings")
    # The difference is a few per cent, so this gets more rounds.
    yield measure(f"{db.name}: p95 of {ROWS:,} {title}", db, [floor, judged("approx_quantile(x, 0.95)")], 5 * rounds)
    peers = [judged("tdigest_percentile(x, 100, 0.95)")] if has_tdigest else []
    yield measure(f"{db.name}: the same, other ways", db, [floor, exact, *peers], rounds)


def merges(db: Engine, rounds: int) -> list[Result]:
    """Of 100 sets of 100,000 values, each stored 100 times."""
    floats = COLUMNS["floats over nine decades"]
    create_table(db, "sets", f"""SELECT hll_state(value) AS hll, quantile_state({floats}) AS quantile
                                 FROM generate_series(1, 10000000) AS value GROUP BY value % 100""")
    queries = []
    for kind in ("hll", "quantile"):
        create_table(db, f"stored_{kind}", f"SELECT {kind} AS s FROM sets, generate_series(1, 100)")
        size = db.value(f"SELECT max(length({kind})) FROM sets")
        queries.append(Query(f"sketch_merge of {kind}, {size} bytes",
                             f"SELECT sketch_estimate(sketch_merge(s)) FROM stored_{kind}"))
    return measure(f"{db.name}: merging 10,000 stored quantile sketches", db, queries, 3 * rounds)


def quantiles(db: Engine, rounds: int) -> Iterator[list[Result]]:
    has_tdigest = db.name == "postgres" and install_tdigest(db)
    for title, column in COLUMNS.items():
        create_table(db, "timings", f"SELECT {column} AS x FROM generate_series(1, {ROWS}) AS value")
        yield from scans(db, title, has_tdigest, rounds)
        db.run("DROP TABLE timings")
    yield merges(db, rounds)
