"""`ballpark list` and `remove`, books whose files move, and databases of release 1.0."""

import json
import os

from harness import DatabaseCase
from support.archives import zipped
from support.engines import main, on_both_engines
from support.program import ballpark, gutenberg


class Books:
    def run_on_database(self, *arguments):
        return ballpark(*arguments, "--db", self.db.target, "--format", "json")

    def ids_from(self, *arguments):
        done = self.run_on_database(*arguments)
        self.assertEqual(done.returncode, 0, done.stderr)
        return [row["book_id"] for row in json.loads(done.stdout)]

    def test_list(self):
        self.assert_fails(self.run_on_database("list"), "ballpark load")
        first, second = self.write("a.txt", gutenberg("Tides", "English", "salt water")), self.write("b.txt", "sand")
        self.load(first)
        self.load(self.folder, "--unit", "letters")
        self.assertEqual([list(row.values()) for row in json.loads(self.run_on_database("list").stdout)],
                         [[1, "Tides", "Nobody", "English", 2, 9, str(first)],
                          [2, None, None, None, None, 4, str(second)]])

    def test_remove_takes_whole_books_or_none(self):
        for name in "abcd":
            self.write(f"{name}.txt", gutenberg(f"Title {name}", "English", name))
        self.load()
        self.load(self.folder, "--unit", "letters")
        self.assert_fails(self.run_on_database("remove", "a.txt", "absent"), "no book is called 'absent'")
        self.assert_fails(self.run_on_database("remove"), "--missing", status=2)
        self.assertEqual(self.ids_from("remove", "a.txt", "title b", 3, "a"), [1, 2, 3])
        self.assertEqual(self.column("SELECT word FROM tokens; SELECT letter FROM letters; SELECT book_id FROM books;"
                                     "SELECT DISTINCT book_id FROM book_sketches"), ["d", "d", "4", "4"])
        self.load(loaded=3, unchanged=1)

    def test_missing_spares_what_may_still_be_there(self):
        gone = self.write("a.txt", "gone")
        self.write(os.fsdecode(b"caf\xe9.txt"), "odd name")
        self.write("z.zip", zipped({"in/z.txt": "member"}))
        self.load(self.folder, "-", stdin="piped", loaded=4)
        self.assertEqual(self.ids_from("remove", "--missing"), [])
        gone.unlink()
        (self.folder / "z.zip").unlink()
        self.assertEqual(self.ids_from("remove", "--missing"), [1, 3])
        self.assertEqual(self.words(), ["odd", "name", "piped"])

    def test_a_book_follows_its_file(self):
        self.load(self.write("a/tale.txt", "old words").parent)
        moved = (self.folder / "a").rename(self.folder / "b")
        self.assertIn("followed its file", self.load(moved, unchanged=1))
        book = self.write("b/tale.txt", "new")
        self.load(moved, replaced=1)
        self.assertEqual(self.db.run("SELECT book_id, path, word FROM books JOIN tokens USING (book_id)"),
                         [["1", str(book), "new"]])

    def test_a_file_moved_onto_another_takes_its_place(self):
        first, second = self.write("a.txt", "one"), self.write("b.txt", "two")
        self.load()
        second.rename(first)
        self.load(replaced=1)
        self.assertEqual(self.texts(), {"a.txt": "two"})

    def test_a_book_deleted_from_books_alone_is_not_doubled(self):
        self.write("a.txt", "one")
        self.load()
        self.db.run("DELETE FROM books")
        self.assertIn("ballpark remove", self.load(loaded=1))
        self.assertEqual(self.column("SELECT word FROM tokens; SELECT count(*) FROM book_sketches"), ["one", "1"])

    def test_a_database_of_release_1_0_takes_more_books_with_its_old_stop_list(self):
        # Release 1.0 read these two lists alike, and wrote this description of them.
        self.load(self.write("a.txt", "the whale swam"), "--stopwords", self.write("stop", "whale the"))
        self.db.run("DROP TABLE ballpark_editions")
        self.assertEqual(self.db.value("SELECT value FROM ballpark_settings WHERE name = 'tokens'"),
                         "--unit words --alphabet unicode --case lower --stopwords <2 with hash 4329b815731babe3>")
        self.assertEqual(self.ids_from("list"), [1])
        book, stop = self.write("b.txt", "the whale dived"), self.write("stop", "# whale\nthe")
        self.assertIn("comments too", self.load(book, "--stopwords", stop, loaded=1))
        self.assertEqual(self.words(), ["swam", "dived"])
        self.assert_fails(self.try_load(book, "--stopwords", stop, "--fold"), "other token options")


OnSqlite, OnPostgres = on_both_engines(Books, DatabaseCase)

if __name__ == "__main__":
    main()
