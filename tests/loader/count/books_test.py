"""`ballpark count` on real books, against figures that were worked out elsewhere."""

import math
import unittest

from counting import distinct, tally
from support.engines import main
from support.published import data_path, data_rows, exact_count_cases

DISTINCT_BYTE_TOKENS = {"hamlet": 4796, "romeo_and_juliet": 4087, "jungle_book": 4707, "bible": 13077}


class BookTest(unittest.TestCase):
    def test_the_figures_of_uniq_wc(self):
        for name, exact in DISTINCT_BYTE_TOKENS.items():
            path = data_path("studies", f"{name}.txt")
            self.assertEqual(distinct(path, "--bits", 8, "--method", "exact"), exact)
            # At this load, linear counting's standard error is n / sqrt(2 bits).
            self.assertAlmostEqual(distinct(path, "--bits", 8), exact, delta=4 * exact / math.sqrt(2 * 2**23))
            self.assertAlmostEqual(distinct(path, "--bits", 8, "--length", 8), exact, delta=0.0022 * exact)

    def test_the_exact_counts_of_the_count_distinct_assignment(self):
        for path, counts in exact_count_cases().items():
            self.assertEqual(tally(path)[0], counts, path.name)

    def test_gutenberg_books_give_their_bodies(self):
        counted = [row for row in data_rows("gutenberg", "expected.tsv") if row["tokens"]]
        self.assertGreater(len(counted), 10)
        for row in counted:
            counts, _ = tally(data_path("gutenberg", row["file"]))
            self.assertEqual(counts[row["probe_word"]], int(row["probe_count"]), row["file"])
            self.assertAlmostEqual(sum(counts.values()) / int(row["tokens"]), 1, delta=0.01, msg=row["file"])


if __name__ == "__main__":
    main()
