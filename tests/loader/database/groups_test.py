"""Small books share a transaction, and each is still whole or absent."""

import json
import os
import subprocess

from harness import DatabaseCase, skewed_words
from support.engines import BALLPARK, Postgres, main, on_both_engines
from support.program import ballpark
from support.waiting import wait_until


class Groups:
    def book_count(self):
        """Unlike the sqlite3 shell, `list` waits for a commit to end."""
        return len(json.loads(ballpark("list", "--db", self.db.target, "--format", "json", status=0).stdout))

    def test_a_group_is_stored_as_its_books_would_be_one_by_one(self):
        def edit_and_load(step, together):
            paths = [self.write(name, text) for name, text in step.items()]
            for batch in [paths] if together else [[path] for path in paths]:
                self.load(*batch)
            return self.contents()

        steps = [{"a": "one", "b": "two two", "c": "one", "d": "...", "e": "large " * 60_000, "f": "last"},
                 {"a": "new", "b": "newer", "c": "one", "d": "newer", "e": "small", "f": "last", "g": "new"}]
        grouped = [edit_and_load(step, True) for step in steps]
        self.db = self.new_database()
        self.assertEqual([edit_and_load(step, False) for step in steps], grouped)
        self.assertEqual(self.texts(), {"a": "new", "b": "newer", "c": "one", "e": "small", "f": "last"})

    def test_a_refused_book_leaves_its_neighbours_and_its_earlier_version(self):
        self.load(self.write("b", "earlier"))
        for name, text in {"a": "one", "b": "x" * 20_000, "c": "three"}.items():
            self.write(name, text)
        self.load(loaded=2, refused=1)
        self.assertEqual(self.texts(), {"a": "one", "b": "earlier", "c": "three"})

    def test_killed_in_the_middle_of_a_group(self):
        self.load(self.write("00", "the old edition"))
        for number in range(14):
            self.write(f"{number:02}", f"{'x' * 200}{number} " * 1000)
        self.write("14", " ".join(skewed_words(5000)))
        if self.db.name == "postgres":
            self.db.run("""CREATE FUNCTION halt() RETURNS trigger LANGUAGE plpgsql AS
                             $$BEGIN PERFORM pg_sleep(600); RETURN new; END$$;
                           CREATE TRIGGER halt BEFORE INSERT ON tokens FOR EACH ROW WHEN (new.position = 5000)
                             EXECUTE FUNCTION halt()""")
            sleeper = "FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'"
            loader = self.start_load()
            wait_until(lambda: self.db.run(f"SELECT 1 {sleeper}"))
            loader.kill()
            self.db.run(f"SELECT pg_terminate_backend(pid) {sleeper}; DROP TRIGGER halt ON tokens")
        else:
            self.db.run("""CREATE TRIGGER halt BEFORE INSERT ON tokens WHEN new.position = 5000
                           BEGIN SELECT count(*) FROM tokens AS a, tokens AS b, tokens AS c; END""")
            loader = self.start_load()
            # The first group has reached the file, and the second has begun to write.
            wait_until(lambda: self.book_count() > 1 and os.path.exists(self.db.target + "-journal"))
            loader.kill()
            loader.wait()
            self.db.run("DROP TRIGGER halt")
        self.assertEqual(loader.wait(), -9)
        self.assertEqual(self.db.run("SELECT book_id, count(*) FROM tokens GROUP BY book_id ORDER BY book_id"),
                         self.db.run("SELECT book_id, token_count FROM books JOIN book_sketches USING (book_id)"
                                     " ORDER BY book_id"))
        self.load(unchanged=11, loaded=4)
        found, self.db = self.contents(), self.new_database()
        self.load()
        self.assertEqual(found, self.contents())

    def test_no_book_waits_for_a_pipe(self):
        arguments = self.load_arguments(self.write("a", "one"), "-")
        self.load(self.write("b", "two"))
        with subprocess.Popen([BALLPARK, *arguments], stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as loader:
            wait_until(lambda: self.book_count() == 2)
            loader.stdin.write(b"three")
        self.assertEqual(self.words(), ["two", "one", "three"])


OnSqlite, OnPostgres = on_both_engines(Groups, DatabaseCase)


class Server(DatabaseCase):
    engine_type = Postgres

    def test_replacing_ten_books_takes_one_scan(self):
        for text in ("old", "new"):
            for number in range(10):
                self.write(str(number), f"{text} {number}")
            self.load()
            self.db.run("""CREATE TABLE IF NOT EXISTS scans ();
                           CREATE OR REPLACE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS
                             $$BEGIN INSERT INTO scans DEFAULT VALUES; RETURN NULL; END$$;
                           CREATE OR REPLACE TRIGGER note AFTER DELETE ON tokens EXECUTE FUNCTION note()""")
        self.assertEqual(self.column("SELECT count(*) FROM scans; SELECT count(*) FROM tokens WHERE word = 'new'"),
                         ["1", "10"])

    def test_only_the_books_that_the_encoding_lacks_are_refused(self):
        self.db = self.new_database(options="ENCODING 'LATIN1'")
        self.load(self.write("b", "earlier"))
        for name, text in {"a": "one", "b": "два", "c": "три " * 50_000, "d": "four", "я": "five", "ё": "six"}.items():
            self.write(name, text)
        self.load(loaded=2, refused=4)
        self.assertEqual(self.db.run("SELECT book_id, word FROM tokens ORDER BY book_id"),
                         [["1", "earlier"], ["2", "one"], ["3", "four"]])


if __name__ == "__main__":
    main()
