"""`ballpark count`: its methods, flags and errors."""

import json
import math
import random

from counting import count, distinct, tally
from support.engines import main
from support.program import FolderCase


class CountTest(FolderCase):
    def test_it_prints_one_integer(self):
        for method in ("linear", "hll", "exact"):
            done = count("-", "--method", method, stdin=b"1, 34, 2, 2, 2, 3")
            self.assertEqual((done.returncode, done.stdout, done.stderr), (0, "4\n", ""))
            self.assertEqual(distinct("-", "--method", method), 0)

    def test_files_are_counted_together_and_no_word_spans_two(self):
        self.assertEqual(tally(self.write("a", b"salt wa"), self.write("b", b"ter salt"))[0],
                         {"salt": 2, "wa": 1, "ter": 1})

    def test_estimates_lie_within_four_standard_errors(self):
        n = 200_000
        path = self.write("many", " ".join(f"{'w' * (i % 20)}{i}" for i in range(n)).encode())
        self.assertEqual(distinct(path, "--method", "exact"), n)
        self.assertAlmostEqual(distinct(path, "--method", "hll"), n, delta=4 * n * 1.04 / 128)
        for mebibytes in (1, 8):
            bits = mebibytes * 2**23
            error = math.sqrt(bits * (math.exp(n / bits) - n / bits - 1))
            estimates = {distinct(path, "-l", mebibytes, "--seed", seed) for seed in range(4)}
            self.assertGreater(len(estimates), 1)
            for estimate in estimates:
                self.assertAlmostEqual(estimate, n, delta=4 * error)

    def test_top_gives_a_table_with_bounds(self):
        self.assertEqual(count("-", "--top", 2, "--format", "csv", stdin=b"b a c a b a").stdout.splitlines(),
                         ["rank,item,count,error,guaranteed", "1,a,3,0,true", "2,b,2,0,true"])
        evicting = count("-", "--top", 1, "--counters", 1, "--format", "json", stdin=b"a a b")
        self.assertEqual(json.loads(evicting.stdout),
                         [{"rank": 1, "item": "b", "count": 3, "error": 2, "guaranteed": False}])

    def test_bits_chooses_the_word_rule_of_uniq_wc(self):
        text = "*** START OF THE PROJECT GUTENBERG EBOOK ***\nIt's snake_case CAFÉ".encode()
        common = {"start", "of", "the", "project", "gutenberg", "ebook", "it", "s", "snake_case"}
        self.assertEqual(set(tally("-", "--bits", 8, stdin=text)[0]), common | {"caf"})
        self.assertEqual(set(tally("-", "--bits", 17, stdin=text)[0]), common | {"café"})

    def test_token_options_apply(self):
        stop = self.write("stop", b"the\n")
        self.assertEqual(tally("-", "--case", "upper", "--min-length", 2, "--stopwords", stop, stdin=b"The sea, a sea")[0],
                         {"SEA": 2})

    def test_no_bytes_stop_it(self):
        self.assertEqual(distinct("-", stdin=bytes(1 << 20)), 0)
        self.assertEqual(tally("-", stdin=b"one\0two\0one")[0], {"one": 2, "two": 1})
        for rule in ([], ["--bits", 8]):
            self.assertEqual(tally("-", *rule, stdin=b"one " + b"\xff" * (1 << 20) + b" two")[0], {"one": 1, "two": 1})
            self.assertGreater(distinct("-", *rule, stdin=random.Random(1).randbytes(1 << 20)), 1000)

    def test_a_missing_file_fails_and_the_others_are_counted(self):
        done = count(self.folder / "missing", self.write("a", b"salt water"))
        self.assertEqual((done.returncode, done.stdout), (1, "2\n"))
        self.assertIn("missing: refused: cannot open: No such file", done.stderr)

    def test_no_text_gives_no_number(self):
        done = count(self.folder)
        self.assertEqual((done.returncode, done.stdout), (1, ""))
        self.assertIn("found no text", done.stderr)

    def test_wrong_usage_names_the_flag(self):
        for flags in (["--length", 0], ["--length", 257], ["--bits", 7], ["--top", 0], ["--method", "guess"],
                      ["--counters", 5], ["--bits", 8, "--encoding", "utf-8"], ["--bits", 8, "--alphabet", "ascii"]):
            done = count("-", *flags)
            self.assertEqual(done.returncode, 2, flags)
            self.assertIn(flags[0], done.stderr)


if __name__ == "__main__":
    main()
