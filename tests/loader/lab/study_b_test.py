"""Study B: words counted with probability 1/2, and by Morris counters of base sqrt(2)."""

import math
import statistics

from lab import EngineCase, experiment, load_study, row_with, rows_with
from support.engines import main, on_both_engines
from theory import ROOT_TWO, deviation_of, moments, morris_estimate, morris_levels

TRIALS = 1000
PUBLISHED_TRIALS = 100
JUNGLE_TOKENS = 28486
JUNGLE_TOP = [("that", 665), ("said", 442), ("with", 385), ("they", 381), ("little", 241), ("have", 234),
              ("mowgli", 228), ("when", 213), ("there", 196), ("down", 193)]
COUNTERS = {"sampled": 0.5, "morris": ROOT_TWO}


class StudyB(EngineCase):
    @classmethod
    def fill(cls):
        load_study(cls.engine, ["jungle_book", "german2"], "--alphabet", "ascii", "--min-length", 4)
        cls.tables = experiment(cls.engine, "counters", "--probability", "1/2", "--base", "sqrt2", "--trials", TRIALS)

    def whole(self, book, method, estimator="ballpark"):
        return row_with(self.tables["summary"], book=book, method=method, estimator=estimator)

    def words(self, method, estimator="ballpark"):
        return rows_with(self.tables["items"], book="jungle_book", method=method, estimator=estimator)

    def test_exact_counts(self):
        self.assertEqual(self.whole("jungle_book", "exact")["exact"], JUNGLE_TOKENS)
        self.assertEqual([(row["item"], row["exact"]) for row in self.words("morris")], JUNGLE_TOP)
        distinct = experiment(self.engine, "distinct", "--book", "jungle_book", "--trials", 1)["summary"]
        self.assertEqual(row_with(distinct, method="exact")["estimate"], 4274)

    def test_each_word_has_an_unbiased_counter_of_its_own(self):
        for method, parameter in COUNTERS.items():
            for row in self.words(method):
                self.assert_mean(row["mean_estimate"], row["exact"], deviation_of(method, parameter, row["exact"]),
                                 TRIALS)

    def test_whole_book_error_at_one_half(self):
        row = self.whole("jungle_book", "sampled")
        self.assertEqual(f"{row['theory']:.2%}", "0.47%")
        deviation = math.sqrt((1 - 2 / math.pi) / JUNGLE_TOKENS)
        self.assert_mean(row["mean_error"], row["theory"], deviation, TRIALS)
        self.assert_mean(0.0057, row["mean_error"], deviation, PUBLISHED_TRIALS)

    def test_whole_book_error_of_morris(self):
        row = self.whole("jungle_book", "morris")
        mean, deviation = moments(morris_levels(JUNGLE_TOKENS), lambda k: abs(morris_estimate(k) / JUNGLE_TOKENS - 1))
        self.assert_mean(row["mean_error"], mean, deviation, TRIALS)
        self.assert_mean(0.37, row["mean_error"], deviation, PUBLISHED_TRIALS)

    def test_increments(self):
        self.assertEqual(self.whole("german2", "exact")["increments"], 7001)
        for method, published, (mean, deviation) in [("sampled", 3500.8, (7001 / 2, math.sqrt(7001) / 2)),
                                                     ("morris", 22.7, moments(morris_levels(7001), float))]:
            measured = self.whole("german2", method)["increments"]
            self.assert_mean(measured, mean, deviation, TRIALS)
            self.assert_mean(published, measured, deviation, PUBLISHED_TRIALS)

    def test_the_published_estimate_is_too_high_by_a_constant(self):
        for right, published in zip(self.words("morris"), self.words("morris", "study_b"), strict=True):
            self.assertAlmostEqual(published["mean_estimate"] - right["mean_estimate"], 1.41, places=2)

    def test_one_shared_counter_rises_too_seldom_to_count_ten_words(self):
        needed = sum(moments(morris_levels(count), float)[0] for _, count in JUNGLE_TOP)
        self.assertLess(self.whole("jungle_book", "morris")["increments"], needed / 4)

    def test_sql_keeps_a_counter_for_each_group(self):
        seeds = range(200)
        estimates = ", ".join(f"sampled_count(word, 0.5, {seed}), morris_count(word, {ROOT_TWO}, {seed})"
                              for seed in seeds)
        rows = self.engine.run(f"""
            SELECT word, count(*), {estimates} FROM tokens
            WHERE book_id = (SELECT book_id FROM books WHERE path LIKE '%/jungle_book.txt')
            GROUP BY word ORDER BY count(*) DESC LIMIT 10""")
        self.assertEqual([(word, int(count)) for word, count, *_ in rows], JUNGLE_TOP)
        for _, count, *columns in rows:
            for offset, (method, parameter) in enumerate(COUNTERS.items()):
                self.assert_mean(statistics.mean(map(int, columns[offset::2])), int(count),
                                 deviation_of(method, parameter, int(count)), len(seeds))


OnSqlite, OnPostgres = on_both_engines(StudyB)

if __name__ == "__main__":
    main()
