"""Databases of books that releases 1.0, 1.1 and 1.2 wrote. released/recipe.sh says how."""

import gzip
import uuid
from pathlib import Path

from harness import DatabaseCase
from support.engines import main, on_both_engines
from support.program import ballpark

RELEASED = Path(__file__).parent / "released"
TABLE = "author,year,text\nAnn,1850,well met\nBo,1851,well met\nBo,1852,farewell\n"
FLAGS = ["--text-column", "text", "--keep-duplicates", "--keep-column", "year"]


class Upgrade:
    def restore(self, release):
        self.db = self.new_database()
        if self.db.name == "sqlite":
            Path(self.db.target).write_bytes(gzip.decompress((RELEASED / f"sqlite_{release}.db.gz").read_bytes()))
        else:
            self.db.run(gzip.decompress((RELEASED / f"postgres_{release}.dump.gz").read_bytes()).decode())
        moved = f"replace(%s, '/tmp/ballpark-released', '{self.folder}')"
        self.db.run(f"UPDATE books SET path = {moved % 'path'}")
        if release == "1_2":
            self.db.run(f"UPDATE ballpark_origins SET record_file = {moved % 'record_file'}")
        self.table = self.write("c.csv", TABLE)

    def test_each_takes_fields_and_duplicates_and_keeps_what_users_added(self):
        for release, outcomes in [("1_0", {"loaded": 3}), ("1_1", {"loaded": 3}),
                                  ("1_2", {"loaded": 1, "unchanged": 2})]:
            with self.subTest(release):
                self.restore(release)
                self.db.run("""ALTER TABLE books ADD shelf text; UPDATE books SET shelf = 'top' WHERE book_id = 1;
                               CREATE INDEX by_shelf ON books (shelf);
                               CREATE TABLE notes (book_id integer REFERENCES books); INSERT INTO notes VALUES (1);
                               CREATE VIEW shelved AS SELECT title, shelf FROM books JOIN notes USING (book_id);
                               SELECT rollup_create('by_author',
                                                    'SELECT author, count(*) AS n FROM books GROUP BY author')""")
                self.assertEqual(self.load(self.table, *FLAGS, **outcomes), "")
                self.load(self.write("b.txt", "fresh water"), self.write("d.txt", "fresh water"),
                          unchanged=1, duplicate=1)
                self.assertEqual(self.db.run("SELECT * FROM shelved; SELECT n FROM by_author WHERE author = 'Bo'"),
                                 [["Tides", "top"], ["2"]])
                self.assertEqual(self.column("SELECT value FROM book_fields ORDER BY 1"), ["1850", "1851", "1852"])
                self.assertEqual(sorted(self.words()),
                                 sorted("salt water fresh water well met well met farewell".split()))
                if self.db.name == "sqlite":
                    self.assertEqual(self.column("PRAGMA integrity_check; VACUUM; PRAGMA integrity_check"),
                                     ["ok", "ok"])

    def test_an_upgrade_that_fails_changes_nothing(self):
        self.restore("1_2")
        self.db.run("CREATE TABLE notes (hash text REFERENCES books (content_hash))")
        before = self.contents()
        self.assert_fails(self.try_load(self.table, *FLAGS), "UNIQUE constraint of books.content_hash", "notes")
        self.assertEqual(self.contents(), before)
        self.db.run("CREATE TABLE book_fields (book_id integer); INSERT INTO book_fields VALUES (3)")
        self.assert_fails(self.try_load(self.table, *FLAGS), "'book_fields' that ballpark did not make")
        self.load(self.table, "--text-column", "text", unchanged=2, duplicate=1)
        ballpark("remove", self.table, "--db", self.db.target, status=0)
        self.assertEqual(self.column("SELECT * FROM book_fields; SELECT count(*) FROM books"), ["3", "2"])

    def test_a_role_that_could_load_still_can(self):
        if self.db.name != "postgres":
            self.skipTest("SQLite has no roles")
        self.restore("1_2")
        role = f"loader_{uuid.uuid4().hex[:8]}"
        self.db.run(f"CREATE ROLE {role};"
                    f" GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA public TO {role}")
        self.addCleanup(self.db.run, f"DROP OWNED BY {role}; DROP ROLE {role}")
        as_role = ["--db", f"{self.db.target}&options=-crole%3D{role}"]
        ballpark("load", self.table, "--text-column", "text", *as_role, status=0)
        self.load(self.table, *FLAGS)
        ballpark("load", self.write("c.csv", TABLE + "Cy,1853,farewell\n"), *FLAGS, *as_role, status=0)
        self.assertEqual(self.db.value("SELECT count(*) FROM book_fields"), "4")


OnSqlite, OnPostgres = on_both_engines(Upgrade, DatabaseCase)

if __name__ == "__main__":
    main()
