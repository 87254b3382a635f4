"""`ballpark count` on CSV, TSV and JSON Lines, against Python's csv and json modules."""

import csv
import io
import json
import random
from collections import Counter

from counting import count, tally
from support.engines import main
from support.program import FolderCase
from support.records import as_csv, as_json_lines

USERS = {"ann": 2, "bob": 1}


class Records(FolderCase):
    def values(self, content, name="user", file="a.csv"):
        counts, done = tally(self.write(file, content), "--column", name)
        self.status, self.messages = done.returncode, done.stderr
        return counts

    def test_values_are_pythons(self):
        chance = random.Random(1)
        parts = ["a", "B", " ", ",", ";", "\t", "|", '"', '""', "\n", "\r\n", "\\", "é", "\U0001f600", "{", "long" * 20]
        rows = [{"id": number, **{name: "".join(chance.choices(parts, k=chance.randrange(5)))
                                  for name in ("user", "note")}}
                for number in range(6000)]
        for options in ({}, {"delimiter": ";", "quoting": csv.QUOTE_ALL}, {"delimiter": "\t"}, {"delimiter": "|"}):
            text = as_csv(rows, **options)
            for name in ("user", "note"):
                expected = Counter(row[name] for row in csv.DictReader(io.StringIO(text, newline=""), **options))
                self.assertTrue(self.values(text, name) == expected and self.status == 0, (options, name))
        for ensure_ascii in (True, False):
            text = as_json_lines([{"a": [{"user": 1}], "by": row} for row in rows], ensure_ascii=ensure_ascii)
            expected = Counter(json.loads(line)["by"]["user"] for line in text.split("\n")[:-1])
            self.assertTrue(self.values(text, "by.user", "data") == expected and self.status == 0)

    def test_files_as_spreadsheets_save_them(self):
        plain = 'day,user,note\n1,ann,"two\nlines"\n1,bob,x\n2,ann,"a,b"\n'
        for content in (plain, plain.rstrip(), plain.replace("\n", "\r\n"), plain.replace("\n", "\r"), "\ufeff" + plain,
                        plain.encode("utf-16"), "sep=:\n" + plain.replace(",", ":"), plain.replace(",", ", "),
                        plain.replace("user", '" USER "'), plain.replace("x\n", "x\n\n  \n,,\n"),
                        ",user\n0,ann\n1,bob\n2,ann\n", "user\nann\nbob\n\nann\n",
                        'n;user\n1,5;ann\n2,5;bob\n3,5;ann\n', 'say\tuser\n"No," I said\tann\n"Yes\tbob\nx\tann\n',
                        "say\tuser\nme, user, you, all\tann\na|user|b|c\tbob\nx\tann\n"):
            with self.subTest(content):
                self.assertEqual((self.values(content), self.messages), (USERS, ""))
        for title in ("Users, by day\n", "User,,\n,,\n", "Made,today\nBy,me\n\n"):
            self.assertEqual(self.values(title + plain), USERS)
            self.assertIn("above the header is left out", self.messages)

    def test_json_values(self):
        lines = ['{"v": 1.50, "x": NaN}', '{"V": true}', '{"v": 123456789012345678901}', '{"V": "no", "v": "1.50"}',
                 '{"v": null}', "", '{"w": 1}', '{"\\u0076": ["a", 2]}']
        self.assertEqual(self.values("\r\n".join(lines), "v"),
                         {"1.50": 2, "true": 1, "123456789012345678901": 1, "a; 2": 1})
        self.assertIn("no 'v', or a null one, are left out (2 in all, the first at line 5)", self.messages)

    def test_json_in_any_layout(self):
        rows = [{"user": user, "more": [{"a": '}"{', "b": [1, {}]}, "\\"]} for user in ["ann", "bob", "ann"] * 1000]
        for content in (json.dumps(rows), json.dumps(rows, indent=2), json.dumps(rows[:5]) + json.dumps(rows[5:]),
                        as_json_lines(rows, indent=1), as_json_lines(rows, indent=0).replace("\n", "\r\n")):
            self.assertEqual((self.values(content, file="a.json"), self.messages), ({"ann": 2000, "bob": 1000}, ""))
        for content, line in [('[{"user": "ann"},\n3,\n{"user": "bob"}]', 2),
                              ('[{"user": "ann"},\n{"user": "bob"},\n{"us', 3),
                              ('{\n "user": "ann"\n}\n{\n "user": "x\n}\n{\n "user": "bob"\n}', 4),
                              ('{"user": "x", "a": [1,\n{"user": "ann"}\n{"user": "bob"}', 1)]:
            self.assertEqual((self.values(content), self.status), ({"ann": 1, "bob": 1}, 1))
            self.assertRegex(self.messages, rf"\A[^\n]*line {line}: refused[^\n]*\n\Z")

    def test_json_that_is_not_strict(self):
        lines = [r'{"v": "a\ud83d"}', r'{"v": "\ude00\ud83d\ude00\ud83d\u0041\\ud83d"}',
                 r'{"\ud83d": 1, "v": "\udc00"}',
                 '{"v": "a\tb", \t"w": "\x01"}', '{"v": 1e999}', '{"v": [-1e-999]}']
        values = ["a\ufffd", "\ufffd\U0001f600\ufffdA\\ud83d", "\ufffd", "a\tb", "1e999", "-1e-999"]
        self.assertEqual(self.values("\n".join(lines), "v"), dict.fromkeys(values, 1))
        self.assertEqual(self.messages, "")

    def test_a_name_passes_through_lists(self):
        line = ('{"turns": [{"by": "ann", "say": ["a", "b"]}, {"say": "c"}, {"By": "no", "by": "bob"}],'
                ' "a.b": [{"0": 7}]}')
        for name, value in [("turns.by", "ann; bob"), ("turns.2.by", "bob"), ("turns.say", "a; b; c"),
                            ("Turns.0.say.1", "b"), ("a.b.0", "7")]:
            self.assertEqual(self.values(line, name), {value: 1}, name)
        self.assert_fails(count("--column", "turns", stdin=line), "'turns.text'")

    def test_html_in_a_text_gets_a_warning(self):
        for text in ("a<br />b", "<P>a", "a</i>", "a &amp; b", "it&#39;s", "<a href=x>"):
            self.assertIn("hold HTML", count("--text-column", "t", stdin=f"n,t\n1,{text}\n", status=0).stderr)
        self.assertEqual(count("--text-column", "t", stdin="n,t\n1,a < b > c <3 <unk> R&D; AT&T & so;\n").stderr, "")

    def test_an_unknown_name_lists_those_there_are(self):
        for content, phrase in [("Title\n\nday;name\n1;user two\n", "its columns are 'day', 'name'"),
                                ('{"day": 1, "user": {"id": 2}}\n{"more": 3}', "are 'day', 'user.id', 'more'"),
                                ("user,USER,user\n1,2,3\n", "columns 1 and 3 are both called 'user'"),
                                ("sep=§\nn§user\n", "sep= line is not ASCII"),
                                ('[\n {"turns": [{"by": 1}]}]', "its columns are 'turns.by'")]:
            self.assert_fails(count("--column", "user", stdin=content), phrase)

    def test_a_damaged_record_is_reported_with_its_line_and_the_others_count(self):
        for damaged, cause in [('2,"a "b" c"', "closing quote"), ("2,x,y", "3 cells"), ("2", "1 cell,")]:
            self.assertEqual(self.values(f'n,user\n"1\n",ann\n{damaged}\n3,bob\n4,ann\n'), USERS)
            self.assertRegex(self.messages, f"a.csv, line 4: refused: .*{cause}")
            self.assertEqual(self.status, 1)
        self.assertEqual(self.values('n,user\n1,ann\n2,"bob\n3,cy\n'), {"ann": 1})
        self.assertIn("line 3: refused: a quote is never closed (the record runs to line 4)", self.messages)
        for damaged in ('{"user": "x"', '{"user": "x"} {"user": "y"}', '{"user": x}', '{"user" "x"}', '{"user": "x",}',
                        '{"user": "\\q"}', '"x"', '{"user": [[1]]}', '{"user": "x", "a": [}'):
            self.assertEqual(self.values('{"user": "ann"}\n' + damaged + '\n{"user": "bob"}'), {"ann": 1, "bob": 1})
            self.assertIn("line 2: refused", self.messages)
        self.values("words\n" * 1000, file="a.jsonl")
        self.assertIn("first 20 records are damaged", self.messages)

    def test_values_that_may_mislead_get_a_warning(self):
        for row, phrase in [("1,ann ,x", "end with a space"), ("1,e\u0301,x", "separate characters"),
                            ("1,,x", "empty value"),
                            ("1,a\u00a0b,x", "no-break"), ("Total,9,9", "like a total"), ("1,ann", "fewer cells")]:
            self.assertEqual(self.values(f"n,user,note\n{row}\n"), {row.split(",")[1]: 1})
            self.assertIn(phrase, self.messages)

    def test_records_read_as_text_or_as_fields_get_a_warning(self):
        line = '{"id": 1, "text": "caf\\u00e9 one\\ntwo"}\n'
        table = 'day,user,note,page\n1,ann,"two\nlines",/home\n1,bob,x,/shop\n'
        for content in (line, table):
            self.assertIn("--text-column", count(stdin=content, status=0).stderr)
        self.assertEqual(tally("--text-column", "text", stdin=line)[0], {"café": 1, "one": 1, "two": 1})
        self.assertIn("--column", count("--field", 2, "--delimiter", ",", stdin=table).stderr)
        for prose in ("Row, row\nyour boat, gently\ndown the, stream\n", "\tOne\n\tTwo\n\tThree\n", "{Note}\n"):
            self.assertEqual(count(stdin=prose).stderr, "")
        for flags in (["--text-column", "a"], ["--lines"], ["--fold"]):
            self.assert_fails(count("--column", "a", *flags), "excludes", status=2)


if __name__ == "__main__":
    main()
