"""same_bytes_test.py EXTENSION: the build under test writes the sketches that this machine's own EXTENSION does."""

import sys
import unittest

from support import engines
from support.engines import Sqlite

REFERENCE = sys.argv.pop(1)

# The reals come from exact operations, since SQLite's own parsing of a decimal differs between platforms.
ROWS = """
CREATE TABLE t AS
SELECT value AS n, value % 7 AS part, value * value % 4001 AS skewed,
       CASE value % 8
         WHEN 0 THEN value * 92233720368547
         WHEN 1 THEN -value
         WHEN 2 THEN value / 7.0
         WHEN 3 THEN -1.0 * value * 4611686018427387904 * 4611686018427387904
         WHEN 4 THEN 'café ' || (value * value % 701)
         WHEN 5 THEN printf('%.*c', value % 600 + 1, 'x') || char(128512, value % 50000 + 1)
         WHEN 6 THEN CAST(char(value % 2000 + 1) AS blob)
         ELSE CAST(x'ff80' || (value % 300) AS text)
       END AS x
FROM generate_series(1, 100000);
"""
COUNTS = (1, 40, 900, 12000, 100000)
REGISTERS = ["hll_state(x)", "hll_state(x, 4)", "hll_state(x, 18)", "pcsa_state(x)", "pcsa_state(x, 4)",
             "pcsa_state(n, 16)"]
THETA = ["theta_state(x)", "theta_state(x, 16)"]
FOREIGN = ["foreign_hll_state(n, 'postgresql-hll-int4')", "foreign_hll_state(-n, 'postgresql-hll', 14)",
           "foreign_hll_state('é' || n, 'postgresql-hll')", "foreign_hll_state('é' || n, 'datasketches')",
           "foreign_hll_state(n, 'datasketches', 7)"]
FREQUENT = ["space_saving_state(x, 40)", "space_saving_state(skewed, 1000)",
            "space_saving_state_weighted(x, n * n, 300)"]
LINEAR = ["linear_state(x)", "linear_state(x, 200000, -3)"]
MORRIS = ["morris_state(x, 2, 1)", "morris_state(x, 1 + 1 / 64.0, -5)", "morris_state(n, 1 + 1 / 2048.0, 7)"]
# Text is converted by the extension, so it can reach the subnormals and the infinities alike everywhere.
QUANTILES = ["quantile_state(skewed)", "quantile_state(CASE WHEN n % 8 < 4 THEN x END, 10)",
             "quantile_state(n / 7.0 - 900, 0)", "quantile_state_weighted(skewed, n * n)",
             "quantile_state((skewed - 2000) || '.' || n || 'e' || (n * 37 % 660 - 340), 3)"]
STATES = REGISTERS + THETA + FOREIGN + FREQUENT + LINEAR + MORRIS + QUANTILES


def stored(state):
    """A sketch of each count of rows, of each part of the rows, and of those parts merged."""
    queries = [f"SELECT {state} FROM t WHERE rowid <= {count}" for count in COUNTS]
    queries.append(f"SELECT {state} FROM t GROUP BY part")
    queries.append(f"SELECT sketch_merge(s) FROM sketches WHERE state = {engines.quote(state)}")
    return "".join(f"INSERT INTO sketches SELECT {engines.quote(state)}, * FROM ({query});" for query in queries)


def among(states, table="sketches"):
    return f"{table}.state IN ({', '.join(map(engines.quote, states))})"


def pairs(states):
    """Each sketch with the next, and with one of the next state."""
    return f"""sketches AS a JOIN sketches AS b ON b.rowid IN (a.rowid + 1, a.rowid + 15)
               WHERE {among(states, 'a')} AND {among(states, 'b')} ORDER BY a.rowid, b.rowid"""


class SameAsReference(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.tested = cls.enterClassContext(Sqlite())
        cls.reference = cls.enterClassContext(Sqlite(["sqlite3"], REFERENCE))
        for db in (cls.tested, cls.reference):
            db.run(f"BEGIN; {ROWS} CREATE TABLE sketches(state, s); {''.join(map(stored, STATES))} COMMIT;")

    def check(self, query):
        expected, found = self.reference.run(query), self.tested.run(query)
        self.assertTrue(expected)
        self.assertEqual(len(found), len(expected))
        self.assertFalse([str((row, wanted))[:400] for row, wanted in zip(found, expected) if row != wanted])

    def test_built_and_merged_sketches(self):
        self.check("SELECT state, hex(s) FROM sketches")

    def test_sketches_with_a_value_added(self):
        self.check("SELECT state, hex(sketch_add(s, rowid)) FROM sketches")

    def test_unions_across_sizes_and_kinds(self):
        self.check("".join(f"SELECT a.state, hex(sketch_union(a.s, b.s)) FROM {pairs(states)};"
                           for states in (REGISTERS, THETA, FREQUENT, QUANTILES)))

    def test_morris_counters_of_a_trillion_events(self):
        self.check(f"""WITH RECURSIVE doubled(times, s) AS (
                         SELECT 0, s FROM sketches WHERE {among(MORRIS)}
                         UNION ALL SELECT times + 1, sketch_union(s, s) FROM doubled WHERE sketch_estimate(s) < 5e11)
                       SELECT times, hex(s), sketch_estimate(s) FROM doubled""")

    def test_set_expressions(self):
        self.check(f"SELECT hex(sketch_and(a.s, b.s)), hex(sketch_and_not(a.s, b.s)) FROM {pairs(THETA)}")

    def test_other_systems_bytes(self):
        self.check(f"""SELECT state, hex(sketch_export(s)),
                              hex(sketch_import(sketch_export(s), sketch_info(s) ->> 'format'))
                       FROM sketches WHERE {among(FOREIGN)}""")

    def test_estimates_and_intervals(self):
        self.check("SELECT state, sketch_estimate(s), sketch_lower(s), sketch_upper(s, 0.75) FROM sketches;"
                   f"SELECT state, sketch_topk(s, 40) FROM sketches WHERE {among(FREQUENT)};"
                   "SELECT loglog_distinct(x), sampled_count(x, 0.125, 3), exact_distinct(x), exact_topk(x, 50) FROM t")

    def test_quantiles_and_ranks(self):
        # An answer is compared as a sketch's bytes, since SQLite's own printing of a real differs between platforms.
        self.check(f"""SELECT state, hex(sketch_add(sketch_empty('quantile'), sketch_quantile(s, value / 16.0))),
                              hex(sketch_add(sketch_empty('quantile'), sketch_rank(s, value * value * value - 100)))
                       FROM sketches, generate_series(0, 16) WHERE {among(QUANTILES)}""")

    def test_overlaps(self):
        self.check("".join(f"SELECT a.state, b.state, sketch_overlap(a.s, b.s) FROM {pairs(states)};"
                           for states in (REGISTERS, THETA)))


engines.main()
