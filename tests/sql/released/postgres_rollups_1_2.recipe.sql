-- postgres_rollups_1_2.dump.gz is pg_dump's output after release 1.2 ran this on PostgreSQL 15. Never make it again with
-- a later release. It needs the roles released_owner and released_reader.

CREATE EXTENSION IF NOT EXISTS ballpark;
SET ballpark.compact_rollups = off;
CREATE SCHEMA shop AUTHORIZATION released_owner;
GRANT USAGE ON SCHEMA shop TO released_reader;
SET ROLE released_owner;
SET search_path = shop, public;

CREATE TABLE orders(day integer, country text, who integer, cents bigint, ms float8) PARTITION BY RANGE (day);
CREATE TABLE orders_0 PARTITION OF orders FOR VALUES FROM (0) TO (3);
CREATE TABLE orders_3 PARTITION OF orders FOR VALUES FROM (3) TO (6);
CREATE TABLE orders_6 PARTITION OF orders FOR VALUES FROM (6) TO (20);
-- Day 8 has enough different times for its quantile sketches to have buckets.
CREATE TABLE every_order AS
  SELECT CASE WHEN n % 2 = 0 THEN 8 ELSE n % 9 END AS day, CASE WHEN n % 5 > 0 THEN 'se' END AS country, n AS who,
         nullif(n % 13, 0)::bigint * 25 AS cents, n / 4.0::float8 AS ms
  FROM generate_series(1, 900) AS n;
INSERT INTO orders SELECT * FROM every_order WHERE who <= 800;
SELECT rollup_create('daily', $$SELECT day, country, count(*) AS n, sum(cents) AS cents, avg(cents) AS mean,
                                       max(ms) AS slowest, hll_distinct(who) AS buyers, approx_quantile(ms, 0.95) AS p95,
                                       quantile_state(ms, 4) FILTER (WHERE cents > 25) AS times
                                FROM orders GROUP BY 1, 2$$);
SELECT rollup_create('kept', 'SELECT day, count(*) AS n, sum(cents) AS cents, quantile_state(ms) AS times FROM orders GROUP BY 1');
SELECT rollup_create('large', 'SELECT count(*) AS n, sum(cents) AS cents FROM orders WHERE cents > 100');
SELECT rollup_create('history', 'orders', 'day', 'hll_state(who) AS buyers, quantile_state(ms) AS times', true);

-- The kept groups and the history outlive these rows.
SELECT rollup_keep('kept', 'day < 3');
DROP TABLE orders_0;
SELECT rollup_refresh();

-- A queue, with rows taken out again, and marks.
INSERT INTO every_order VALUES (10, 'no', 901, 500, 0.5);
DELETE FROM every_order WHERE who > 800 AND day < 3;
INSERT INTO orders SELECT * FROM every_order WHERE who > 800;
DELETE FROM orders WHERE day = 4 AND who < 100;
UPDATE orders SET country = 'dk' WHERE who = 5;

CREATE TABLE posts(author integer, likes integer, tag text);
INSERT INTO posts VALUES (1, 3, 'a'), (1, 4, 'b'), (2, 5, 'c');
SELECT rollup_create('liked', 'SELECT author, sum(likes) AS likes, space_saving_topk(tag, 3) AS tags FROM posts GROUP BY 1');
INSERT INTO posts VALUES (2, 1, 'c');

CREATE VIEW report AS SELECT country, sum(n) AS n, sketch_quantile(sketch_merge(times), 0.5) AS median FROM daily GROUP BY 1;
GRANT SELECT ON daily, report TO released_reader;
GRANT SELECT (day, n) ON kept TO released_reader;

CREATE TABLE daily_as_released AS TABLE daily;
CREATE TABLE kept_as_released AS TABLE kept;
CREATE TABLE history_as_released AS TABLE history;
