"""`ballpark compare`, and the files of sql/ in the stock shells."""

import csv
import io
import json
from collections import Counter

from harness import DatabaseCase, skewed_words
from support.engines import ROOT, main, on_both_engines
from support.program import ballpark, gutenberg

FIRST = skewed_words(30_000, seed=1)
SECOND = skewed_words(10_000, seed=2)
RANDOM_METHODS = ("morris_count", "morris_state", "sampled_count")


def sql_file(name):
    return (ROOT / "sql" / name).read_text()


def by_method(rows):
    return {row["method"]: row for row in rows}


class Comparing:
    def load_two_books(self):
        self.write("first.txt", " ".join(FIRST))
        self.write("second.txt", gutenberg("A Sequel", "English", " ".join(SECOND)))
        self.load()

    def try_compare(self, *arguments):
        return ballpark("compare", "--db", self.db.target, *arguments)

    def compare(self, *arguments):
        done = self.try_compare("--format", "json", *arguments)
        self.assertEqual(done.returncode, 0, done.stderr)
        return json.loads(done.stdout)

    def test_every_method_is_near_the_truth(self):
        self.load_two_books()
        result = self.compare()
        truth = Counter(FIRST + SECOND)
        self.assertEqual(list(by_method(result["distinct"])),
                         ["count(DISTINCT)", "exact_distinct", "hll_distinct", "linear_distinct", "loglog_distinct",
                          "hll_state", "linear_state", "sketch_merge", "pcsa_distinct", "pcsa_state", "theta_state"])
        self.assertEqual(list(by_method(result["total"])),
                         ["count", "morris_count", "sampled_count", "morris_state", "sketch_merge"])
        for table, exact in (("distinct", len(truth)), ("total", 40_000)):
            for row in result[table]:
                self.assertEqual(row["exact"], exact)
                self.assertAlmostEqual(row["relative_error"], row["estimate"] / exact - 1)
                # Seven standard errors of the noisiest, sampled_count.
                self.assertLess(abs(row["relative_error"]), 0.14, row)
                self.assertGreater(row["seconds"], 0)
        distinct = by_method(result["distinct"])
        self.assertEqual(distinct["sketch_merge"]["estimate"], distinct["hll_distinct"]["estimate"])
        self.assertLess(distinct["hll_state"]["lower"], distinct["hll_state"]["upper"])
        self.assertEqual([(row["recall"], row["bounds_hold"]) for row in result["top"]], [(1, True)] * 6)
        self.assertEqual([row["exact"] for row in result["top_items"]], [n for _, n in truth.most_common(20)])

    def test_too_few_counters_show_as_errors(self):
        self.load_two_books()
        result = self.compare("--top", "10", "--counters", "30")
        truth = Counter(FIRST + SECOND)
        items = result["top_items"]
        self.assertEqual([row["exact"] for row in items], [truth[row["item"]] for row in items])
        errors = [row["estimate"] / row["exact"] - 1 for row in items]
        found = len({row["item"] for row in items} & {word for word, _ in truth.most_common(10)})
        self.assertLess(found, 10)
        score = by_method(result["top"])["space_saving_topk"]
        self.assertTrue(score["bounds_hold"])
        for name, expected in (("recall", found / 10), ("max_error", max(errors)), ("min_error", min(errors)),
                               ("mean_error", sum(errors) / 10)):
            self.assertAlmostEqual(score[name], expected, msg=name)

    def test_a_tie_for_last_place_counts_once(self):
        # Two counters end on d and e, which tie with b for second place; a, the true first, is lost.
        self.load(self.write("a.txt", "a a b c d e"))
        score = by_method(self.compare("--top", "2", "--counters", "2")["top"])["space_saving_topk"]
        self.assertEqual(score["recall"], 0.5)

    def test_stale_stored_sketches_break_their_bounds(self):
        self.load(self.write("a.txt", "a a b"))
        self.db.run("INSERT INTO tokens VALUES (1, 4, 'a')")
        self.assertEqual([row["method"] for row in self.compare()["top"] if not row["bounds_hold"]], ["sketch_merge"])

    def test_a_top_beyond_the_stored_counters_leaves_them_out(self):
        self.load_two_books()
        result = self.compare("--top", "1500")
        self.assertEqual(len(result["top_items"]), 1500)
        self.assertNotIn("sketch_merge", by_method(result["top"]))

    def test_one_book_by_any_of_its_names(self):
        self.load_two_books()
        for name in ("second", "second.txt", self.folder / "second.txt", "a sequel", "2"):
            totals = by_method(self.compare("--book", name)["total"])
            self.assertEqual([totals["count"]["estimate"], totals["sketch_merge"]["estimate"]], [10_000] * 2, name)
        self.assert_fails(self.try_compare("--book", "third"), "third", "second.txt")
        self.load(self.write("more/second.txt", "again"))
        self.assert_fails(self.try_compare("--book", "second"), "several")
        self.assertEqual(self.compare("--book", "more/second.txt")["total"][0]["exact"], 1)

    def test_letters(self):
        self.load(self.write("a.txt", "abba é"))
        self.assert_fails(self.try_compare("--unit", "letters"), "--unit letters")
        self.load(self.folder, "--unit", "letters")
        result = self.compare("--unit", "letters")
        self.assertEqual([(row["item"], row["exact"]) for row in result["top_items"]], [("a", 2), ("b", 2), ("é", 1)])
        self.assertEqual(by_method(result["total"])["sketch_merge"]["estimate"], 5)

    def test_nothing_to_compare(self):
        self.assert_fails(self.try_compare(), "ballpark load")
        self.load(self.write("a.txt", "..."))
        self.assert_fails(self.try_compare(), "no words")

    def test_table_and_csv(self):
        self.load(self.write("a.txt", "007 007 bond"))
        self.assertRegex(self.try_compare().stdout, r"\n +1 +007 +2 +2 +0\.00% +2 +2 +yes\n")
        rows = list(csv.DictReader(io.StringIO(self.try_compare("--format", "csv").stdout)))
        self.assertEqual([row["item"] for row in rows if row["table"] == "top_items"], ["007", "bond"])

    def test_the_files_give_the_same_answers_in_the_shell(self):
        self.load_two_books()
        result = self.compare()
        for name in ("distinct", "total"):
            rows = self.db.run(sql_file(f"compare/{name}.sql"))
            self.assertEqual([row[0] for row in rows], list(by_method(result[name])))
            self.assertEqual([int(row[1]) for row in rows if row[0] not in RANDOM_METHODS],
                             [row["estimate"] for row in result[name] if row["method"] not in RANDOM_METHODS])
        rows = self.db.run(sql_file("compare/top.sql"))
        self.assertEqual([(row[1], int(row[2])) for row in rows if row[0] == "space_saving_topk"],
                         [(row["item"], row["estimate"]) for row in result["top_items"]])
        self.assertNotIn("quantiles", result)
        rows = [list(map(float, row)) for row in self.db.run(sql_file("compare/quantiles.sql"))]
        self.assertEqual((len(rows), rows[:8]), (16, rows[8:]))

    def test_the_examples(self):
        self.write("a.txt", gutenberg("A", "English", "the cat and the dog", author="Ann"))
        self.write("b.txt", gutenberg("B", "English", "the dog bit a man", author="Bob"))
        self.write("c.txt", gutenberg("C", "French", "le chat et le dog", author="Ann"))
        self.load()
        self.load(self.folder, "--unit", "letters")
        self.db.run("DELETE FROM tokens")
        expected = {
            "vocabulary_by_author.sql": ["Ann 2 10 7", "Bob 1 5 5"],
            "vocabulary_by_language.sql": ["English 2 10 7", "French 1 5 4"],
            "book_overlap.sql": ["2 2 3 0.2857"],
            "word_by_book.sql": [f"1 {self.folder}/a.txt 2", f"2 {self.folder}/b.txt 1", f"3 {self.folder}/c.txt 0"],
            "daily_uniques.sql": ["1 700 340", "2 700 340"],
            "upsert.sql": ["/ 3", "/about 2", "/shop 1"],
            "weekly_retention.sql": ["1 1 1000 700", "1 2 1000 400", "1 3 1000 100", "2 1 300 300", "2 2 300 300",
                                     "3 1 300 300"],
            # The truth is 60,000, 20,000 and 2,000.
            "funnel.sql": ["view 60609 58821 62434", "cart 21130 20076 22222", "pay 2012 1691 2373"],
            "gospel_words.sql": ["0 0"],
        }
        elsewhere = {"author_keywords.sql", "book_likeness.sql", "commonest_phrases.sql", "vocabulary_growth.sql",
                     "collocations.sql", "vocabulary_by_year.sql",  # examples_test.py
                     "rolling_p95.sql", "word_length_by_book.sql",
                     "dashboard.sql"}  # tests/sql/rollup_dashboard_test.py
        self.assertEqual({path.name for path in (ROOT / "sql/examples").iterdir()} - elsewhere, set(expected))
        for name, lines in expected.items():
            with self.subTest(name):
                rows = self.db.run(sql_file(f"examples/{name}"))
                self.assertEqual([" ".join(f[:6] if f.startswith("0.") else f for f in row) for row in rows], lines)

    def test_the_rolling_95th_percentile(self):
        def p95(days):
            times = sorted((n + 1) * (10 if day == 2 and n % 2 == 0 else 1) for day in days for n in range(1000))
            return times[len(times) * 95 // 100 - 1]

        self.load(self.write("a.txt", "loading gives a server the extension"))
        rows = self.db.run(sql_file("examples/rolling_p95.sql"))
        self.assertEqual([int(row[0]) for row in rows], list(range(1, 11)))
        for day, (_, *found) in enumerate(rows, 1):
            for estimate, exact in zip(found, [p95([day]), p95(range(max(day - 6, 1), day + 1))], strict=True):
                self.assertAlmostEqual(float(estimate), exact, delta=0.0055 * exact + 0.5)

    def test_the_word_lengths_of_each_book(self):
        self.load(self.write("a.txt", "a cat and a giraffe"), self.write("b.txt", "elephants remember it"))
        rows = self.db.run(sql_file("examples/word_length_by_book.sql"))
        self.assertEqual([(int(book), float(median), float(p99)) for book, _, median, p99 in rows], [(2, 8, 9), (1, 3, 7)])

    def test_the_words_that_the_gospels_share(self):
        for name, text in [("40 Matthew", "in the beginning"), ("41 Mark", "the gospel in Galilee"),
                           ("42 Luke", "in the days"), ("43 John", "in the beginning was the word"),
                           ("62 1 John", "that which was")]:
            self.write(f"{name}.txt", text)
        self.load()
        self.assertEqual(self.db.run(sql_file("examples/gospel_words.sql")), [["2", "2"]])

    def test_no_query_is_answered_from_a_rollup(self):
        if self.db.name != "postgres":
            self.skipTest("SQLite's queries never are")
        self.db.run("CREATE EXTENSION ballpark; CREATE VIEW asked AS SELECT current_setting('ballpark.use_rollups') AS setting")
        self.assertEqual(self.db.value("SELECT max(setting) FROM asked HAVING hll_distinct(setting) = 1"), "on")
        self.assertEqual({row["item"] for row in self.compare("--table", "asked", "--column", "setting")["top_items"]}, {"off"})

    def test_the_exact_answer_is_exact_where_estimates_are_switched_on(self):
        if self.db.name != "postgres":
            self.skipTest("SQLite has no such setting")
        self.load(self.write("a.txt", "loading gives a server the extension"))
        self.db.run(f"""CREATE VIEW twice AS SELECT n / 2 AS x FROM generate_series(0, 11999) AS n;
                        ALTER DATABASE {self.db.database} SET session_preload_libraries = '$libdir/ballpark';
                        ALTER DATABASE {self.db.database} SET ballpark.approximate_distinct = on""")
        self.assertNotEqual(int(self.db.value("SELECT count(DISTINCT x) FROM twice")), 6000)
        self.assertEqual({row["exact"] for row in self.compare("--table", "twice", "--column", "x")["distinct"]}, {6000})

    def test_a_server_that_has_not_updated_the_extension_compares_what_it_has(self):
        if self.db.name != "postgres":
            self.skipTest("SQLite's functions are the command's own")
        self.load_two_books()
        self.db.run("UPDATE pg_extension SET extversion = '1.0' WHERE extname = 'ballpark'")
        self.assertEqual(list(by_method(self.compare()["distinct"]))[-1], "sketch_merge")


OnSqlite, OnPostgres = on_both_engines(Comparing, DatabaseCase)

if __name__ == "__main__":
    main()
