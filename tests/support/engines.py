"""Scratch databases, driven through the stock `sqlite3` and `psql` shells with the built extension loaded."""

import os
import shlex
import subprocess
import tempfile
import unittest
import urllib.parse
import uuid
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("BALLPARK_BUILD", ROOT / "build"))
BALLPARK = BUILD / "ballpark"
SQLITE_EXTENSION = BUILD / "sqlite" / "ballpark"
SQLITE_SHELL = shlex.split(os.environ.get("BALLPARK_TEST_SQLITE3", "sqlite3"))
FIELD = "\x1f"


class SqlError(Exception):
    pass


def required_variable(name):
    if not os.environ.get(name):
        raise unittest.SkipTest(f"{name} is not set")
    return os.environ[name]


def quote(text):
    return "'" + text.replace("'", "''") + "'"


class Engine:
    """`target` is what `ballpark --db` takes. Use as a context manager, or call close()."""

    def run(self, sql):
        """Runs a script in a new connection and returns its rows as lists of strings; NULL is 'NULL'."""
        done = subprocess.run(self.shell(stop_on_error=True), input=sql, capture_output=True, encoding="utf-8",
                              env=self.environment())
        if done.returncode != 0:
            raise SqlError(done.stderr or f"the shell ended with status {done.returncode}")
        return self.rows_of(done.stdout)

    def rows_of(self, printed):
        return [row.split(FIELD) for row in printed.split(self.row_end)[:-1]]

    def value(self, sql):
        [[only]] = self.run(sql)
        return only

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()


class Sqlite(Engine):
    name = "sqlite"
    row_end = "\x1e"

    def __init__(self, program=SQLITE_SHELL, extension=SQLITE_EXTENSION):
        self.program, self.extension = program, extension
        self.folder = tempfile.TemporaryDirectory(prefix="ballpark-")
        self.target = str(Path(self.folder.name) / "test.db")

    def shell(self, stop_on_error):
        return [*self.program, "-batch", "-init", os.devnull, *(["-bail"] if stop_on_error else []), "-nullvalue", "NULL",
                "-separator", FIELD, "-newline", self.row_end, "-cmd", f".load '{self.extension}'",
                "-cmd", ".timeout 60000", self.target]

    def environment(self):
        # The shell was not built with a sanitizer, and needs its runtime preloaded to load an extension that was.
        preload = os.environ.get("BALLPARK_TEST_PRELOAD")
        return {**os.environ, "LD_PRELOAD": preload} if preload else dict(os.environ)

    def sketch(self, hex_bytes):
        return f"x'{hex_bytes}'"

    def hex(self, sketch):
        return f"lower(hex({sketch}))"

    def close(self):
        self.folder.cleanup()


class Postgres(Engine):
    name = "postgres"
    row_end = "\0"

    def __init__(self, options="", extension=True, variable="BALLPARK_TEST_POSTGRES"):
        """`options` go to CREATE DATABASE; `variable` holds the server's URI."""
        self.server = self.target = required_variable(variable)
        self.database = f"test_{uuid.uuid4().hex[:12]}"
        self.run(f"CREATE DATABASE {self.database} TEMPLATE template0 {options}")
        uri = urllib.parse.urlsplit(self.server)
        self.target = f"postgresql://{uri.netloc}/{self.database}?{uri.query}"
        if extension:
            self.run("CREATE EXTENSION ballpark")

    def shell(self, stop_on_error):
        return ["psql", "--no-psqlrc", "--quiet", "--no-align", "--tuples-only", "--pset=null=NULL",
                f"--field-separator={FIELD}", "--record-separator-zero", f"--set=ON_ERROR_STOP={int(stop_on_error)}",
                self.target]

    def environment(self):
        return {**os.environ, "PGCLIENTENCODING": "UTF8"}

    def sketch(self, hex_bytes):
        return f"'\\x{hex_bytes}'::sketch"

    def hex(self, sketch):
        return f"encode(({sketch})::bytea, 'hex')"

    def close(self):
        self.target = self.server
        self.run(f"DROP DATABASE {self.database} WITH (FORCE)")


ENGINES = {"sqlite": Sqlite, "postgres": Postgres}


def on_both_engines(cases, base=unittest.TestCase):
    """A TestCase for each engine, with the tests of the plain class `cases`. Each has its Engine as `engine_type`."""
    return [type(cases.__name__ + engine.__name__, (cases, base), {"engine_type": engine, "__module__": cases.__module__})
            for engine in ENGINES.values()]


def main():
    """Runs a file's unittest cases, and exits with 77, CTest's "skipped", if none of them could run."""
    result = unittest.main(exit=False, verbosity=2).result
    if not result.wasSuccessful():
        raise SystemExit(1)
    skipped_cases = sum(type(case).__name__ not in ("_SubTest", "_ErrorHolder") for case, _ in result.skipped)
    raise SystemExit(77 if skipped_cases == result.testsRun else 0)
