"""What the tests of the experiments share: running the program, and the counters' theory."""

import csv
import json
import math
import subprocess
import tempfile
import unittest
from pathlib import Path

from support.engines import BALLPARK, Postgres, Sqlite, test_data

# Every random check allows this many standard errors, and is seeded.
Z = 4
ROOT_TWO = math.sqrt(2)


def ballpark(*arguments, status=0):
    done = subprocess.run([BALLPARK, *map(str, arguments)], capture_output=True, encoding="utf-8")
    if done.returncode != status:
        raise AssertionError(f"ballpark {arguments} ended with {done.returncode}, not {status}:\n{done.stderr}")
    return done


def load_texts(engine, texts, *options):
    """Loads a book for each file name and content."""
    with tempfile.TemporaryDirectory() as folder:
        for name, content in texts.items():
            Path(folder, name).parent.mkdir(exist_ok=True)
            Path(folder, name).write_text(content, encoding="utf-8")
        for more_options in options or [[]]:
            ballpark("load", folder, "--db", engine.target, *more_options)


def load_study(engine, books, *options):
    paths = [test_data() / "studies" / f"{book}.txt" for book in books]
    ballpark("load", *paths, "--db", engine.target, "--keep-boilerplate", *options)


def study_rows(name):
    with open(test_data() / "studies" / name, encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def gutenberg(title, language, body):
    return (f"Title: {title}\n\nLanguage: {language}\n\n*** START OF THE PROJECT GUTENBERG EBOOK X ***\n"
            f"{body}\n*** END OF THE PROJECT GUTENBERG EBOOK X ***\n")


def experiment(engine, name, *options):
    return json.loads(ballpark("experiment", name, "--db", engine.target, "--format", "json", *options).stdout)


def rows_with(rows, **wanted):
    found = [row for row in rows if all(row[column] == value for column, value in wanted.items())]
    if not found:
        raise AssertionError(f"no row has {wanted}")
    return found


def row_with(rows, **wanted):
    [only] = rows_with(rows, **wanted)
    return only


def morris_levels(events, base=ROOT_TWO):
    """The exact chance of each level after this many events."""
    rises = [base**-level for level in range(int(math.log(events + 1, base)) + 16)]
    chances = [1.0] + [0.0] * (len(rises) - 1)
    for _ in range(events):
        leaving = [chance * rise for chance, rise in zip(chances, rises)]
        chances = [chance - out + arriving for chance, out, arriving in zip(chances, leaving, [0.0] + leaving)]
    return chances


def moments(chances, value):
    """The mean and standard deviation of value(level)."""
    mean = sum(chance * value(level) for level, chance in enumerate(chances))
    return mean, math.sqrt(sum(chance * (value(level) - mean) ** 2 for level, chance in enumerate(chances)))


def morris_estimate(level, base=ROOT_TWO):
    return (base**level - 1) / (base - 1)


def deviation_of(method, parameter, count):
    """The standard deviation of one estimate."""
    if method == "morris":
        return math.sqrt((parameter - 1) * count * (count - 1) / 2)
    return math.sqrt(count * (1 - parameter) / parameter)


class EngineCase:
    """Tests on one database, which fill() loads once. on_both_engines() makes the cases that run."""

    @classmethod
    def setUpClass(cls):
        cls.engine = cls.engine_type()
        cls.addClassCleanup(cls.engine.close)
        cls.fill()

    def assert_mean(self, measured, mean, deviation, trials):
        self.assertAlmostEqual(measured, mean, delta=Z * deviation / math.sqrt(trials))


def on_both_engines(case):
    return [type(case.__name__ + engine.__name__, (case, unittest.TestCase), {"engine_type": engine})
            for engine in (Sqlite, Postgres)]
