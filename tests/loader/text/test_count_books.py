"""`ballpark count` on real books, against figures that were worked out elsewhere."""

import csv
import math
import unittest

from counting import distinct, tally
from support import engines

DISTINCT_BYTE_TOKENS = {"hamlet": 4796, "romeo_and_juliet": 4087, "jungle_book": 4707, "bible": 13077}


class BookTest(unittest.TestCase):
    def test_the_figures_of_uniq_wc(self):
        for name, exact in DISTINCT_BYTE_TOKENS.items():
            path = engines.test_data() / "studies" / f"{name}.txt"
            self.assertEqual(distinct(path, "--bits", 8, "--method", "exact"), exact)
            # At this load, linear counting's standard error is n / sqrt(2 bits).
            self.assertAlmostEqual(distinct(path, "--bits", 8), exact, delta=4 * exact / math.sqrt(2 * 2**23))
            self.assertAlmostEqual(distinct(path, "--bits", 8, "--length", 8), exact, delta=0.0022 * exact)

    def test_the_exact_counts_of_the_count_distinct_assignment(self):
        cases = sorted((engines.test_data() / "studies" / "exact").glob("*.in"))
        self.assertEqual(len(cases), 11)
        for case in cases:
            rows = map(str.split, case.with_suffix(".ref").read_text().splitlines())
            self.assertEqual(tally(case)[0], {item: int(count) for item, count in rows}, case.name)

    def test_gutenberg_books_give_their_bodies(self):
        folder = engines.test_data() / "gutenberg"
        rows = csv.DictReader((folder / "expected.tsv").read_text(encoding="utf-8").splitlines(), delimiter="\t")
        counted = [row for row in rows if row["tokens"]]
        self.assertGreater(len(counted), 10)
        for row in counted:
            counts, _ = tally(folder / row["file"])
            self.assertEqual(counts[row["probe_word"]], int(row["probe_count"]), row["file"])
            self.assertAlmostEqual(sum(counts.values()) / int(row["tokens"]), 1, delta=0.01, msg=row["file"])


if __name__ == "__main__":
    engines.main()
