"""What PostgreSQL's unchanged count(DISTINCT) and percentile_cont gain from the two settings."""

import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

from bench.corpus import load_command, write_text
from bench.postgres_session import SCALE, Session
from bench.results import Result, interleave
from bench.sql_timing import SERIAL, create_table
from bench.time_ranges import BY_DAY, MILLISECONDS, create_events
from support.engines import Engine

ESTIMATE = """SELECT ballpark_version(); SET ballpark.use_rollups = on;
    SET ballpark.approximate_distinct = on; SET ballpark.approximate_percentiles = on"""
P95 = "percentile_cont(0.95) WITHIN GROUP (ORDER BY ms)"


def exact_and_estimated(title: str, db: Engine, query: str, rounds: int, settings: str) -> list[Result]:
    """The estimate is the last column."""
    with Session(db) as exact, Session(db) as estimating:
        exact.run(settings)
        estimating.run(f"{settings}; {ESTIMATE}")
        error = max(abs(found[-1] / wanted[-1] - 1)
                    for found, wanted in zip(estimating.run(query), exact.run(query), strict=True))
        plan = str(estimating.run(f"EXPLAIN {query}"))
        if "(Estimate)" not in plan:
            raise AssertionError(f"nothing is estimated: {query}")
        results = interleave(f"postgres: {title}", rounds, {"with the setting on": estimating.median(query, range(5)),
                                                            "exact": exact.median(query, range(1))})
    source = "from the roll-up" if "Roll-up" in plan else "with no roll-up"
    results[0].accuracy = f"out by at most {error:.2%}, {source}"
    return results


def estimates(db: Engine, rounds: int) -> Iterator[list[Result]]:
    if db.name != "postgres":
        return
    with tempfile.TemporaryDirectory(prefix="ballpark-bench-") as folder:
        subprocess.run(load_command(write_text(Path(folder) / "words.txt"), db), check=True, stdout=subprocess.DEVNULL)
    db.run("VACUUM (FREEZE, ANALYZE) tokens")
    yield exact_and_estimated("count(DISTINCT word)", db, "SELECT count(DISTINCT word) FROM tokens", rounds, SERIAL)

    rows = int(5_000_000 * SCALE)
    create_table(db, "floats", f"SELECT {MILLISECONDS} AS ms FROM generate_series(1, {rows}) AS i")
    yield exact_and_estimated(f"percentile_cont of {rows:,} floats", db, f"SELECT {P95} FROM floats", rounds, SERIAL)
    db.run("DROP TABLE tokens, floats CASCADE")

    rows = int(10_000_000 * SCALE)
    create_events(db, rows)
    for title, call in (("visitors", "count(DISTINCT user_id)"), ("95th percentile", P95)):
        yield exact_and_estimated(f"one site's daily {title} over 30 ragged days, of {rows:,} events", db,
                                  BY_DAY.format(call), 3 * rounds, "SET TimeZone = 'Europe/Berlin'")
