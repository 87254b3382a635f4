"""`ballpark experiment` on small corpora whose answers are easy to work out."""

import csv
import io
import unittest

from lab import EngineCase, experiment, load_texts, row_with, rows_with
from support.engines import Postgres, Sqlite, main, on_both_engines
from support.program import ballpark, gutenberg

NAMES = ["space-saving", "counters", "distinct", "letters"]
BOOKS = {
    "stream.txt": "a a a b c b d",
    "=cmd,one.txt": gutenberg("One", "French", "été été à"),
    "two.txt": gutenberg("Two", "French", "été"),
    "ladder.txt": " ".join(f"w{rank} " * (40 * rank) for rank in range(1, 13)),
}


def load_books(engine):
    load_texts(engine, BOOKS, ["--unit", "words"], ["--unit", "letters"])


def columns(rows, *names):
    return [tuple(row[name] for name in names) for row in rows]


class Experiments(EngineCase):
    @classmethod
    def fill(cls):
        load_books(cls.engine)

    def test_space_saving_step_by_step(self):
        # With two counters c replaces b, b replaces c, and d replaces a, the older of two counters at 3.
        tables = experiment(self.engine, "space-saving", "--book", "stream", "--counters", "2,4")
        self.assertEqual(columns(rows_with(tables["items"], counters=2), "item", "exact", "estimate", "lower",
                                 "relative_error"),
                         [("d", 1, 4, 1, 3), ("b", 2, 3, 1, 0.5), ("a", 3, None, None, None), ("c", 1, None, None, None)])
        self.assertEqual(tables["summary"][0],
                         {"book": "stream", "counters": 2, "tokens": 7, "distinct": 4, "max_error": 3, "min_error": 0.5,
                          "mean_error": 1.75, "max_overcount": 3, "overcount_bound": 3, "recall": 0.5})
        self.assertEqual(columns(tables["summary"][1:], "max_error", "recall"), [(0, 1)])

    def test_space_saving_lists_the_estimated_top_and_the_true_top(self):
        items = experiment(self.engine, "space-saving", "--book", "stream", "--counters", 2, "--top", 1)["items"]
        self.assertEqual(columns(items, "item", "estimate"), [("d", 4), ("a", None)])

    def test_a_counter_of_probability_one_is_exact(self):
        tables = experiment(self.engine, "counters", "--book", "ladder", "--probability", 1, "--top", 3, "--trials", 7)
        self.assertEqual(columns(tables["items"], "item", "exact", "mean_estimate", "mean_error", "theory"),
                         [("w12", 480, 480, 0, 0), ("w11", 440, 440, 0, 0), ("w10", 400, 400, 0, 0)])
        self.assertEqual(columns(tables["convergence"], "trials", "max_error", "swaps"),
                         [(1, 0, 0), (2, 0, 0), (5, 0, 0), (7, 0, 0)])
        self.assertEqual(columns(tables["summary"], "method", "mean_estimate", "increments", "bits"),
                         [("exact", 3120, 3120, 12), ("sampled", 3120, 3120, 12)])

    def test_the_published_formulas_read_the_same_level(self):
        summary = experiment(self.engine, "counters", "--book", "ladder", "--base", 1.5, "--trials", 1)["summary"]
        power = 1.5 ** row_with(summary, method="morris", estimator="ballpark")["increments"]
        for estimator, wanted in [("ballpark", (power - 1) / 0.5), ("study_b", (power - 0.5) / 0.5),
                                  ("study_c", power - 1)]:
            self.assertAlmostEqual(row_with(summary, method="morris", estimator=estimator)["mean_estimate"], wanted)

    def test_a_seed_repeats_and_another_differs(self):
        for name in ("counters", "distinct"):
            first, again, other = (experiment(self.engine, name, "--seed", seed) for seed in (-5, -5, 6))
            self.assertEqual(first, again)
            self.assertNotEqual(first, other)

    def test_a_result_does_not_depend_on_what_else_runs(self):
        alone = experiment(self.engine, "counters", "--book", "ladder", "--probability", "1/16")["items"]
        self.assertEqual(alone, rows_with(experiment(self.engine, "counters")["items"], book="ladder", parameter=1 / 16))

    def test_times_appear_when_asked_for(self):
        for row in experiment(self.engine, "counters", "--book", "ladder", "--time", "--table", "summary"):
            self.assertGreater(row["seconds"], 0)

    def test_letters_by_language(self):
        french = rows_with(experiment(self.engine, "letters", "--by", "language")["letters"], language="French")
        self.assertEqual(columns(french, "rank", "letter", "count", "share"),
                         [(1, "é", 6, 0.6), (2, "t", 3, 0.3), (3, "à", 1, 0.1)])

    def test_books_can_be_read_as_one(self):
        rows = experiment(self.engine, "letters", "--by", "corpus", "--book", "two", "--book", "stream", "--book", "Two",
                          "--top", 2)["letters"]
        self.assertEqual(columns(rows, "corpus", "letter", "count"), [("all", "a", 3), ("all", "b", 2)])

    def test_csv_holds_no_formula(self):
        text = ballpark("experiment", "space-saving", "--db", self.engine.target, "--format", "csv", status=0).stdout
        rows = list(csv.DictReader(io.StringIO(text)))
        self.assertEqual({row["table"] for row in rows}, {"items", "summary"})
        self.assertEqual({row["book"] for row in rows}, {"'=cmd,one", "ladder", "stream", "two"})

    def test_the_default_format_is_for_people(self):
        text = ballpark("experiment", "letters", "--db", self.engine.target, "--book", "two", status=0).stdout
        self.assertRegex(text, r"two +1 +é +2 +66\.67%")

    def test_an_unknown_book_is_named(self):
        self.assertIn("'three'", ballpark("experiment", "counters", "--db", self.engine.target, "--book", "three",
                                          status=1).stderr)


