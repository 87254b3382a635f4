"""A read in an old snapshot, or one that had to wait, equals the plain query beside it."""

import psycopg2.errors

from harness import COLUMNS, DAILY, PARTITIONED, PLAIN, SchemaCase, in_parallel, rows
from support import engines

REFRESH = "SELECT rollup_refresh('daily');"
CHANGES = {
    "attach": f"""CREATE TABLE last({COLUMNS}); {rows(1, 9, '11', 'last')}
                  ALTER TABLE events ATTACH PARTITION last FOR VALUES FROM (10) TO (20);""",
    "attach a table that the snapshot sees": "ALTER TABLE events ATTACH PARTITION spare FOR VALUES FROM (20) TO (30);",
    "detach": "ALTER TABLE events DETACH PARTITION late;",
    "drop": "DROP TABLE early;",
    "truncate": "TRUNCATE events;" + rows(1, 5),
    "truncate a partition": "TRUNCATE late;",
    "rewrite": "ALTER TABLE events ALTER note TYPE bigint;",
    "rebuild": "DELETE FROM events WHERE id < 30; SELECT rollup_rebuild('daily');",
}


class Snapshots(SchemaCase):
    def fill(self, rollup=DAILY):
        self.start_afresh()
        self.main.run(PARTITIONED + rows(1, 100) + f"CREATE TABLE spare({COLUMNS});" + rows(1, 7, "25", "spare")
                      + rollup + rows(101, 110))

    def test_a_snapshot_older_than_the_rollup(self):
        for table in (PLAIN, PARTITIONED):
            with self.subTest(table):
                self.start_afresh()
                self.main.run(table + rows(1, 100))
                old = self.connect()
                old.run("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT")
                self.main.run(rows(101, 120) + DAILY)
                try:
                    self.assertEqual(old.value("SELECT sum(row_count) FROM daily"), 100)
                    old.run(rows(200, 204) + "DELETE FROM events WHERE id = 1")
                    self.assert_right(old)
                finally:
                    old.run("COMMIT")
                self.assert_right(self.main)

    def test_a_snapshot_older_than_a_change_of_the_table(self):
        old = self.connect()
        for name, change in CHANGES.items():
            for afterwards in ("", REFRESH):
                with self.subTest(name, refreshed=bool(afterwards)):
                    self.fill()
                    old.run("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT")
                    try:
                        self.main.run(change + afterwards)
                        self.assert_right(old)
                        # Nor may it store what it sees.
                        old.run(REFRESH)
                    finally:
                        old.run("COMMIT")
                    self.assert_right(self.main)

    def test_a_transaction_that_rewrites_the_table_itself(self):
        """A rewrite copies the latest rows as its own, so it sees some that are newer than its snapshot."""
        old = self.connect()
        for afterwards in ("SELECT", REFRESH, "DELETE FROM events WHERE id % 2 = 0"):
            with self.subTest(afterwards):
                self.fill()
                old.run("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT")
                try:
                    self.main.run(rows(200, 210) + "DELETE FROM events WHERE id < 5")
                    old.run(CHANGES["rewrite"] + afterwards)
                    self.assert_right(old)
                finally:
                    old.run("COMMIT")
                self.assert_right(self.main)

    def test_a_read_that_waited_behind_a_change(self):
        reader, migration = self.connect(), self.connect()
        for name in ("detach", "drop", "truncate", "truncate a partition", "rewrite"):
            with self.subTest(name):
                self.fill()
                self.main.run("DELETE FROM events WHERE id IN (1, 9)")
                migration.run("BEGIN;" + CHANGES[name])
                reader.start("SELECT sum(row_count) FROM daily")
                has_waited = self.main.sees_waiting(reader, [migration])
                migration.run("COMMIT")
                after = self.main.run("SELECT nullif(count(*), 0) FROM events")
                self.assertEqual(reader.finish(), after if has_waited else [(108,)])

    def test_a_cursor_and_a_prepared_read_across_changes(self):
        self.fill()
        reader = self.connect()
        reader.run("SET plan_cache_mode = force_generic_plan;"
                   "PREPARE one_day(integer) AS SELECT row_count FROM daily WHERE day = $1;"
                   "BEGIN; DECLARE before CURSOR FOR SELECT sum(row_count) FROM daily")
        reader.run("DELETE FROM events WHERE day = 1;" + rows(1, 3, "2"))
        self.main.run(rows(1, 4, "2") + "DELETE FROM events WHERE day = 3;" + REFRESH)
        self.assertEqual(reader.value("FETCH before"), 110)
        reader.run("COMMIT")
        for change in ("SELECT", "ALTER TABLE events DISABLE TRIGGER USER;" + rows(1, 2, "2"), CHANGES["rebuild"]):
            self.main.run(change)
            self.assertEqual(reader.run("EXECUTE one_day(2)"),
                             self.main.run("SELECT count(*) FROM events WHERE day = 2"))

    def test_a_snapshot_whose_kept_groups_were_forgotten_and_replaced_must_start_again(self):
        self.fill()
        self.main.run("SELECT rollup_keep('daily', 'true'); DELETE FROM events")
        old = self.connect()
        old.run("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT")
        self.main.run("SELECT rollup_forget('daily', 'true');"
                      "SELECT rollup_replace('daily', 'SELECT day, count(*) AS n FROM events GROUP BY 1')")
        with self.assertRaises(psycopg2.errors.SerializationFailure):
            old.run("TABLE daily")
        old.run("ROLLBACK")
        self.assertEqual(old.value("SELECT count(*) FROM daily"), 0)

    def test_a_parallel_plan_reads_marked_groups(self):
        self.fill()
        self.main.run("DELETE FROM events WHERE id < 20")
        reader = self.connect()
        in_parallel(reader)
        reader.run("SET default_transaction_isolation = 'repeatable read'")
        self.assert_right(reader)
        self.assertEqual(reader.value("SELECT count(*) FROM events JOIN daily USING (day)"), 91)


engines.main()
