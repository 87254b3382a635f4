"""Times queries in one session of an engine's own shell, and measures their memory in fresh ones."""

import re
import subprocess
from collections.abc import Callable
from dataclasses import dataclass, replace

from bench.results import Result, summarise
from support.engines import Engine

SERIAL = "SET jit = off; SET work_mem = '64MB'; SET max_parallel_workers_per_gather = 0;"
PARALLEL = "SET jit = off; SET work_mem = '64MB'; SET max_parallel_workers_per_gather = 1;"


@dataclass
class Query:
    name: str
    sql: str
    # Describes the answer's accuracy, given its first column.
    judge: Callable[[list[str]], str] | None = None
    uses_page_scan: bool = True

    @property
    def setup(self) -> str:
        return f"SET ballpark.use_page_scan = {self.uses_page_scan};"

    def without_page_scan(self) -> "Query":
        return replace(self, name=f"{self.name}, off", uses_page_scan=False)


def create_table(db: Engine, table: str, select: str) -> None:
    if db.name == "postgres":
        db.run(f"CREATE UNLOGGED TABLE {table} AS {select}; VACUUM (FREEZE, ANALYZE) {table}")
    else:
        db.run(f"CREATE TABLE {table} AS {select}")


def shell_output(db: Engine, script: str) -> str:
    return subprocess.run(db.shell(stop_on_error=True), input=script, stdout=subprocess.PIPE, errors="replace", check=True,
                          env=db.environment()).stdout


def explained(sql: str) -> str:
    return f"EXPLAIN {sql}" if sql.startswith("SELECT") else "SELECT"


def seconds_of(db: Engine, settings: str, queries: list[Query]) -> list[float]:
    if db.name == "sqlite":
        script = "".join(f"{query.sql};\n" for query in queries)
        return [float(time) for time in re.findall(r"Run Time: real ([\d.]+)", shell_output(db, ".timer on\n" + script))]
    script = "".join(f"{query.setup}\n\\timing on\n{query.sql};\n\\timing off\n" for query in queries)
    output = shell_output(db, f"{settings}\n{script}")
    return [float(time) / 1000 for time in re.findall(r"Time: ([\d.]+) ms", output)]


def answer_and_peak_kb(db: Engine, settings: str, sql: str) -> tuple[list[str], int]:
    """The peak is of SQLite's heap, or of the address space of PostgreSQL's backend."""
    if db.name == "sqlite":
        *rows, statistics = shell_output(db, f".stats on\n{sql};").split(db.row_end)
        return rows, int(re.findall(r"Memory Used:\s+\d+ \(max (\d+)\)", statistics)[0]) // 1024
    peak = r"SELECT substring(pg_read_file('/proc/self/status') FROM 'VmPeak:\s*(\d+)');"
    # Planning loads the extension's library, which is no part of a query's cost.
    rows = [row[0] for row in db.run(f"{settings} {explained(sql)} \\g /dev/null\n{peak} {sql}; {peak}")]
    return rows[1:-1], int(rows[-1]) - int(rows[0])


def with_twin(db: Engine, settings: str, query: Query) -> list[Query]:
    """A query that takes the page scan is also timed without it."""
    plan = shell_output(db, f"{settings} {query.setup} {explained(query.sql)}")
    return [query, query.without_page_scan()] if "Page Aggregate" in plan else [query]


def measure(group: str, db: Engine, queries: list[Query], rounds: int, settings: str = SERIAL) -> list[Result]:
    """The first query is the floor. The pass that reads answers and memory also warms the caches."""
    if db.name == "postgres":
        queries = [each for query in queries for each in with_twin(db, settings, query)]
    answers = [answer_and_peak_kb(db, settings + query.setup, query.sql) for query in queries]
    seconds = seconds_of(db, settings, queries * rounds)
    results = summarise(group, {query.name: seconds[i::len(queries)] for i, query in enumerate(queries)})
    for result, query, (answer, peak) in zip(results, queries, answers):
        result.accuracy = query.judge(answer) if query.judge else ""
        # A worker's memory is out of sight.
        result.memory_kb = max(peak - answers[0][1], 0) if settings == SERIAL else None
    return results
