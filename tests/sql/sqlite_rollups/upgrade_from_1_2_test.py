"""Release 1.2's roll-ups answer with no step, and a refresh gives them the current view without a recount."""

import gzip
from pathlib import Path

from shell import Shell, TwoShells
from support import engines
from support.engines import ROOT

RELEASED = ROOT / "tests/sql/released"
CHECKED = ["by_doc", "daily", "idle", "whole"]
# The first two days were kept, and then deleted.
ROWS = "(SELECT * FROM visits WHERE day >= 2 UNION ALL SELECT * FROM every_visit WHERE day < 2)"


class Released:
    def check_answers(self):
        self.assert_same_rows("SELECT day, country, n, ms, mean, last, hex(users), hex(times) FROM daily",
                              f"""SELECT day, country, count(*), sum(ms), avg(who), max(page), hex(hll_state(who)),
                                         hex(quantile_state(ms)) FROM {ROWS} GROUP BY 1, 2""")
        self.assert_same_rows("SELECT * FROM summary",
                              f"SELECT day, count(*), approx_quantile(ms, 0.5) FROM {ROWS} GROUP BY 1")
        self.assert_same_rows("SELECT p90, hex(times), top FROM whole",
                              """SELECT approx_quantile(ms, 0.9), hex(quantile_state(ms)), space_saving_topk(page, 1)
                                 FROM visits WHERE day > 0""")
        self.assert_same_rows("SELECT day, hex(users) FROM history",
                              "SELECT day, hex(hll_state(who)) FROM every_visit GROUP BY 1")
        for name in ["by_doc", "idle"]:
            self.assert_same_rows(f"SELECT * FROM {name}", "SELECT doc, count(*) FROM docs GROUP BY 1")
        for name in CHECKED:
            self.assertEqual(self.loaded.value(f"SELECT rollup_check('{name}')"), "0", name)

    def check_writes_are_followed(self):
        self.check_answers()
        self.plain.run("""INSERT INTO every_visit SELECT max(id) + 1, 3, 'no', max(id), 'p1', 0.5 FROM every_visit;
                          INSERT INTO visits SELECT * FROM every_visit ORDER BY id DESC LIMIT 1;
                          DELETE FROM visits WHERE id = (SELECT min(id) FROM visits)""")
        self.check_answers()

    def check_is_renewed_by(self, sql):
        self.assertEqual(self.loaded.run("SELECT state, count(*), sum(pending > 0) FROM rollup_list() GROUP BY 1"),
                         [["ready", "5", "4"]])
        self.check_writes_are_followed()
        self.loaded.run(sql)
        self.assertEqual(self.loaded.value("SELECT rollup_refresh()"), "0")
        self.assertEqual(self.plain.value("SELECT count(*) FROM sqlite_master WHERE name LIKE '%removals'"), "5")
        self.check_writes_are_followed()
        self.plain.run("INSERT INTO docs VALUES ('oops'); DELETE FROM docs WHERE doc = 'oops'")
        for name in ["by_doc", "idle"]:
            self.assertEqual(self.loaded.value(f"SELECT n FROM {name} WHERE doc ->> 'a' = 1"), "1")

    def test_a_refresh_of_all_renews_them(self):
        self.check_is_renewed_by("SELECT rollup_refresh()")

    def test_a_rebuild_renews_them(self):
        self.check_is_renewed_by("".join(f"SELECT rollup_rebuild('{name}');" for name in [*CHECKED, "history"]))

    def test_a_refresh_inside_a_read_renews_them(self):
        self.check_is_renewed_by("""SELECT rollup_refresh(replace(name, '_ballpark_about', '')) FROM sqlite_master
                                    WHERE name LIKE '%ballpark_about'""")

    def test_triggers_on_the_view_outlive_each_rewrite(self):
        self.loaded.run("""CREATE TABLE log(entry);
            CREATE TRIGGER lasting INSTEAD OF DELETE ON idle BEGIN INSERT INTO log VALUES (old.n); END;
            CREATE TEMP TRIGGER passing INSTEAD OF DELETE ON IDLE BEGIN INSERT INTO log VALUES (old.doc); END""")
        replace = "rollup_replace('idle', 'SELECT doc, {} FROM docs GROUP BY 1')"
        for call in ["rollup_refresh()", "rollup_rebuild('idle')", replace.format("count(*) AS n, max(doc) AS m")]:
            self.loaded.run(f"SELECT {call}; DELETE FROM log; DELETE FROM idle")
            self.assert_same_rows("SELECT * FROM log", "SELECT n FROM idle UNION ALL SELECT doc FROM idle")
        self.loaded.run(f"SELECT {replace.format('count(*) AS other')}; ALTER TABLE log RENAME TO old_log")
        self.assertEqual(self.plain.value("SELECT count(*) FROM sqlite_master WHERE name = 'lasting'"), "0")

    def test_renewal_counts_nothing_again(self):
        self.plain.run("UPDATE idle_ballpark_stored SET ballpark_rows = 99")
        self.assertEqual(self.loaded.run("SELECT rollup_refresh(); SELECT n FROM idle; SELECT rollup_check('idle')"),
                         [["5"], ["99"], ["1"]])

    def test_a_stale_one_counts_its_source(self):
        self.plain.run("CREATE INDEX by_keys ON visits(day, country); CREATE UNIQUE INDEX one ON visits(ms, id)")
        self.assertEqual(self.state_of("daily"), "stale")
        self.check_writes_are_followed()

    def test_a_reader_need_not_renew_them(self):
        for name in ["by_doc", "daily", "whole", "history"]:
            self.loaded.run(f"SELECT rollup_refresh('{name}')")
        self.loaded.run(f".open --readonly '{self.db.target}'\n.load '{self.db.extension}'")
        self.assertEqual(self.loaded.value("SELECT rollup_refresh()"), "0")
        self.check_answers()


class FromDump(Released, TwoShells):
    def setUp(self):
        super().setUp()
        self.plain.run(gzip.decompress((RELEASED / "sqlite_rollups_1_2.dump.gz").read_bytes()).decode())


class FromFile(Released, TwoShells):
    def setUp(self):
        self.db = self.enterContext(engines.Sqlite())
        Path(self.db.target).write_bytes(gzip.decompress((RELEASED / "sqlite_rollups_1_2.db.gz").read_bytes()))
        self.loaded = self.enterContext(Shell(self.db))
        self.plain = self.enterContext(Shell(self.db, has_extension=False))


engines.main()
