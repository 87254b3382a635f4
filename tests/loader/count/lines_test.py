"""`ballpark count` on logs, against sort, awk and cut; and its saved sketches against SQL's."""

import os
import random
import subprocess

from counting import count, distinct, tally
from support.engines import Sqlite, main, quote
from support.program import FolderCase


def untidy_log():
    chance = random.Random(1)
    parts = [b"10.0.0.1", b"GET", b"get", b"/a", b" ", b"  ", b"\t", b",", b",", b"\xc3\xa9", b"\xe9", b"e\xcc\x81"]
    lines = [b"".join(chance.choices(parts, k=chance.randrange(9))) for _ in range(30_000)]
    return b"\n".join(lines + [b"x" * 200_000, b"x" * 200_001, b"no line end"])


class Lines(FolderCase):
    def test_it_agrees_with_the_usual_tools(self):
        log = self.write("access.log", untidy_log())
        for flags, tool in [(["--lines"], "cat"), *((["--field", n], f"awk '{{print ${n}}}'") for n in (1, 3)),
                            *((["--field", n, "--delimiter", ","], f"cut -d, -f{n}") for n in (1, 2, 4)),
                            (["--field", 2, "--delimiter", r"\t"], "cut -f2")]:
            with self.subTest(tool):
                expected = subprocess.run(f"{tool} | sort -u | wc -l", shell=True, input=log.read_bytes(), check=True,
                                          capture_output=True, env={**os.environ, "LC_ALL": "C"})
                self.assertEqual(distinct(log, "--method", "exact", *flags), int(expected.stdout))

    def test_a_pipe_needs_no_path(self):
        addresses = b"10.0.0.1\n10.0.1.0\n10.1.0.0\n10.1.1.0\n10.1.1.1\n"
        self.assertEqual((distinct("--lines", stdin=addresses), distinct(stdin=addresses)), (5, 3))

    def test_every_saved_form_gives_the_same_values(self):
        text = "<html> Café\n<html> Café\nb tea\n"
        for content in (text.encode("utf-8-sig"), text.encode("utf-16"), text.replace("\n", "\r\n"),
                        text.replace("\n", "\r")):
            counts, done = tally(self.write("a.log", content), "--field", 2)
            self.assertEqual((counts, done.stderr), ({"Café": 2, "tea": 1}, ""))
        self.assertEqual(tally("--field", 2, "--encoding", "latin1", stdin=text.encode("latin1"))[0]["Café"], 2)

    def test_what_may_surprise_gets_a_warning(self):
        for flags, text, phrase in [(["--field", 2], b"a b\nc\n", "no field 2"), (["--lines"], b"\xe9\n", "not UTF-8"),
                                    (["--field", 2, "--delimiter", ","], b"a;b\n", "too few delimiters"),
                                    (["--field", 2, "--delimiter", ","], b'"a,b",c\n', "quoted")]:
            self.assertIn(phrase, count(*flags, stdin=text, status=0).stderr)
        self.assert_fails(count("--lines", stdin=b"x" * (17 << 20)), "limit of 16 MiB")

    def test_wrong_usage(self):
        for flags in (["--lines", "--field", 1], ["--field", 0], ["--delimiter", ","], ["--lines", "--fold"],
                      ["--delimiter", "ab", "--field", 1], ["--fold", "--case", "keep"],
                      ["--save", self.folder / "s", "--method", "exact"]):
            self.assert_fails(count(*flags), flags[0], status=2)

    def test_a_saved_sketch_is_the_one_that_sql_builds(self):
        chance = random.Random(2)
        saved = self.folder / "saved"
        for size in (5, 5000):
            values = [f"{'é' * chance.randrange(12)}{chance.randrange(size)}" for _ in range(size)]
            with Sqlite() as db:
                db.run(f"CREATE TABLE t (x); INSERT INTO t VALUES {', '.join(f'({quote(x)})' for x in values)}")
                for flags, aggregate in [([], "hll_state(x)"), (["--lines", "--method", "hll"], "hll_state(x)"),
                                         (["--field", 1, "--method", "linear"], "linear_state(x)"),
                                         (["--lines", "--top", 3], "space_saving_state(x, 1000)")]:
                    count("--save", saved, *flags, stdin="\n".join(values), status=0)
                    self.assertEqual(saved.read_bytes().hex(), db.value(f"SELECT {db.hex(aggregate)} FROM t"), flags)

    def test_saving_loses_nothing(self):
        log, saved = self.write("a.log", "one"), self.folder / "saved"
        count("--save", saved, stdin="earlier words", status=0)
        earlier = saved.read_bytes()
        self.assert_fails(count(log, "--save", log), "overwrite", status=2)
        self.assert_fails(count(log, self.folder / "absent", "--save", saved), "not written")
        self.assertEqual((log.read_text(), saved.read_bytes()), ("one", earlier))
        self.assert_fails(count(log, "--save", self.folder / "absent/saved"), "cannot write")


if __name__ == "__main__":
    main()
