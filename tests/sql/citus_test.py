"""The aggregates on a Citus coordinator with two workers. Skipped unless the server has Citus."""

import unittest

from support import citus, engines
from support.program import FolderCase, ballpark

COLUMNS = {
    "text": "'w' || n % 900", "varchar": "n % 800", "char(9)": "n % 700", "int2": "n % 600", "int4": "n % 500", "int8": "n % 400",
    "float4": "n % 300 / 8.0", "float8": "n % 200 / 10.0", "numeric": "n % 100 / 3.0", "bool": "n % 2 = 0", "bytea": "int4send(n % 90)",
    "uuid": "md5((n % 80)::text)", "date": "date '2020-01-01' + n % 70", "time": "n % 65 * interval '1 s'",
    "timestamp": "date '2020-01-01' + n % 60", "timestamptz": "date '2020-01-01' + n % 50", "interval": "n % 45 * interval '1 h'",
    "inet": "inet '10.0.0.0' + n % 40",
}
# Each gives the same answer however the rows are divided. A base this near 1 makes Morris exact.
CALLS = """hll_distinct(x), hll_distinct(x, 6), hll_state(x), loglog_distinct(x, 3), linear_distinct(x), linear_state(x, 4096, 1),
    exact_distinct(x), exact_topk(x, 3), space_saving_topk(x, 3), space_saving_topk_weighted(x, id, 3, 1000),
    sketch_topk(space_saving_state(x, 1000), 3), sketch_topk(space_saving_state_weighted(x, id, 1000), 3),
    pcsa_distinct(x), pcsa_state(x, 6), theta_state(x), theta_state(x, 16),
    morris_count(x, 1.000000000000001, 1), sketch_estimate(morris_state(x, 1.000000000000001)), sampled_count(x, 1)"""
# Turns a pull of rows to the coordinator into an error.
NO_PULLING = "SET citus.coordinator_aggregation_strategy = 'disabled';"


def setUpModule():
    Cluster.target = unittest.enterModuleContext(citus.Cluster()).coordinator.target


class Cluster(engines.Postgres):
    """Citus spans one database, so the tests get a schema in it."""

    def __init__(self):
        self.run("CREATE SCHEMA ballpark_test")

    def environment(self):
        return {**super().environment(), "PGOPTIONS": "-c search_path=ballpark_test,public"}

    def close(self):
        self.run("DROP SCHEMA ballpark_test CASCADE")


