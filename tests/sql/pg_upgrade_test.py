"""pg_upgrade_test.py OLD NEW: moves a database of release 1.2 between two PostgreSQL trees, and then updates it."""

import os
import shutil
import subprocess
import sys
import tempfile
import unittest
from contextlib import contextmanager
from pathlib import Path

from support import engines, released

BINS = {age: Path(sys.argv.pop(1)).resolve() / "bin" for age in ("old", "new")}
ROLLUP = """SET ballpark.compact_rollups = off;
            SELECT rollup_create('by_day', 'events', 'day', 'hll_state(id) AS users');
            SELECT rollup_create('history', 'events', 'day', 'hll_state(id) AS users', true);
            SELECT rollup_create('kept', 'SELECT day, sum(id) FROM events GROUP BY 1');
            SELECT rollup_keep('kept', 'day = 1');
            DELETE FROM events WHERE id = 1"""
LASTING = "SELECT * FROM history ORDER BY 1; SELECT * FROM kept ORDER BY 1;"
EXACT = "SET ballpark.use_rollups = off; SELECT day, count(*), hll_state(id) FROM events GROUP BY 1 ORDER BY 1"
# PostgreSQL refuses to run as root.
SERVER_USER = "postgres" if os.geteuid() == 0 else None


class Server(engines.Postgres):
    def __init__(self, home):
        self.target = f"postgresql:///postgres?host={home}&port=5432&user=postgres"


class PgUpgrade(unittest.TestCase):
    def setUp(self):
        self.home = Path(self.enterContext(tempfile.TemporaryDirectory(prefix="ballpark-upgrade.", dir="/tmp")))
        if SERVER_USER:
            shutil.chown(self.home, SERVER_USER)
        for age in BINS:
            self.tool(age, "initdb", "--pgdata", f"{age}-data", "--username", "postgres", "--auth", "trust",
                      "--encoding", "UTF8", "--locale", "C", "--data-checksums", "--no-sync")

    def tool(self, age, name, *arguments):
        done = subprocess.run([BINS[age] / name, *arguments], cwd=self.home, user=SERVER_USER,
                              env={"PATH": os.defpath}, capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)

    @contextmanager
    def running(self, age):
        self.tool(age, "pg_ctl", "--pgdata", f"{age}-data", "--log", "log", "--wait", "start",
                  "--options", f"-h '' -k {self.home} -p 5432 -F")
        try:
            yield Server(self.home)
        finally:
            self.tool(age, "pg_ctl", "--pgdata", f"{age}-data", "stop")

    def test_stored_sketches_and_views_answer_the_same(self):
        version = "SHOW server_version_num"
        with self.running("old") as db:
            db.run(released.CREATE_EXTENSION_1_2 + released.OBJECTS + ROLLUP)
            old_version, before = db.value(version), db.run(released.QUESTIONS + LASTING)
        self.tool("new", "pg_upgrade", "--old-bindir", BINS["old"], "--old-datadir", "old-data",
                  "--new-datadir", "new-data", "--username", "postgres", "--no-sync")
        with self.running("new") as db:
            self.assertGreater(db.value(version), old_version)
            self.assertEqual(db.run(released.QUESTIONS + LASTING), before)
            for step in ("INSERT INTO events VALUES (0, -1, 'p')", released.UPDATE_EXTENSION, "SELECT rollup_refresh()",
                         "INSERT INTO events VALUES (1, 5, 'p'); DELETE FROM events WHERE id IN (2, 8)"):
                db.run(step)
                self.assertEqual(db.run("SELECT day, row_count, users FROM by_day ORDER BY 1"), db.run(EXACT))
            self.assertEqual(db.run("SELECT DISTINCT state FROM rollup_list()"), [["ready"]])
            self.assertEqual(db.run("SELECT rollup_check('by_day'), rollup_check('kept')"), [["0", "0"]])
            self.assertEqual(db.run("SELECT sum(row_count) FROM history; SELECT sum FROM kept WHERE day = 1"),
                             [["20002"], [str(sum(range(1, 20001, 7)) + 5)]])


engines.main()
