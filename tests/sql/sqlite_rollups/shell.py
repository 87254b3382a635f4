"""A sqlite3 shell that stays open, with or without the extension, and a test case that has one of each."""

import re
import subprocess
import unittest

from support import engines
from support.engines import SqlError

END = "=== end of script ==="


class Shell(engines.Engine):
    def __init__(self, db, has_extension=True):
        self.row_end = db.row_end
        command = db.shell(stop_on_error=False)
        if not has_extension:
            command = ["" if word.startswith(".load ") else word for word in command]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                        stderr=subprocess.STDOUT, encoding="utf-8", errors="replace",
                                        env=db.environment())
        self.run("PRAGMA synchronous = off")

    def output(self, sql):
        self.process.stdin.write(f"{sql}\n;\n.print {END}\n")
        self.process.stdin.flush()
        printed = ""
        while not printed.endswith(END + "\n"):
            line = self.process.stdout.readline()
            if not line:
                raise AssertionError(f"the shell died on:\n{sql}\n{printed}")
            printed += line
        return printed.removesuffix(END + "\n")

    def run(self, sql):
        """The rows, as lists of strings. The shell goes on after an error, which is raised at the end."""
        printed = self.output(sql)
        if re.search(r"(Parse error|Runtime error|Error:?) near line", printed):
            raise SqlError(f"{printed}\nin: {sql}")
        return self.rows_of(printed)

    def close(self):
        self.process.communicate()
        if self.process.returncode not in (0, 1):
            raise AssertionError(f"the shell ended with status {self.process.returncode}")


class TwoShells(unittest.TestCase):
    """`self.loaded` has the extension and `self.plain` lacks it. Both have the file `self.db.target` open."""

    def setUp(self):
        self.db = self.enterContext(engines.Sqlite())
        self.loaded = self.enterContext(Shell(self.db))
        self.plain = self.enterContext(Shell(self.db, has_extension=False))

    def assert_same_rows(self, left, right):
        rows = self.loaded.run(right)
        self.assertTrue(rows)
        self.assertCountEqual(self.loaded.run(left), rows)

    def state_of(self, name):
        return self.loaded.value(f"SELECT state FROM rollup_list() WHERE name = '{name}'")
