"""rollup_check finds each group that is wrong, missing or invented, and no other."""

from shell import TwoShells
from support import engines
from support.engines import SqlError, quote

OUTPUTS = [
    "count(*)", "count(x)", "sum(x)", "sum(x / 7.0)", "avg(x)", "avg(x / 7.0)", "min(x)", "max('v' || x)",
    "sum(x) FILTER (WHERE x > 20)", "hll_state(x)", "hll_distinct(x, 4)", "pcsa_state(x)", "pcsa_distinct(x)",
    "theta_state(x, 16)", "linear_state(x)", "linear_distinct(x)", "foreign_hll_state(x, 'datasketches')",
    "quantile_state(x)", "approx_quantile(x, 0.5)", "quantile_state_weighted(x, 2)", "space_saving_state(x, 200)",
    "space_saving_topk(x, 1)", "space_saving_state_weighted(x, x, 10)", "space_saving_topk_weighted(x, x, 1, 10)",
    "morris_state(x)", "morris_count(x)", "sketch_merge(sketch_add(sketch_empty('hll'), x))"]
ROWS = "INSERT INTO t SELECT nullif(value % 5, 0), value FROM generate_series({}, {})"


class Check(TwoShells):
    def setUp(self):
        super().setUp()
        self.loaded.run("CREATE TABLE t(k, x);" + ROWS.format(1, 300))

    def create(self, outputs, table="t"):
        self.loaded.run(f"SELECT rollup_create('r', {quote(f'SELECT k, {outputs} FROM {table} GROUP BY 1')})")

    def wrong(self):
        return int(self.loaded.value("SELECT rollup_check('r')"))

    def wrong_after(self, sql):
        self.loaded.run("BEGIN;" + sql)
        wrong = self.wrong()
        self.loaded.run("ROLLBACK")
        return wrong

    def unnoticed(self, write):
        return f"{write}; DELETE FROM r_ballpark_pending;"

    def test_each_damage_to_each_output(self):
        for output in OUTPUTS:
            self.create(f"{output} AS o")
            column = "ballpark_rows" if output == "count(*)" else "o"
            # A Morris counter can be at any level, so only the number of rows gives it away.
            is_count = output.startswith(("morris", "count"))
            wrong = self.unnoticed("DELETE FROM t WHERE x = 1" if is_count else "UPDATE t SET x = 9000 + x WHERE k = 1")
            missing = self.unnoticed("INSERT INTO t VALUES (7, 1)")
            invented = self.unnoticed("DELETE FROM t WHERE k IS NULL")
            garbled = f"UPDATE r_ballpark_stored SET {column} = x'00' WHERE k = 2;"
            queued = "INSERT INTO t VALUES (1, 305), (2, 306), (8, 1)"
            with self.subTest(output=output):
                for later in ["", queued]:
                    self.assertEqual(self.wrong_after(later), 0)
                    for damage in [wrong, missing, invented]:
                        self.assertEqual(self.wrong_after(damage + later), 1, damage + later)
                    self.assertEqual(self.wrong_after(wrong + missing + invented + later), 3)
                    self.assertEqual(self.wrong_after(garbled + later), 1)
                self.assertEqual(self.wrong_after(f"UPDATE r_ballpark_stored SET {column} = NULL WHERE k = 2"), 1)
            self.loaded.run("SELECT rollup_drop('r')")

    def test_order_and_rounding_raise_no_alarm(self):
        self.create("sum(x * 1e14 * (x % 3 - 1) + 0.1), avg(1.0 / x), space_saving_state(x % 50, 10), "
                    "morris_state(x, 2)")
        for first in range(301, 3000, 300):
            self.loaded.run(ROWS.format(first, first + 299))
            self.assertEqual(self.wrong(), 0)
            self.loaded.run("SELECT rollup_refresh(); PRAGMA reverse_unordered_selects = on")
            self.assertEqual(self.wrong(), 0)
        self.loaded.run("INSERT INTO t VALUES (1, 9e999), (1, -9e999), (2, 9e999)")
        self.assertEqual(self.wrong(), 0)

    def test_a_group_that_is_stored_twice_or_queued_from_nowhere(self):
        self.create("sum(x)")
        twice = "INSERT INTO r_ballpark_stored SELECT * FROM r_ballpark_stored WHERE k = 1"
        self.assertEqual(self.wrong_after(twice), 1)
        self.assertEqual(self.wrong_after("INSERT INTO r_ballpark_pending VALUES (1, 9, 9)"), 1)
        self.assertEqual(self.wrong_after("INSERT INTO r_ballpark_pending SELECT -2, * FROM t WHERE k = 1"), 1)

    def test_a_long_queue_hides_no_damage(self):
        self.create("sum(x)")
        self.assertEqual(self.wrong_after(self.unnoticed("DELETE FROM t WHERE x = 1") + ROWS.format(1, 5000)), 1)

    def test_a_rollup_with_no_keys(self):
        self.loaded.run("SELECT rollup_create('r', 'SELECT sum(x) FROM t')")
        self.assertEqual(self.wrong_after("DELETE FROM t"), 0)
        self.assertEqual(self.wrong_after(self.unnoticed("DELETE FROM t")), 1)
        self.assertEqual(self.wrong_after("DELETE FROM r_ballpark_stored"), 1)

    def test_kept_groups_are_passed_over(self):
        self.create("max(x)")
        self.loaded.run("SELECT rollup_keep('r', 'k < 3'); DELETE FROM t WHERE k = 1 OR x = 297")
        self.assertEqual(self.wrong(), 0)
        self.assertEqual(self.wrong_after(self.unnoticed("DELETE FROM t")), 3)

    def test_reads_that_count_the_source_are_right(self):
        self.create("sum(x)")
        self.assertEqual(self.wrong_after("DELETE FROM r_ballpark_stored; DROP TRIGGER r_ballpark_delete"), 0)
        self.assertEqual(self.wrong_after("SELECT rollup_replace('r', 'SELECT k, max(x) FROM t GROUP BY 1', false)"), 0)

    def test_a_row_that_an_aggregate_refuses(self):
        self.loaded.run("""CREATE TABLE keyed(k, x PRIMARY KEY) WITHOUT ROWID; INSERT INTO keyed SELECT * FROM t""")
        for table in ["t", "keyed"]:
            self.create("space_saving_state_weighted(x, x, 500)", table)
            refused = f"INSERT INTO {table} VALUES (1, -1), (9, -2);"
            self.assertEqual(self.wrong_after(refused), 0)
            self.assertEqual(self.wrong_after(self.unnoticed(f"DELETE FROM {table} WHERE x = 2") + refused), 1)
            self.assertEqual(self.wrong_after(self.unnoticed(refused[:-1])), 2)
            self.assertEqual(self.wrong_after("INSERT INTO r_ballpark_pending VALUES (1, 1, -1)"), 1)
            self.loaded.run("SELECT rollup_drop('r')")

    def test_it_only_reads(self):
        self.create("hll_state(x)")
        self.plain.run(self.unnoticed("DELETE FROM t WHERE x = 1") + "DELETE FROM t WHERE x = 2; BEGIN IMMEDIATE")
        self.loaded.run(f".open --readonly '{self.db.target}'\n.load '{self.db.extension}'")
        self.assertEqual(self.wrong(), 1)

    def test_what_it_refuses(self):
        self.create("sum(x)")
        self.loaded.run("SELECT rollup_create('h', 't', 'k', '', true); DROP TABLE t")
        for name, message in [("'h'", "h is a history: it counts"),
                              ("'r'", "its source t is missing"), ("NULL", "not be NULL"),
                              ("'t'", "no roll-up called t")]:
            with self.assertRaisesRegex(SqlError, message):
                self.loaded.run(f"SELECT rollup_check({name})")


engines.main()
