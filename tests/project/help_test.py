"""The manual page, docs/command-line.md and bash completion against the program's own --help."""

import re
import subprocess
import unittest

from support.engines import BALLPARK, ROOT, main
from support.program import ballpark

MANUAL_PAGE = ROOT / "packaging/ballpark.1"
DOCS_PAGE = ROOT / "docs/command-line.md"
FLAG = re.compile(r"(?<![\w-])--[a-z][a-z-]*")


def walk_help(*command):
    """Yields each command, as a tuple of words, with its flags."""
    options, _, subcommands = ballpark(*command, "--help", status=0).stdout.partition("\nSubcommands:")
    yield command, set(re.findall(r"^  (?:-\w,)?(--[a-z-]+)", options, re.MULTILINE))
    for name in re.findall(r"^  ([a-z][a-z-]*) ", subcommands, re.MULTILINE):
        yield from walk_help(*command, name)


def complete(*words):
    script = 'source "$1"; shift; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _ballpark "$1"; echo "${COMPREPLY[@]}"'
    done = subprocess.run(["bash", "-c", script, "bash", ROOT / "packaging/ballpark.bash", BALLPARK, *words],
                          capture_output=True, encoding="utf-8", check=True)
    return done.stdout.split()


class Help(unittest.TestCase):
    def test_the_pages_name_every_command_and_exactly_the_flags_that_exist(self):
        commands = dict(walk_help())
        self.assertIn("--db", commands["load",])
        for page in (MANUAL_PAGE, DOCS_PAGE):
            with self.subTest(page.name):
                text = page.read_text().replace("\\-", "-").replace("\\fB", " ")
                self.assertEqual(set(FLAG.findall(text)), set().union(*commands.values()))
                for command in filter(None, commands):
                    self.assertIn(command[-1], text)

    def test_the_manual_page_renders_without_a_warning(self):
        done = subprocess.run(["groff", "-man", "-ww", "-Tascii", MANUAL_PAGE], capture_output=True, text=True)
        self.assertEqual((done.returncode, done.stderr), (0, ""))
        self.assertIn("approximate counting", done.stdout)

    def test_completion_offers_every_command_and_flag(self):
        for command, flags in walk_help():
            with self.subTest(command):
                self.assertEqual(set(complete(*command, "--")), flags)
                if command:
                    self.assertIn(command[-1], complete(*command[:-1], ""))

    def test_completion_offers_choices_and_leaves_paths_to_the_shell(self):
        self.assertEqual(complete("co"), ["compare", "count"])
        self.assertEqual(complete("load", "books", "--case", ""), ["lower", "upper", "keep"])
        self.assertEqual(complete("load", "--no-digits", "--keep"),
                         ["--keep-boilerplate", "--keep-duplicates", "--keep-column", "--keep-positions"])
        self.assertEqual(complete("load", "--db", ""), [])
        self.assertEqual(complete("load", "co"), [])


if __name__ == "__main__":
    main()
