"""What happens to a roll-up when its source is rebuilt or renamed, and when its file is copied or attached."""

import shutil
import subprocess
from pathlib import Path

from shell import Shell, TwoShells
from support import engines
from support.engines import SqlError

QUERY = "SELECT day, count(*), hex(hll_state(who)) FROM {} GROUP BY 1"
READ = "SELECT day, row_count, hex(users) FROM {}"
WRITES = "INSERT INTO visits(day, who) VALUES (1, 7), (3, 7), (3, 8); DELETE FROM visits WHERE who = 8;"
REBUILD = """CREATE TABLE new_visits(id integer PRIMARY KEY, day NOT NULL, who, note);
             INSERT INTO new_visits SELECT id, day + 1, who, NULL FROM visits;
             DROP TABLE visits; ALTER TABLE new_visits RENAME TO visits;"""


class WithRollups(TwoShells):
    def setUp(self):
        super().setUp()
        self.loaded.run("""CREATE TABLE visits(id integer PRIMARY KEY, day, who); CREATE TABLE other(a);
            INSERT INTO visits(day, who) VALUES (1, 1), (1, 2), (2, 1);
            SELECT rollup_create('daily', 'visits', 'day', 'hll_state(who) AS users');
            SELECT rollup_create('history', 'visits', 'day', 'hll_state(who) AS users', true);
            CREATE VIEW summary AS SELECT sum(row_count) FROM daily""")

    def check_daily(self, state, source="visits"):
        self.assert_same_rows(READ.format("daily"), QUERY.format(source))
        self.assertEqual(self.state_of("daily"), state)

    def check_takes_up_again(self, source="visits"):
        self.plain.run(WRITES.replace("visits", source))
        self.check_daily("stale", source)
        self.loaded.run("SELECT rollup_refresh()")
        self.plain.run(WRITES.replace("visits", source))
        self.check_daily("ready", source)

    def check_history_needs_accepting(self):
        with self.assertRaisesRegex(SqlError, r"rollup_rebuild\('history'\)"):
            self.loaded.run("SELECT * FROM history WHERE day = 99")
        self.assertEqual(self.state_of("history"), "stale")
        self.loaded.run("SELECT rollup_rebuild('history')")
        self.assertEqual(self.state_of("history"), "ready")


