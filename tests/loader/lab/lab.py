"""What the tests of the experiments share: loading texts, running an experiment and picking out its rows."""

import json
import math
import tempfile

from support.program import ballpark, write_file
from support.published import data_path

# Every random check allows this many standard errors, and is seeded.
Z = 4


def load_texts(engine, texts, *options):
    """Loads a book for each file name and content, once for each list of options."""
    with tempfile.TemporaryDirectory() as folder:
        for name, content in texts.items():
            write_file(folder, name, content)
        for more_options in options or [[]]:
            ballpark("load", folder, "--db", engine.target, *more_options, status=0)


def load_study(engine, books, *options):
    paths = [data_path("studies", f"{book}.txt") for book in books]
    ballpark("load", *paths, "--db", engine.target, "--keep-boilerplate", *options, status=0)


def experiment(engine, name, *options):
    return json.loads(ballpark("experiment", name, "--db", engine.target, "--format", "json", *options, status=0).stdout)


def rows_with(rows, **wanted):
    found = [row for row in rows if all(row[column] == value for column, value in wanted.items())]
    if not found:
        raise AssertionError(f"no row has {wanted}")
    return found


def row_with(rows, **wanted):
    [only] = rows_with(rows, **wanted)
    return only


class EngineCase:
    """Tests on one database, which fill() loads once. on_both_engines() makes the cases that run."""

    @classmethod
    def setUpClass(cls):
        cls.engine = cls.enterClassContext(cls.engine_type())
        cls.fill()

    def assert_mean(self, measured, mean, deviation, trials):
        self.assertAlmostEqual(measured, mean, delta=Z * deviation / math.sqrt(trials))
