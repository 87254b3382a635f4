-- A weighted row counts as that many rows.

CREATE TABLE histogram AS
SELECT value AS id, value % 3 AS day, (value - 40) * 1.25 AS ms, CASE WHEN value % 11 > 0 THEN value % 7 END AS hits
FROM generate_series(1, 900) AS value;
CREATE TABLE copies AS SELECT value AS copy FROM generate_series(1, 6) AS value;
CREATE VIEW repeated AS SELECT id, day, ms FROM histogram JOIN copies ON copy <= hits;

-- The same bytes: while exact, at each size around the end of that, and with buckets. A weight of 0 or NULL takes no room.
SELECT count(*), sum(CASE WHEN weighted = plain THEN 1 END), sum(CASE WHEN CAST(sketch_info(plain) ->> 'relative_error' AS real) = 0 THEN 1 END)
FROM (SELECT (SELECT quantile_state_weighted(ms, hits) FROM histogram WHERE id <= last.id) AS weighted,
             (SELECT quantile_state(ms) FROM repeated WHERE id <= last.id) AS plain
      FROM histogram AS last WHERE id IN (1, 2, 50, 900) OR id BETWEEN 320 AND 339) AS pairs;
--> 24|24|11
SELECT (SELECT quantile_state_weighted(id, hits, 2) FROM histogram) = (SELECT quantile_state(id, 2) FROM repeated),
       (SELECT quantile_state_weighted(CAST(ms AS real), hits) FROM histogram) = (SELECT quantile_state(ms) FROM repeated),
       (SELECT quantile_state_weighted(CAST(ms AS double precision), hits, 10) FROM histogram) = (SELECT quantile_state(ms, 10) FROM repeated),
       (SELECT approx_quantile_weighted(ms, hits, 0.9) FROM histogram) = (SELECT approx_quantile(ms, 0.9) FROM repeated),
       (SELECT approx_quantile_weighted(ms, hits, 0, 3) FROM histogram) = (SELECT approx_quantile(ms, 0, 3) FROM repeated),
       (SELECT approx_quantile_weighted(ms, hits, 0.5, 3) FROM histogram) = (SELECT approx_quantile(ms, 0.5, 3) FROM repeated);
--> true|true|true|true|true|true

SELECT quantile_state_weighted(ms, 0), quantile_state_weighted(ms, NULL), approx_quantile_weighted(ms, 0, 0.5),
       approx_quantile_weighted(CASE WHEN id < 0 THEN ms END, 5, 0.5) FROM histogram;
--> NULL|NULL|NULL|NULL

-- A weight takes no time, however large.
SELECT sketch_estimate(quantile_state_weighted(id, 10000000000000000)),
       approx_quantile_weighted(id, CASE id WHEN 700 THEN 9000000000000000000 ELSE 1 END, 0.01) BETWEEN 696 AND 704 FROM histogram;
--> 9000000000000000000|true
SELECT sketch_estimate(quantile_state_weighted(1, 9223372036854775807));
--> 9223372036854775807
SELECT quantile_state_weighted(1, 4611686018427387904) FROM copies;
--! quantile_state_weighted: the total weight overflows its limit of 9223372036854775807
SELECT approx_quantile_weighted(ms, 20000000000000000, 0.5) FROM histogram;
--! approx_quantile_weighted: the total weight overflows its limit of 9223372036854775807
SELECT approx_quantile_weighted(ms, 5 - id, 0.5) FROM histogram;
--! approx_quantile_weighted: weight must be a non-negative 64-bit integer, not -1
SELECT approx_quantile_weighted(ms, hits, 2) FROM histogram;
--! q must be a number between 0 and 1, not 2
SELECT approx_quantile_weighted(ms, hits, id / 1000.0) FROM histogram;
--! the same for every row of a group
SELECT quantile_state_weighted(ms, hits, 11) FROM histogram;
--! precision must be an integer between 0 and 10, not 11
-- SQLite
SELECT quantile_state_weighted(ms, 1.5) FROM histogram;
--! weight must be a non-negative 64-bit integer, not 1.5
-- SQLite
SELECT (SELECT quantile_state_weighted(ms || '', hits || '') FROM histogram) = (SELECT quantile_state(ms) FROM repeated);
--> true
-- PostgreSQL
SELECT quantile_state_weighted(interval '1 s', 2);
--! quantile_state_weighted: the value must be a number, not of type interval