class Migrations(WithRollups):
    def test_a_rebuild_with_no_extension(self):
        before = self.loaded.run(READ.format("history"))
        self.plain.run(REBUILD)
        self.check_history_needs_accepting()
        self.assertCountEqual(self.loaded.run(READ.format("history")), before)
        self.check_takes_up_again()

    def test_a_read_with_no_extension_says_what_it_needs(self):
        with self.assertRaisesRegex(SqlError, "load the ballpark extension to read a roll-up"):
            self.plain.run("SELECT * FROM summary")

    def test_a_rebuild_that_makes_the_triggers_again(self):
        triggers = self.plain.run("SELECT sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name = 'visits'")
        self.plain.run(REBUILD + "".join(f"{sql};" for [sql] in triggers) + "VACUUM")
        self.check_history_needs_accepting()
        self.check_takes_up_again()

    def test_a_refresh_follows_a_history_again_and_reports_the_gap(self):
        self.plain.run(REBUILD)
        self.loaded.run("SELECT rollup_refresh('history')")
        self.plain.run("INSERT INTO visits(day, who) VALUES (9, 9)")
        self.loaded.run("SELECT rollup_refresh('history')")
        self.check_history_needs_accepting()
        self.assertEqual(self.loaded.value("SELECT sum(row_count) FROM history"), "4")

    def test_a_history_outlives_its_table_and_takes_up_an_empty_one(self):
        self.plain.run("DROP TABLE visits; ALTER TABLE other RENAME TO other2")
        self.assertEqual(self.loaded.value("SELECT sum(row_count) FROM history"), "3")
        with self.assertRaisesRegex(SqlError, "its source visits is missing"):
            self.loaded.run("SELECT * FROM daily")
        self.assertEqual(self.loaded.value("SELECT rollup_refresh()"), "0")
        self.plain.run("CREATE TABLE visits(day, who)")
        self.assertEqual(self.loaded.value("SELECT rollup_refresh()"), "2")
        self.plain.run(WRITES)
        self.assertEqual(self.loaded.value("SELECT sum(row_count) FROM history"), "6")

    def test_a_table_renamed_aside(self):
        self.plain.run("ALTER TABLE visits RENAME TO old; CREATE TABLE visits(day, who, extra)")
        self.loaded.run("SELECT rollup_refresh()")
        self.plain.run("DROP TABLE old; ALTER TABLE other RENAME TO other2")
        self.check_takes_up_again()

    def test_a_rename_is_remembered_from_the_next_refresh(self):
        self.plain.run("ALTER TABLE visits RENAME TO calls")
        self.check_daily("ready", "calls")
        self.assertEqual(self.loaded.value("SELECT rollup_refresh()"), "2")
        self.plain.run(REBUILD.replace("visits", "calls"))
        self.check_takes_up_again("calls")

    def test_a_legacy_rename_of_a_table_with_no_key(self):
        self.plain.run("DROP TABLE visits; CREATE TABLE visits(day, who)")
        self.check_takes_up_again()
        self.plain.run("""PRAGMA legacy_alter_table = on; ALTER TABLE visits RENAME TO calls;
                          PRAGMA legacy_alter_table = off; ALTER TABLE other RENAME TO other2;"""
                       + WRITES.replace("visits", "calls"))
        self.check_daily("ready", "calls")

    def test_a_legacy_rename_of_a_table_with_a_key_is_mended_by_a_refresh(self):
        self.plain.run("PRAGMA legacy_alter_table = on; ALTER TABLE visits RENAME TO calls")
        self.check_daily("stale", "calls")
        self.loaded.run("SELECT rollup_refresh();" + WRITES.replace("visits", "calls"))
        self.check_daily("ready", "calls")

    def test_a_column_that_a_rebuild_renames_needs_a_new_query(self):
        self.loaded.run("SELECT rollup_keep('daily', 'day = 1')")
        self.plain.run(REBUILD.replace("who, note", "visitor, note"))
        with self.assertRaisesRegex(SqlError, "has no column who.*rollup_replace"):
            self.loaded.run("SELECT * FROM daily")
        self.loaded.run("""SELECT rollup_replace('daily', 'SELECT day, count(*) AS row_count,
                                                           hll_state(visitor) AS users FROM visits GROUP BY 1')""")
        self.assert_same_rows("SELECT day, sketch_estimate(users) FROM daily", "VALUES (1, 2), (2, 2), (3, 1)")

    def test_a_replacement_that_would_break_a_view_changes_nothing(self):
        with self.assertRaisesRegex(SqlError, "the view summary would break"):
            self.loaded.run("SELECT rollup_replace('daily', 'SELECT day FROM visits GROUP BY 1')")
        self.plain.run(WRITES)
        self.check_daily("ready")

    def test_a_broken_roll_up_is_a_row_and_can_be_dropped(self):
        self.plain.run("DROP TABLE daily_ballpark_stored; DROP VIEW history")
        self.assertEqual(self.loaded.run("SELECT state, problem LIKE '%rollup_drop%' FROM rollup_list()"),
                         [["stale", "1"]] * 2)
        self.loaded.run("SELECT rollup_drop('daily'); SELECT rollup_rebuild('history')")
        self.assertEqual(self.loaded.run("SELECT name, state FROM rollup_list()"), [["history", "ready"]])


