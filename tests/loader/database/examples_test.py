"""The examples that study a corpus, against exact counts in Python."""

import math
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
        listed = self.write("m.csv", "path,year\nEmma,1815\nPersuasion,1815\nTypee,1846\n")
        self.load(self.folder, "--metadata", listed, loaded=3, skipped=1)
        emma, persuasion, typee = (words for _, words in BOOKS.values())

        phrases = Counter(" ".join(words[at:at + 3]) for words in (emma, persuasion, typee)
                          for at in range(len(words) - 2))
        self.assertEqual([(row[1], int(row[2])) for row in self.example("commonest_phrases.sql")],
                         sorted(phrases.items(), key=lambda pair: (-pair[1], pair[0]))[:10])

        keywords = self.example("author_keywords.sql")
        word, own, other, times, _ = keywords[0]
        self.assertEqual((word, own, other), ("parlour", "300", "0"))
        self.assertAlmostEqual(float(times), 300 / len(emma + persuasion) * len(typee), delta=0.05)

        sides = Counter(emma + persuasion), Counter(typee)

        def likelihood(word):
            rate = (sides[0][word] + sides[1][word]) / (sides[0].total() + sides[1].total())
            return round(2 * sum(side[word] * math.log(side[word] / rate / side.total())
                                 for side in sides if side[word]), 1)
        marked = [word for word in sides[0] if sides[0][word] / sides[0].total() > sides[1][word] / sides[1].total()]
        self.assertEqual([(row[0], int(row[1]), int(row[2]), float(row[4])) for row in keywords],
                         [(word, sides[0][word], sides[1][word], likelihood(word))
                          for word in sorted(marked, key=lambda word: (-likelihood(word), word))[:20]])

        totals = sides[0] + sides[1]
        together = Counter(pair for words in (emma, persuasion, typee) for pair in zip(words, words[1:]))
        scores = sorted((-round(14 + math.log2(2 * count / (totals[a] + totals[b])), 2), -count, a, b)
                        for (a, b), count in together.items() if count >= 5)
        found = self.example("collocations.sql")
        self.assertEqual([(-float(score), -int(count), a, b) for a, b, count, score in found], scores[:20])

        # Sketches of so few words are exact.
        self.assertEqual([list(map(int, row)) for row in self.example("vocabulary_growth.sql")],
                         [[book, len(words), len(set(words))]
                          for book, words in [(1, emma[:10_000]), (1, emma), (2, persuasion), (3, typee)]])

        self.assertEqual([list(map(int, row)) for row in self.example("vocabulary_by_year.sql")],
                         [[1815, 2, sides[0].total(), len(sides[0]), len(sides[0])],
                          [1846, 1, len(typee), len(sides[1]), len(totals)]])

        pairs = self.example("book_likeness.sql")
        self.assertEqual([row[:2] for row in pairs],
                         [["Emma", "Persuasion"], ["Persuasion", "Typee"], ["Emma", "Typee"]])
        for first, second, likeness in pairs:
            a, b = set(BOOKS[first][1]), set(BOOKS[second][1])
            self.assertAlmostEqual(float(likeness), len(a & b) / len(a | b), places=6)

    def test_no_phrase_spans_a_word_that_was_left_out(self):
        self.load(self.write("a.txt", "old green hill of a " * 5), "--min-length", 3, "--keep-positions")
        self.assertEqual([row[1] for row in self.example("commonest_phrases.sql")], ["old green hill"])
        self.assertEqual([row[:2] for row in self.example("collocations.sql")], [["green", "hill"], ["old", "green"]])


OnSqlite, OnPostgres = on_both_engines(Examples, DatabaseCase)

if __name__ == "__main__":
    main()
