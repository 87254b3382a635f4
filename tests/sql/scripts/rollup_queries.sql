-- Roll-ups made from a query: every kind of output, WHERE, building later, and rollup_list.

-- PostgreSQL
SET ballpark.compact_rollups = off;
SET ballpark.use_rollups = off;

CREATE TABLE orders(id integer PRIMARY KEY, day integer, shop text, who integer, page text, cents integer,
                    ms double precision, is_test boolean, note text);
CREATE VIEW made_up AS
SELECT value AS id, value % 3 AS day, CASE WHEN value % 2 = 0 THEN 'se' END AS shop, value % 350 AS who,
       'p' || (12 / (1 + value % 11)) AS page, CASE WHEN value % 5 > 0 THEN value - 100 END AS cents, value / 4.0 AS ms,
       value % 10 = 1 AS is_test, '' AS note
FROM generate_series(1, 3000) AS value;
INSERT INTO orders SELECT * FROM made_up WHERE id <= 2000;

SELECT rollup_create('wide', 'SELECT count(*) AS orders, o.day + 1 AS next_day, count(cents) AS paid, sum(cents) AS cents,
  avg(o.cents) AS mean, sum(ms) AS total_ms, avg(ms) AS mean_ms, min(page) AS first_page, max(ms) AS slowest, shop,
  count(*) FILTER (WHERE page = ''p1'') AS ones, sum(cents) FILTER (WHERE id > 5000) AS never,
  hll_distinct(who) AS hll, hll_distinct(who, 6) AS rough, pcsa_distinct(who, 5) AS pcsa, linear_distinct(who, 2048) AS bits,
  space_saving_topk(page, 3) AS top, space_saving_topk_weighted(page, id, 2, 20) AS heavy,
  approx_quantile(ms, 0.95) AS p95, approx_quantile(ms, 0.5, 3) FILTER (WHERE who > 9) AS median,
  hll_state(who) AS users, theta_state(who, 16) AS sets, quantile_state(cents) AS sizes
  FROM orders AS o WHERE NOT is_test GROUP BY o.day + 1, shop');
--> wide
CREATE VIEW plain AS SELECT count(*), day + 1 AS next_day, count(cents) AS paid, sum(cents), avg(cents), sum(ms) AS total_ms,
  avg(ms) AS mean_ms, min(page), max(ms), shop, count(*) FILTER (WHERE page = 'p1') AS ones,
  sum(cents) FILTER (WHERE id > 5000) AS never, hll_distinct(who), hll_distinct(who, 6) AS rough, pcsa_distinct(who, 5),
  linear_distinct(who, 2048), space_saving_topk(page, 3), space_saving_topk_weighted(page, id, 2, 20),
  approx_quantile(ms, 0.95), approx_quantile(ms, 0.5, 3) FILTER (WHERE who > 9) AS median,
  hex(hll_state(who)) AS users, hex(theta_state(who, 16)) AS sets, hex(quantile_state(cents)) AS sizes
  FROM orders WHERE NOT is_test GROUP BY 2, shop;
CREATE VIEW verdict AS SELECT (SELECT count(*) FROM wide) AS groups, (SELECT count(*) FROM (
  SELECT * FROM plain EXCEPT SELECT orders, next_day, paid, cents, mean, total_ms, mean_ms, first_page, slowest, shop, ones,
    never, hll, rough, pcsa, bits, top, heavy, p95, median, hex(users), hex(sets), hex(sizes) FROM wide) AS differing) AS wrong;
SELECT * FROM verdict;
--> 6|0
INSERT INTO orders SELECT * FROM made_up WHERE id > 2000;
INSERT INTO orders(id, is_test) VALUES (3001, false);
SELECT * FROM verdict;
--> 7|0
SELECT orders, paid, cents, mean, first_page, hll, top, p95 FROM wide WHERE next_day IS NULL;
--> 1|0|NULL|NULL|NULL|0|[]|NULL
SELECT rollup_refresh('wide');
--> wide
SELECT * FROM verdict;
--> 7|0

-- Rows move into and out of the WHERE, and the least and the greatest leave.
UPDATE orders SET is_test = NOT is_test WHERE id % 7 = 0;
UPDATE orders SET is_test = NULL WHERE id = 3001;
DELETE FROM orders WHERE id > 2990 OR page = 'p1' AND day = 0;
SELECT * FROM verdict;
--> 6|0
SELECT rollup_rebuild('wide');
--> wide
SELECT * FROM verdict;
--> 6|0

-- Columns that it does not read are no work. Nor are rows outside the WHERE, which SQLite's triggers cannot tell.
UPDATE orders SET note = 'seen';
SELECT rollup_info('wide') ->> 'pending';
--> 0
UPDATE orders SET cents = 0 WHERE is_test;
INSERT INTO orders(id, day, is_test) VALUES (4000, 9, true);
DELETE FROM orders WHERE is_test;
SELECT * FROM verdict;
--> 6|0
-- PostgreSQL
SELECT rollup_info('wide') ->> 'pending';
--> 0
DROP VIEW verdict;

-- It has the query's columns, in their order, and no others.
SELECT rollup_create('sales', 'select SUM(cents) AS cents, shop, count(*) AS n, avg(cents) AS mean from orders group by shop;');
--> sales
DELETE FROM orders;
INSERT INTO orders(id, shop, cents) VALUES (1, 'se', 5), (2, 'se', -5), (3, 'no', 7), (4, 'no', NULL), (5, 'dk', 1);
SELECT cents, shop, n FROM sales ORDER BY shop;
--> 1|dk|1
--> 7|no|2
--> 0|se|2
SELECT rollup_refresh('sales');
--> sales

-- A sum of no values is NULL again, and a group of no rows is gone.
DELETE FROM orders WHERE id IN (3, 5);
SELECT * FROM sales WHERE shop <> 'se';
--> NULL|no|1|NULL
SELECT rollup_refresh('sales');
--> sales
SELECT * FROM sales WHERE shop <> 'se';
--> NULL|no|1|NULL
UPDATE orders SET shop = 'no' WHERE id = 1;
SELECT shop, cents, n, CAST(mean AS integer) FROM sales ORDER BY shop;
--> no|5|2|5
--> se|-5|1|-5
SELECT row_count FROM sales;
--! row_count

-- With no GROUP BY there is always one row. With no aggregate, the keys are all that there is.
SELECT rollup_create('total', 'SELECT count(*) AS n, sum(cents) AS cents, hll_distinct(shop) AS shops, max(id) AS last FROM orders');
--> total
SELECT rollup_create('shops', 'SELECT shop FROM orders GROUP BY 1');
--> shops
SELECT * FROM total;
--> 3|0|2|4
DELETE FROM orders WHERE shop = 'se';
SELECT * FROM shops;
--> no
DELETE FROM orders;
SELECT * FROM total;
--> 0|NULL|0|NULL
SELECT rollup_refresh('total');
--> total
SELECT * FROM total;
--> 0|NULL|0|NULL

-- The form with keys and sketches takes the same outputs. A random count stays near the truth.
SELECT rollup_create('lists', 'orders', 'day', 'sum(cents) AS cents, hll_distinct(page) AS pages, morris_count(id) AS guess');
--> lists
INSERT INTO orders SELECT * FROM made_up WHERE id <= 1500;
INSERT INTO orders SELECT * FROM made_up WHERE id > 1500;
SELECT * FROM lists WHERE day = 0;
--> 0|1000|1120000|6|about 1000

-- Stored sketches are merged.
CREATE TABLE hours(day integer, users sketch);
SELECT rollup_create('days', 'SELECT day, sketch_merge(users) AS users FROM hours GROUP BY day');
--> days
INSERT INTO hours SELECT day, hll_state(who) FROM orders GROUP BY day, id % 24;
SELECT sketch_estimate(users) FROM days WHERE day = 1;
--> 350

-- One call refreshes them all, and says how many had work.
SELECT rollup_refresh();
--> 6
SELECT rollup_refresh();
--> 0
INSERT INTO hours SELECT 3, hll_state(1);
SELECT name, source, state, problem, groups, pending, bytes > 0, refreshed_at IS NOT NULL FROM rollup_list()
WHERE name IN ('days', 'sales') ORDER BY name;
--> days|hours|ready|NULL|3|1|true|true
--> sales|orders|ready|NULL|2|0|true|true
SELECT rollup_refresh();
--> 1

-- One that is not waited for is right from the start, and through writes, before it is built.
SELECT rollup_create('later', 'SELECT day, count(*) AS n, hll_distinct(who) AS users FROM orders GROUP BY day', false);
--> later
SELECT state, groups FROM rollup_list() WHERE name = 'later';
--> building|0
SELECT * FROM later WHERE day = 1;
--> 1|1000|350
INSERT INTO orders(id, day, who) VALUES (5000, 1, -1), (5001, 1, -2);
DELETE FROM orders WHERE id = 1;
SELECT * FROM later WHERE day = 1;
--> 1|1001|352
SELECT rollup_refresh('later');
--> later
SELECT state, groups, pending FROM rollup_list() WHERE name = 'later';
--> ready|3|0
SELECT * FROM later WHERE day = 1;
--> 1|1001|352

-- A query's text may have comments, and words of SQL inside its names and strings.
CREATE TABLE "from"("group by" text, "it's" integer);
SELECT rollup_create('odd', '/* a join, ORDER BY */ SELECT "group by", -- HAVING
  sum("it''s") AS "a ""sum" FROM "from" WHERE "group by" <> '' ORDER BY {value}; '' GROUP BY "group by" -- the end');
--> odd
INSERT INTO "from" VALUES ('a', 1), ('a', 2), (' ORDER BY {value}; ', 3);
SELECT "group by", "a ""sum" FROM odd;
--> a|3
SELECT rollup_info('days') ->> 'query';
--> SELECT day, sketch_merge(users) AS users FROM hours GROUP BY day
