"""`ballpark load` into a database that has books already."""

from harness import DatabaseCase
from support.engines import main, on_both_engines
from support.program import ballpark


class Reloading:
    def test_loading_again_changes_nothing(self):
        self.write("a.txt", "one two")
        self.load(loaded=1)
        before = self.contents()
        self.load(unchanged=1)
        self.assertEqual(self.try_load("a.txt", cwd=self.folder).stderr, "")
        self.assertEqual(self.contents(), before)

    def test_a_changed_file_replaces_its_book(self):
        self.write("a.txt", "old old old")
        self.write("b.txt", "other")
        self.load()
        self.write("a.txt", "brand new")
        self.load(replaced=1, unchanged=1)
        replaced = self.contents()
        self.db = self.new_database()
        self.load(loaded=2)
        self.assertEqual(replaced, self.contents())

    def test_a_change_removes_the_other_unit_and_says_so(self):
        self.write("a.txt", "old")
        self.load()
        self.load(self.folder, "--unit", "letters")
        self.write("a.txt", "new")
        self.assertIn("--unit letters", self.load(replaced=1))
        self.assertEqual(self.column("SELECT letter FROM letters; SELECT unit FROM book_sketches"), ["words"])

    def test_a_file_that_turns_bad_keeps_its_old_book(self):
        self.write("a.txt", "good")
        self.load()
        before = self.contents()
        self.write("a.txt", "fine " * 100_000 + "x" * 3_000_000)
        self.load(refused=1)
        self.assertEqual(self.contents(), before)

    def test_a_copy_is_reported_and_not_doubled(self):
        self.write("a.txt", "same words")
        self.write("copy.txt", "same words")
        self.assertRegex(self.load(loaded=1, duplicate=1), r"copy\.txt: .*same content as .*a\.txt")
        self.assertEqual(self.texts(), {"a.txt": "same words"})

    def test_a_copy_can_supply_a_missing_unit(self):
        self.load(self.write("a.txt", "ab"))
        self.load(self.write("copy.txt", "ab"), "--unit", "letters", loaded=1)
        self.assertEqual(self.db.run("SELECT * FROM letters ORDER BY position"), [["1", "1", "a"], ["1", "2", "b"]])

    def test_a_file_that_becomes_a_copy_loses_its_old_words(self):
        self.write("a.txt", "one")
        self.write("b.txt", "two")
        self.load()
        self.write("b.txt", "one")
        self.assertIn("removed", self.load(unchanged=1, duplicate=1))
        self.assertEqual(self.column("SELECT word FROM tokens; SELECT count(*) FROM books"), ["one", "1"])

    def test_files_that_trade_names_all_stay(self):
        for order in ("one two three", "two one three", "one three two", "two one three"):
            texts = dict(zip(("a.txt", "b.txt", "c.txt"), order.split()))
            for name, text in texts.items():
                self.write(name, text)
            self.load()
            self.assertEqual(self.texts(), texts)

    def test_a_given_encoding_corrects_the_book_and_is_remembered(self):
        book = self.write("a.txt", "да".encode("koi8-r"))
        self.load()
        self.assertNotEqual(self.words(), ["да"])
        self.load(book, "--encoding", "KOI8-R", replaced=1)
        self.load(unchanged=1)
        self.load(book, "--unit", "letters", loaded=1)
        self.assertEqual(self.column("SELECT word FROM tokens; SELECT letter FROM letters WHERE position = 1;"
                                     "SELECT encoding FROM books"), ["да", "д", "koi8-r"])

    def test_keeping_the_boilerplate_replaces_the_book(self):
        book = self.write("a.txt", "head\n*** START OF THE PROJECT GUTENBERG EBOOK X ***\nbody\n")
        self.load()
        self.assertEqual(self.words(), ["body"])
        self.load(book, "--keep-boilerplate", replaced=1)
        self.assertEqual(self.words()[:2], ["head", "start"])

    def test_other_token_options_are_refused_and_both_shown(self):
        self.load(self.write("a.txt", "one"), "--min-length", "2")
        before = self.contents()
        self.assert_fails(self.try_load(self.write("b.txt", "two"), "--min-length", "3"),
                          "--min-length 2", "--min-length 3")
        self.assertEqual(self.contents(), before)

    def test_an_emptied_database_takes_new_options_and_new_ids(self):
        book = self.write("a.txt", "one")
        self.load()
        self.db.run("DELETE FROM tokens; DELETE FROM book_sketches; DELETE FROM books")
        self.load(book, "--case", "upper", loaded=1)
        self.assertEqual(self.db.run("SELECT * FROM tokens"), [["2", "1", "ONE"]])

    def test_a_newer_schema_is_refused(self):
        self.write("a.txt", "one")
        self.load()
        self.db.run("UPDATE ballpark_settings SET value = '3' WHERE name = 'schema_version'")
        self.assert_fails(self.try_load(), "schema version 3")
        self.assert_fails(ballpark("compare", "--db", self.db.target), "schema version 3")

    def test_the_users_own_tables_are_left_alone(self):
        self.write("a.txt", "one")
        for table in ("tokens", "books", "letters", "book_sketches", "book_fields"):
            with self.subTest(table):
                self.db = self.new_database()
                self.db.run(f"CREATE TABLE {table} (book_id int, position int, word text);"
                            f"INSERT INTO {table} VALUES (1, 1, 'mine')")
                self.assert_fails(self.try_load(), f"'{table}'")
                self.assertEqual(self.db.run(f"SELECT * FROM {table}"), [["1", "1", "mine"]])

    def test_a_table_put_in_place_of_ours_is_left_alone(self):
        self.write("a.txt", "one")
        self.load()
        self.db.run("DROP TABLE tokens; CREATE TABLE tokens (book_id int, secret text);"
                    "INSERT INTO tokens VALUES (1, 'mine')")
        self.write("a.txt", "two")
        self.assert_fails(self.try_load(), "'tokens'")
        self.assertEqual(self.db.run("SELECT * FROM tokens"), [["1", "mine"]])


OnSqlite, OnPostgres = on_both_engines(Reloading, DatabaseCase)

if __name__ == "__main__":
    main()
