"""postgres_guard_test.py LIBRARY: any exception becomes an error, and so does a cast of a node to another type."""

import shutil
import sys
import tempfile
import unittest
from pathlib import Path

from support import engines
from support.engines import Postgres, SqlError

LIBRARY = sys.argv.pop(1)
A_NODE = "{RANGETBLREF :rtindex 1}"


class Guards(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.db = cls.enterClassContext(Postgres(extension=False))
        # The server's user must reach it.
        folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory(prefix="ballpark-", dir="/tmp")))
        folder.chmod(0o755)
        library = Path(shutil.copy(LIBRARY, folder))
        library.chmod(0o755)
        cls.db.run(f"""CREATE FUNCTION throw_in_guard(text) RETURNS boolean AS '{library}' LANGUAGE c STRICT;
                       CREATE FUNCTION cast_node(text, text) RETURNS boolean AS '{library}' LANGUAGE c STRICT""")

    def test_any_exception_becomes_an_error(self):
        self.assertEqual(self.db.value("SELECT throw_in_guard('nothing')"), "t")
        for kind, code, message in [("ours", "22003", "too large"), ("bad_alloc", "53200", "out of memory"),
                                    ("standard", "XX000", "internal error: too long"),
                                    ("other", "XX000", "internal error: an exception of an unknown type")]:
            with self.subTest(kind), self.assertRaisesRegex(SqlError, f"ERROR:  {code}: throw_in_guard: {message}\n"):
                self.db.run(f"\\set VERBOSITY verbose\nSELECT throw_in_guard('{kind}')")

    def test_a_node_is_taken_for_its_own_type_or_an_abstract_one(self):
        for node, struct in [(A_NODE, "RangeTblRef"), (A_NODE, "Node"), (A_NODE, "Expr"), ("<>", "RangeTblRef"),
                             (f"({A_NODE})", "List"), ("(i 1 2)", "List"), ("(o 1 2)", "List")]:
            self.assertEqual(self.db.value(f"SELECT cast_node('{node}', '{struct}')"), "t")

    def test_and_for_no_other(self):
        for node, its_type, struct in [(A_NODE, "RangeTblRef", "List"), ("(i 1)", "IntList", "RangeTblRef")]:
            with self.assertRaisesRegex(SqlError, f"a node of type {its_type} was taken for one of type {struct}\n"):
                self.db.run(f"SELECT cast_node('{node}', '{struct}')")


engines.main()
