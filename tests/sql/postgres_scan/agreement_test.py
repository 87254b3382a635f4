"""Seeded queries give the same rows with the page scan as without it. BALLPARK_TEST_QUERIES sets how many."""

import os
import random

from scan_case import PARALLEL, ScanCase, named
from support.engines import main

QUERIES = int(os.environ.get("BALLPARK_TEST_QUERIES", 120))
VALUES = ["id", "small", "flag", "word", "n", "x", "r", "code", "amount", "day", "ts", "stamp", "uid", "doc", "long",
          "added", "added_text", "n + id", "upper(long)", "(small, word)", "ARRAY[small, weight]", "7"]
NUMBERS = ["id", "small", "n", "x", "amount", "added", "x * 2"]
ORDER_FREE = ["hll_state({value})", "hll_state({value}, 6)", "hll_distinct({value})", "loglog_distinct({value})",
              "pcsa_state({value})", "theta_state({value}, 64)", "linear_state({value}, 4096, 3)",
              "exact_distinct({value})", "exact_topk({value}, 3)", "quantile_state({number})",
              "approx_quantile({number}, 0.3)", "quantile_state_weighted({number}, weight)", "sketch_merge(kept)",
              "approx_quantile_weighted({number}, weight + 1, 0.9)", "foreign_hll_state(n, 'postgresql-hll')"]
TOPS = ["space_saving_state({value}, 20)", "space_saving_topk({value}, 3, 8)",
        "space_saving_state_weighted({value}, weight, 10)", "space_saving_topk_weighted({value}, n % 5 + 5, 2, 4)"]
SEEDED = ["morris_state({value}, 1.05, 7)", "morris_count({value}, 1.01, 1)", "sampled_count({value}, 0.1, 5)"]
# At these parameters they are exact.
UNSEEDED = ["morris_count({value}, 1.000000000000001)", "sampled_count({value}, 1)"]
# The floats are eighths, whose sums are exact in any order.
SERVERS = ["count(*)", "count({value})", "sum({number})", "avg({number})::float8", "min({number}) + 0.000",
           "max(word)", "min(long)", "max(ts)", "bool_or(flag)", "var_pop(small)", "sum(ts - timestamptz '2000-01-01')"]
OPERATORS = ["<", "<=", "=", "<>", ">=", ">"]
COMPARED = {
    "small": ["0", "-3", "1::smallint", "100000", "'-9223372036854775808'::bigint", "0.5", "(SELECT 1)"],
    "id": ["2", "2995::bigint"], "n": ["0", "3000000000", "-7::smallint", "(SELECT NULL::bigint)"],
    "x": ["0", "'-0'::float8", "-12.5", "'NaN'::float8", "1.125::real"],
    "r": ["'NaN'::real", "0::real", "0.1", "0.1::real", "'-Infinity'::float8"],
    "day": ["'2000-01-01'", "'-infinity'", "timestamp '1999-12-25 12:00'"],
    "ts": ["'2000-01-02'", "now() - interval '500 years'", "date '2000-01-01'"],
    "stamp": ["'infinity'", "'1999-12-31 20:00'"], "word": ["'wé3'", "''", "'wé3' COLLATE \"C\""], "code": ["'c2'"],
    "long": ["'d'", "repeat('ab', 4000)", "repeat('c', 200)"], "added": ["7"], "added_text": ["'old'"],
}
CONDITIONS = ["flag", "NOT flag", "word IS NULL", "doc IS NOT NULL", "added IS NULL", "small IN (1, 2, NULL)",
              "word LIKE '%3'", "(small > 1 OR flag)", "small < weight", "current_setting('jit') = 'off'",
              "id % 3 = ANY (SELECT generate_series(0, 1))", "(SELECT small + 1) > 0", "small <> 0 AND 9 / small > 3"]
KEYS = ["small", "flag", "code", "uid", "weight", "added", "added_text", "amount + 0.00", "abs(r)", "md5(long)",
        "date_trunc('day', ts)::text", "code || '!'", "id / 1000", "small % 2"]


