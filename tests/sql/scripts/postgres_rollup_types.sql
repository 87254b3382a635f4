-- A roll-up's operators, types, collations and overflow are those of the plain query, whatever the session's settings.

SET ballpark.compact_rollups = off;
SET ballpark.use_rollups = off;
CREATE EXTENSION citext;
CREATE EXTENSION ltree;

-- These operators have no place for a schema in SQL's text.
CREATE TABLE plans(plan citext, path ltree, who integer);
INSERT INTO plans VALUES ('PRO', 'a.b', 1);
SELECT rollup_create('tiers', 'plans', $$CASE plan WHEN 'pro' THEN 'paid' ELSE 'free' END AS tier, NULLIF(plan, 'Pro') IS NULL AS is_pro$$,
                     $$hll_state(who) FILTER (WHERE path IS DISTINCT FROM 'a.b') AS users$$);
--> tiers
INSERT INTO plans VALUES ('PRO', 'a', 2), ('Pro', 'a', 3), ('pRO', 'a', 4);
SELECT tier, is_pro, row_count, sketch_estimate(users) FROM tiers;
--> paid|true|4|3
DELETE FROM plans WHERE who = 4;
SELECT rollup_refresh('tiers');
--> tiers
SELECT tier, is_pro, row_count, sketch_estimate(users) FROM tiers;
--> paid|true|3|2

-- A partition's bounds, and a definition's constants, do not go through the session's styles.
SET timezone = 'Asia/Shanghai';
SET datestyle = 'SQL, DMY';
SET extra_float_digits = -14;
SET intervalstyle = sql_standard;
CREATE TABLE hours(ts timestamptz, who integer) PARTITION BY RANGE (ts);
SELECT rollup_create('days', 'hours', $$date(ts AT TIME ZONE 'UTC') AS day$$,
                     $$hll_state(who) FILTER (WHERE ts >= '2026-01-01 04:00+08' AND who < 20.5::float8) AS users$$);
--> days
SELECT rollup_create('ever', 'hours', '', '', true);
--> ever
CREATE TABLE first_day(LIKE hours);
INSERT INTO first_day SELECT '2026-01-01'::timestamptz + n * interval '1 hour', n FROM generate_series(0, 23) AS n;
ALTER TABLE hours ATTACH PARTITION first_day FOR VALUES FROM ('2026-01-01') TO ('2026-01-02');
SELECT sum(row_count), sketch_estimate(sketch_merge(users)), (TABLE ever) FROM days;
--> 24|17|24

-- A history counts a partition once, however often it is attached.
ALTER TABLE hours DETACH PARTITION first_day;
SELECT count(*), (TABLE ever) FROM days;
--> 0|24
ALTER TABLE hours ATTACH PARTITION first_day FOR VALUES FROM ('2026-01-01') TO ('2026-01-02');
SELECT rollup_refresh('ever');
--> ever
ALTER TABLE hours DETACH PARTITION first_day;
ALTER TABLE hours ATTACH PARTITION first_day FOR VALUES FROM ('2026-01-01') TO ('2026-01-02');
SELECT sum(row_count), (TABLE ever) FROM days;
--> 24|24
RESET ALL;
SET client_min_messages = warning;
SET ballpark.compact_rollups = off;
SET ballpark.use_rollups = off;

-- Sums, means, least and greatest of every kind of type.
CREATE TYPE mood AS ENUM ('sad', 'fine');
CREATE TABLE things(k varchar(5) COLLATE "POSIX", small smallint, big bigint, exact numeric, single real, price money,
                    span interval, day date, name citext, mood mood, tags integer[], address inet);
CREATE VIEW plain AS SELECT k, sum(small) AS a, sum(big) AS b, sum(exact) AS c, sum(single) AS d, sum(price) AS e,
  sum(span) AS f, avg(small) AS g, avg(big) AS h, avg(exact) AS i, avg(single) AS j, avg(span) AS l, min(day) AS m,
  max(name) AS n, max(mood) AS o, min(tags) AS p, max(address) AS q, min(k) AS r, count(*) AS s FROM things GROUP BY k;
