"""`ballpark load` when it is killed, runs out of disk, loses its server or has company."""

import json
import os
import resource

from harness import DatabaseCase, skewed_words
from support.engines import main, on_both_engines
from support.program import ballpark
from support.waiting import wait_until

LONG_BOOK = " ".join(skewed_words(500_000))
MIDDLE = 400_000
SLEEPER = "FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'"


class Faults:
    def setUp(self):
        super().setUp()
        self.first = self.write("a.txt", "the first book")
        self.write("b.txt", LONG_BOOK)
        self.write("c.txt", "the last book")

    def in_the_middle(self, action):
        """Runs PL/pgSQL when the long book's row MIDDLE arrives, as long as the table `gate` has a row."""
        self.db.run(f"""
            CREATE TABLE gate AS SELECT 1;
            CREATE FUNCTION halt() RETURNS trigger LANGUAGE plpgsql AS
              $$BEGIN WHILE EXISTS (SELECT FROM gate) LOOP {action}; END LOOP; RETURN new; END$$;
            CREATE TRIGGER halt BEFORE INSERT ON tokens FOR EACH ROW WHEN (new.position = {MIDDLE})
              EXECUTE FUNCTION halt();""")

    def start_and_hold_in_the_middle(self):
        if self.db.name == "postgres":
            self.in_the_middle("PERFORM pg_sleep(0.02)")
            loader = self.start_load()
            wait_until(lambda: self.db.run(f"SELECT 1 {SLEEPER}"))
            return loader
        self.db.run(f"""CREATE TRIGGER halt BEFORE INSERT ON tokens WHEN new.position = {MIDDLE}
                        BEGIN SELECT count(*) FROM tokens AS a, tokens AS b; END""")
        size = os.path.getsize(self.db.target)
        loader = self.start_load()
        # Uncommitted rows have reached the file itself.
        wait_until(lambda: os.path.getsize(self.db.target) > size + 1_000_000)
        return loader

    def release(self):
        self.db.run("DELETE FROM gate" if self.db.name == "postgres" else "DROP TRIGGER halt")

    def assert_equals_a_clean_load(self):
        found = self.contents()
        self.db = self.new_database()
        self.load()
        self.assertEqual(found, self.contents())

    def assert_only_the_first_book_and_a_rerun_finishes(self):
        self.assertEqual(self.words(), ["the", "first", "book"])
        self.load(unchanged=1, loaded=2)
        self.assert_equals_a_clean_load()

    def kill(self, loader):
        loader.kill()
        self.assertEqual(loader.wait(), -9)

    def test_killed_in_the_middle_of_a_book(self):
        self.load(self.first)
        self.kill(self.start_and_hold_in_the_middle())
        comparison = ballpark("compare", "--db", self.db.target, "--format", "json")
        self.assertEqual(json.loads(comparison.stdout)["total"][0]["exact"], 3)
        self.release()
        self.assert_only_the_first_book_and_a_rerun_finishes()

    def test_killed_while_replacing_a_book(self):
        self.load(self.first, self.write("b.txt", "the old edition"))
        before = self.contents()
        self.write("b.txt", LONG_BOOK)
        self.kill(self.start_and_hold_in_the_middle())
        self.release()
        self.assertEqual(self.contents(), before)
        self.load(unchanged=1, replaced=1, loaded=1)
        self.assert_equals_a_clean_load()

    def test_full_disk(self):
        self.load(self.first)
        if self.db.name == "postgres":
            self.in_the_middle("RAISE disk_full USING MESSAGE = 'No space left on device'")
            self.assert_fails(self.try_load(), "No space left", "b.txt")
            self.release()
        else:
            done = self.try_load(preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 20, 1 << 20)))
            self.assert_fails(done, "disk", "b.txt")
        self.assert_only_the_first_book_and_a_rerun_finishes()

    def test_dropped_connection(self):
        if self.db.name != "postgres":
            self.skipTest("SQLite has no connection to drop")
        self.load(self.first)
        loader = self.start_and_hold_in_the_middle()
        self.db.run(f"SELECT pg_terminate_backend(pid) {SLEEPER}")
        _, messages = loader.communicate(timeout=120)
        self.assertEqual(loader.returncode, 1)
        self.assertRegex(messages, r"(?s)connection.*b\.txt")
        self.release()
        self.assert_only_the_first_book_and_a_rerun_finishes()

    def test_loaders_at_once_load_each_book_once(self):
        for number in range(20):
            self.write(f"d{number:02}.txt", f"book {number}")
        loaders = [self.start_load() for _ in range(3)]
        summaries = []
        for loader in loaders:
            output, messages = loader.communicate(timeout=120)
            self.assertEqual(loader.returncode, 0, messages)
            summaries += json.loads(output)
        self.assertEqual(sum(summary["loaded"] for summary in summaries), 23)
        self.assertEqual(sum(summary["unchanged"] for summary in summaries), 46)
        self.assert_equals_a_clean_load()

    def test_a_second_loader_says_that_it_waits_and_outlives_the_first(self):
        self.load(self.first)
        held = self.start_and_hold_in_the_middle()
        second = self.start_load(self.folder / "c.txt")
        self.assertIn("waiting", second.stderr.readline())
        self.kill(held)
        self.release()
        self.assertEqual(second.wait(timeout=120), 0)
        self.assertEqual(self.texts(), {"a.txt": "the first book", "c.txt": "the last book"})


OnSqlite, OnPostgres = on_both_engines(Faults, DatabaseCase)

if __name__ == "__main__":
    main()
