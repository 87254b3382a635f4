"""Study C: the letters of three Christmas Carols, counted with probability 1/16 and by Morris counters."""

import math
import statistics

from lab import EngineCase, experiment, load_study, row_with, rows_with
from support.engines import main, on_both_engines
from support.published import data_rows
from theory import ROOT_TWO, deviation_of

TRIALS = 1000
LETTERS = {"carol_en": 121621, "carol_fr": 150361, "carol_de": 135529}
COUNTERS = {"sampled": 1 / 16, "morris": ROOT_TWO}


class StudyC(EngineCase):
    @classmethod
    def fill(cls):
        load_study(cls.engine, LETTERS, "--unit", "letters", "--no-digits", "--case", "upper")
        cls.tables = experiment(cls.engine, "counters", "--probability", "1/16", "--base", "sqrt2", "--trials", TRIALS)
        cls.published = {(row["book"], row["letter"]): int(row["exact"]) for row in data_rows("studies", "carol_letters.tsv")}

    def averaged(self, book, method, trials, estimator="ballpark"):
        return row_with(self.tables["convergence"], book=book, method=method, trials=trials, estimator=estimator)

    def noise(self, book, method, trials):
        """The relative standard error of each letter's average."""
        return [deviation_of(method, COUNTERS[method], count) / count / math.sqrt(trials)
                for (of_book, _), count in self.published.items() if of_book == book]

    def test_exact_counts(self):
        letters = experiment(self.engine, "letters")["letters"]
        self.assertEqual({(row["book"], row["letter"]): row["count"] for row in letters}, self.published)
        self.assertEqual({row["book"]: row["exact"] for row in rows_with(self.tables["summary"], method="exact")},
                         LETTERS)

    def test_every_letter_is_estimated_without_bias(self):
        for method, parameter in COUNTERS.items():
            rows = rows_with(self.tables["items"], method=method, estimator="ballpark")
            self.assertEqual({(row["book"], row["item"]): row["exact"] for row in rows}, self.published)
            for row in rows:
                self.assert_mean(row["mean_estimate"], row["exact"],
                                 deviation_of(method, parameter, row["exact"]) + 1e-9, TRIALS)

    def test_the_error_falls_with_the_root_of_the_trials(self):
        for book in LETTERS:
            for method in COUNTERS:
                for trials in (100, TRIALS):
                    row, noise = self.averaged(book, method, trials), self.noise(book, method, trials)
                    self.assertAlmostEqual(row["theory"], math.sqrt(2 / math.pi) * statistics.mean(noise))
                    deviation = math.sqrt((1 - 2 / math.pi) * statistics.mean(each**2 for each in noise))
                    self.assert_mean(row["mean_error"], row["theory"], deviation, len(noise))

    def test_the_published_formula_is_off_by_58_6_percent_where_the_right_one_is_off_by_1(self):
        for book in LETTERS:
            noise = self.noise(book, "morris", TRIALS)
            self.assert_mean(self.averaged(book, "morris", TRIALS, "study_c")["mean_error"], 2 - ROOT_TWO,
                             (ROOT_TWO - 1) * max(noise), len(noise))
            self.assert_mean(self.averaged(book, "morris", TRIALS)["mean_error"], 0.01, max(noise), len(noise))

    def test_averaging_sorts_the_alphabet(self):
        for book in LETTERS:
            alphabet = len(self.noise(book, "morris", 1))
            first, last = self.averaged(book, "morris", 1), self.averaged(book, "morris", TRIALS)
            self.assertLess(last["swaps"], first["swaps"] / 2)
            self.assertAlmostEqual(first["relative_swaps"], first["swaps"] / alphabet)

    def test_sql_counts_each_letter_independently(self):
        seeds = range(20)
        estimates = ", ".join(f"sampled_count(letter, 0.0625, {seed}), morris_count(letter, {ROOT_TWO}, {seed})"
                              for seed in seeds)
        for book in LETTERS:
            rows = self.engine.run(f"""
                SELECT letter, count(*), {estimates} FROM letters
                WHERE book_id = (SELECT book_id FROM books WHERE path LIKE '%/{book}.txt')
                GROUP BY letter HAVING count(*) >= 500""")
            self.assertEqual({letter: int(count) for letter, count, *_ in rows},
                             {letter: count for (of_book, letter), count in self.published.items()
                              if of_book == book and count >= 500})
            for offset, (method, parameter) in enumerate(COUNTERS.items()):
                scores = [(int(estimate) - int(count)) / deviation_of(method, parameter, int(count))
                          for _, count, *columns in rows for estimate in columns[offset::2]]
                self.assert_mean(statistics.mean(scores), 0, 1, len(scores))
                # The square of a score has variance 2 if it is normal, and under 6 for this Morris counter.
                self.assert_mean(statistics.mean(score**2 for score in scores), 1, math.sqrt(6), len(scores))


OnSqlite, OnPostgres = on_both_engines(StudyC)

if __name__ == "__main__":
    main()
