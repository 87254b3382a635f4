"""Measures ballpark against the engines' own SQL and against its peers, as ratios within one run."""

import argparse
import dataclasses
import json
import os
import re
import tempfile
from collections.abc import Iterator
from pathlib import Path

from bench import chart, commands, corpus, files
from bench.advice import advice
from bench.aggregates import Aggregates
from bench.cluster import cluster
from bench.column_types import column_types
from bench.estimates import estimates
from bench.first_run import first_run
from bench.frames import frames
from bench.page_scan import page_scan
from bench.planner import planner
from bench.quantiles import quantiles
from bench.records import records
from bench.results import Result, table
from bench.rollups import rollups, unattended
from bench.sqlite_rollups import sqlite_queue, sqlite_rollups
from bench.tenants import tenants
from bench.time_ranges import time_ranges
from bench.trickle import trickle
from support.engines import BUILD, ENGINES

SQL_PARTS = ["words", "others", "shapes", "merge", "scale"]
# These make their own tables.
STORED_PARTS = {"types": column_types, "frames": frames, "quantiles": quantiles, "rollups": rollups,
                "unattended": unattended, "tenants": tenants, "trickle": trickle, "sqlite-rollups": sqlite_rollups,
                "sqlite-queue": sqlite_queue, "planner": planner, "page-scan": page_scan,
                "estimates": estimates, "time": time_ranges, "advice": advice}
COMMAND_PARTS = ["load", "count", "stream", "micro"]
FILE_PARTS = ["books", "replace", "files"]


def run(options: argparse.Namespace, text: Path) -> Iterator[list[Result]]:
    sql_parts = [part for part in SQL_PARTS if part in options.only]
    for engine in options.engines if sql_parts else []:
        with ENGINES[engine]() as db:
            aggregates = Aggregates(db, text, options.rounds)
            for part in sql_parts:
                yield from getattr(aggregates, part)()
    for part in filter(options.only.__contains__, STORED_PARTS):
        for engine in options.engines:
            with ENGINES[engine]() as db:
                yield from STORED_PARTS[part](db, options.rounds)
    for part in COMMAND_PARTS:
        if part in options.only:
            yield from getattr(commands, part)(text, options.rounds)
    for part in filter(options.only.__contains__, FILE_PARTS):
        yield from getattr(files, part)(text, options.rounds)
    if "citus" in options.only:
        yield from cluster(options.rounds)
    if "records" in options.only:
        yield from records(text, options.rounds)
    if "build" in options.only:
        yield from first_run(options.rounds)


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parts = [*SQL_PARTS, *STORED_PARTS, *COMMAND_PARTS, *FILE_PARTS, "citus", "records"]
    parser.add_argument("--only", nargs="+", choices=[*parts, "build"], default=parts, metavar="PART",
                        help="some of: " + ", ".join(parts) + "; or build, which is not run otherwise")
    parser.add_argument("--engines", nargs="+", choices=list(ENGINES), default=list(ENGINES), help="for the SQL parts")
    parser.add_argument("--rounds", type=int, choices=range(1, 100), default=3, metavar="N", help="interleaved rounds (default 3)")
    parser.add_argument("--json", type=Path, default=BUILD / "bench.json", metavar="FILE", help="where the results go")
    parser.add_argument("--chart", type=Path, metavar="FILE", help="also draw the parts words and others as SVG")
    options = parser.parse_args()

    processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text()) or [os.uname().machine]
    machine = f"{processor[0]}, {os.cpu_count()} cores"
    print(machine)
    results: list[Result] = []
    with tempfile.TemporaryDirectory(prefix="ballpark-bench-") as folder:
        for group in run(options, corpus.write_text(Path(folder) / "words.txt")):
            print(table(group), flush=True)
            results += group
    options.json.write_text(json.dumps({"machine": machine, "results": [dataclasses.asdict(result) for result in results]}, indent=1))
    if options.chart:
        options.chart.write_text(chart.svg(results))


main()
