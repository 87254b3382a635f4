"""Real Project Gutenberg files against counts made by a separate program."""

import csv

from harness import on_both_engines
from support.engines import main, quote, test_data


class Gutenberg:
    def test_every_expected_row(self):
        folder = (test_data() / "gutenberg").resolve()
        with open(folder / "expected.tsv", encoding="utf-8") as table:
            books = list(csv.DictReader(table, delimiter="\t"))
        self.load(*(folder / book["file"] for book in books), loaded=len(books))
        for book in books:
            with self.subTest(book["file"]):
                [[encoding, tokens, probes]] = self.db.run(f"""
                    SELECT encoding, count(*), count(*) FILTER (WHERE word = {quote(book["probe_word"])})
                    FROM books JOIN tokens USING (book_id)
                    WHERE path = {quote(str(folder / book["file"]))} GROUP BY encoding""")
                self.assertEqual(encoding, book["encoding"])
                if book["tokens"]:
                    self.assertEqual(probes, book["probe_count"])
                    self.assertAlmostEqual(int(tokens) / int(book["tokens"]), 1, delta=0.01)


on_both_engines(globals(), Gutenberg)

if __name__ == "__main__":
    main()
