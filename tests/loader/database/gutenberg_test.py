"""Real Project Gutenberg files against counts made by a separate program."""

from harness import DatabaseCase
from support.engines import main, on_both_engines, quote
from support.published import data_path, data_rows


class Gutenberg:
    def test_every_expected_row(self):
        folder, books = data_path("gutenberg"), data_rows("gutenberg", "expected.tsv")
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


OnSqlite, OnPostgres = on_both_engines(Gutenberg, DatabaseCase)

if __name__ == "__main__":
    main()
