"""A database whose tables have all that a heap can hold, and sessions that run a query with and without the scan."""

import unittest

import psycopg2

from support.engines import Postgres

ROWS = 3000
COLUMNS = """id integer NOT NULL, small smallint, flag boolean, word text, n bigint, x double precision, r real,
    code varchar(20), amount numeric, day date, ts timestamptz, stamp timestamp, uid uuid, doc jsonb, long text,
    weight integer, kept sketch"""
NAMES = ", ".join(column.split()[0] for column in COLUMNS.split(","))
# The first pages have no NULL.
VALUES = """SELECT i AS id, maybe(i, 1, h % 7 - 3) AS small, maybe(i, 2, h % 3 = 0) AS flag,
    maybe(i, 3, repeat('wé', h % 11) || h % 5) AS word, maybe(i, 4, (h % 2500 - 1000) * 3000000000) AS n,
    maybe(i, 5, CASE h % 50 WHEN 0 THEN '-0' WHEN 1 THEN 0 ELSE (h % 900 - 300) / 8.0 END::float8) AS x,
    maybe(i, 6, (ARRAY['NaN', '-Infinity', 'Infinity', '-0', '0', '0.1', '-2.5'])[1 + h % 7]::real) AS r,
    maybe(i, 7, 'c' || h % 4) AS code, maybe(i, 8, round(h % 5, h % 3)) AS amount,
    maybe(i, 9, date '1999-12-20' + h % 30) AS day,
    maybe(i, 10, timestamptz '1999-12-30 UTC' + i * interval '3 min') AS ts,
    maybe(i, 11, CASE h % 40 WHEN 0 THEN 'infinity' ELSE timestamp '2000-01-01' - h % 9 * interval '1 h' END) AS stamp,
    maybe(i, 12, md5((h % 6)::text)::uuid) AS uid, maybe(i, 13, jsonb_build_object('k', h % 9)) AS doc,
    CASE WHEN i % 400 = 0 THEN (SELECT string_agg(md5((j + i % 3)::text), '') FROM generate_series(1, 400) AS j)
         WHEN i % 150 = 0 THEN repeat('ab', 4000 + i % 2) WHEN i % 40 = 0 THEN repeat('c', 200) ELSE 'd' END AS long,
    maybe(i, 14, h % 4) AS weight, maybe(i, 15, sketch_add(sketch_empty('hll'), h % 100)) AS kept
    FROM generate_series({0}, {1}) AS i, abs(hashint4(i) / 2) AS h"""
