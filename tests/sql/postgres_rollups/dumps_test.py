"""Roll-ups go through pg_dump: whole, schema-only and data-only."""

import subprocess
import tempfile

import psycopg2

from harness import DAILY, EXACT, HISTORY, PARTITIONED, Case, dump, rows, state
from support import engines
from support.engines import Postgres
from support.waiting import wait_until

KEPT = "SELECT rollup_create('kept', 'SELECT day, sum(who) AS total FROM events WHERE id > 0 GROUP BY 1');"
WRITES = [rows(1001, 1040), "DELETE FROM events WHERE id % 3 = 0", "UPDATE late SET day = 5", "TRUNCATE early",
          "DROP TABLE late"]


class Dumps(Case):
    def setUp(self):
        self.db = self.enterContext(Postgres())
        self.main = self.connect()
        self.main.run(PARTITIONED + rows(1, 100) + DAILY + HISTORY + rows(101, 120)
                      + "DELETE FROM events WHERE day = 0 OR id = 1")
        self.copy = self.enterContext(Postgres(extension=False))

    def restore(self, *options):
        self.copy.run("SET ballpark.compact_rollups = off;" + dump(self.db, *options))
        return self.connect(self.copy)

    def check_writes(self, restored):
        self.assert_right(restored)
        for write in WRITES:
            restored.run(write)
            self.assert_right(restored)
            restored.run("SELECT rollup_refresh('daily')")
            self.assert_right(restored)
        restored.run("SELECT rollup_rebuild('daily')")
        self.assertEqual(state(restored), "ready")

    def check_whole(self, restored):
        self.assertCountEqual(restored.run("TABLE history"), self.main.run("TABLE history"))
        self.assertEqual([state(restored), state(restored, "history")], ["stale", "ready"])
        self.check_writes(restored)
        self.assertEqual(restored.value("SELECT sum(row_count) FROM history"), 160)

    def test_a_whole_dump(self):
        self.check_whole(self.restore())

    def test_a_parallel_restore_over_an_earlier_one(self):
        archive = self.enterContext(tempfile.TemporaryDirectory()) + "/archive"
        dump(self.db, "--format=custom", "--file", archive)
        for options in ([], ["--clean", "--if-exists"]):
            subprocess.run(["pg_restore", "--exit-on-error", "--jobs=2", *options, "--dbname", self.copy.target,
                            archive], check=True, env={**self.copy.environment(),
                                                       "PGOPTIONS": "-c ballpark.compact_rollups=off"})
        self.check_whole(self.connect(self.copy))

    def test_kept_groups_outlive_a_dump_and_the_rebuild_after_it(self):
        self.main.run(KEPT + "SELECT rollup_keep('kept', 'day < 5');" + rows(200, 209) + "DROP TABLE early")
        restored = self.restore()
        for step in ("SELECT", "SELECT rollup_refresh('kept')", "SELECT rollup_rebuild('kept')"):
            restored.run(step)
            self.assertCountEqual(restored.run("TABLE kept"), self.main.run("TABLE kept"))
        self.assertEqual(restored.value("SELECT count(*) FROM kept"), 9)

    def test_the_worker_builds_what_was_restored(self):
        self.restore()
        restored = self.connect(self.copy, wakes_worker=True)
        restored.run(rows(2000, 3000))
        wait_until(lambda: state(restored) == "ready")
        self.assert_right(restored)

    def test_the_schema_alone_gives_working_empty_rollups(self):
        restored = self.restore("--schema-only")
        self.assertEqual(restored.run("TABLE history"), [])
        self.check_writes(restored)
        self.assertEqual(restored.value("SELECT sum(row_count) FROM history"), 40)

    def test_the_data_alone_into_that_schema(self):
        for options in ([], ["--disable-triggers"], ["--load-via-partition-root"]):
            with self.subTest(options):
                self.copy.run("DROP SCHEMA public CASCADE; CREATE SCHEMA public")
                self.restore("--schema-only").run("SELECT rollup_refresh('daily')")
                restored = self.restore("--data-only", *options)
                self.assert_right(restored)
                self.assertEqual(state(restored), "stale")
                self.assertRaisesRegex(psycopg2.Error, "rollup_rebuild", restored.run, "TABLE history")
                restored.run("SELECT rollup_rebuild('history')")
                self.assertEqual(restored.value("SELECT row_count FROM history WHERE day = 0"), 12)
                self.check_writes(restored)

    def test_the_data_of_the_source_alone(self):
        self.restore("--schema-only").run("SELECT rollup_refresh('daily')")
        restored = self.restore("--data-only", "--table=early", "--table=late")
        self.assert_right(restored)
        self.assert_right(restored, "TABLE history", EXACT)


engines.main()
