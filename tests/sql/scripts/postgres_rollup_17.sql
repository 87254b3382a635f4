-- From PostgreSQL 17, SET EXPRESSION rewrites a generated column and fires no trigger.

SET ballpark.compact_rollups = off;
CREATE TABLE numbers(n integer, bucket integer GENERATED ALWAYS AS (n % 2) STORED);
INSERT INTO numbers SELECT generate_series(1, 6);
SELECT rollup_create('buckets', 'numbers', 'bucket', 'hll_state(n) AS numbers');
--> buckets
ALTER TABLE numbers ALTER bucket SET EXPRESSION AS (n % 3);
INSERT INTO numbers VALUES (7);
SELECT string_agg(row_count::text, ' ' ORDER BY bucket) FROM buckets;
--> 2 3 2
SELECT rollup_refresh('buckets');
--> buckets
SELECT string_agg(row_count::text, ' ' ORDER BY bucket), (SELECT state FROM rollup_list()) FROM buckets;
--> 2 3 2|ready
