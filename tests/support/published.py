"""The study texts and Gutenberg books, with their expected figures. Without them, a test that asks is skipped."""

import csv
from pathlib import Path

from support.engines import required_variable


def data_path(*parts):
    return Path(required_variable("BALLPARK_TEST_DATA"), *parts).resolve()


def data_rows(*parts):
    with open(data_path(*parts), encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def exact_count_cases():
    """Study D's inputs, each with its items' counts."""
    inputs = sorted(data_path("studies", "exact").glob("*.in"))
    assert len(inputs) == 11, inputs
    return {path: {item: int(count) for item, count in map(str.split, path.with_suffix(".ref").read_text().splitlines())}
            for path in inputs}
