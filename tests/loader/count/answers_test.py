"""What `ballpark count` prints and saves: bounds, unions of saved sketches, hints, and the count at an interrupt."""

import fcntl
import json
import os
import signal
import struct
import subprocess
import termios

from counting import count, distinct
from support.engines import BALLPARK, Sqlite, main, quote
from support.program import FolderCase, ballpark


def numbered(start, stop):
    return "".join(f"w{number}\n" for number in range(start, stop))


class Answers(FolderCase):
    def saved(self, name, text, *flags):
        count("--save", self.folder / name, *flags, stdin=text, status=0)
        return self.folder / name

    def test_only_a_sketch_or_an_empty_file_is_replaced(self):
        first, second = self.write("a.log", "BPSK is a modulation"), self.write("b.log", "two")
        self.assert_fails(count("--field", 1, "--save", first, second), "not a sketch", status=2)
        self.assertEqual(first.read_text(), "BPSK is a modulation")
        self.write("s", "")
        self.saved("s", "one")
        self.assertEqual(distinct(self.saved("s", "two three")), 2)

    def test_saved_sketches_merge(self):
        for flags in ([], ["--method", "linear"]):
            a, b = self.saved("a", numbered(0, 30_000), *flags), self.saved("b", numbered(20_000, 50_000), *flags)
            whole = self.saved("whole", numbered(0, 50_000), *flags)
            expected = distinct(*(flags or ["--method", "hll"]), stdin=numbered(0, 50_000))
            self.assertEqual(distinct(a, b), expected)
            self.assertEqual(distinct(a, "-", stdin=numbered(20_000, 50_000)), expected)
            count(a, b, "--save", a, status=0)
            self.assertEqual(a.read_bytes(), whole.read_bytes())

    def test_saved_tops_merge_and_other_mixtures_are_refused(self):
        a, b = self.saved("a", "x y y", "--top", 1), self.saved("b", "x x z", "--top", 1)
        self.assertEqual(count(a, b, "--top", 2, "--format", "csv").stdout.split()[1:],
                         ["1,x,3,0,true", "2,y,2,0,true"])
        hll = self.saved("c", "x")
        self.assert_fails(count(a), "give --top")
        self.assert_fails(count(hll, "--top", 1), "saved with --top")
        self.assert_fails(count(hll, a), "a: refused", "space_saving")
        self.assert_fails(count(self.write("cut", hll.read_bytes()[:-1])), "cut: refused")

    def test_bounds_are_those_of_sql(self):
        saved = self.saved("a", numbered(0, 50_000))
        [row] = json.loads(count(saved, "--bounds", "--format", "json").stdout)
        with Sqlite() as db:
            [expected] = db.run("SELECT sketch_estimate(s), sketch_lower(s), sketch_upper(s)"
                                f" FROM (SELECT readfile({quote(str(saved))}) AS s)")
        self.assertEqual(row, dict(zip(("estimate", "lower", "upper"), map(int, expected))))
        self.assertEqual(count("--bounds", "--method", "exact", "--format", "csv", stdin="a b").stdout.split()[1],
                         "2,2,2")

    def test_an_interrupt_ends_a_pipe(self):
        with subprocess.Popen([BALLPARK, "count", "--save", self.folder / "s"], stdin=subprocess.PIPE,
                              stdout=subprocess.PIPE,
                              preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as process:
            # More than a pipe holds, so that the program is reading by the time it is written.
            process.stdin.write(b"word " * 100_000 + b"last\n")
            process.stdin.flush()
            process.send_signal(signal.SIGINT)
            self.assertEqual((process.wait(timeout=60), process.stdout.read()), (130, b"2\n"))
        self.assertEqual(distinct(self.folder / "s"), 2)

    def test_a_top_with_nothing_sure_gets_a_hint(self):
        self.assertIn("--counters", count("--top", 2, "--counters", 10, stdin=numbered(0, 500)).stderr)
        self.assertEqual(count("--top", 2, stdin=numbered(0, 500)).stderr, "")

    def test_a_top_fits_the_terminal_and_is_whole_in_a_pipe(self):
        agent = "Mozilla/5.0 " * 20 + "end"
        screen, terminal = os.openpty()
        self.addCleanup(os.close, screen)
        fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 24, 70, 0, 0))
        ballpark("count", "--lines", "--top", 1, input=agent, stdout=terminal, status=0)
        os.close(terminal)
        self.assertEqual(max(map(len, os.read(screen, 4096).decode().splitlines())), 70)
        self.assertIn(agent, count("--lines", "--top", 1, stdin=agent).stdout)

    def test_a_limit_on_memory_means_fewer_threads(self):
        limited = ["bash", "-c", 'ulimit -v 300000 && exec "$@"', "-", BALLPARK]
        if b"__asan_init" in BALLPARK.read_bytes():
            self.skipTest("a sanitizer needs terabytes of address space")
        path = self.write("a.txt", numbered(0, 1000) * 2000)
        done = subprocess.run([*limited, "count", "--threads", "8", path], capture_output=True, text=True)
        self.assertEqual((done.stderr, done.stdout), ("", count(path).stdout))


if __name__ == "__main__":
    main()