class Generator:
    def __init__(self, seed):
        self.random = random.Random(seed)

    def condition(self):
        if self.random.random() < 0.4:
            return self.random.choice(CONDITIONS)
        column = self.random.choice(list(COMPARED))
        # Equality on the partitions' key would leave too few rows for the page scan.
        operator = self.random.choice(["<>"] if column == "id" else OPERATORS)
        sides = [column, self.random.choice(COMPARED[column])]
        return f" {operator} ".join(self.random.sample(sides, 2))

    def conditions(self, most):
        return " AND ".join(self.condition() for _ in range(self.random.randint(0, most)))

    def call(self, forms):
        call = self.random.choice(forms).format(value=self.random.choice(VALUES), number=self.random.choice(NUMBERS))
        condition = self.conditions(2) if self.random.random() < 0.5 and call.endswith(")") else ""
        return f"{call} FILTER (WHERE {condition})" if condition else call

    def query(self, own_forms, most_keys):
        keys = self.random.sample(KEYS, self.random.randint(0, most_keys))
        calls = [self.call(own_forms) for _ in range(self.random.randint(1, 2))]
        calls += [self.call(SERVERS) for _ in range(self.random.randint(0, 3))]
        sql = f"SELECT {', '.join(keys + calls)} FROM {self.random.choice(['plain', 'changed', 'parted'])}"
        if condition := self.conditions(3):
            sql += f" WHERE {condition}"
        if keys:
            sql += f" GROUP BY {', '.join(keys)}"
        return sql + (" HAVING count(word) > 2" if self.random.random() < 0.2 else "")


