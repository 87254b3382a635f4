"""`ballpark report`: the file that it writes."""

import re
import unittest
from pathlib import Path

from lab import EngineCase, experiment, load_texts, row_with
from reports import ALWAYS, BOOKS, EVERY_CHART, LETTERS, WORDS, charts_on
from support.engines import Sqlite, main, on_both_engines
from support.program import ballpark


def report(engine):
    return ballpark("report", "--db", engine.target, "--output", "-", "--trials", 20, status=0).stdout


def charts_in(page):
    if broken := re.search(r'="-?(nan|inf)|[ ,>:]-?(nan|inf)\b', page):
        raise AssertionError(f"not a number: {page[broken.start() - 100:broken.end() + 100]}")
    return set(re.findall(r'<figure id="([^"]+)"', page))


class Content(EngineCase):
    @classmethod
    def fill(cls):
        load_texts(cls.engine, BOOKS, WORDS, LETTERS)
        cls.page = report(cls.engine)

    def test_every_chart_is_there(self):
        self.assertEqual(charts_in(self.page), EVERY_CHART)

    def test_the_books_are_listed_longest_first(self):
        rows = re.findall(r"<tr><td.*?</tr>", self.page[self.page.index('<section id="books">'):].split("</section>")[0])
        cells = [re.findall(r"<td[^>]*>(.*?)</td>", row) for row in rows]
        self.assertEqual(cells[1:], [["Short", "Nobody", "&#60;b&#62;French&#60;/b&#62;", "200", "4"]])

    def test_the_database_is_not_named(self):
        self.assertNotIn(self.engine.target, self.page)

    def test_the_figures_are_the_experiments(self):
        summary = experiment(self.engine, "distinct", "--trials", 20)["summary"]
        error = row_with(summary, method="hll", estimator="ballpark", bytes=2048)["rms_error"]
        self.assertIn(f"On 604 distinct words, HyperLogLog was off by {100 * error:.3g}% in 2 KiB", self.page)


OnSqlite, OnPostgres = on_both_engines(Content)


class OtherCorpora(unittest.TestCase):
    def setUp(self):
        self.engine = self.enterContext(Sqlite())
        self.folder = Path(self.engine.target).parent

    def test_only_words(self):
        load_texts(self.engine, BOOKS, WORDS)
        page = report(self.engine)
        self.assertEqual(charts_in(page), ALWAYS | charts_on("words"))
        self.assertIn("ballpark load PATH --unit letters", page)

    def test_only_letters(self):
        load_texts(self.engine, BOOKS, LETTERS)
        self.assertEqual(charts_in(report(self.engine)), EVERY_CHART - charts_on("words"))

    def test_a_single_token(self):
        load_texts(self.engine, {"book.txt": "a"}, WORDS, LETTERS)
        self.assertEqual(charts_in(report(self.engine)), EVERY_CHART)

    def test_hundreds_of_books_show_the_longest(self):
        load_texts(self.engine, {f"book{n}.txt": "some words " * n for n in range(1, 301)}, WORDS, LETTERS)
        page = report(self.engine)
        self.assertIn("<b>300</b> books", page)
        listed, charted = page.split("</section>", 1)
        self.assertEqual(re.findall(r"book\d+", listed), [f"book{n}" for n in range(300, 100, -1)])
        self.assertEqual(set(re.findall(r"book\d+", charted)), {f"book{n}" for n in range(295, 301)})

    def test_an_empty_corpus_is_refused_and_an_older_report_stays(self):
        load_texts(self.engine, {"blank.txt": "..."})
        output = self.folder / "report.html"
        output.write_text("older")
        self.assertIn("holds no words or letters",
                      ballpark("report", "--db", self.engine.target, "--output", output, status=1).stderr)
        self.assertEqual(output.read_text(), "older")

    def test_outputs_that_cannot_be_written(self):
        load_texts(self.engine, {"book.txt": "word"})
        for output, status, words in [(self.folder / "missing" / "report.html", 1, "No such file"),
                                      ("/dev/full", 1, "No space left"),
                                      (self.folder / ".." / self.folder.name / "test.db", 2, "overwrite the database")]:
            self.assertIn(words, ballpark("report", "--db", self.engine.target, "-o", output, status=status).stderr)
        self.assertEqual(self.engine.value("SELECT word FROM tokens"), "word")


if __name__ == "__main__":
    main()