SCHEMA = f"""
CREATE FUNCTION maybe(i integer, salt integer, value anyelement) RETURNS anyelement LANGUAGE sql IMMUTABLE
    AS 'SELECT CASE WHEN i < 300 OR hashint4(i * 31 + salt) % 9 <> 0 THEN value END';
CREATE TABLE plain ({COLUMNS}, added integer DEFAULT 7, added_text text DEFAULT 'old') WITH (autovacuum_enabled = off);
INSERT INTO plain {VALUES.format(1, ROWS)};

-- Rows from before and after each change of its columns, and dead rows and chains of updates.
CREATE TABLE changed (gone_text text, gone_small smallint, {COLUMNS}) WITH (autovacuum_enabled = off, fillfactor = 80);
INSERT INTO changed SELECT repeat('x', id % 300), id % 5, {NAMES} FROM plain WHERE id <= 1000;
ALTER TABLE changed DROP gone_text, ADD added integer DEFAULT 7;
INSERT INTO changed SELECT 1, {NAMES}, nullif(id % 4, 0) FROM plain WHERE id BETWEEN 1001 AND 2000;
ALTER TABLE changed DROP gone_small, ADD added_text text DEFAULT 'old';
INSERT INTO changed SELECT {NAMES}, 9, nullif(code, 'c1') FROM plain WHERE id > 2000;
DELETE FROM changed WHERE id % 13 = 0 OR id BETWEEN 1200 AND 1400;
UPDATE changed SET n = n + 1 WHERE id % 7 = 0;
BEGIN; UPDATE changed SET word = 'undone' WHERE id % 5 = 0; ROLLBACK;

-- Its partitions have three orders of columns, one has another access method, and one is empty.
CREATE ACCESS METHOD other_heap TYPE TABLE HANDLER heap_tableam_handler;
CREATE TABLE parted (LIKE plain) PARTITION BY RANGE (id);
CREATE TABLE parted_1 PARTITION OF parted FOR VALUES FROM (1) TO (1000);
CREATE TABLE parted_2 (added_text text, gone integer, {", ".join(reversed(COLUMNS.split(",")))}, added integer);
ALTER TABLE parted_2 DROP gone;
ALTER TABLE parted ATTACH PARTITION parted_2 FOR VALUES FROM (1000) TO (2000);
CREATE TABLE parted_3 (added integer, added_text text, {COLUMNS}) PARTITION BY RANGE (id);
CREATE TABLE parted_3a PARTITION OF parted_3 FOR VALUES FROM (2000) TO (2900);
CREATE TABLE parted_3b PARTITION OF parted_3 FOR VALUES FROM (2900) TO (4000) USING other_heap;
CREATE TABLE parted_3c PARTITION OF parted_3 FOR VALUES FROM (4000) TO (5000);
ALTER TABLE parted ATTACH PARTITION parted_3 FOR VALUES FROM (2000) TO (5000);
INSERT INTO parted SELECT * FROM plain;
ANALYZE;
"""
PARALLEL = """SET max_parallel_workers_per_gather = 2; SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0;
    SET min_parallel_table_scan_size = 0"""


class Session:
    def __init__(self, db):
        self.connection = psycopg2.connect(db.target, options="-c jit=off -c max_parallel_workers_per_gather=0")
        self.connection.autocommit = True
        self.cursor = self.connection.cursor()

    def run(self, sql):
        self.cursor.execute(sql)
        return self.cursor.fetchall() if self.cursor.description else None

    def value(self, sql):
        [[only]] = self.run(sql)
        return only

    def plan(self, sql, options="COSTS OFF"):
        return "\n".join(line for [line] in self.run(f"EXPLAIN ({options}) {sql}"))

    def nodes(self, sql):
        """Of the plan as it ran, from the top down."""
        found = [self.value(f"EXPLAIN (ANALYZE, FORMAT JSON) {sql}")[0]["Plan"]]
        for node in found:
            found += node.get("Plans", [])
        return found

    def outcome(self, sql):
        """The rows as sorted text, or the error."""
        try:
            return sorted(repr([bytes(cell) if isinstance(cell, memoryview) else cell for cell in row])
                          for row in self.run(sql))
        except psycopg2.Error as error:
            return f"{error.pgcode}: {error.diag.message_primary}"


def named(nodes, provider):
    return [node for node in nodes if node.get("Custom Plan Provider") == provider]


class ScanCase(unittest.TestCase):
    maxDiff = 3000

    @classmethod
    def setUpClass(cls):
        cls.db = Postgres()
        cls.addClassCleanup(cls.db.close)
        cls.db.run(SCHEMA)

    def setUp(self):
        self.session = self.connect()

    def connect(self):
        session = Session(self.db)
        self.addCleanup(session.connection.close)
        return session

    def without_scan(self, sql):
        self.session.run("SET ballpark.use_page_scan = off")
        self.assertNotIn("Page", self.session.plan(sql))
        outcome = self.session.outcome(sql)
        self.session.run("RESET ballpark.use_page_scan")
        return outcome

    def assert_agrees(self, sql):
        """Returns the outcome, which must come from the page scan and be the executor's."""
        plan = self.session.plan(sql)
        self.assertIn("Custom Scan (Page Aggregate)", plan, sql)
        self.assertIn("Custom Scan (Page Scan)", plan, sql)
        outcome = self.session.outcome(sql)
        self.assertEqual(outcome, self.without_scan(sql), sql)
        return outcome

    def assert_rows_agree(self, sql):
        self.assertIsInstance(self.assert_agrees(sql), list, sql)