class Agreement(ScanCase):
    def run_queries(self, seed, own_forms, most_keys, least_share, wanted="Page Aggregate"):
        """The planner may find the old plan cheaper, but must take the page scan for this share of the queries."""
        generator = Generator(seed)
        scanned = 0
        for _ in range(QUERIES):
            sql = generator.query(own_forms, most_keys)
            plan = self.session.plan(sql)
            if "Page Aggregate" in plan:
                self.assert_rows_agree(sql)
                scanned += wanted in plan
        self.assertGreaterEqual(scanned, least_share * QUERIES)

    def test_serial_plans_with_no_groups_give_the_same_bytes_for_every_aggregate(self):
        self.run_queries(1, ORDER_FREE + (TOPS + SEEDED) * 2, 0, 0.9)

    def test_groups_that_fit_in_memory_do_too(self):
        # A sort would change the order of a group's rows.
        self.session.run("SET work_mem = '64MB'; SET enable_sort = off")
        self.run_queries(2, ORDER_FREE + TOPS + UNSEEDED, 2, 0.6)

    def test_tiny_work_mem(self):
        self.session.run("SET work_mem = '64kB'; SET hash_mem_multiplier = 1")
        self.run_queries(3, ORDER_FREE + UNSEEDED, 2, 0.5)

    def test_workers(self):
        self.session.run(PARALLEL)
        self.run_queries(4, ORDER_FREE, 1, 0.5, "Parallel Custom Scan (Page Scan)")

    def test_far_more_groups_than_planned_are_handed_on_as_memory_fills(self):
        self.session.run("""CREATE TABLE surprise AS SELECT * FROM plain;
            ALTER TABLE surprise ALTER n SET (n_distinct = 2), ALTER long SET (n_distinct = 2); ANALYZE surprise;
            SET work_mem = '64kB'; SET hash_mem_multiplier = 1""")
        sql = "SELECT n, long, hll_state(word), count(*), avg(amount), max(code) FROM surprise GROUP BY n, long"
        self.assert_rows_agree(sql)
        [node] = named(self.session.nodes(sql), "Page Aggregate")
        self.assertGreater(node["Batches"], 3)
        self.assertLess(node["Peak Memory Usage"], 3 * 64)

    def test_large_states_are_handed_on_in_rows_of_their_own(self):
        # In one row they could pass 1 GB, though each is within that limit.
        self.session.run("SET work_mem = '64kB'; SET hash_mem_multiplier = 1")
        sql = """SELECT count(*), avg(amount), exact_distinct(md5(id::text)), space_saving_state(word, 5), min(word),
                 morris_state(n, 1.05, 7), exact_topk(md5(n::text), 3), avg(x), var_pop(n), sum(small), avg(id)
                 FROM plain"""
        self.assert_rows_agree(sql)
        [node] = named(self.session.nodes(sql), "Page Aggregate")
        self.assertEqual(node["Actual Rows"], 5)

    def test_a_column_inside_a_key_does_not_split_its_groups(self):
        for sql, groups in [("SELECT id % 3 + 1, hll_state(word) FROM plain GROUP BY id % 3", 3),
                            ("SELECT hll_state(n) FROM parted GROUP BY id % 2 HAVING count(*) > id % 2", 2)]:
            self.assert_rows_agree(sql)
            [node] = named(self.session.nodes(sql), "Page Aggregate")
            self.assertEqual(node["Actual Rows"], groups)

    def test_columns_that_depend_on_a_primary_key(self):
        self.session.run("""CREATE TABLE with_key AS TABLE changed; ALTER TABLE with_key ADD PRIMARY KEY (id);
            ANALYZE with_key; SET enable_indexscan = off""")
        self.assert_rows_agree("SELECT id, word, long, hll_state(n) FROM with_key WHERE id % 50 = 0 GROUP BY id")

    def test_long_keys_stay_toasted(self):
        self.session.run("""CREATE TABLE wide AS SELECT id, CASE WHEN id <= 120 THEN repeat('ab', 50000) || id % 40 END
            AS key FROM plain; ANALYZE wide; SET work_mem = '1MB'""")
        sql = "SELECT md5(key), hll_state(id) FROM wide GROUP BY key"
        self.assert_rows_agree(sql)
        [node] = named(self.session.nodes(sql), "Page Aggregate")
        self.assertEqual(node["Actual Rows"], 41)
        self.assertLess(node["Peak Memory Usage"], 1024)

    def test_keys_that_are_equal_but_not_the_same_make_one_group_with_the_first_spelling(self):
        self.session.run("SET enable_sort = off")
        for key in ("amount", "r", "doc", "long"):
            self.assert_rows_agree(f"SELECT {key}::text, hll_state(n), count(*) FROM changed GROUP BY changed.{key}")

    def test_rescans_with_new_parameters(self):
        for table in ("changed", "parted"):
            self.assert_rows_agree(f"""SELECT k, each.* FROM generate_series(0, 3) AS k, LATERAL (
                SELECT flag, hll_state(n + k, 4 + k), count(*) FILTER (WHERE small > k), hll_state(word, 5 + k)
                FROM {table} WHERE id > k * 900 AND k <> 2 GROUP BY flag LIMIT 3) AS each""")
            self.assert_rows_agree(f"""SELECT k, EXISTS (SELECT FROM {table} GROUP BY small
                HAVING hll_distinct(id) FILTER (WHERE weight = k) > 80) FROM generate_series(0, 4) AS k""")

    def test_a_rescan_of_workers(self):
        self.session.run(PARALLEL)
        self.session.run("SET enable_material = off; SET enable_hashjoin = off; SET enable_mergejoin = off")
        sql = """SELECT * FROM (VALUES (1), (2), (3)) AS v (k)
                 LEFT JOIN (SELECT hll_distinct(n), count(*) FROM changed) AS once ON k < count"""
        self.assert_rows_agree(sql)
        [gather] = [node for node in self.session.nodes(sql) if node["Node Type"] == "Gather"]
        self.assertEqual(gather["Actual Loops"], 3)

    def test_other_shapes(self):
        self.session.run("""CREATE TABLE heir (extra text) INHERITS (plain); INSERT INTO heir SELECT * FROM ONLY plain;
            CREATE TABLE keyed (k integer PRIMARY KEY, name text); INSERT INTO keyed SELECT id, word FROM ONLY plain;
            CREATE TEMPORARY TABLE brief AS SELECT * FROM ONLY plain; CREATE INDEX ON parted_1 (n); ANALYZE""")
        self.addCleanup(self.session.run, "DROP TABLE heir, keyed; DROP INDEX parted_1_n_idx; ANALYZE plain")
        for sql in ["SELECT small, space_saving_state(word, 9) FROM plain GROUP BY 1",
                    "SELECT hll_state(word) FROM brief",
                    "SELECT hll_state(v) FROM (SELECT n FROM ONLY plain UNION ALL SELECT n * 2 FROM changed) AS u (v)",
                    "SELECT space_saving_state(word, 5), max(long) FROM parted WHERE n = 0",
                    "SELECT hll_state(word), count(*), sum(n) FROM changed WHERE word = 'none'",
                    "SELECT small, hll_state(word) FROM changed WHERE small = 1 GROUP BY small",
                    "SELECT small, hll_state(word) FROM changed WHERE small = 9 GROUP BY small",
                    "SELECT hll_state(word) FROM changed GROUP BY 'a'::text",
                    "SELECT sum(amount), avg(amount), hll_distinct(n), hll_distinct(n) + 1 FROM changed",
                    """SELECT code, rank() OVER (ORDER BY hll_distinct(n)), generate_series(1, 2)
                       FROM changed GROUP BY 1""",
                    "SELECT code || '!', hll_state(n) FROM parted WHERE now() IS NOT NULL GROUP BY 1",
                    "SELECT code || '!', hll_state(n) FROM parted WHERE now() IS NULL GROUP BY 1",
                    "SELECT upper(long), hll_state(n) FROM changed GROUP BY 1",
                    "SELECT grouping(flag, -small), hll_state(n) FROM changed GROUP BY flag, -small",
                    "SELECT hll_state(n) FROM parted GROUP BY flag HAVING grouping(flag) < count(*)",
                    "SELECT (SELECT code || weight), hll_state((SELECT word || id)) FROM changed GROUP BY 1"]:
            self.assert_rows_agree(sql)
        self.session.run("SET enable_partitionwise_aggregate = on")
        self.session.run("""CREATE TABLE listed (LIKE changed) PARTITION BY LIST (flag);
            CREATE TABLE listed_1 PARTITION OF listed FOR VALUES IN (true);
            CREATE TABLE listed_2 PARTITION OF listed DEFAULT; INSERT INTO listed TABLE changed; ANALYZE listed""")
        self.assert_rows_agree("SELECT flag, hll_state(n) FROM listed GROUP BY flag HAVING max(id) > 1")

    def test_errors(self):
        for call, message in [("hll_distinct(9 / small)", "division by zero"),
                              ("hll_distinct(n, 4 + id / 2000)", "precision"),
                              ("hll_distinct(n, 99)", "precision"),
                              ("space_saving_topk_weighted(word, small, 3)", "weight"),
                              ("approx_quantile(word, 0.5)", "must be a number"),
                              ("approx_quantile(r, 0.5), sum(n * 2000000000)", "out of range")]:
            self.assertIn(message, self.assert_agrees(f"SELECT {call} FROM changed"))

    def test_nothing_is_worked_out_for_a_row_that_the_executor_would_skip(self):
        self.assert_rows_agree("SELECT hll_distinct(9 / small) FILTER (WHERE small <> 0) FROM changed")
        self.assert_rows_agree("SELECT 9 / small, hll_distinct(n) FROM changed WHERE small <> 0 GROUP BY 1")
        self.assert_rows_agree("""SELECT hll_distinct(n, 99) FROM changed
                                  WHERE small > 5 AND id > (SELECT 1 / (0 * pg_backend_pid()))""")


if __name__ == "__main__":
    main()
