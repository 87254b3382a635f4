"""Study D: exact counts, and 2^11 registers accepted within 10%."""

import math

from lab import Z, EngineCase, experiment, load_texts, row_with
from support.engines import main, on_both_engines, quote
from support.published import exact_count_cases

REGISTERS = 2**11
SIZES = [10000, 15000, 20000, 25000]
TRIALS = 200


class StudyD(EngineCase):
    @classmethod
    def fill(cls):
        load_texts(cls.engine, {f"{size}.txt": " ".join(f"{size}x{n}" for n in range(size)) for size in SIZES})
        cls.tables = experiment(cls.engine, "distinct", "--by", "book", "--precision", 11, "--trials", TRIALS)

    def exact_counts(self, literals):
        rows = ", ".join(f"({literal})" for literal in literals)
        [distinct], *counts = self.engine.run(f"""
            CREATE TEMP TABLE input AS SELECT column1 AS x FROM (VALUES {rows}) AS given;
            SELECT exact_distinct(x) FROM input;
            SELECT item, count FROM topk_rows((SELECT exact_topk(x, 1000) FROM input));""")
        return int(distinct), {item: int(count) for item, count in counts}

    def test_the_worked_example(self):
        self.assertEqual(self.exact_counts([1, 34, 2, 2, 2, 3]), (4, {"1": 1, "2": 3, "3": 1, "34": 1}))

    def test_the_published_inputs(self):
        for path, wanted in exact_count_cases().items():
            items = path.read_text().split()
            literals = items if path.name.startswith("freq") else map(quote, items)
            self.assertEqual(self.exact_counts(literals), (len(wanted), wanted), path.name)

    def test_sql_is_accepted_and_the_experiment_gives_the_same_estimates(self):
        rows = self.engine.run("""SELECT count(*), hll_distinct(word, 11), loglog_distinct(word, 11),
                                         linear_distinct(word, 16384), loglog_distinct(word, 0)
                                  FROM tokens GROUP BY book_id ORDER BY 1""")
        self.assertEqual([int(row[0]) for row in rows], SIZES)
        for size, *estimates in ([int(figure) for figure in row] for row in rows):
            for estimate in estimates[:2]:
                self.assertAlmostEqual(estimate, size, delta=size / 10)
            self.assertEqual([self.result("summary", size, method)["estimate"]
                              for method in ("hll", "loglog", "linear", "longest_run")], estimates)

    def result(self, table, size, method, estimator="ballpark", book=None):
        return row_with(self.tables[table], book=str(book or size), exact=size, method=method, estimator=estimator)

    def test_errors_over_many_hashes_follow_theory(self):
        for size in SIZES:
            for method, constant in [("hll", 1.04), ("loglog", 1.30)]:
                row = self.result("summary", size, method)
                self.assertAlmostEqual(row["theory"], constant / math.sqrt(REGISTERS))
                self.assert_mean(row["bias"], 0, row["theory"], TRIALS)
                self.assertLess(row["rms_error"], row["theory"] * (1 + Z / math.sqrt(2 * TRIALS)))
                self.assertGreaterEqual(row["within_10_percent"], 0.99)
            linear = self.result("summary", size, "linear")
            self.assert_mean(linear["rms_error"], linear["theory"], linear["theory"], 2 * TRIALS)

    def test_the_published_formula_is_15_times_too_high_on_100_values(self):
        self.assertEqual(round(1 + self.result("growth", 100, "hll", "study_d", book=25000)["bias"]), 15)
        self.assertEqual(self.result("growth", 100, "hll", book=25000)["rms_error"], 0)

    def test_the_published_formula_halves_a_large_count(self):
        row = self.result("summary", 25000, "hll", "study_d")
        self.assert_mean(row["bias"], -0.5, 0.5 * 1.04 / math.sqrt(REGISTERS), TRIALS)
        self.assertEqual(row["within_10_percent"], 0)


OnSqlite, OnPostgres = on_both_engines(StudyD)

if __name__ == "__main__":
    main()