class Citus(FolderCase):
    def setUp(self):
        super().setUp()
        self.db = self.enterContext(Cluster())

    def test_every_aggregate_runs_on_the_workers_for_every_common_type(self):
        columns = ", ".join(f"({value})::{type} AS c{i}" for i, (type, value) in enumerate(COLUMNS.items()))
        self.db.run(f"""CREATE TABLE here AS SELECT n AS id, {columns} FROM generate_series(1, 5000) AS n;
            CREATE TABLE spread (LIKE here); SELECT create_distributed_table('spread', 'id', shard_count => 4);
            INSERT INTO spread TABLE here""")
        for i, type in enumerate(COLUMNS):
            with self.subTest(type):
                query = "SELECT " + CALLS.replace("(x", f"(c{i}") + " FROM {} GROUP BY id % 2 ORDER BY min(id)"
                self.assertEqual(self.db.run(NO_PULLING + query.format("spread")), self.db.run(query.format("here")))
        plan = self.db.run(NO_PULLING + "EXPLAIN (VERBOSE) SELECT hll_distinct(c0), morris_count(c0) FROM spread")
        self.assertIn("worker_partial_agg", str(plan))
        self.assertEqual(self.db.run(NO_PULLING + "SELECT hll_distinct(c0), hll_state(c0), exact_topk(c0, 1) FROM spread WHERE c3 < 0"),
                         [["0", "NULL", "[]"]])

    def test_stored_sketches_merge_on_the_workers(self):
        rows = self.db.run(NO_PULLING + """CREATE TABLE daily(day int, users sketch);
            SELECT count(*) FROM create_distributed_table('daily', 'day', shard_count => 4);
            INSERT INTO daily SELECT n % 30, hll_state(n) FROM generate_series(1, 90000) AS n GROUP BY 1;
            SELECT sketch_merge(users) FROM daily; SELECT hll_state(n) FROM generate_series(1, 90000) AS n""")
        self.assertEqual(rows[1], rows[2])

    def test_theta_sketches_intersect_on_the_workers(self):
        rows = self.db.run(NO_PULLING + """CREATE TABLE here AS SELECT day, theta_state(n + day) AS users
                FROM generate_series(1, 30) AS day, generate_series(1, 9000) AS n GROUP BY day;
            CREATE TABLE spread (LIKE here); SELECT count(*) FROM create_distributed_table('spread', 'day', shard_count => 4);
            INSERT INTO spread TABLE here;
            SELECT sketch_and_all(users), sketch_and_all(CASE WHEN day <> 7 THEN users END) FROM spread;
            SELECT sketch_and_all(users), sketch_empty('theta') FROM here""")
        self.assertEqual(rows[1], rows[2])

    def test_quantiles_are_sketched_and_merged_on_the_workers(self):
        # The last value is NULL on all shards but one.
        calls = [f"approx_quantile({x}, 0.95), approx_quantile({x}, 0.5, 3), quantile_state({x}), quantile_state({x}, 10),"
                 f" approx_quantile_weighted({x}, abs(n), 0.95), quantile_state_weighted({x}, abs(n) % 5, 3)"
                 for x in [f"n::{type}" for type in ("int2", "int4", "int8", "float4", "float8", "numeric")] + ["CASE WHEN n = 7 THEN n END"]]
        self.db.run("""CREATE TABLE here AS SELECT n FROM generate_series(-3000, 9000) AS n;
            CREATE TABLE spread (LIKE here); SELECT create_distributed_table('spread', 'n', shard_count => 4);
            INSERT INTO spread TABLE here;
            CREATE TABLE daily (day int, times sketch); SELECT create_distributed_table('daily', 'day', shard_count => 4);
            INSERT INTO daily SELECT n % 30, quantile_state(n) FROM here GROUP BY 1""")
        query = f"SELECT {', '.join(calls)} FROM "
        self.assertEqual(self.db.run(NO_PULLING + query + "spread"), self.db.run(query + "here"))
        self.assertEqual(self.db.run(NO_PULLING + "SELECT sketch_merge(times) FROM daily"), self.db.run("SELECT quantile_state(n) FROM here"))
        self.assertEqual(self.db.value(NO_PULLING + "SELECT approx_quantile(n, 0.5) FROM spread WHERE n * n < 0"), "NULL")
        with self.assertRaisesRegex(engines.SqlError, "extract"):
            self.db.run(NO_PULLING + "SELECT quantile_state(make_interval(secs => n)) FROM spread")

    def test_foreign_sketches_are_built_on_the_workers(self):
        query = "SELECT foreign_hll_state(n, 'postgresql-hll-int4'), foreign_hll_state(word, 'datasketches', 8) FROM {};"
        rows = self.db.run(NO_PULLING + """CREATE TABLE here AS SELECT n, 'w' || n AS word FROM generate_series(1, 9000) AS n;
            CREATE TABLE spread (LIKE here); SELECT count(*) FROM create_distributed_table('spread', 'n', shard_count => 4);
            INSERT INTO spread TABLE here;""" + query.format("spread") + query.format("here"))
        self.assertEqual(rows[1], rows[2])

    def test_a_local_table_has_a_rollup_and_stays_local(self):
        self.db.run("""CREATE TABLE here(n int); SELECT rollup_create('counted', 'here', '', 'hll_state(n) AS s');
            INSERT INTO here VALUES (1), (2), (3); DELETE FROM here WHERE n = 3""")
        self.assertEqual(self.db.value("SELECT sketch_estimate(s) FROM counted"), "2")
        with self.assertRaisesRegex(engines.SqlError, "trigger"):
            self.db.run("SELECT create_distributed_table('here', 'n')")

    def test_a_query_on_a_local_table_finds_its_rollup_beside_a_distributed_one(self):
        self.db.run("""CREATE TABLE here AS SELECT n FROM generate_series(1, 30000) AS n; ANALYZE here;
            SELECT rollup_create('counted', 'here', 'n % 3 AS third', 'hll_state(n) AS s');
            CREATE TABLE spread (LIKE here); SELECT create_distributed_table('spread', 'n', shard_count => 4);
            INSERT INTO spread TABLE here""")
        query = "SELECT count(*), hll_distinct(n) FROM {} WHERE n % 3 > 0"
        self.assertIn("Roll-up: counted", str(self.db.run("EXPLAIN " + query.format("here"))))
        self.assertEqual(self.db.run(query.format("here")), self.db.run(query.format("spread")))
        self.assertEqual(self.db.value("SELECT count(*) FROM spread WHERE n > (SELECT hll_distinct(n) - 29000 FROM here)"),
                         str(59000 - int(self.db.value("SELECT hll_distinct(n) FROM spread"))))
        joined = "SELECT count(*) FROM here JOIN {} AS other ON other.n = here.n % 3 WHERE other.n < 9"
        self.assertEqual(self.db.run("SET ballpark.use_rollups = always;" + joined.format("spread")),
                         self.db.run(joined.format("here")))

    def test_a_shard_that_runs_the_whole_aggregate_uses_the_page_scan(self):
        self.db.run("""CREATE TABLE here AS SELECT n % 8 AS site, n FROM generate_series(1, 40000) AS n;
            CREATE TABLE spread (LIKE here); SELECT create_distributed_table('spread', 'site', shard_count => 4);
            INSERT INTO spread TABLE here; ANALYZE spread""")
        for query in ("SELECT site, hll_state(n) FROM {} GROUP BY 1 ORDER BY 1", "SELECT hll_state(n) FROM {} WHERE site = 3"):
            self.assertIn("Page Aggregate", str(self.db.run("EXPLAIN " + query.format("spread"))))
            self.assertEqual(self.db.run(query.format("spread")), self.db.run(query.format("here")))

    def test_the_loader_fills_a_distributed_table(self):
        def load(**books):
            for name, text in books.items():
                self.write(f"{name}.txt", text)
            ballpark("load", self.folder, "--db", self.db.target, env=self.db.environment(), status=0)

        load(first="one fish two fish")
        self.db.run("SELECT create_distributed_table('tokens', 'book_id', shard_count => 4)")
        load(first="one fish", second="red fish blue fish", third="old fish new fish")
        self.assertEqual(self.db.run(NO_PULLING + "SELECT count(*), hll_distinct(word), space_saving_topk(word, 1) -> 0 ->> 'count' FROM tokens"),
                         [["10", "6", "5"]])
        self.assertEqual(self.db.value("SELECT citus_table_type FROM citus_tables WHERE table_name = 'tokens'::regclass"), "distributed")


engines.main()
