"""run_script.py ENGINE SCRIPT: runs one of the SQL scripts on one engine."""

import sys
import unittest
from pathlib import Path

from support import engines, sql_script

ENGINE, SCRIPT = sys.argv.pop(1), Path(sys.argv.pop(1))


class Script(unittest.TestCase):
    def test_every_block_prints_what_it_expects(self):
        with engines.ENGINES[ENGINE]() as engine:
            found = sql_script.failures(engine, SCRIPT.read_text(encoding="utf-8"))
        self.assertFalse(bool(found), "\n\n" + "\n\n".join(found))


engines.main()
