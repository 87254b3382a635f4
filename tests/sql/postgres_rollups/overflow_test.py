"""Rows that are valid one by one may have no sum. That fails the readers of their group, and no one else."""

import psycopg2

from harness import SchemaCase, in_parallel, pending, state
from support import engines

LEAST_MONEY = "'-92233720368547758.08'"
SUMS = "sum(x), avg(x)"
# A type, a value of it that cannot be doubled, and the outputs that add it up.
KINDS = [("real", "3e38", "sum(x)"), ("float8", "1e308", "sum(x)"), ("float8", "-1e308", "avg(x)"),
         ("money", "90000000000000000", "sum(x)"), ("numeric", "9e131071", SUMS), ("interval", "2000000000 days", SUMS),
         ("interval", "170000000 years", SUMS), ("interval", "-2000000000 hours", SUMS),
         ("bigint", "9000000000000000000", "space_saving_topk_weighted(k, x, 1)")]


class Overflow(SchemaCase):
    def create(self, kind, outputs, partitions=0):
        self.query = f"SELECT k, count(*), {outputs} FROM events GROUP BY 1"
        split = "PARTITION BY HASH (id)" if partitions else ""
        self.main.run(f"CREATE TABLE events(id serial, k integer, x {kind}) {split}")
        for n in range(partitions):
            self.main.run(f"CREATE TABLE p{n} PARTITION OF events"
                          f" FOR VALUES WITH (MODULUS {partitions}, REMAINDER {n})")
        self.main.run(f"{self.others(kind, 20)}; SELECT rollup_create('sums', $${self.query}$$)")

    @staticmethod
    def others(kind, count):
        return f"INSERT INTO events(k, x) SELECT n % 5, n::text::{kind} FROM generate_series(1, {count}) AS n"

    def insert(self, *values):
        self.main.run("INSERT INTO events(k, x) VALUES " + ", ".join(f"(9, '{value}')" for value in values))

    def assert_only_its_group_fails(self, name="sums", query=None):
        with self.assertRaisesRegex(psycopg2.Error, rf"the group \(k\) = \('9'\) of {name} .*overflow"):
            self.main.run(f"TABLE {name}")
        # The second filter reaches no index, and no recount.
        for others in ("k < 9", "k % 9 > 0"):
            self.assert_right(self.main, f"SELECT * FROM {name} WHERE {others}",
                              f"SELECT * FROM ({query or self.query}) AS exact WHERE {others}")

    def check_through_upkeep(self, check):
        for step in ("SELECT", "SELECT rollup_refresh('sums')", "SELECT rollup_rebuild('sums')"):
            self.main.run(step)
            check()
        self.assertEqual(state(self.main, "sums"), "ready")

    def assert_all_right(self):
        self.assert_right(self.main, "TABLE sums", self.query)

    def test_each_kind_of_sum_in_each_kind_of_write(self):
        for kind, large, outputs in KINDS:
            self.start_afresh()
            self.create(kind, outputs)
            pair = f"INSERT INTO events(k, x) VALUES (9, '{large}'), (9, '{large}')"
            for write in (pair, f"INSERT INTO events(k, x) VALUES (9, '{large}');" * 2,
                          f"WITH others AS ({self.others(kind, 250)}) {pair}",
                          f"UPDATE events SET k = 9, x = '{large}' WHERE k = 4",
                          f"{self.others(kind, 9)}; UPDATE events SET k = 9 WHERE k = 3;"
                          f"UPDATE events SET x = '{large}' WHERE k = 9"):
                with self.subTest(write):
                    self.main.run(write)
                    self.check_through_upkeep(self.assert_only_its_group_fails)
                    self.main.run("DELETE FROM events WHERE k = 9 AND id > (SELECT min(id) FROM events WHERE k = 9)")
                    self.assert_all_right()
                    self.main.run("SELECT rollup_refresh('sums'); DELETE FROM events WHERE k = 9")
                    self.assert_all_right()

    def test_partitions_that_are_attached_or_counted_side_by_side(self):
        self.create("float8", "sum(x)", partitions=3)
        self.insert(*[1e308] * 12)
        self.main.run("SELECT rollup_keep('sums', 'k = 0'); ALTER TABLE events DETACH PARTITION p0;"
                      "INSERT INTO p0 SELECT * FROM p0 WHERE k = 9;"
                      "ALTER TABLE events ATTACH PARTITION p0 FOR VALUES WITH (MODULUS 3, REMAINDER 0)")
        in_parallel(self.main)
        self.check_through_upkeep(self.assert_only_its_group_fails)
        self.main.run("DELETE FROM events WHERE k = 9")
        self.check_through_upkeep(self.assert_all_right)
        self.assertEqual(pending(self.main, "sums"), 0)

    def test_a_sum_that_fits_is_read_in_whatever_order_its_rows_come(self):
        for kind, values, total in [
                ("float8", [2.0 ** 1023] * 3 + [-2.0 ** 1023] * 3 + [2.0 ** 1000], 2.0 ** 1000),
                ("money", ["90000000000000000"] * 3 + ["-90000000000000000"] * 3 + [5], "5"),
                ("numeric", ["9e131071"] * 3 + ["-9e131071"] * 3 + [5], "5"),
                ("interval", [f"{months}000000000 months {days}000000000 days" for months, days in
                              [("+2", "+2"), ("+2", "-2"), ("-2", "-2"), ("-2", "+2")]] + ["5 s"], "5 s")]:
            for is_kept in (False, True):
                with self.subTest(kind, is_kept=is_kept):
                    self.start_afresh()
                    self.create(kind, "sum(x)")
                    self.insert(0)
                    self.main.run(f"SELECT rollup_keep('sums', 'k = 9 AND {is_kept}')")
                    for value in values:
                        self.insert(value)
                    read = f"SELECT count, sum = '{total}' FROM sums WHERE k = 9"
                    self.check_through_upkeep(lambda: self.assertEqual(self.main.run(read), [(len(values) + 1, True)]))

    def test_the_least_value_has_no_negative_and_can_still_be_taken_out(self):
        self.create("money", "sum(x)")
        for change in ("DELETE FROM events", "UPDATE events SET x = 1", "UPDATE events SET k = 8"):
            self.main.run(f"INSERT INTO events(k, x) VALUES (9, {LEAST_MONEY}); SELECT rollup_refresh('sums');"
                          f"{change} WHERE k = 9")
            self.check_through_upkeep(self.assert_all_right)
            self.main.run("DELETE FROM events WHERE k > 7")

    def test_kept_groups_and_histories_lose_nothing_while_they_overflow(self):
        large = 2.0 ** 1023
        self.create("float8", "sum(x)")
        self.insert(large)
        self.main.run("SELECT rollup_keep('sums', 'k = 9')")
        self.insert(large, large)
        self.main.run("SELECT rollup_create('history', 'events', 'k', 'sum(x) AS total', true);"
                      "DELETE FROM events WHERE k = 9")
        self.check_through_upkeep(self.assert_only_its_group_fails)
        self.main.run("SELECT rollup_refresh('history')")
        self.assert_only_its_group_fails("history")
        self.insert(-large, -large)
        for name in ("sums", "history"):
            self.main.run(f"SELECT rollup_refresh('{name}')")
            self.assertEqual(self.main.run(f"SELECT * FROM {name} WHERE k = 9"), [(9, 5, large)])

    def test_a_row_that_a_sketch_refuses_still_fails_its_statement(self):
        self.create("bigint", "space_saving_topk_weighted(k, x, 1)")
        with self.assertRaisesRegex(psycopg2.Error, "negative"):
            self.insert(1, -1, 1)
        self.assert_all_right()

    def test_one_statement_may_write_sketches_of_unlike_kinds(self):
        self.main.run("CREATE TABLE events AS SELECT 1 AS k, hll_state(1) AS s;"
                      "SELECT rollup_create('merged', 'SELECT k, sketch_merge(s) AS s FROM events GROUP BY 1');"
                      "INSERT INTO events SELECT 9, hll_state(1) UNION ALL SELECT 9, theta_state(1)")
        for step in ("SELECT", "SELECT rollup_rebuild('merged')"):
            self.main.run(step)
            with self.assertRaisesRegex(psycopg2.Error, r"the group \(k\) = \('9'\)"):
                self.main.run("TABLE merged")
            self.assertEqual(self.main.value("SELECT sketch_estimate(s) FROM merged WHERE k = 1"), 1)

    def test_a_write_takes_no_transaction_id_but_its_own(self):
        self.create("float8", "sum(x)")
        self.main.run("BEGIN")
        for values in ([1], [1, 2], [1e308, 1e308]):
            self.insert(*values)
        self.assertEqual(self.main.value("SELECT count(DISTINCT xmin::text) FROM sums_ballpark_pending"), 1)
        self.main.run("COMMIT")


engines.main()
