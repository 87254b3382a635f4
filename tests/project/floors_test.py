"""The check of includes that scripts/lint runs, on this tree and on small ones with a fault."""

import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

from support.engines import ROOT, main


def check(project):
    return subprocess.run([sys.executable, ROOT / "tests/support/floors.py", project], capture_output=True, text=True)


def check_files(files):
    with tempfile.TemporaryDirectory() as project:
        for name, text in files.items():
            path = Path(project, "extension", name)
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text)
        return check(project)


class Floors(unittest.TestCase):
    def assert_fails(self, files, fault):
        done = check_files(files)
        self.assertEqual(done.returncode, 1)
        self.assertIn(fault, done.stderr)

    def test_this_tree_passes(self):
        done = check(ROOT)
        self.assertEqual((done.returncode, done.stderr), (0, ""))

    def test_downward_include_passes(self):
        done = check_files({"postgres/planner/a.cpp": '#include "server/b.hpp"\n#include "ballpark/key.hpp"\n',
                            "postgres/server/b.hpp": "#include <span>\n"})
        self.assertEqual((done.returncode, done.stderr), (0, ""))

    def test_upward_include_fails(self):
        for spelling in ('"planner/a.hpp"', '"../planner/a.hpp"', "<planner/a.hpp>"):
            with self.subTest(spelling):
                self.assert_fails({"postgres/planner/a.hpp": "", "postgres/server/b.cpp": f"\n#include {spelling}\n"},
                                  "server/b.cpp:2: includes planner/a.hpp")

    def test_upward_include_fails_in_sqlite(self):
        self.assert_fails({"sqlite/rollup/upkeep/a.hpp": "",
                           "sqlite/rollup/read/b.cpp": '#include "rollup/upkeep/a.hpp"\n'},
                          "b.cpp:1: includes rollup/upkeep/a.hpp")

    def test_include_within_a_floor_fails(self):
        self.assert_fails({"postgres/rollup/citus/a.hpp": "",
                           "postgres/rollup/triggers/b.cpp": '#include "rollup/citus/a.hpp"\n'},
                          "b.cpp:1: includes rollup/citus/a.hpp")

    def test_unlisted_folder_fails(self):
        for name in ("postgres/new/a.cpp", "postgres/rollup/loose.hpp", "sqlite/rollup/loose.hpp"):
            with self.subTest(name):
                self.assert_fails({name: ""}, f"{name}: its folder is not among the floors")


if __name__ == "__main__":
    main()
