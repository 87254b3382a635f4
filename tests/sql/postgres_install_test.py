"""Who may install the extension, where, and beside what."""

import unittest

from support import engines
from support.engines import Postgres


class Install(unittest.TestCase):
    def test_a_database_owner_installs_and_moves_it(self):
        with Postgres(extension=False) as db:
            owner = db.database + "_owner"
            try:
                db.run(f"CREATE ROLE {owner}; GRANT CREATE ON DATABASE {db.database} TO {owner};"
                       f"SET ROLE {owner}; CREATE SCHEMA here; CREATE EXTENSION ballpark SCHEMA here")
                rows = db.run("""CREATE SCHEMA there; ALTER EXTENSION ballpark SET SCHEMA there; SET search_path = '';
                    SELECT item, count FROM there.topk_rows((SELECT there.sketch_topk(there.space_saving_state('a', 5), 1)))""")
                self.assertEqual(rows, [["a", "1"]])
            finally:
                db.run(f"DROP OWNED BY {owner} CASCADE; DROP ROLE {owner}")

    def test_shares_a_schema_with_postgresql_hll(self):
        with Postgres() as db:
            if db.value("SELECT count(*) FROM pg_available_extensions WHERE name = 'hll'") == "0":
                self.skipTest("postgresql-hll is not installed")
            rows = db.run("""CREATE EXTENSION hll;
                SELECT hll_distinct(n), hll_cardinality(hll_add_agg(hll_hash_integer(n))) FROM generate_series(1, 9) AS n""")
            self.assertEqual(rows, [["9", "9"]])


engines.main()
