"""`ballpark load` with --keep-column, --keep-duplicates and --keep-positions, and `remove` of a file of records."""

import os
import random

from harness import DatabaseCase
from support.engines import main, on_both_engines
from support.program import ballpark
from support.records import as_json_lines
from support.waiting import wait_until

KEEP = ["--text-column", "text", "--keep-duplicates"]


class Fields:
    def load_table(self, rows, *flags, **outcomes):
        return self.load(self.write("a.csv", "text,author,year\n" + rows), "--text-column", "text", *flags, **outcomes)

    def fields(self):
        return [" ".join(row) for row in self.db.run("SELECT * FROM book_fields ORDER BY book_id, name")]

    def records(self):
        """In the order of their file, each with its author and its field."""
        books = self.db.run("SELECT path, author, value FROM books LEFT JOIN book_fields USING (book_id)")
        texts = self.texts()
        self.assertEqual(self.db.run("SELECT count(*) FROM tokens"),
                         self.db.run("SELECT sum(token_count) FROM book_sketches"))
        return [(texts[path.split("/")[-1]], author, value)
                for path, author, value in sorted(books, key=lambda book: int(book[0].split("-")[-1]))]

    def test_fields_follow_their_records_unless_the_user_has_set_them(self):
        self.load_table("a,,1850\nb,,1851\nc,,\nd,,1853\n", "--keep-column", "year", loaded=4)
        self.assertEqual(self.fields(), ["1 year 1850", "2 year 1851", "4 year 1853"])
        self.db.run("UPDATE book_fields SET value = 'mine' WHERE book_id = 2")
        self.load_table("a,,\nedited,,1861\nc,,1862\n", unchanged=2, replaced=1)
        self.assertEqual(self.fields(), ["2 year mine", "3 year 1862"])
        listed = self.write("m.csv", "path,Year,year,bytes,x,x\nrecord-3,,1900,1,,\nrecord-1,old,,2,,\n")
        self.assertIn("share a name", self.load_table("a,,\nedited,,1861\nc,,1862\n", "--metadata", listed))
        self.load_table("a,,\nedited,,1861\nc,,1999\n", unchanged=3)
        self.assertEqual(self.fields(), ["1 Year old", "2 year mine", "3 year 1900"])
        self.assertIn("no column 'yaer'; its columns are", self.load_table("a,,\n", "--keep-column", "yaer", refused=1))

        self.load(self.write("b.txt", "other"))
        self.assertIn("removed 3 books", ballpark("remove", "a.csv", "--db", self.db.target, status=0).stderr)
        self.assertEqual(self.column("SELECT word FROM tokens; SELECT name FROM book_fields;"
                                     "SELECT name FROM ballpark_field_origins"), ["other"])

    def test_any_text_stays_as_it_is(self):
        odd = ['"a", {b}', "back\\slash\\N", "NULL", "tab\tline\nend", "é'; --", "\\."]
        for shift in (0, 1):
            rows = [{"text": f"w{at}", "title": odd[(at + shift) % 3], "by": {"it's": odd[(at + shift) % 6]},
                     "author": {"name": "Ann"}} for at in range(48)]
            messages = self.load(self.write('a "\\{,}.jsonl', as_json_lines(rows)), "--text-column", "text",
                                 "--keep-column", "by.it's", "--keep-column", "absent")
            self.assertRegex(messages, "'author' is left out where it holds an object(.|\n)*no record has 'absent'")
            self.assertEqual(self.db.run("SELECT title, name, value FROM books JOIN book_fields USING (book_id)"
                                         " ORDER BY book_id"),
                             [[row["title"], "by.it's", row["by"]["it's"]] for row in rows])

    def test_kept_duplicates_are_books_of_their_own(self):
        rows = "thanks,Ann,1\nthanks,Bo,2\nbye,Bo,3\n"
        self.assertIn("--keep-duplicates", self.load_table(rows, "--keep-column", "year", loaded=2, duplicate=1))
        self.load_table(rows, "--keep-duplicates", loaded=1, unchanged=2)
        self.load_table("new,Cy,0\n" + rows, loaded=1, unchanged=3)
        self.assertEqual(self.column("SELECT book_id FROM books ORDER BY path"), ["4", "1", "3", "2"])
        self.load((self.folder / "a.csv").rename(self.folder / "b.csv"), *KEEP, unchanged=4)
        self.assertEqual(self.records(),
                         [("new", "Cy", "0"), ("thanks", "Ann", "1"), ("thanks", "Bo", "2"), ("bye", "Bo", "3")])

        files = [self.write(name, "same") for name in "xy"]
        self.load(*files, "--keep-duplicates", loaded=2)
        self.load(files[0], files[1].rename(self.folder / "z"), "--keep-duplicates", unchanged=2)
        for outcome, author in [("loaded", "Di"), ("loaded", "Ed"), ("unchanged", "Ed"), ("unchanged", "Di")]:
            self.load("-", *KEEP, stdin=f"text,author\nsame,{author}\n", **{outcome: 1})
        self.assertEqual(self.words().count("same"), 4)

    def test_the_database_follows_any_change_of_the_file(self):
        chance = random.Random(1)
        for flags in ([], ["--keep-duplicates"]):
            self.db = self.new_database()
            rows = []
            for step in range(6):
                for _ in range(8):
                    at = chance.randint(0, len(rows))
                    row = f"w{chance.randrange(4 + 2 * step)}", chance.choice(["Ann", "NULL"]), str(chance.randrange(9))
                    rows[at:at + chance.randint(0, 1)] = [row] * chance.choice([0, 1, 1, 2])
                table = "".join(",".join(row).replace("NULL", "") + "\n" for row in rows)
                self.load_table(table, "--keep-column", "year", *flags)
                found = self.records()
                if flags:
                    self.assertEqual(found, rows)
                else:
                    self.assertEqual(sorted(row[0] for row in found), sorted({row[0] for row in rows}))
                    self.assertLessEqual(set(found), set(rows))

    def test_a_files_edits_take_one_scan_and_outlast_a_kill(self):
        def table(word):
            # A batch of records ends at 256 KiB, and a longer record is streamed.
            sizes = [200_000, 200_000, 1, 300_000, 1]
            return "".join(f"{word}{at}{' ' * size}end,,{word}\n" for at, size in enumerate(sizes))

        self.load_table(table("old"), "--keep-column", "year", "--keep-duplicates")
        before = self.contents(), self.fields()
        self.write("a.csv", "text,author,year\n" + table("new"))
        if self.db.name == "postgres":
            self.db.run("""CREATE FUNCTION halt() RETURNS trigger LANGUAGE plpgsql AS
                             $$BEGIN PERFORM pg_sleep(600); RETURN new; END$$;
                           CREATE TRIGGER halt BEFORE INSERT ON tokens EXECUTE FUNCTION halt()""")
            sleeper = "FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'"
            loader = self.start_load(self.folder, *KEEP)
            wait_until(lambda: self.db.run(f"SELECT 1 {sleeper}"))
            loader.kill()
            self.db.run(f"""SELECT pg_terminate_backend(pid) {sleeper}; DROP TRIGGER halt ON tokens;
                            CREATE TABLE scans ();
                            CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS
                              $$BEGIN INSERT INTO scans DEFAULT VALUES; RETURN NULL; END$$;
                            CREATE TRIGGER note AFTER DELETE ON tokens EXECUTE FUNCTION note()""")
        else:
            self.db.run("""CREATE TRIGGER halt BEFORE INSERT ON tokens BEGIN SELECT count(*) FROM
                           (WITH RECURSIVE endless AS (SELECT 1 UNION ALL SELECT 1 FROM endless)
                            SELECT * FROM endless); END""")
            loader = self.start_load(self.folder, *KEEP)
            wait_until(lambda: os.path.exists(self.db.target + "-journal"))
            loader.kill()
            loader.wait()
            self.db.run("DROP TRIGGER halt")
        self.assertEqual((self.contents(), self.fields()), before)

        # The long record is refused, and keeps its earlier version.
        self.load_table(table("new").replace("new3", "x" * 20_000), replaced=4, refused=1)
        self.assertEqual(self.records(), [(f"{word}{at} end", "NULL", word)
                                          for at, word in enumerate(["new", "new", "new", "old", "new"])])
        if self.db.name == "postgres":
            self.assertEqual(self.db.value("SELECT count(*) FROM scans"), "1")

    def test_statistics_of_an_empty_table_cause_no_scan_for_each_record(self):
        if self.db.name != "postgres":
            self.skipTest("the loader's SQL fixes SQLite's plans")
        count = 9000  # three batches
        self.load_table("gone,,\n")
        self.db.run("DELETE FROM books; DELETE FROM ballpark_origins; DELETE FROM book_sketches; ANALYZE")
        for word, written, most_read in (("old", "n_tup_ins", count / 2), ("new", "n_tup_upd", 50 * count)):
            self.load_table("".join(f"{word}{at},,\n" for at in range(count)))
            wait_until(lambda: self.db.run(
                f"SELECT 1 FROM pg_stat_user_tables WHERE relname = 'books' AND {written} >= {count}"))
            self.assertLess(int(self.db.value("SELECT sum(idx_tup_read) FROM pg_stat_user_indexes")), most_read)

    def test_words_that_are_left_out_may_keep_their_positions(self):
        flags = ["--stopwords", self.write("stop", "the"), "--min-length", 3]
        short, long = self.write("a", "the king of the hill"), self.write("b", "of the sea " * 30_000)
        self.load(short, long, *flags, "--keep-positions")
        self.assertEqual(self.db.run("SELECT position, word FROM tokens WHERE book_id = 1 ORDER BY position;"
                                     "SELECT count(DISTINCT position), max(position), max(position % 3)"
                                     " FROM tokens WHERE book_id = 2"),
                         [["2", "king"], ["5", "hill"], ["30000", "90000", "0"]])
        self.assert_fails(self.try_load(short, *flags), "--keep-positions")


OnSqlite, OnPostgres = on_both_engines(Fields, DatabaseCase)

if __name__ == "__main__":
    main()