SELECT rollup_create('all_types', pg_get_viewdef('plain'));
--> all_types
SELECT attname, atttypid, atttypmod, attcollation FROM pg_attribute WHERE attrelid = 'plain'::regclass
EXCEPT SELECT attname, atttypid, atttypmod, attcollation FROM pg_attribute WHERE attrelid = 'all_types'::regclass;
INSERT INTO things VALUES ('a', 32767, 9223372036854775807, 1.5, 0.5, 1, '1 mon', '2026-01-02', 'a', 'fine', '{2}', '10.0.0.9');
INSERT INTO things VALUES ('a', 32767, 9223372036854775807, 2.25, 1, 2, '1 day', '2026-01-01', 'B', 'sad', '{1,5}', '10.0.0.10');
INSERT INTO things VALUES ('a', 1, 1, 1, 2, 3, '1 hour', NULL, NULL, NULL, NULL, NULL), ('b', NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
SELECT plain::text FROM plain EXCEPT SELECT all_types::text FROM all_types;
SELECT rollup_refresh('all_types');
--> all_types
DELETE FROM things WHERE small = 1;
SELECT plain::text FROM plain EXCEPT SELECT all_types::text FROM all_types;

-- What cannot be subtracted is not: NaN, the infinities, and a float that has swallowed the others.
CREATE TABLE amounts(id integer, exact numeric, float float8);
SELECT rollup_create('exact_sum', 'SELECT sum(exact), avg(exact) FROM amounts'), rollup_create('float_sum', 'SELECT sum(float) FROM amounts');
--> exact_sum|float_sum
INSERT INTO amounts VALUES (1, 1, 1), (2, 'NaN', 1e300), (3, 'Infinity', 'Infinity');
SELECT rollup_refresh() > 0;
--> true
DELETE FROM amounts WHERE id = 2;
SELECT exact_sum.sum, float_sum.sum FROM exact_sum, float_sum;
--> Infinity|Infinity
DELETE FROM amounts WHERE id = 3;
SELECT exact_sum.sum = 1, avg = 1, float_sum.sum FROM exact_sum, float_sum;
--> true|true|1

-- A sum that overflows fails its readers, as the plain query does, and no writer.
INSERT INTO amounts VALUES (4, 0, 1.7e308);
INSERT INTO amounts VALUES (5, 0, 1.7e308);
TABLE float_sum;
--! overflow
DELETE FROM amounts WHERE id > 1;
TABLE float_sum;
--> 1

-- Keys that are equal without being alike are one group, and a reader finds it by any spelling.
CREATE TABLE alike(n numeric, f float8, span interval, name citext);
SELECT rollup_create('spellings', 'SELECT n, f, span, name, count(*), hll_distinct(n) FROM alike GROUP BY 1, 2, 3, 4');
--> spellings
INSERT INTO alike VALUES (1.0, 0, '1 day', 'ann');
SELECT rollup_refresh('spellings');
--> spellings
INSERT INTO alike VALUES (1.00, '-0', '24 hours', 'ANN');
SELECT count FROM spellings WHERE n = 1 AND f = 0 AND span = '1440 minutes' AND name = 'Ann';
--> 2
SELECT rollup_refresh('spellings');
--> spellings
DELETE FROM alike WHERE name::text = 'ann';
SELECT count, name::text FROM spellings;
--> 1|ANN

-- An update to a weight that a sketch refuses is refused, or else harms only its own group.
CREATE TABLE sales(shop integer, item text, n integer);
SELECT rollup_create('best', 'sales', 'shop', 'space_saving_state_weighted(item, n, 10) AS items');
--> best
INSERT INTO sales VALUES (1, 'a', 1), (77, 'b', 2), (77, 'c', 3);
DO $$
BEGIN
  BEGIN
    UPDATE sales SET n = -500 WHERE item = 'c';
  EXCEPTION WHEN data_exception THEN
    RETURN;
  END;
  ASSERT (SELECT sketch_estimate(items) FROM best WHERE shop = 1) = 1;
  PERFORM sketch_estimate(items) FROM best WHERE shop = 77;
  RAISE 'the bad row went unnoticed';
EXCEPTION WHEN data_exception THEN
  ASSERT SQLERRM LIKE '%77%', SQLERRM;
END $$;
DELETE FROM sales WHERE item = 'c';
SELECT shop, sketch_estimate(items) FROM best ORDER BY 1;
--> 1|1
--> 77|2

-- An integer's item comes from topk_rows as text, which is another value until it is cast.
SELECT sketch_count(s, item), sketch_count(s, item::bigint)
FROM (SELECT space_saving_state(7, 10) AS s) AS sketches, topk_rows(sketch_topk(s, 1));
--> 0|1