OnSqlite, OnPostgres = on_both_engines(Experiments)


class OtherCorpora(unittest.TestCase):
    def setUp(self):
        self.engine = self.enterContext(Sqlite())

    def failure(self, *arguments, status):
        done = ballpark("experiment", *arguments, "--db", self.engine.target, status=status)
        self.assertEqual(done.stdout, "")
        return done.stderr

    def test_both_engines_give_the_same_results(self):
        with Postgres() as postgres:
            for engine in (self.engine, postgres):
                load_books(engine)
            for name in NAMES:
                self.assertEqual(experiment(self.engine, name), experiment(postgres, name), name)

    def test_letters_are_the_unit_when_no_words_are_loaded(self):
        load_texts(self.engine, {"book.txt": "abba a"}, ["--unit", "letters"])
        self.assertEqual(experiment(self.engine, "counters")["items"][0]["exact"], 3)
        self.assertIn("holds no words", self.failure("counters", "--unit", "words", status=1))

    def test_missing_letters_say_how_to_load_them(self):
        load_texts(self.engine, {"book.txt": "word"})
        self.assertIn("--unit letters", self.failure("letters", status=1))

    def test_an_empty_database(self):
        self.engine.run("CREATE TABLE other (x)")
        for name in NAMES:
            self.assertIn("ballpark load", self.failure(name, status=1))

    def test_a_tie_for_last_place_counts_once(self):
        # Two counters end on d and e, which tie with b for second place; a, the true first, is lost.
        load_texts(self.engine, {"book.txt": "a a b c d e"})
        [row] = experiment(self.engine, "space-saving", "--counters", 2, "--top", 2, "--table", "summary")
        self.assertEqual(row["recall"], 0.5)

    def test_a_book_is_named_without_its_extensions(self):
        load_texts(self.engine, {"one.txt": "a", "two.txt.GZ": "b", "three.txt.zst": "c"})
        self.assertEqual({row["book"] for row in experiment(self.engine, "counters")["summary"]}, {"one", "two", "three"})

    def test_a_book_without_tokens_is_left_out(self):
        load_texts(self.engine, {"blank.txt": "... ---", "book.txt": "word"})
        self.assertEqual({row["book"] for row in experiment(self.engine, "counters")["summary"]}, {"book"})
        self.assertIn("hold no words", self.failure("counters", "--book", "blank", status=1))

    def test_books_of_one_name_stay_apart(self):
        load_texts(self.engine, {"a/book.txt": "one", "b/book.txt": "two two"})
        rows = experiment(self.engine, "space-saving", "--counters", 1, "--table", "summary")
        self.assertEqual([(row["book"][-10:], row["tokens"]) for row in rows], [("a/book.txt", 1), ("b/book.txt", 2)])

    def test_a_full_bitmap_has_no_estimate(self):
        load_texts(self.engine, {"book.txt": " ".join(map(str, range(5000)))})
        row = row_with(experiment(self.engine, "distinct", "--precision", 4)["summary"], method="linear")
        self.assertEqual(columns([row], "estimate", "bias", "rms_error", "theory", "within_10_percent"),
                         [(None, None, None, None, 0)])

    def test_wrong_usage_names_the_cause(self):
        for arguments, words in [(["counters", "--probability", "0"], "greater than 0 and at most 1"),
                                 (["counters", "--probability", "1/0"], "'1/0'"),
                                 (["counters", "--base", "2,1"], "greater than 1 and at most 16"),
                                 (["counters", "--trials", "0"], "--trials"),
                                 (["space-saving", "--counters", "10,"], "--counters"),
                                 (["space-saving", "--counters", "2.5"], "an integer"),
                                 (["distinct", "--precision", "19"], "between 4 and 18"),
                                 (["distinct", "--table", "items"], "growth"),
                                 (["letters", "--unit", "words"], "--unit")]:
            self.assertIn(words, self.failure(*arguments, status=2))
        self.assertIn("space-saving, counters", ballpark("experiment", status=2).stderr)


if __name__ == "__main__":
    main()
