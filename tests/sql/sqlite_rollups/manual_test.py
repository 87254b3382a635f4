"""The examples of docs/rollups-in-sqlite.md print what they show."""

import unittest

from support import engines, sql_script
from support.manual import code_blocks


class Manual(unittest.TestCase):
    def test_examples(self):
        examples = code_blocks("docs/rollups-in-sqlite.md", "sqlite")
        self.assertTrue(examples)
        with engines.Sqlite() as db:
            self.assertEqual(sql_script.failures(db, "\n".join(examples)), [])


engines.main()
