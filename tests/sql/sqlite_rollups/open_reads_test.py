"""A read that is open while its connection writes gives each group's old row or its new one, or says why not."""

import contextlib
import itertools
import os
import sqlite3
import sys
import unittest

from support import engines

QUERY = "SELECT k, count(*) AS n, sum(v) AS s, max(v) AS m FROM t GROUP BY 1"
INSERTS = "INSERT INTO t SELECT DISTINCT k, 5 FROM t"
NEW_GROUPS = "INSERT INTO t SELECT DISTINCT k + 10, 5 FROM t"
DELETES = "DELETE FROM t WHERE rowid <= 6"
STALE = "DROP TRIGGER r_ballpark_insert"
BEFORE = ["", INSERTS, NEW_GROUPS, DELETES, "UPDATE t SET v = 2 WHERE rowid <= 6", "UPDATE t SET v = 2", STALE]


class OpenReads(unittest.TestCase):
    def read_around(self, before, during, has_index, rows_first=1):
        """Checks the rows, and returns the error that ended the read, if any."""
        with contextlib.closing(sqlite3.connect(":memory:", isolation_level=None)) as db:
            db.enable_load_extension(True)
            db.load_extension(str(engines.SQLITE_EXTENSION))
            db.executescript(f"""CREATE TABLE t(k integer, v integer); {"CREATE INDEX by_k ON t(k);" * has_index}
                WITH RECURSIVE s(i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM s LIMIT 3000)
                INSERT INTO t SELECT i % 6, 1 FROM s;
                SELECT rollup_create('r', '{QUERY}'); SAVEPOINT start; {before}""")
            old = db.execute(QUERY).fetchall()
            read = db.execute("SELECT * FROM r")
            rows, error = read.fetchmany(rows_first), None
            for statement in during.split(";"):
                db.execute(statement).fetchall()
            new = db.execute(QUERY).fetchall()
            try:
                for row in read:
                    rows.append(row)
            except sqlite3.OperationalError as raised:
                error = str(raised)
                self.assertRegex(error, "in the middle of this read; fetch all rows")
        self.assertLessEqual(set(rows), {*old, *new})
        keys = [row[0] for row in rows]
        self.assertCountEqual(keys, set(keys))
        if not error:
            self.assertLessEqual({row[0] for row in old} & {row[0] for row in new}, set(keys))
        return error

    def test_a_write_that_empties_no_group_fails_no_read(self):
        writes = ["INSERT INTO t VALUES (4, 7), (9, 9), (14, 9)", "UPDATE t SET v = 9",
                  "DELETE FROM t WHERE rowid < 99"]
        for case in itertools.product(BEFORE, writes, [False, True]):
            with self.subTest(case):
                self.assertIsNone(self.read_around(*case))

    def test_no_row_is_invented_or_lost(self):
        calls = ["DELETE FROM t WHERE k IN (4, 14)", "SELECT rollup_refresh()", f"SELECT rollup_refresh(); {INSERTS}"]
        for case in itertools.product(BEFORE, calls, [False, True], [1, 7]):
            with self.subTest(case):
                self.read_around(*case)

    def test_the_error_says_why(self):
        self.assertIn("r was refreshed", self.read_around(DELETES, "SELECT rollup_refresh()", False))
        self.assertIn("rolled back", self.read_around(NEW_GROUPS, "ROLLBACK TO start", False, rows_first=7))
        self.assertIn("was deleted", self.read_around(DELETES, "DELETE FROM t WHERE k = 4", True))


# This process loads the extension itself, and so needs the sanitizers' runtime if that was built with them.
# Python frees little before it exits.
if (preload := os.environ.get("BALLPARK_TEST_PRELOAD")) and os.environ.get("LD_PRELOAD") != preload:
    os.execve(sys.executable, sys.orig_argv, {**os.environ, "LD_PRELOAD": preload, "ASAN_OPTIONS": "detect_leaks=0"})
engines.main()
