"""How `ballpark count` reads the ways that programs quote and head their tables."""

import csv
import io
import random
from collections import Counter

from counting import count, tally
from support.engines import Postgres, main, quote
from support.program import FolderCase

PARTS = ["a", "Bo", " ", ",", ";", "\t", '"', '"', "\n", "\\", "é", "so on"]
PLAIN_ROWS = "".join(f"0\tplain{' text' * 40}\tx\n" for _ in range(2000))


def drawn_rows(chance, parts=PARTS):
    """Few rows of few kinds, so that a file often lacks the evidence that would settle its reading."""
    parts = chance.sample(parts, chance.randint(2, len(parts)))
    return [[number, *("".join(chance.choices(parts, k=chance.randint(1, 5))) for _ in range(2))]
            for number in range(1, chance.choice([2, 4, 60]))]


def as_python_writes(rows, **options):
    text = io.StringIO()
    csv.writer(text, **options).writerows([["id", "text", "note"], *rows])
    return text.getvalue()


def as_r_writes(rows, separator, escaped_quote, corner):
    """write.table puts no cell above the row names, and write.csv an empty one."""
    def line(cells):
        return separator.join('"' + str(cell).replace('"', escaped_quote) + '"' for cell in cells) + "\n"
    return line([*corner, "text", "note"]) + "".join(map(line, rows))