class Copies(WithRollups):
    def dumped(self, command):
        return subprocess.run(["sqlite3", "-init", "/dev/null", self.db.target, command], capture_output=True,
                              text=True, check=True).stdout

    def move_to_copy(self, *scripts):
        db = self.enterContext(engines.Sqlite())
        self.loaded, self.plain = self.enterContext(Shell(db)), self.enterContext(Shell(db, has_extension=False))
        for script in scripts:
            self.plain.run(script)

    def test_a_dump_keeps_kept_groups_and_trust(self):
        self.loaded.run("SELECT rollup_keep('daily', 'day = 2'); DELETE FROM visits WHERE day = 2;" + WRITES)
        before = self.loaded.run(READ.format("daily"))
        self.move_to_copy(self.dumped(".dump"))
        self.assertEqual(self.loaded.run("SELECT DISTINCT state FROM rollup_list()"), [["ready"]])
        self.assertCountEqual(self.loaded.run(READ.format("daily")), before)
        self.assertEqual(len(before), 3)

    def test_a_copy_of_the_schema_is_a_working_empty_roll_up(self):
        self.move_to_copy(self.dumped(".schema"))
        self.assertEqual(self.loaded.run("SELECT * FROM daily UNION ALL SELECT * FROM history"), [])
        self.plain.run(WRITES)
        self.check_daily("building")
        self.loaded.run("SELECT rollup_refresh()")
        self.plain.run(WRITES)
        self.check_daily("ready")
        self.assertEqual(self.loaded.value("SELECT sum(row_count) FROM history"), "6")

    def test_a_restore_of_the_data_alone_is_noticed(self):
        self.move_to_copy(self.dumped(".schema"), self.dumped(".dump --data-only"))
        self.check_history_needs_accepting()
        self.check_takes_up_again()

    def test_a_restore_over_the_same_groups_is_noticed(self):
        data = self.dumped(".dump --data-only")
        self.plain.run("DELETE FROM visits;\n" + data)
        self.check_history_needs_accepting()
        self.assertEqual(self.loaded.value("SELECT count(*) FROM history"), "2")
        self.check_takes_up_again()

    def test_attached_copies_each_read_their_own_source(self):
        self.plain.run(WRITES)
        copy = Path(self.db.target).with_name("copy.db")
        shutil.copy(self.db.target, copy)
        self.loaded.run(f"ATTACH '{copy}' AS copy")

        def check_both():
            for schema in ["main", "copy"]:
                self.assert_same_rows(READ.format(f"{schema}.daily"), QUERY.format(f"{schema}.visits"))

        check_both()
        self.loaded.run("DELETE FROM copy.visits WHERE id = 1")
        check_both()
        self.loaded.run("DELETE FROM main.visits WHERE id = 2")
        with self.assertRaisesRegex(SqlError, r"cannot be told apart; call rollup_refresh\('copy.daily'\)"):
            check_both()
        self.loaded.run("SELECT rollup_refresh('copy.daily')")
        check_both()

    def test_a_file_that_is_read_only_is_read_and_not_refreshed(self):
        self.plain.run(WRITES + "DROP TRIGGER daily_ballpark_delete")
        self.loaded.run(f".open --readonly '{self.db.target}'\n.load '{self.db.extension}'")
        for call in ["rollup_refresh()", "rollup_refresh('daily')"]:
            with self.assertRaisesRegex(SqlError, "readonly database"):
                self.loaded.run(f"SELECT {call}")
        self.check_daily("stale")

    def test_a_reader_may_refresh_while_there_is_no_work(self):
        self.assertEqual(self.loaded.value("PRAGMA query_only = on; SELECT rollup_refresh()"), "0")
        self.plain.run(WRITES)
        with self.assertRaisesRegex(SqlError, "readonly database"):
            self.loaded.run("SELECT rollup_refresh()")

    def test_a_read_only_file_keeps_no_other_from_its_refresh(self):
        self.plain.run(WRITES)
        copy = Path(self.db.target).with_name("copy.db")
        shutil.copy(self.db.target, copy)
        self.loaded.run(f"""ATTACH 'file:{copy}?mode=ro' AS copy; ATTACH ':memory:' AS last; CREATE TABLE last.t(k);
                            SELECT rollup_create('r', 'last.t', 'k', ''); INSERT INTO t VALUES (1)""")
        with self.assertRaisesRegex(SqlError, "readonly database"):
            self.loaded.run("SELECT rollup_refresh()")
        self.assertEqual(self.loaded.run("SELECT name FROM rollup_list() WHERE pending"),
                         [["copy.daily"], ["copy.history"]])

    def test_a_refresh_with_no_work_waits_for_no_writer(self):
        self.plain.run("BEGIN IMMEDIATE")
        self.assertEqual(self.loaded.value(".timeout 0\nSELECT rollup_refresh()"), "0")


engines.main()
