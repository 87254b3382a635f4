"""`ballpark load --text-column`: a book for each record."""

import gzip

from harness import DatabaseCase, skewed_words
from support.archives import zipped
from support.engines import Postgres, Sqlite, main, on_both_engines
from support.program import ballpark, gutenberg
from support.records import as_csv, as_json_lines

BOOKS = [{"Title": "Tides", "author": "Zoë", "body": 'café "one",\r\ntwo\\three\t\U00010428'},
         {"Title": "", "author": "", "body": gutenberg("Mill", "English", "salt water", "Ann")},
         {"Title": "Long", "author": "Bo", "body": "\n".join(skewed_words(60_000))}]


class Records:
    def load_texts(self, texts, **outcomes):
        path = self.write("a.jsonl",
                          "".join(text if text.startswith("{") else f'{{"text": "{text}"}}\n' for text in texts))
        return self.load(path, "--text-column", "text", **outcomes)

    def assert_places(self, *texts):
        self.assertEqual(self.texts(), {f"record-{number}": text for number, text in enumerate(texts, 1) if text})
        for table in ("books", "book_sketches", "ballpark_origins"):
            self.assertEqual(int(self.db.value(f"SELECT count(*) FROM {table}")), len(list(filter(None, texts))))

    def test_every_form_gives_the_tokens_of_the_plain_files(self):
        for number, book in enumerate(BOOKS):
            self.write(f"plain/{number}.txt", book["body"])
        self.load(self.folder / "plain", loaded=3)
        tokens = self.contents()[3:9]
        counted = ballpark("count", self.folder / "plain", "--method", "exact", "--top", 100_000).stdout
        for name, content in {"a.jsonl.gz": gzip.compress(as_json_lines(BOOKS).encode()),
                              "a.zip": zipped({"a.csv": as_csv(BOOKS)}),
                              "-": as_csv(BOOKS, delimiter="\t").encode("utf-16")}.items():
            with self.subTest(name):
                self.db = self.new_database()
                arguments = [name if name == "-" else self.write(name, content), "--text-column", "body"]
                self.assertEqual(self.load(*arguments, stdin=content, loaded=3), "")
                self.assertEqual(self.contents()[3:9], tokens)
                self.assertEqual(self.db.run("SELECT title, author, language FROM books ORDER BY book_id"),
                                 [["Tides", "Zoë", "NULL"], ["Mill", "Ann", "English"], ["Long", "Bo", "NULL"]])
                self.load(*arguments, stdin=content, unchanged=3)
                done = ballpark("count", *arguments, "--method", "exact", "--top", 100_000, input=content)
                self.assertTrue(done.stdout == counted)

    def test_books_follow_their_records(self):
        self.load_texts(["a", "b", "c", "b"], loaded=3, duplicate=1)
        self.db.run("UPDATE books SET author = 'mine' WHERE book_id = 2")
        self.load_texts(["new", "a", "b", "c"], loaded=1, unchanged=3)
        self.assert_places("new", "a", "b", "c")
        self.load_texts(["new", "a", "edited", "c"], replaced=1, unchanged=3)
        self.assertIn("no longer holds are removed (2 in all)", self.load_texts(["c", "edited"], unchanged=2))
        self.assert_places("c", "edited")
        self.assertEqual(self.db.run("SELECT book_id, author FROM books ORDER BY path"), [["3", "NULL"], ["2", "mine"]])

    def test_a_damaged_record_takes_no_other_with_it_and_its_book_stays(self):
        self.load_texts(["a", "b", "c"])
        messages = self.load_texts(["a", '{"text": "b\n', "d", "x" * 20_000], unchanged=1, replaced=1, refused=2)
        self.assertRegex(messages, "a.jsonl, line 2: refused: it is not a whole JSON(.|\n)*line 4: refused: the word")
        self.assert_places("a", "b", "d")

    def test_the_file_may_move_or_have_been_read_as_one_text(self):
        self.assertIn("--text-column", self.load(self.write("a.jsonl", '{"text": "a"}\n'), loaded=1))
        self.load_texts(["a", "b"], loaded=2)
        self.assert_places("a", "b")
        moved = (self.folder / "a.jsonl").rename(self.folder / "b.jsonl")
        self.load(moved, "--text-column", "text", unchanged=2)
        self.load(self.write("b.jsonl", '{"text": "b"}\n'), "--text-column", "text", unchanged=1)
        self.assert_places("b")
        moved.unlink()
        ballpark("remove", "--missing", "--db", self.db.target, status=0)
        self.assert_places()

    def test_a_changed_column_is_followed_unless_the_user_has_set_it(self):
        self.load_texts(['{"text": "a", "title": "Old", "author": ["Ann", "Bo"]}\n'])
        self.assertEqual(self.db.run("SELECT title, author FROM books"), [["Old", "Ann; Bo"]])
        self.db.run("UPDATE books SET author = 'mine'")
        self.load_texts(['{"text": "a", "title": "New", "author": "Cy"}\n'], unchanged=1)
        self.assertEqual(self.db.run("SELECT title, author FROM books"), [["New", "mine"]])

    def test_an_unchanged_record_is_read_again_in_another_way(self):
        self.load_texts(["ab", "c"], loaded=2)
        arguments = [self.folder / "a.jsonl", "--text-column", "text"]
        self.load(*arguments, "--unit", "letters", loaded=2)
        for flags in (["--encoding", "latin1"], ["--keep-boilerplate"]):
            self.load(*arguments, *flags, replaced=2)
            self.load(*arguments, *flags, unchanged=2)

    def test_titles_follow_the_places_of_equal_texts(self):
        def load(*titles, **outcomes):
            path = self.write("a.jsonl", as_json_lines({"text": title[0], "title": title} for title in titles))
            self.load(path, "--text-column", "text", "--keep-duplicates", **outcomes)
            self.assertEqual(self.db.run("SELECT title FROM books ORDER BY path"), [[title] for title in titles])

        load("a1", "a2", "b", loaded=3)
        # The second book is in its place and has its title, but must move on.
        load("b", "a2", "a1", unchanged=3)

    def test_an_edit_after_many_duplicates_is_found(self):
        self.load_texts(["a"] * 10_002 + ["b", "c", "d"], loaded=4, duplicate=10_001)
        self.load_texts(["a"] * 10_002 + ["b", "e"], unchanged=2, replaced=1, duplicate=10_001)
        self.assertEqual(self.texts(), {"record-1": "a", "record-10003": "b", "record-10004": "e"})

    def test_edits_too_large_to_hold_at_once_keep_every_token(self):
        self.load_texts(["a", "b", "c"], loaded=3)
        texts = ["d", " ".join(skewed_words(150_000)), ""]
        self.load_texts(texts, replaced=3)
        edited = self.contents()[3:9]
        self.db = self.new_database()
        self.load_texts(texts, loaded=3)
        self.assertTrue(self.contents()[3:9] == edited)

    def test_more_records_than_a_transaction_holds(self):
        texts = [f"w{number // 2}" for number in range(4400)]
        self.load_texts(texts, loaded=2200, duplicate=2200)
        self.load_texts(texts[2:], unchanged=2199, duplicate=2199)
        self.assertTrue(self.words() == texts[2::2])

    def test_a_batch_sees_the_one_that_is_being_written(self):
        def batches(*texts):
            """A batch of records ends at 256 KiB, so these go in pairs."""
            return [text + " " * 140_000 for text in texts]

        self.load_texts(batches(*"abacbdce"), loaded=5, duplicate=3)
        self.assert_places("a", "b", None, "c", None, "d", None, "e")
        self.load_texts(batches(*"fbfgagdh"), replaced=2, unchanged=3, loaded=1, duplicate=2)
        self.assert_places("f", "b", None, "g", "a", None, "d", "h")

    def test_an_error_in_any_batch_stops_the_load(self):
        self.load_texts([""])
        self.db.run("CREATE UNIQUE INDEX mine ON tokens (word)")
        for repeated in range(1, 5):
            texts = [f"w{0 if number == repeated else number} {'-' * number}{' ' * 140_000}" for number in range(5)]
            self.write("b.jsonl", as_json_lines({"text": text} for text in texts))
            self.assert_fails(self.try_load(self.folder / "b.jsonl", "--text-column", "text"), "Stopped at")
            self.assertEqual(self.db.run("SELECT count(*) FROM books; SELECT count(*) FROM tokens"), [["1"], ["0"]])

    def test_editions_are_told_only_on_request(self):
        text = " ".join(skewed_words(2000))
        self.write("a.jsonl", as_json_lines([{"text": text}, {"text": text + " more"}]))
        self.write("README", "Some words.")
        self.assertIn("README: skipped: not a file of records",
                      self.load(self.folder, "--text-column", "text", "--one-edition",
                                loaded=1, duplicate=1, skipped=1))