class Tables(FolderCase):
    def values(self, content, *flags, name="text"):
        counts, done = tally(self.write("a.csv", content), "--column", name, *flags)
        self.status, self.messages = done.returncode, done.stderr
        return counts

    def assert_exact_or_told(self, content, rows, quoting):
        """Returns whether it was exact with no flag."""
        expected = Counter(row[1] for row in rows)
        if self.values(content) == expected and self.status == 0:
            return True
        self.assertIn("--quote", self.messages, repr(content))
        self.assertEqual(self.values(content, "--quote", quoting), expected, repr(content))
        return False

    def test_what_python_writes(self):
        chance = random.Random(1)
        quotings = (csv.QUOTE_MINIMAL, csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC)
        modes = [("double", {"quoting": quoting}) for quoting in quotings]
        modes += [("backslash", {"quoting": quoting, "doublequote": False, "escapechar": "\\"})
                  for quoting in (*quotings, csv.QUOTE_NONE)]
        for quoting, options in modes:
            for separator in ",;\t" * 4:
                rows = drawn_rows(chance)
                content = as_python_writes(rows, delimiter=separator, **options)
                is_exact = self.assert_exact_or_told(content, rows, quoting)
                if quoting == "double" and options["quoting"] != csv.QUOTE_MINIMAL:
                    self.assertTrue(is_exact, rows)
        for _ in range(20):
            rows = drawn_rows(chance, [part for part in PARTS if part not in "\t\n"])
            self.assert_exact_or_told(as_python_writes(rows, delimiter="\t", quoting=csv.QUOTE_NONE, quotechar=None),
                                      rows, "none")

    def test_what_r_writes(self):
        chance = random.Random(2)
        for separator in ",;\t" * 6:
            for corner in ([], [""]):
                rows = drawn_rows(chance)
                self.assertTrue(self.assert_exact_or_told(as_r_writes(rows, separator, '""', corner), rows, "double"))
            # R leaves a backslash as it is, so it cannot itself read one that comes before a quote.
            rows = drawn_rows(chance, [part.replace("\\", "\\d") for part in PARTS])
            self.assert_exact_or_told(as_r_writes(rows, separator, '\\"', []), rows, "backslash")
        self.assertEqual((self.values('"text"\n"1","a, b"\n"2","c"\n'), self.messages), ({"a, b": 1, "c": 1}, ""))
        self.assertEqual(self.values("text,n\n1,a,5\n2,b,6\n"), {"a": 1, "b": 1})
        self.assertIn("one cell more than the header", self.messages)
        self.assertEqual(self.values('"n","text"\n1,NA\n2,"NA"\n'), {"NA": 2})
        self.assertIn("missing value, are read as that text (1 in all", self.messages)
        spaced = as_r_writes([[1, "a b", "c"]], " ", '""', [])
        self.assert_fails(count("--column", "text", stdin=spaced), "'sep= '")
        self.assertEqual(self.values("sep= \n" + spaced), {"a b": 1})

    def test_what_copy_writes(self):
        chance = random.Random(3)
        with Postgres(extension=False) as db:
            for options, quoting in [("", "double"), (", FORCE_QUOTE *", "double"), (", DELIMITER E'\\t'", "double"),
                                     (", ESCAPE '\\'", "backslash")] * 3:
                rows = drawn_rows(chance)
                listed = ", ".join(f"({number}, {quote(text)}, {quote(note)})" for number, text, note in rows)
                path = self.folder / "copied"
                db.run(f"COPY (SELECT * FROM (VALUES {listed}) AS t (id, text, note)) TO STDOUT"
                       f" (FORMAT csv, HEADER{options}) \\g '{path}'")
                self.assert_exact_or_told(path.read_bytes(), rows, quoting)

    def test_quotations_in_a_tsv_join_no_rows_however_late_they_come(self):
        talk = '1\t"Come in, she said\ta\n2\tand sat down\tb\n3\tfor good."\tc\n'
        lines = {'"Come in, she said': 1, "and sat down": 1, 'for good."': 1}
        self.assertEqual(self.values("id\ttext\tnote\n" + talk), lines)
        self.assertIn("--quote double", self.messages)
        for before in (PLAIN_ROWS, '0\t"Yes."\tx\n' + PLAIN_ROWS):
            self.assertLessEqual(lines.items(), self.values("id\ttext\tnote\n" + before + talk).items())
        self.assertEqual(len(self.values("id\ttext\tnote\n" + talk, "--quote", "double")), 1)
        self.assertEqual((self.values("id\ttext\tnote\n" + talk, "--quote", "none"), self.messages), (lines, ""))
        tagged = 'text\ttag\n"\tP\nno\tX\n\nyes\tX\n"\tP\n'
        self.assertEqual(self.values(tagged, name="tag"), {"P": 2, "X": 2})

    def test_a_tsv_that_quotes_is_read_so_and_doubtful_rows_are_told(self):
        quoted = 'id\ttext\tnote\n1\t"two\nlines"\ta\n2\t"say ""so"""\tb\n'
        self.assertEqual((self.values(quoted), self.messages), ({"two\nlines": 1, 'say "so"': 1}, ""))
        self.assertIn("a\tb\n4\tc", self.values(quoted + PLAIN_ROWS + '3\t"a\tb\n4\tc"\td\n'))
        self.assertIn("--quote none reads each as a row (1 in all, the first at line 2005)", self.messages)
        self.assertEqual(self.values('id,text\n1,"a\n2,b"\n'), {"a\n2,b": 1})
        self.assertIn("--quote none", self.messages)

    def test_backslashes_are_escapes_only_where_nothing_else_fits(self):
        late = "id,text,note\n" + PLAIN_ROWS.replace("\t", ",") + '1,"say \\"so\\" now",x\n'
        self.assertEqual((self.values(late)['say "so" now'], self.messages), (1, ""))
        self.assertEqual((self.values('id,text\n1,"C:\\"\n2,"a\\""b"\n'), self.messages), ({"C:\\": 1, 'a\\"b': 1}, ""))

    def test_only_a_space_between_the_names_makes_a_table_spaced(self):
        self.assertEqual(self.values('"Last, First",text\nx, a\ny,a\n'), {" a": 1, "a": 1})
        self.assertEqual(self.values('"Last,First", text\nx, a\ny,a\n'), {"a": 2})

    def test_one_column_is_not_cut(self):
        self.assertEqual((self.values('text\nWell, yes\na; b\n"c, ""d"""\n'), self.messages),
                         ({"Well, yes": 1, "a; b": 1, 'c, "d"': 1}, ""))
        self.assertEqual(self.values('text\n"No," I said\n"Come\nin."\n'), {'"No," I said': 1, '"Come': 1, 'in."': 1})
        self.assertEqual(self.values('text\n"two\nlines"\n""\ntext\n'), {"two\nlines": 1, "": 1, "text": 1})
        self.assertRegex(self.messages, "--quote none(.|\n)*only column's name")

    def test_a_table_with_no_header(self):
        for content in ('1,a b\n2,"c, d"\n3,2\n', "1\ta b\n2\tc, d\n3\t2\n", "sep=:\n1:a b\n2:c, d\n3:2"):
            self.assertEqual((self.values(content, "--no-header", name=2), self.messages),
                             ({"a b": 1, "c, d": 1, "2": 1}, ""))
        self.assertEqual(self.values("a, b\nc\nd\n", "--no-header", name=1), {"a, b": 1, "c": 1, "d": 1})
        self.assertEqual(self.values("1,5;a\n2,5;b\n", "--no-header", name=2), {"a": 1, "b": 1})
        self.assertIn("separator is taken to be ';'", self.messages)
        self.assertEqual(self.values("1,a\n2,b\n", name=1), {"2": 1})
        self.assertIn("--no-header", self.messages)
        self.assert_fails(count("--column", 2, stdin="1,a\n2,b\n"), "--no-header")
        self.assert_fails(count("--column", 3, "--no-header", stdin="1,a\n"), "its columns are '1', '2'")
        self.assert_fails(count("--no-header"), "--column", status=2)

    def test_the_headers_of_joined_files_are_left_out(self):
        for part in ("id,text\n1,a\n", '\ufeff"id","text"\r\n1,"a"\r\n', '"text"\n"1","a"\n'):
            self.assertEqual(self.values(part + part.split("\n", 1)[1] * 30 + part * 2), {"a": 33})
            self.assertIn("repeat the header are left out (2 in all, the first at line 33)", self.messages)


if __name__ == "__main__":
    main()
