"""Several editions of one book."""

import os
import random

from harness import DatabaseCase, skewed_words
from support.archives import zipped
from support.engines import main, on_both_engines
from support.program import gutenberg

NOVEL = skewed_words(5000)
TEXT = " ".join(NOVEL)
REVISED = " ".join(["preface"] * 50 + NOVEL[100:])


def numbered(body, date="2007", number=1):
    return f"Release Date: {date} [eBook #{number}]\n\n" + gutenberg("The Mill", "English", body)


class Editions:
    def names(self):
        return [os.path.basename(path) for path in self.column("SELECT path FROM books ORDER BY book_id")]

    def test_they_load_with_one_warning_that_names_them(self):
        files = {"1.txt": numbered("one"), "1-0.txt": numbered("uno"), "2.txt": numbered("two", number=2)}
        for name, text in files.items():
            self.write(name, text)
        [warning] = self.load(loaded=3).splitlines()
        self.assertRegex(warning, r"--one-edition .* these 2: \S*/1-0\.txt, \S*/1\.txt$")

    def test_the_text_tells_when_there_is_no_number(self):
        self.load(self.write("a.txt", TEXT))
        self.assertIn("editions", self.load(self.write("b.txt", REVISED), loaded=1))
        same_words = random.Random(1).sample(NOVEL, len(NOVEL))
        for name, words in {"shuffled": same_words, "half": NOVEL[:2500], "other": skewed_words(5000, 2)}.items():
            self.assertEqual(self.load(self.write(name, " ".join(words)), loaded=1), "")

    def test_one_edition_keeps_unicode_and_then_the_newest(self):
        self.write("a.txt", numbered("cafe", "2020"))
        self.write("b.txt", numbered("café latin", "2020").encode("latin-1"))
        self.write("c.txt", numbered("café new", "May 2, 2011"))
        self.write("d.txt", numbered("café old", "April 30, 2011"))
        self.load(self.folder, "--one-edition", loaded=1, duplicate=3)
        self.load(self.folder, "--one-edition", unchanged=1, duplicate=3)
        self.load(self.folder, "--one-edition", "--unit", "letters", loaded=1, duplicate=3)
        self.assertEqual((self.names(), self.words()), (["c.txt"], ["café", "new"]))

    def test_without_a_date_the_newer_file_wins_and_replaces_the_older_book(self):
        os.utime(self.write("a.txt", TEXT), (0, 1000))
        self.load()
        self.assertRegex(self.load(self.write("b.txt", REVISED), "--one-edition", loaded=1), r"a\.txt: removed")
        self.assertEqual(self.texts(), {"b.txt": REVISED})

    def test_a_revised_file_is_no_edition_of_itself(self):
        self.write("a.txt", TEXT + " é")
        self.load()
        self.write("a.txt", REVISED)
        self.assertEqual(self.load(self.folder, "--one-edition", replaced=1), "")
        self.assertEqual(self.texts(), {"a.txt": REVISED})

    def test_a_document_gives_way_to_a_plain_text_in_any_order(self):
        files = {"1-h.htm": f"<pre>{numbered('other words')}", "1.txt": numbered("one"),
                 "a.html": f"<p>{REVISED}", "b.txt": TEXT, "c.html": "<p>alone"}
        for name, text in files.items():
            self.write(name, text)
        self.load("-", stdin=zipped(files), loaded=3, skipped=2)
        self.assertEqual(sorted(self.texts()), ["1.txt", "b.txt", "c.html"])
        self.db = self.new_database()
        self.assertIn("an edition of a plain text", self.load(loaded=3, skipped=2))
        self.load(self.folder, "--unit", "letters", loaded=3, skipped=2)
        self.assertIn("b.txt", self.try_load(self.folder / "a.html").stderr)
        self.assertEqual(self.names(), ["1.txt", "b.txt", "c.html"])

    def test_a_note_that_carries_the_number_does_not_displace_the_book(self):
        self.write("1.txt", numbered("see the html file"))
        self.write("1-h.htm", f"<pre>{numbered(TEXT)}")
        self.load(self.folder, "--one-edition", loaded=2)

    def test_books_that_release_1_0_loaded_are_known_by_their_sketches(self):
        self.load(self.write("a.txt", TEXT), self.write("b.txt", " ".join(skewed_words(5000, 2))), "--case", "upper")
        self.db.run("DROP TABLE ballpark_editions")
        self.load(self.write("a.html", f"<p>{REVISED}"), "--case", "upper", skipped=1)
        self.load(self.folder, "--case", "upper", unchanged=2, skipped=1)
        self.assertEqual(self.db.value("SELECT count(*) FROM ballpark_editions"), "2")


OnSqlite, OnPostgres = on_both_engines(Editions, DatabaseCase)

if __name__ == "__main__":
    main()
