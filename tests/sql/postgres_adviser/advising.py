"""What the tests of this folder share: a table of visits, and asking for advice and following it."""

from collections import namedtuple

from harness import SchemaCase
from serving import answer, outcome
from support.dashboard import statements_of
from support.engines import quote

Row = namedtuple("Row", "statement queries groups bytes note")
# Few enough rows for ANALYZE to read them all, so that the statistics are always the same.
VISITS = """CREATE TABLE visits AS
    SELECT n AS id, n % 3 AS site, (ARRAY['view', 'cart', 'buy', NULL])[1 + n / 3 % 4] AS kind, n % 7001 AS who,
           n % 211 AS town, n % 211 / 20 AS region, n % 89 AS cents, repeat('x', 100) AS rest,
           timestamptz '2026-03-01Z' + n * interval '15 s' AS at, 1772323200000 + n * 15000::bigint AS ms,
           jsonb_build_object('lane', n % 5, 'id', n) AS extra
    FROM generate_series(1, 30000) AS n;
    ANALYZE visits;"""


def advise(connection, *queries):
    texts = f"ARRAY[{', '.join(map(quote, queries))}]" if queries else ""
    return [Row(*row) for row in connection.run(f"SELECT * FROM rollup_advise({texts})")]


def proposed(advice):
    return [row for row in advice if row.statement]


class AdvisingCase(SchemaCase):
    def setUp(self):
        super().setUp()
        self.main.run("LOAD '$libdir/ballpark'; SET ballpark.use_rollups = on; SET TimeZone = 'UTC'")

    def new_role(self, name):
        role = f"{name}_{self.db.database}"
        self.main.run(f"CREATE ROLE {role}; GRANT ALL ON SCHEMA app TO {role}")
        self.addCleanup(self.main.run,
                        f"RESET ROLE; DROP SCHEMA IF EXISTS app CASCADE; DROP OWNED BY {role}; DROP ROLE {role}")
        return role

    def follow(self, advice):
        for sql in statements_of(advice):
            self.main.run(sql)

    def assert_served(self, *queries):
        """By the planner's own choice, and with the scan's rows."""
        for query in queries:
            if not outcome(self.main, query).read:
                self.fail((query, self.main.run(f"SELECT * FROM rollup_explain({quote(query)})")))
            served = answer(self.main, query)
            self.assertEqual(served, answer(self.main, f"SET LOCAL ballpark.use_rollups = off; {query}"), query)

    def assert_sizes_hold(self, advice):
        """Of advice that has been followed."""
        for name, groups, size in self.main.run("SELECT name, groups, bytes FROM rollup_list()"):
            [row] = (row for row in proposed(advice) if quote(name) in row.statement)
            self.assertAlmostEqual(row.groups / groups, 1, delta=0.1, msg=row)
            self.assertTrue(0.5 < row.bytes / size < 2, (row, size))
