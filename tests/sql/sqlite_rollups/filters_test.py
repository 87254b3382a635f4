"""A reader's filter sees only the groups that exist, and gets the query's rows whichever way they are read."""

import itertools

from shell import TwoShells
from support import engines
from support.engines import SqlError, quote

DOCS = "SELECT k, doc, count(*) AS n, max(x) AS x FROM t WHERE x > 0 GROUP BY 1, 2"
OOPS = "INSERT INTO t VALUES (1000, 1, 'oops', 1);"
STORED_OOPS = OOPS + "SELECT rollup_refresh();"
DELETE = "DELETE FROM t WHERE doc = 'oops';"
# Each leaves no row of a group whose key is malformed JSON.
ENDINGS = {
    "deleted": STORED_OOPS + DELETE,
    "deleted among inserts": STORED_OOPS + "INSERT INTO t VALUES (1001, 1, '{\"a\":1,\"new\":1}', 1);" + DELETE,
    "never stored": OOPS + DELETE,
    "moved": STORED_OOPS + "UPDATE t SET doc = '{\"a\":1}' WHERE id = 1000",
    "updated first": STORED_OOPS + "UPDATE t SET x = 2 WHERE id = 1000;" + DELETE,
    "left out by the query": STORED_OOPS + "UPDATE t SET x = 0 WHERE id = 1000",
    "replaced": STORED_OOPS + "REPLACE INTO t VALUES (1000, 1, '{}', 1)",
    "stale": STORED_OOPS + "DROP TRIGGER r_ballpark_delete;" + DELETE,
    "in a long queue": STORED_OOPS + "UPDATE t SET x = x + 1;" + DELETE,
    "beside kept groups": STORED_OOPS + "SELECT rollup_keep('r', 'k = 2');" + DELETE}
READS = [
    "SELECT * FROM {} WHERE doc ->> 'a' = 1",
    "SELECT * FROM {} WHERE k = 1 AND doc ->> 'a' = 1 ORDER BY doc",
    "SELECT * FROM {} WHERE (k = 1 AND doc ->> 'a' = 1) OR (k = 2 AND doc ->> 'a' = 2)",
    "SELECT sum(n) FROM {} WHERE k < 3 AND doc ->> 'a' = 1",
    "SELECT doc ->> 'a', n FROM {}",
    "SELECT i, n FROM others CROSS JOIN {} AS g ON g.k = others.k WHERE doc ->> 'a' = 1",
    "SELECT k, (SELECT sum(n) FROM {} AS g WHERE g.k = o.k AND doc ->> 'a' = 1) FROM others AS o WHERE i < 9"]


class GoneGroups(TwoShells):
    def test_a_filter_that_would_raise(self):
        self.loaded.run(f"""CREATE TABLE t(id integer PRIMARY KEY, k integer, doc text, x integer);
            INSERT INTO t SELECT value, value % 5, json_object('a', value % 3), value FROM generate_series(1, 600);
            CREATE TABLE others AS SELECT value AS i, value % 7 AS k FROM generate_series(1, 300);
            SELECT rollup_create('r', {quote(DOCS)})""")
        for (name, ending), statistics in itertools.product(ENDINGS.items(), ["", ";ANALYZE"]):
            self.loaded.run("BEGIN;" + ending + statistics)
            self.loaded.run(f"CREATE TEMP TABLE expected AS {DOCS}")
            for read in READS:
                with self.subTest(ending=name, statistics=statistics, read=read):
                    self.assert_same_rows(read.format("r"), read.format("expected"))
            self.loaded.run("ROLLBACK")

    def test_a_key_that_would_raise(self):
        self.loaded.run("""CREATE TABLE t(doc); INSERT INTO t VALUES ('{"a":1}');
                           SELECT rollup_create('r', 'SELECT doc ->> ''a'' AS a, count(*) FROM t GROUP BY 1');
                           INSERT INTO t VALUES ('oops'); DELETE FROM t WHERE doc = 'oops'""")
        self.assertEqual(self.loaded.run("SELECT * FROM r; SELECT rollup_check('r')"), [["1", "1"], ["0"]])


class Comparisons(TwoShells):
    def test_a_filter_with_its_own_collation_or_affinity(self):
        query = "SELECT k, j, count(*) AS n FROM t GROUP BY 1, 2"
        filters = ["k COLLATE NOCASE = 'ANN'", "k = 'ANN' COLLATE NOCASE", "k COLLATE RTRIM = 'ann '",
                   "j COLLATE NOCASE = 'X'", "k COLLATE NOCASE IN ('ANN', 'BOB')", "k IN (SELECT i FROM numbers)"]
        writes = ["INSERT INTO t VALUES ('01', 'x', 4), ('2', 'x', 5), ('ann', 'x', 6)", "DELETE FROM t WHERE v = 3"]
        for collation in ["BINARY", "NOCASE", "RTRIM"]:
            self.loaded.run(f"""BEGIN; CREATE TABLE numbers(i integer); INSERT INTO numbers VALUES (1), (2);
                CREATE TABLE t(k text COLLATE {collation}, j text, v integer);
                INSERT INTO t VALUES ('ann', 'x', 1), ('01', 'x', 1), ('bob', 'x', 2), ('bob', 'x', 3);
                SELECT rollup_create('r', {quote(query)})""")
            for write in writes:
                self.loaded.run(f"{write}; DROP TABLE IF EXISTS expected; CREATE TABLE expected(k text COLLATE "
                                f"{collation}, j text, n); INSERT INTO expected {query}")
                for where in filters:
                    with self.subTest(collation=collation, write=write, where=where):
                        self.assert_same_rows(f"SELECT * FROM r WHERE {where}", f"SELECT * FROM expected WHERE {where}")
            self.loaded.run("ROLLBACK")


