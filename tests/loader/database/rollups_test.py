"""`load` and `remove` end by refreshing the roll-ups of the books' tables."""

import uuid

from harness import DatabaseCase
from support.engines import main, on_both_engines, quote
from support.program import ballpark

WORDS = "SELECT word, count(*) AS n FROM tokens GROUP BY 1"


class Rollups:
    def setUp(self):
        super().setUp()
        self.load(self.write("a.txt", "one two two"))
        if self.db.name == "postgres":
            # Or the worker would do what the command should.
            self.db.run(f"ALTER DATABASE {self.db.database} SET ballpark.compact_rollups = off")
        self.db.run(f"SELECT rollup_create('Word Counts', {quote(WORDS)})")
        self.book = self.write("b.txt", "two three")

    def queued(self):
        return self.column("SELECT name FROM rollup_list() WHERE pending > 0")

    def check_words(self, **counts):
        self.assertEqual({word: int(n) for word, n in self.db.run('SELECT * FROM "Word Counts"')}, counts)

    def test_load_and_remove_leave_no_queue(self):
        self.assertNotIn("roll-up", self.load(self.book, loaded=1))
        self.assertEqual(self.queued(), [])
        self.check_words(one=1, two=3, three=1)
        ballpark("remove", "a.txt", "--db", self.db.target, status=0)
        self.assertEqual(self.queued(), [])
        self.check_words(two=1, three=1)

    def test_letters_are_refreshed_and_the_users_own_tables_are_not(self):
        self.load(self.folder / "a.txt", "--unit", "letters")
        self.db.run("""CREATE TABLE own(k integer); SELECT rollup_create('of_own', 'own', 'k', '');
                       SELECT rollup_create('of_letters', 'letters', 'letter', '')""")
        self.db.run("INSERT INTO own VALUES (1)")
        self.load(self.book, "--unit", "letters", loaded=1)
        self.assertEqual(self.queued(), ["of_own"])

    def test_a_refresh_that_fails_is_a_warning_and_spares_the_others(self):
        # Its key is an error for the first book, which only the refresh counts.
        key = "1 / (book_id - 1)" if self.db.name == "postgres" else "json(iif(book_id = 1, 'oops', 1))"
        self.db.run(f"SELECT rollup_create('Bad', {quote(f'SELECT {key} AS k FROM tokens GROUP BY 1')}, false)")
        self.assertRegex(self.load(self.book, loaded=1),
                         "(?i)saved, but the roll-up bad could not be refreshed.*(division by zero|malformed JSON)")
        self.assertEqual([name.lower() for name in self.queued()], ["bad"])
        self.check_words(one=1, two=3, three=1)

    def test_a_role_that_may_not_refresh_loads_in_silence(self):
        if self.db.name != "postgres":
            self.skipTest("SQLite has no roles")
        role = f"loader_{uuid.uuid4().hex[:8]}"
        self.db.run(f"""CREATE ROLE {role} IN ROLE pg_read_all_data, pg_write_all_data;
                        GRANT ALL ON SCHEMA public TO {role}""")
        self.addCleanup(self.db.run, f"DROP OWNED BY {role} CASCADE; DROP ROLE {role}")
        done = ballpark("load", self.book, "--db", f"{self.db.target}&options=-crole%3D{role}", status=0)
        self.assertNotIn("roll-up", done.stderr)
        self.assertEqual(len(self.queued()), 1)
        self.check_words(one=1, two=3, three=1)


OnSqlite, OnPostgres = on_both_engines(Rollups, DatabaseCase)

if __name__ == "__main__":
    main()
