"""The examples that study a corpus, against exact counts in Python."""

from collections import Counter

from harness import DatabaseCase, skewed_words
from support.engines import ROOT, main, on_both_engines
from support.program import gutenberg

BOOKS = {"Emma": ("Jane Austen", skewed_words(12_000, 1, 200) + ["in", "the", "parlour"] * 300),
         "Persuasion": ("Jane Austen", skewed_words(3000, 2, 150)),
         "Typee": ("Herman Melville", skewed_words(5000, 3, 60) + ["in", "the", "boat"] * 100)}


class Examples:
    def example(self, name):
        return self.db.run((ROOT / "sql/examples" / name).read_text())

    def test_the_examples(self):
        for title, (author, words) in BOOKS.items():
            self.write(f"{title}.txt", gutenberg(title, "English", " ".join(words), author))
        self.load(loaded=3)
        emma, persuasion, typee = (words for _, words in BOOKS.values())

        phrases = Counter(" ".join(words[at:at + 3]) for words in (emma, persuasion, typee)
                          for at in range(len(words) - 2))
        self.assertEqual([(row[1], int(row[2])) for row in self.example("commonest_phrases.sql")],
                         sorted(phrases.items(), key=lambda pair: (-pair[1], pair[0]))[:10])

        word, own, other, times = self.example("author_keywords.sql")[0]
        self.assertEqual((word, own, other), ("parlour", "300", "0"))
        self.assertAlmostEqual(float(times), 300 / len(emma + persuasion) * len(typee), delta=0.05)

        # Sketches of so few words are exact.
        self.assertEqual([list(map(int, row)) for row in self.example("vocabulary_growth.sql")],
                         [[book, len(words), len(set(words))]
                          for book, words in [(1, emma[:10_000]), (1, emma), (2, persuasion), (3, typee)]])

        pairs = self.example("book_likeness.sql")
        self.assertEqual([row[:2] for row in pairs],
                         [["Emma", "Persuasion"], ["Persuasion", "Typee"], ["Emma", "Typee"]])
        for first, second, likeness in pairs:
            a, b = set(BOOKS[first][1]), set(BOOKS[second][1])
            self.assertAlmostEqual(float(likeness), len(a & b) / len(a | b), places=6)


OnSqlite, OnPostgres = on_both_engines(Examples, DatabaseCase)

if __name__ == "__main__":
    main()