class FromTheSource(TwoShells):
    def test_a_stale_read_through_each_kind_of_index(self):
        keys = "a, lower(b) AS b, c COLLATE NOCASE AS c"
        query = f"SELECT {keys}, count(*) AS n, avg(x) AS x, hll_distinct(x) AS d FROM t WHERE x % 9 GROUP BY 1, 2, 3"
        self.loaded.run(f"""CREATE TABLE t(a, b text, c text, x integer);
            INSERT INTO t SELECT json_extract('[null, 1, 2.5, "1", "z", -9e999, ""]', '$[' || (value % 7) || ']'),
                                 nullif(char(65 + value % 3), 'A'), nullif(char(65 + value % 2), 'A'), value
            FROM generate_series(1, 30000);
            SELECT rollup_create('r', {quote(query)}); SELECT rollup_keep('r', 'a = 1 AND c IS NULL');
            CREATE TABLE expected AS {query}; DROP TRIGGER r_ballpark_delete""")
        for index in ["(a, lower(b), c COLLATE NOCASE)", "(c COLLATE NOCASE DESC, a, lower(b) DESC, x)", "(a)",
                      "(a, lower(b), c)", "(lower(b), c COLLATE NOCASE, a) WHERE x % 9"]:
            self.loaded.run(f"DROP INDEX IF EXISTS by_keys; CREATE INDEX by_keys ON t{index}")
            for where in ["1", "a = 1", "a IS NULL", "a = '1'", "a < 0", "a = '' AND b IS NULL", "a > 'y' AND c = 'B'"]:
                with self.subTest(index=index, where=where):
                    self.assert_same_rows(f"SELECT * FROM r WHERE {where}", f"SELECT * FROM expected WHERE {where}")

    def test_a_refused_row_in_a_long_queue_fails_only_its_group(self):
        self.loaded.run("""CREATE TABLE t(k, x);
            SELECT rollup_create('r', 't', 'k', 'space_saving_state_weighted(k, x, 5) AS s');
            INSERT INTO t SELECT value % 2, 1 FROM generate_series(1, 2000); INSERT INTO t VALUES (1, -1)""")
        self.assertEqual(self.loaded.value("SELECT sketch_estimate(s) FROM r WHERE k = 0"), "1000")
        with self.assertRaisesRegex(SqlError, r"the group \(k = 1\)"):
            self.loaded.run("SELECT s FROM r")

    def test_a_refused_row_fails_only_its_column_whatever_the_queue(self):
        self.loaded.run("""CREATE TABLE t(k integer, weight integer); CREATE INDEX by_k ON t(k);
            SELECT rollup_create('r', 'SELECT k, count(*) AS n, avg(weight) AS mean,
                                              approx_quantile_weighted(k, weight, 0.5) AS m FROM t GROUP BY 1');
            INSERT INTO t VALUES (1, -1)""")
        for rows in [10, 30000]:
            self.loaded.run(f"INSERT INTO t SELECT value % 10, 1 FROM generate_series(1, {rows})")
            self.assert_same_rows("SELECT n, mean FROM r WHERE k = 1",
                                  "SELECT count(*), avg(weight) FROM t WHERE k = 1")
            with self.assertRaisesRegex(SqlError, r"the group \(k = 1\) of r"):
                self.loaded.run("SELECT m FROM r WHERE k = 1")

    def test_a_stale_group_is_spelled_as_in_the_query(self):
        query = "SELECT k, count(*) FROM t GROUP BY 1"
        for first, last, order in [("'ann'", "'ANN'", "ASC"), ("'ann'", "'ANN'", "DESC"), ("1", "1.0", "ASC")]:
            self.loaded.run(f"""BEGIN; CREATE TABLE t(k COLLATE NOCASE); CREATE INDEX by_k ON t(k {order});
                INSERT INTO t VALUES ({first}), ({last});
                INSERT INTO t SELECT 'k' || (value % 20) FROM generate_series(1, 4000);
                SELECT rollup_create('r', {quote(query)}); DROP TRIGGER r_ballpark_insert""")
            self.assert_same_rows(f"SELECT * FROM r WHERE k = {last}", f"{query} HAVING k = {last}")
            self.loaded.run("ROLLBACK")


engines.main()
