"""Release 1.1's roll-ups answer with no step, and move to the current layout with their history and views."""

import gzip
from pathlib import Path

from shell import Shell, TwoShells
from support import engines
from support.engines import ROOT, SqlError

RELEASED = ROOT / "tests/sql/released"
NAMES = ["daily", "ever", "history", "orphan"]


class Released:
    def check_answers(self):
        self.assert_same_rows("SELECT day, country, row_count, hex(users), sketch_count(pages, 'p1') FROM daily",
                              """SELECT day, country, count(*), hex(hll_state(who)), sum(page = 'p1')
                                 FROM visits GROUP BY 1, 2""")
        self.assert_same_rows("SELECT * FROM summary", "SELECT day, count(*), hll_distinct(who) FROM visits GROUP BY 1")
        self.assert_same_rows("SELECT day, row_count, hex(users) FROM history",
                              "SELECT day, count(*), hex(hll_state(who)) FROM every_visit GROUP BY 1")
        self.assert_same_rows("SELECT row_count, hex(page) FROM ever",
                              "SELECT count(*), hex(hll_state(who)) FROM every_visit")
        self.assert_same_rows("SELECT k, sketch_estimate(users) FROM orphan", "VALUES (1, 2), (2, 1)")
        self.assertEqual(self.loaded.value("SELECT rollup_check('daily')"), "0")

    def check_writes_are_followed(self):
        self.check_answers()
        self.plain.run("""INSERT INTO every_visit SELECT max(id) + 1, 1, 'no', max(id), 'p1' FROM every_visit;
                          INSERT INTO visits SELECT * FROM every_visit ORDER BY id DESC LIMIT 1;
                          DELETE FROM visits WHERE id = (SELECT min(id) FROM visits)""")
        self.check_answers()

    def old_layouts(self):
        return int(self.plain.value("SELECT count(*) FROM sqlite_master WHERE name LIKE '%ballpark_marks'"))

    def check_moves_at(self, sql):
        self.assertEqual(self.loaded.run("SELECT name, state FROM rollup_list()"), [[name, "ready"] for name in NAMES])
        self.assertNotEqual(self.loaded.value("SELECT rollup_info('daily') ->> 'pending'"), "0")
        self.check_writes_are_followed()
        self.assertEqual(self.old_layouts(), len(NAMES))
        self.loaded.run(sql)
        self.assertEqual(self.old_layouts(), 0)
        self.assertEqual(self.loaded.run("SELECT DISTINCT state, pending FROM rollup_list()"), [["ready", "0"]])
        self.check_writes_are_followed()
        # Release 1.1's view of the table that is gone stopped this.
        self.plain.run("ALTER TABLE every_visit RENAME TO renamed")

    def test_a_refresh_moves_them(self):
        self.check_moves_at("".join(f"SELECT rollup_refresh('{name}');" for name in NAMES))

    def test_a_rebuild_moves_them(self):
        self.check_moves_at("".join(f"SELECT rollup_rebuild('{name}');" for name in NAMES))

    def test_a_refresh_of_all_moves_them(self):
        self.check_moves_at("SELECT rollup_refresh()")


class FromDump(Released, TwoShells):
    def setUp(self):
        super().setUp()
        self.plain.run(gzip.decompress((RELEASED / "sqlite_rollups_1_1.dump.gz").read_bytes()).decode())


class FromFile(Released, TwoShells):
    def setUp(self):
        self.db = self.enterContext(engines.Sqlite())
        Path(self.db.target).write_bytes(gzip.decompress((RELEASED / "sqlite_rollups_1_1.db.gz").read_bytes()))
        self.loaded = self.enterContext(Shell(self.db))
        self.plain = self.enterContext(Shell(self.db, has_extension=False))

    def test_a_refresh_inside_a_read_still_works_in_the_old_layout(self):
        self.loaded.run("""SELECT rollup_refresh(replace(name, '_ballpark_about', '')) FROM sqlite_master
                           WHERE name IN ('daily_ballpark_about', 'history_ballpark_about', 'ever_ballpark_about')""")
        self.assertEqual(self.old_layouts(), len(NAMES))
        self.assertEqual(self.loaded.value("SELECT sum(pending) FROM rollup_list() WHERE name <> 'orphan'"), "0")
        self.check_writes_are_followed()

    def test_replace_keeps_a_history(self):
        self.loaded.run("""SELECT rollup_replace('history', 'SELECT day, count(*) AS row_count, hll_state(who) AS users,
                                                             max(page) AS page FROM visits GROUP BY 1')""")
        self.check_writes_are_followed()
        self.assertEqual(self.loaded.value("SELECT count(page) FROM history"), "0")

    def test_a_history_that_lost_its_trigger_is_reported(self):
        self.plain.run("DROP TRIGGER history_ballpark_insert")
        self.assertEqual(self.state_of("history"), "stale")
        self.loaded.run("SELECT rollup_refresh('history')")
        with self.assertRaisesRegex(SqlError, r"rollup_rebuild\('history'\)"):
            self.loaded.run("SELECT * FROM history")
        self.loaded.run("SELECT rollup_rebuild('history')")
        self.check_writes_are_followed()

    def test_damage_is_found_in_the_old_layout(self):
        self.plain.run("""UPDATE daily_ballpark_stored SET row_count = 1 WHERE day = 3 AND country = 'se';
                          DELETE FROM daily_ballpark_stored WHERE day = 4 AND country IS NULL""")
        self.assertEqual(self.loaded.value("SELECT rollup_check('daily')"), "2")
        self.assertEqual(self.old_layouts(), len(NAMES))

    def test_drop_leaves_nothing(self):
        self.loaded.run("".join(f"SELECT rollup_drop('{name}');" for name in NAMES))
        self.assertCountEqual(self.plain.run("SELECT name FROM sqlite_master"),
                              [["visits"], ["every_visit"], ["summary"]])


engines.main()
