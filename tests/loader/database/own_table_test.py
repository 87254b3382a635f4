"""`ballpark compare` on a table that ballpark did not make, and the width of what it prints."""

import json
import math

from harness import DatabaseCase, skewed_words
from support.engines import main, on_both_engines
from support.program import ballpark

NUMBERS = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 3000)"


class OwnTable:
    def new_database(self):
        return self.enterContext(self.engine_type())

    def try_compare(self, *arguments):
        return ballpark("compare", "--db", self.db.target, *arguments)

    def compare(self, table, column, *arguments):
        done = self.try_compare("--table", table, "--column", column, "--format", "json", *arguments)
        self.assertEqual(done.returncode, 0, done.stderr)
        return json.loads(done.stdout)

    def test_a_column_of_any_type_is_counted_without_its_nulls(self):
        self.db.run(r"""
            CREATE TABLE visits (id integer, page text, price numeric, at timestamptz, raw bytea, ok boolean);
            INSERT INTO visits VALUES (7, '/', 1.50, '2026-01-01 10:00+02', NULL, true),
                                      (7, '/', 1.5, '2026-01-01 10:00+02', NULL, true),
                                      (8, '/a', 2, '2026-01-02 10:00+02', NULL, false);""")
        blobs = ("x'00ff'", "x'01'") if self.db.name == "sqlite" else (r"'\x00ff'::bytea", r"'\x01'::bytea")
        self.db.run(f"UPDATE visits SET raw = CASE id WHEN 7 THEN {blobs[0]} ELSE {blobs[1]} END;"
                    "INSERT INTO visits (id) VALUES (NULL), (NULL), (NULL)")
        for column in ("id", "PAGE", "price", "at", "raw", "ok"):
            with self.subTest(column):
                result = self.compare("Visits", column)
                self.assertEqual({row["estimate"] for row in result["distinct"] if "loglog" not in row["method"]}, {2})
                self.assertEqual(result["total"][0]["exact"], 3)
                self.assertEqual([(row["estimate"], row["exact"]) for row in result["top_items"]], [(2, 2), (1, 1)])
                self.assertEqual({(row["recall"], row["bounds_hold"]) for row in result["top"]}, {(1, True)})
                self.assertNotIn("sketch_merge", json.dumps(result))
                is_number = column in ("id", "price") or (column == "ok" and self.db.name == "sqlite")
                self.assertEqual("quantiles" in result, is_number)

    def test_a_column_of_numbers_gets_its_quantiles(self):
        self.db.run(f"""CREATE TABLE t AS {NUMBERS} SELECT i * i - 90000 AS "length(word)" FROM n;
                        INSERT INTO t VALUES (NULL)""")
        rows = self.compare("t", "length(word)")["quantiles"]
        self.assertEqual([row["q"] for row in rows], [0, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99, 1])
        for row in rows:
            exact = max(math.ceil(row["q"] * 3000), 1) ** 2 - 90000
            self.assertEqual(row["exact"], exact)
            self.assertAlmostEqual(row["relative_error"], row["estimate"] / exact - 1)
            self.assertLess(abs(row["relative_error"]), 0.0055)
        self.assertTrue(any(row["relative_error"] for row in rows))

    def test_quantiles_of_any_size_are_readable(self):
        self.db.run("CREATE TABLE t (x numeric); INSERT INTO t VALUES (0), (0), (0.00125), (1e300), (1e999)")
        shown = self.try_compare("--table", "t", "--column", "x").stdout
        for line in (r"0\.25 +0\.000000 +0\.000000 +0\.00%", r"0\.50 +0\.001250 +0\.001250",
                     r"0\.75 +1\.0000e\+300", r"1\.00 +Infinity +Infinity"):
            self.assertRegex(shown, line)
        self.assertLessEqual(max(map(len, shown.splitlines())), 80, shown)

    def test_what_has_no_quantiles_is_compared_without_them(self):
        if self.db.name == "sqlite":
            self.db.run("CREATE TABLE t (x); INSERT INTO t VALUES (1), (2), ('n/a')")
        else:
            self.db.run("CREATE DOMAIN cents AS integer; CREATE TABLE t AS SELECT 1::cents AS x")
            self.assertIn("quantiles", self.compare("t", "x"))
            self.db.run("UPDATE pg_extension SET extversion = '1.1' WHERE extname = 'ballpark'")
        self.assertEqual(list(self.compare("t", "x")), ["distinct", "total", "top", "top_items"])

    def test_items_outside_the_true_top_get_their_exact_counts(self):
        self.db.run(f"CREATE TABLE t AS {NUMBERS} SELECT i % 1500 AS x FROM n")
        items = self.compare("t", "x", "--top", 5, "--counters", 10)["top_items"]
        self.assertEqual([(row["exact"], row["estimate"]) for row in items], [(2, 300)] * 5)

    def test_names_stay_names(self):
        self.db.run('''CREATE TABLE t (x text); INSERT INTO t VALUES ('a');
                       CREATE VIEW "my ""t""; FROM tokens" AS SELECT x AS "a ""b"" $1" FROM t''')
        self.assertEqual(self.compare('my "t"; FROM tokens', 'a "b" $1')["top_items"][0]["item"], "a")
        self.assert_fails(self.try_compare("--table", "t; DROP TABLE t", "--column", "x"), "no table or view")
        self.assert_fails(self.try_compare("--table", "t", "--column", "y"), "no column 'y'", "are x")

    def test_each_engines_own_ways(self):
        if self.db.name == "sqlite":
            self.db.run("CREATE TABLE t (x COLLATE NOCASE); INSERT INTO t VALUES ('a'), ('A'), (1), ('1'), (1)")
            self.assertEqual([row["exact"] for row in self.compare("t", "x")["top_items"]], [2, 1, 1, 1])
            return
        self.db.run("CREATE SCHEMA sales; CREATE TABLE sales.t AS SELECT 1 AS x")
        self.assertEqual(self.compare("sales.t", "x")["total"][0]["exact"], 1)
        self.db.run("DROP EXTENSION ballpark")
        self.assert_fails(self.try_compare("--table", "sales.t", "--column", "x"), "CREATE EXTENSION ballpark")

    def test_wrong_usage(self):
        for flags in (["--table", "t"], ["--column", "x"], ["--table", "t", "--column", "x", "--book", "1"]):
            self.assert_fails(self.try_compare(*flags), "--table", status=2)

    def test_it_fits_80_columns(self):
        self.load(self.write("long name " * 12, " ".join(skewed_words(20_000) + ["long" * 50] * 500)))
        for flags in ([], ["--book", 1, "--top", 30, "--counters", 30]):
            shown = self.try_compare(*flags).stdout
            self.assertIn("longlong", shown)
            self.assertLessEqual(max(map(len, shown.splitlines())), 80, shown)

    def test_a_file_name_that_is_another_books_id_gets_a_warning(self):
        self.load(self.write("0.txt", "zero"), self.write("1.txt", "one"))
        done = self.try_compare("--book", 1)
        self.assertRegex(done.stderr, r"taken to mean .*/1\.txt.*/0\.txt")
        self.assertIn("Distinct words in book 2, 1.txt", done.stdout)
        self.assertEqual(self.try_compare("--book", 2).stderr, "")


OnSqlite, OnPostgres = on_both_engines(OwnTable, DatabaseCase)

if __name__ == "__main__":
    main()
