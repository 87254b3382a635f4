"""Titles, authors and languages that come from the user: by --metadata, or by SQL."""

from harness import DatabaseCase
from support.engines import main, on_both_engines
from support.program import ballpark, gutenberg


class Metadata:
    def described(self):
        return self.db.run("SELECT title, author, language FROM books ORDER BY book_id")

    def test_a_file_describes_books_by_any_of_their_names(self):
        self.write("a.txt", gutenberg("Tides", "English", "one"))
        self.write("b/cafe\u0301.txt", "two")
        self.write("c.txt", "three")
        listed = self.write("list.csv",
                            "Path;Author;title\nTides;Ann;\n b/café.txt ;Zoë;\"A; B\"\nC;;Sea\nabsent;Bo;X\n")
        self.assertIn("name no book that is loaded (1 in all, the first at line 5)",
                      self.load(self.folder, "--metadata", listed, loaded=3, skipped=1))
        expected = [["Tides", "Ann", "English"], ["A; B", "Zoë", "NULL"], ["Sea", "NULL", "NULL"]]
        self.assertEqual(self.described(), expected)

        listed.unlink()
        self.write("a.txt", gutenberg("Tides", "English", "edited"))
        self.load(replaced=1, unchanged=2)
        self.assertEqual(self.described(), expected)

    def test_faults_are_named(self):
        self.write("books/x/a.txt", "one")
        self.write("books/y/a.txt", "two")
        for content, phrase in [("file,author\na.txt,Ann\n", "no column 'path'; its columns are 'file', 'author'"),
                                ("path,bytes\na.txt,3\n", "no title, author or language")]:
            self.assert_fails(self.try_load(self.folder / "books", "--metadata", self.write("m.csv", content)), phrase)
        listed = self.write("m.jsonl",
                            '{"path": "a.txt", "author": "Ann"}\n{"path"\n{"path": "y/a.txt", "language": "fr"}\n')
        messages = self.load(self.folder / "books", "--metadata", listed, loaded=2, refused=2)
        self.assertRegex(messages, "line 2: refused(.|\n)*line 1: refused: 'a.txt' names several books")
        self.assertEqual(self.described(), [["NULL", "NULL", "NULL"], ["NULL", "NULL", "fr"]])

    def test_what_the_user_set_outlasts_an_edit_and_the_rest_follows_it(self):
        self.write("a.txt", gutenberg("Old", "English", "one"))
        self.load()
        self.db.run("UPDATE books SET author = 'Ann', language = NULL")
        for title in ("New", "Newer"):
            self.write("a.txt", gutenberg(title, "French", "two"))
            self.load(replaced=1)
            self.assertEqual(self.described(), [[title, "Ann", "NULL"]])

    def test_a_database_of_an_earlier_release_keeps_what_it_shows(self):
        self.write("a.txt", "one")
        self.write("b.txt", "two")
        self.load()
        self.db.run("DROP TABLE ballpark_origins; UPDATE books SET author = 'Ann'")
        ballpark("remove", "b.txt", "--db", self.db.target, status=0)
        self.load(self.write("a.txt", gutenberg("Tides", "English", "three")), replaced=1)
        self.assertEqual(self.described(), [["Tides", "Ann", "English"]])


OnSqlite, OnPostgres = on_both_engines(Metadata, DatabaseCase)

if __name__ == "__main__":
    main()