-- Windows.
SELECT count(*), sum(CASE WHEN so_far = (SELECT quantile_state(ms) FROM repeated WHERE id <= framed.id) AND
                               near = (SELECT approx_quantile(ms, 0.5) FROM repeated WHERE id BETWEEN framed.id - 5 AND framed.id) THEN 1 END)
FROM (SELECT id, quantile_state_weighted(ms, hits) OVER (ORDER BY id) AS so_far,
             approx_quantile_weighted(ms, hits, 0.5) OVER (ORDER BY id ROWS 5 PRECEDING EXCLUDE NO OTHERS) AS near
      FROM histogram) AS framed
WHERE id % 50 = 0;
--> 18|18

-- PostgreSQL
CREATE FUNCTION plan_of(query text) RETURNS SETOF text LANGUAGE plpgsql AS $$ BEGIN RETURN QUERY EXECUTE 'EXPLAIN ' || query; END $$;
CREATE VIEW asked AS SELECT quantile_state_weighted(ms, hits) AS s, approx_quantile_weighted(ms, hits, 0.9, 8) AS p90 FROM histogram;
SET ballpark.use_page_scan = off;
SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0; SET min_parallel_table_scan_size = 0;
SELECT count(*) > 0 FROM plan_of('TABLE asked') AS line WHERE line LIKE '%Partial Aggregate%';
CREATE TABLE in_parallel AS TABLE asked;
RESET ALL;
SELECT count(*) FROM (TABLE in_parallel INTERSECT SELECT quantile_state(ms), approx_quantile(ms, 0.9, 8) FROM repeated) AS same;
--> true
--> 1

-- Roll-ups.
-- PostgreSQL
SET ballpark.compact_rollups = off;

SELECT rollup_create('daily', 'SELECT day, approx_quantile_weighted(ms, hits, 0.9) AS p90,
  approx_quantile_weighted(ms, hits, 0.5, 3) AS median, quantile_state_weighted(id, hits, 8) AS ids FROM histogram GROUP BY day');
--> daily
CREATE VIEW agreeing AS SELECT count(*) FROM daily JOIN (
  SELECT day, approx_quantile(ms, 0.9) AS p90, approx_quantile(ms, 0.5, 3) AS median, quantile_state(id, 8) AS ids
  FROM repeated GROUP BY day) AS plain USING (day, p90, median, ids);
SELECT * FROM agreeing;
--> 3
INSERT INTO histogram VALUES (901, 0, 5000, 6), (902, 3, 1, 2), (903, 1, 7, 0);
UPDATE histogram SET hits = 6 WHERE day = 2 AND id < 400;
SELECT * FROM agreeing;
SELECT rollup_refresh('daily');
SELECT * FROM agreeing;
--> 4
--> daily
--> 4
SELECT rollup_create('refused', 'SELECT day, approx_quantile_weighted(ms, 1, id / 1000.0) AS p FROM histogram GROUP BY day');
--! p cannot be built in pieces
-- PostgreSQL
-- It answers for any q, but not for another weight.
SELECT usable FROM rollup_explain('SELECT approx_quantile_weighted(ms, hits, 0.25) FROM histogram');
SELECT usable FROM rollup_explain('SELECT approx_quantile_weighted(ms, id, 0.25) FROM histogram');
SET cpu_tuple_cost = 100;
SELECT count(*) > 0 FROM plan_of('SELECT approx_quantile_weighted(ms, hits, 0.25) FROM histogram') AS line WHERE line LIKE '%Roll-up%';
SELECT approx_quantile_weighted(ms, hits, 0.25) = (SELECT approx_quantile(ms, 0.25) FROM repeated) FROM histogram;
--> true
--> false
--> true
--> true