OnSqlite, OnPostgres = on_both_engines(Records, DatabaseCase)


class SqliteAlone(DatabaseCase):
    engine_type = Sqlite

    def test_a_users_trigger_keeps_its_way_with_conflicts(self):
        self.load(self.write("a.txt", "one"))
        self.db.run("""CREATE TABLE seen (name UNIQUE);
                       CREATE TRIGGER word AFTER INSERT ON Tokens
                         BEGIN INSERT OR IGNORE INTO seen VALUES (new.word); END;
                       CREATE TRIGGER book AFTER INSERT ON books
                         BEGIN INSERT OR IGNORE INTO seen VALUES ('book'); END""")
        self.load(self.write("a.csv", "text\ntwo two\ntwo three\n"), "--text-column", "text", loaded=2)
        self.assertEqual(self.column("SELECT name FROM seen ORDER BY name"), ["book", "three", "two"])


class PostgresAlone(DatabaseCase):
    engine_type = Postgres

    def test_a_record_that_the_encoding_lacks_takes_no_batch_with_it(self):
        self.db = self.new_database(options="ENCODING 'LATIN1'")
        for texts, outcomes in [(["a", "b", "два", "c", "d", "три", "e"], {"loaded": 5, "refused": 2}),
                                (["f", "два", "g", "h", "три", "i", "j"], {"loaded": 2, "replaced": 3, "refused": 2})]:
            self.write("a.jsonl", as_json_lines({"text": text + " " * 140_000} for text in texts))
            self.load(self.folder, "--text-column", "text", **outcomes)
        self.assertEqual(sorted(self.words()), list("bdfghij"))

    def test_a_title_that_the_encoding_lacks_takes_no_reload_with_it(self):
        self.db = self.new_database(options="ENCODING 'LATIN1'")
        self.write("a.jsonl", as_json_lines([{"text": "a", "title": "Zoë"}, {"text": "b", "title": "два"}]))
        self.load(self.folder, "--text-column", "text", loaded=1, refused=1)
        self.load(self.folder, "--text-column", "text", unchanged=1, refused=1)


if __name__ == "__main__":
    main()
