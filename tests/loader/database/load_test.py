"""`ballpark load`: what reaches the tables."""

import gzip
import json
import os
import unicodedata
import zipfile

from harness import DatabaseCase, skewed_words
from support.engines import main, on_both_engines

START = "*** START OF THE PROJECT GUTENBERG EBOOK A TALE ***\n"
END = "*** END OF THE PROJECT GUTENBERG EBOOK A TALE ***\n"
HEADER = "The Project Gutenberg EBook of A Tale\n\nTitle: A Tale\n\nAuthor: Zoë O'Hara\n\nLanguage: English\n\n"
BODY = "once upon a time\n"


class Loading:
    def test_rows_are_numbered_from_one_in_each_book(self):
        self.write("b.txt", "Three four")
        self.write("a.txt", "One, two; one.")
        done = self.try_load()
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        self.assertEqual(json.loads(done.stdout)[0]["tokens"], 5)
        self.assertEqual([" ".join(row) for row in self.db.run("SELECT * FROM tokens ORDER BY 1, 2")],
                         ["1 1 one", "1 2 two", "1 3 one", "2 1 three", "2 2 four"])

    def test_a_book_of_many_batches_keeps_its_order(self):
        words = skewed_words(150_000)
        self.write("long.txt", " ".join(words))
        self.load(loaded=1)
        self.assertTrue(self.words() == words)
        self.assertEqual(self.db.run("SELECT count(DISTINCT position), max(position) FROM tokens"), [["150000"] * 2])

    def test_the_header_fills_books(self):
        path = self.write("tale.txt", HEADER + START + BODY + END + "licence\n")
        self.write("untitled.txt", "plain")
        self.load(loaded=2)
        self.assertEqual(self.db.run("SELECT path, title, author, language, encoding, bytes FROM books ORDER BY 1"),
                         [[str(path), "A Tale", "Zoë O'Hara", "English", "utf-8", str(path.stat().st_size)],
                          [str(self.folder / "untitled.txt"), "NULL", "NULL", "NULL", "utf-8", "5"]])

    def test_sketches_equal_those_that_sql_builds(self):
        self.write("dense.txt", " ".join(skewed_words(60_000)))
        self.write("sparse.txt", "Ünïcode and a wordthatislongerthanfifteenbytes and a")
        self.load()
        self.load(self.folder, "--unit", "letters")
        for unit, table, column in (("words", "tokens", "word"), ("letters", "letters", "letter")):
            stored = self.db.run(f"""
                SELECT token_count, {self.db.hex("distinct_sketch")}, sketch_topk(topk_sketch, 1000)
                FROM book_sketches WHERE unit = '{unit}' ORDER BY book_id""")
            built = [self.db.run(f"""
                SELECT count(*), {self.db.hex("hll_state(x)")}, space_saving_topk(x, 1000, 1000)
                FROM (SELECT {column} AS x FROM {table} WHERE book_id = {book} ORDER BY position) AS book""")[0]
                     for book in (1, 2)]
            self.assertEqual(stored, built)

    def test_a_book_with_no_words_is_recorded_with_a_warning(self):
        self.write("dots.txt", "... --- ...")
        self.assertIn("dots.txt", self.load(loaded=1))
        self.assertEqual(self.db.run("SELECT token_count, distinct_sketch, topk_sketch FROM book_sketches"),
                         [["0", "NULL", "NULL"]])
        self.load(unchanged=1)

    def test_token_options(self):
        book = self.write("book.txt", "The Straße of 2 cafés")
        stopwords = self.write("stop.list", "THE\nof\n")
        for options, expected in [
            (["--alphabet", "ascii"], "the stra e of 2 caf s"),
            (["--min-length", "4"], "straße cafés"),
            (["--case", "keep", "--no-digits"], "The Straße of cafés"),
            (["--stopwords", stopwords, "--case", "upper"], "STRASSE 2 CAFÉS"),
        ]:
            with self.subTest(options=options):
                self.db = self.new_database()
                self.load(book, *options)
                self.assertEqual(" ".join(self.words()), expected)

    def test_letters_go_to_their_own_table_under_the_same_book(self):
        self.write("book.txt", "Aß 1")
        self.load(loaded=1)
        self.db.run("UPDATE books SET title = 'Mine'")
        self.load(self.folder, "--unit", "letters", "--case", "upper", loaded=1)
        self.assertEqual(self.column("SELECT letter FROM letters ORDER BY position"), ["A", "S", "S", "1"])
        self.assertEqual(self.words(), ["aß", "1"])
        self.assertEqual(self.db.run("SELECT book_id, title FROM books"), [["1", "Mine"]])

    def test_apostrophes_quotes_and_dashes(self):
        self.write("book.txt", "I'm I’m ‘quoted’ _very_ one--two one—two")
        self.load()
        self.assertEqual(self.words(), ["i'm", "i'm", "quoted", "very", "one", "two", "one", "two"])

    def test_a_wrong_declared_encoding_is_overruled(self):
        for name, declared, actual in (("a.txt", "ASCII", "latin-1"), ("b.txt", "ISO-8859-1", "utf-8")):
            self.write(name, f"{HEADER}Character set encoding: {declared}\n\n{START}café\n{END}".encode(actual))
        self.load(loaded=2)
        self.assertEqual(self.words(), ["café", "café"])
        self.assertEqual(self.column("SELECT encoding FROM books ORDER BY book_id"), ["windows-1252", "utf-8"])

    def test_the_body_survives_every_form_of_marker(self):
        small_print = ("***START**THE SMALL PRINT!**FOR PUBLIC DOMAIN ETEXTS**START***\nlegal terms\n"
                       "*END*THE SMALL PRINT! FOR PUBLIC DOMAIN ETEXTS*Ver.04.29.93*END*\n")
        notice = "<<THIS ELECTRONIC VERSION OF THE COMPLETE WORKS OF WILLIAM\nSHAKESPEARE IS COPYRIGHT>>\n"
        forms = {
            "none.txt": BODY,
            "start_only.txt": HEADER + START + BODY,
            "end_only.txt": BODY + END + "licence\n",
            "small_print_last.txt": HEADER + START + BODY + END + small_print,
            "wrapped.txt": HEADER + START.replace("A TALE", "A\nTALE") + BODY + END,
            "notice.txt": HEADER + START + "once upon\n" + notice + "a time\n" + END,
        }
        for name, text in forms.items():
            self.write(name, text)
        self.load()
        self.assertEqual(self.texts(), dict.fromkeys(forms, BODY.strip()))

    def test_every_saved_form_gives_the_same_words(self):
        text = "Où est\nl’été?\n"
        forms = {
            "bom.txt": text.encode("utf-8-sig"),
            "utf16le.TXT": b"\xff\xfe" + text.encode("utf-16-le"),
            "utf16be.txt": b"\xfe\xff" + text.encode("utf-16-be"),
            "windows.txt": text.replace("\n", "\r\n").encode("cp1252"),
            "mac.txt": unicodedata.normalize("NFD", text.replace("\n", "\r")).encode(),
            "packed.txt.GZ": gzip.compress(text.encode()),
        }
        for name, content in forms.items():
            self.write(name, content)
        done = self.try_load(env={**os.environ, "LC_ALL": "C"})
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertEqual(list(self.texts().values()), ["où est l'été"] * len(forms))

    def test_odd_names(self):
        self.write("it's; DROP TABLE books \"x\".txt", "quotes")
        self.write(os.fsdecode(b"caf\xe9\x1b[2J.txt"), "bytes")
        self.write("[a,b]", "brackets")
        self.assertEqual(self.try_load("[a,b]", cwd=self.folder).returncode, 0)
        self.load(loaded=2, unchanged=1)
        self.assertEqual(self.words(), ["brackets", "bytes", "quotes"])

    def test_archives_and_standard_input(self):
        with zipfile.ZipFile(self.folder / "two.zip", "w") as archive:
            archive.writestr("a.txt", "first")
            archive.writestr("b.txt", "second")
        self.load(loaded=2)
        self.load(unchanged=2)
        self.load("-", stdin="third", loaded=1)
        self.load("-", stdin="fourth", loaded=1)
        self.load("-", stdin="third", unchanged=1)
        self.load("/dev/stdin", stdin="fifth", loaded=1)
        self.load("/dev/stdin", stdin="sixth", loaded=1)
        self.assertEqual(self.words(), ["first", "second", "third", "fourth", "fifth", "sixth"])

    def test_bad_files_do_not_stop_the_others(self):
        self.write("a.txt", "before")
        self.write("b.pdf", b"%PDF-1.4\n\x00\x01")
        self.write("c.txt.gz", gzip.compress(" ".join(skewed_words(50_000)).encode())[:20_000])
        # Refused only after many of its rows have been written.
        self.write("d.txt", " ".join(skewed_words(300_000)) + " " + "x" * 3_000_000)
        self.write("e.txt", "after")
        messages = self.load(self.folder, self.folder / "absent.txt", loaded=2, skipped=1, refused=3)
        for line in ("b.pdf: skipped", "c.txt.gz: refused", "d.txt: refused", "absent.txt: refused"):
            self.assertIn(line, messages)
        self.assertEqual(self.words(), ["before", "after"])
        self.assertEqual(self.column("SELECT book_id FROM books ORDER BY 1"), ["1", "2"])

    def test_finding_no_text_is_a_failure(self):
        self.assert_fails(self.try_load(), "no text")


OnSqlite, OnPostgres = on_both_engines(Loading, DatabaseCase)

if __name__ == "__main__":
    main()
