"""DuckDB on one thread and in its own storage, as ratios to PostgreSQL's count(word) of the same words."""

import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from bench.results import Result, interleave
from bench.sql_timing import SERIAL, Query, seconds_of, shell_output
from support.engines import BUILD, Engine

DUCKDB = BUILD / "duckdb" / "bin" / "duckdb"
SETTINGS = "SET threads = 1; SET autoinstall_known_extensions = false;"
# By the name of ballpark's query of the same question, whose answer's judge serves these too.
QUERIES = {"floor": "SELECT count(word) FROM tokens",
           "hll": "SELECT approx_count_distinct(word) FROM tokens",
           "distinct": "SELECT count(DISTINCT word) FROM tokens",
           "topk": "SELECT unnest(approx_top_k(word, 20)) FROM tokens",
           "group_by": "SELECT word FROM tokens GROUP BY 1 ORDER BY count(*) DESC, 1 LIMIT 20"}
NAMES = {"floor": "count(word)", "hll": "approx_count_distinct(word)", "distinct": "count(DISTINCT word)",
         "topk": "approx_top_k(word, 20)", "group_by": "GROUP BY, top 20"}


def run_duckdb(file: Path, script: str) -> str:
    return subprocess.run([DUCKDB, "-batch", "-bail", "-init", os.devnull, "-list", "-noheader", file],
                          input=f"{SETTINGS}\n{script}\n", stdout=subprocess.PIPE, text=True, check=True).stdout


def warm_seconds(file: Path, sql: str) -> float:
    return float(re.findall(r"real ([\d.]+)", run_duckdb(file, f"{sql};\n.timer on\n{sql};"))[0])


def words(db: Engine, ours: dict[str, Query], rounds: int) -> Iterator[list[Result]]:
    if not DUCKDB.exists():
        print(f"DuckDB is left out: there is no {DUCKDB}", file=sys.stderr)
        return
    with tempfile.TemporaryDirectory(prefix="ballpark-bench-") as folder:
        rows, file = Path(folder) / "tokens.csv", Path(folder) / "tokens.duckdb"
        shell_output(db, f"\\copy tokens TO '{rows}' CSV HEADER")
        run_duckdb(file, f"CREATE TABLE tokens AS FROM read_csv('{rows}', types = {{'word': 'VARCHAR'}});")
        contenders = {"PostgreSQL's count(word)": lambda: seconds_of(db, SERIAL, [ours["floor"]] * 2)[1]}
        contenders |= {NAMES[key]: lambda sql=sql: warm_seconds(file, sql) for key, sql in QUERIES.items()}
        results = interleave("DuckDB: words, on one thread", rounds, contenders)
        for result, (key, sql) in zip(results[1:], QUERIES.items()):
            result.accuracy = ours[key].judge(run_duckdb(file, f"{sql};").splitlines())
        yield results
