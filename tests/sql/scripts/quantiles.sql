-- approx_quantile, quantile_state, sketch_quantile and sketch_rank.

-- Skewed, signed and tied, in eighths so that both engines hold the same floats.
CREATE TABLE timings AS
SELECT value AS id, value % 10 AS day, CAST((value * 7919 % 1000) * (value * 31 % 997) - 20000 AS double precision) / 8 AS ms
FROM generate_series(1, 20000) AS value;
CREATE TABLE shares AS SELECT CAST(value AS double precision) / 200 AS q FROM generate_series(0, 200) AS value;
CREATE TABLE ranked AS SELECT ms, row_number() OVER (ORDER BY ms) AS place FROM timings;
CREATE TABLE sketches AS SELECT value AS bits, quantile_state(ms, value) AS s FROM timings, generate_series(0, 10) AS value GROUP BY 1;

-- The bound holds at every precision, and is not idly wide.
SELECT count(*), min(CASE WHEN worst <= bound AND worst > 0.8 * bound AND bound < 0.0055 * 64 / (1 << bits) THEN 1 ELSE 0 END)
FROM (SELECT bits, max(abs(sketch_quantile(s, q) / ms - 1)) AS worst,
             max(CAST(sketch_info(s) ->> 'relative_error' AS double precision)) AS bound
      FROM shares JOIN ranked ON place = CASE WHEN q = 0 THEN 1 ELSE ceil(q * 20000) END CROSS JOIN sketches
      WHERE ms <> 0 GROUP BY bits) AS errors;
--> 11|1

-- The aggregate is the scalar of the state, for no rows too.
SELECT approx_quantile(ms, 0.95) = sketch_quantile(quantile_state(ms), 0.95),
       approx_quantile(ms, 0.25, 2) = sketch_quantile(quantile_state(ms, 2), 0.25),
       approx_quantile(ms, 0) = min(ms), approx_quantile(ms, 1) = max(ms), sketch_estimate(quantile_state(ms)) FROM timings;
--> true|true|true|true|20000
SELECT approx_quantile(ms, 0.5), quantile_state(ms), sketch_quantile(quantile_state(ms), 0.5), sketch_rank(quantile_state(ms), 1)
FROM timings WHERE id < 0;
--> NULL|NULL|NULL|NULL
SELECT approx_quantile(NULL, 0.5), quantile_state(CASE WHEN id < 0 THEN ms END), sketch_merge(NULL) FROM timings;
--> NULL|NULL|NULL

-- An answer never falls as q rises, nor a rank as its number does.
SELECT count(*) FROM (
  SELECT sketch_quantile(s, q) - lag(sketch_quantile(s, q)) OVER rising AS step,
         sketch_rank(s, q * 130000 - 3000) - lag(sketch_rank(s, q * 130000 - 3000)) OVER rising AS rank_step
  FROM sketches, shares WHERE bits IN (0, 6) WINDOW rising AS (PARTITION BY bits ORDER BY q)) AS steps
WHERE step >= 0 AND rank_step >= 0;
--> 400

-- Exact up to 256 distinct values, however many rows.
SELECT approx_quantile(1, 0.5) = 1, approx_quantile(id % 256, 0.5) = 127, approx_quantile(0.1, 0.99, 0) = 0.1 FROM timings;
--> true|true|true
SELECT sketch_info(s) ->> 'kind', sketch_info(s) ->> 'precision', sketch_info(s) ->> 'exact', sketch_info(s) ->> 'relative_error',
       length(s), sketch_lower(s), sketch_upper(s), sketch_rank(s, 0.5) = 0, sketch_rank(s, 2) * 3 = 2, sketch_rank(s, 3) = 1, sketch_rank(s, NULL)
FROM (SELECT quantile_state(value) AS s FROM generate_series(1, 3) AS value) AS three;
--> quantile|6|true|0|48|3|3|true|true|true|NULL

-- A rank is that of some number within the error.
SELECT count(*) FROM sketches, (SELECT ms AS x FROM timings WHERE id <= 20 AND ms > 0 UNION SELECT 100) AS asked
WHERE bits = 6 AND round(sketch_rank(s, x) * 20000) NOT BETWEEN (SELECT count(*) FROM timings WHERE ms <= x * 0.9945)
                                                            AND (SELECT count(*) FROM timings WHERE ms <= x * 1.0055);
--> 0

-- Merging gives the very bytes of all the rows, at the lowest precision.
CREATE TABLE daily AS SELECT day, quantile_state(ms) AS s, quantile_state(ms, day) AS uneven FROM timings GROUP BY day;
SELECT sketch_merge(s) = (SELECT s FROM sketches WHERE bits = 6), sketch_merge(uneven) = (SELECT s FROM sketches WHERE bits = 0) FROM daily;
--> true|true
SELECT sketch_merge(s) = (SELECT s FROM sketches WHERE bits = 6)
FROM (SELECT quantile_state(ms) AS s FROM timings GROUP BY id % 1000 ORDER BY max(ms)) AS small_parts;
--> true
SELECT sketch_union(s, sketch_empty('quantile')) = s, sketch_union(NULL, s) = s,
       sketch_union(sketch_empty('quantile', 3), s) = (SELECT s FROM sketches WHERE bits = 3) FROM sketches WHERE bits = 6;
--> true|true|true

-- Frames that move, and that grow.
SELECT count(*) FROM (SELECT day, sketch_merge(s) OVER (ORDER BY day ROWS 2 PRECEDING) AS s FROM daily) AS rolling
WHERE s = (SELECT quantile_state(ms) FROM timings WHERE timings.day BETWEEN rolling.day - 2 AND rolling.day);
--> 10
SELECT CAST(approx_quantile(value, 0.5) OVER (ORDER BY value) AS integer),
       CAST(approx_quantile(value, 0) OVER (ORDER BY value ROWS 1 PRECEDING EXCLUDE NO OTHERS) AS integer)
FROM generate_series(1, 3) AS value;
--> 1|1
--> 1|1
--> 2|2

-- The empty sketch, and weights.
SELECT sketch_estimate(s), sketch_quantile(s, 0.5), sketch_rank(s, 1), sketch_add(s, 5, 0) = s, sketch_add(s, 5, NULL) = s, sketch_add(s, NULL) = s,
       sketch_add(sketch_add(s, 1, 2), 2.5) = sketch_add(sketch_add(sketch_add(s, 2.5), 1), 1.0)
FROM (SELECT sketch_empty('quantile') AS s) AS fresh;
--> 0|NULL|NULL|true|true|true|true
SELECT sketch_estimate(heavy), abs(sketch_quantile(heavy, 0.5) / 7 - 1) < 0.0055
FROM (SELECT sketch_add(s, 7, 1000000000000) AS heavy FROM sketches WHERE bits = 6) AS weighed;
--> 1000000020000|true
SELECT sketch_add(s, 7, 9223372036854775807) FROM sketches;
--! sketch_add: the total weight overflows
SELECT sketch_add(s, 7, -1) FROM sketches;
--! weight must be a non-negative 64-bit integer, not -1

-- A roll-up follows inserts, updates and deletes.
SELECT rollup_create('timings_by_day', 'timings', 'day', 'quantile_state(ms) AS s, quantile_state(id, 3) AS ids');
--> timings_by_day
INSERT INTO timings VALUES (20001, 1, 1e300), (20002, 10, NULL), (20003, 11, -5);
UPDATE timings SET ms = ms * 2 WHERE day = 2;
DELETE FROM timings WHERE day = 3 AND ms > 100;
CREATE TABLE recounted AS SELECT day, quantile_state(ms) AS s, quantile_state(id, 3) AS ids FROM timings GROUP BY day;
SELECT count(*) FROM (SELECT day, s, ids FROM timings_by_day INTERSECT SELECT * FROM recounted) AS equal;
--> 12
SELECT rollup_refresh('timings_by_day');
--> timings_by_day
SELECT count(*) FROM (SELECT day, s, ids FROM timings_by_day INTERSECT SELECT * FROM recounted) AS equal;
--> 12
SELECT rollup_drop('timings_by_day');
--> timings_by_day

-- Bad parameters and mismatches.
SELECT approx_quantile(ms, 95) FROM timings;
--! approx_quantile: q must be a number between 0 and 1, not 95
SELECT approx_quantile(ms, NULL) FROM timings;
--! q must be a number between 0 and 1, not NULL
SELECT approx_quantile(1, q) FROM shares;
--! the same for every row of a group
SELECT approx_quantile(1, CASE WHEN value < 3 THEN 0 END) FROM generate_series(1, 3) AS value;
--! q must be a number between 0 and 1, not NULL
SELECT approx_quantile(1, 0.5, value / 3) FROM generate_series(1, 3) AS value;
--! the same for every row of a group
SELECT quantile_state(1, value / 3) FROM generate_series(1, 3) AS value;
--! the same for every row of a group
SELECT approx_quantile(ms, 0.5, 11) FROM timings;
--! approx_quantile: precision must be an integer between 0 and 10, not 11
SELECT quantile_state(ms, -1) FROM timings;
--! quantile_state: precision must be an integer between 0 and 10, not -1
SELECT sketch_empty('quantile', 11);
--! precision must be an integer between 0 and 10, not 11
SELECT sketch_quantile(NULL, -0.1);
--! sketch_quantile: q must be a number between 0 and 1, not -0.1
SELECT sketch_quantile(s, NULL) FROM sketches;
--! q must be a number between 0 and 1, not NULL
SELECT sketch_quantile(hll_state(1), 0.5);
--! sketch_quantile: needs a sketch of kind quantile, not hll
SELECT sketch_rank(hll_state(1), 1);
--! sketch_rank: needs a sketch of kind quantile, not hll
SELECT sketch_union(quantile_state(1), hll_state(1));
--! cannot merge sketches of kinds quantile and hll
SELECT sketch_topk(quantile_state(1), 1);
--! needs a sketch of kind space_saving, not quantile

-- SQLite
-- Text that is wholly a number, as a CSV import leaves it.
SELECT quantile_state(CAST(id AS text)) = quantile_state(id), quantile_state(' -2.5e1 ') = quantile_state(-25),
       sketch_rank(quantile_state(id), '10') = sketch_rank(quantile_state(id), 10), approx_quantile(id, '1') = max(id) FROM timings;
--> true|true|true|true
-- SQLite
SELECT approx_quantile(column1, 0), approx_quantile(column1, 0.5), approx_quantile(column1, 1) FROM (VALUES (1e999), (-0.0), (-1e999));
--> -Inf|0.0|Inf
-- SQLite
SELECT approx_quantile(column1, 0.5) FROM (VALUES (1), ('12 ms'));
--! approx_quantile: the value must be a number, not the text '12 ms'
-- SQLite
SELECT quantile_state('');
--! quantile_state: the value must be a number, not the text ''
-- SQLite
SELECT sketch_add(sketch_empty('quantile'), x'31ff');
--! sketch_add: the value must be a number, not the blob x'31ff'
-- SQLite
SELECT sketch_rank(quantile_state(1), 'one');
--! sketch_rank: the value must be a number, not the text 'one'

-- PostgreSQL
-- Beside percentile_disc itself, whose rounding of q times the rows decides the answer while it is exact.
SELECT count(*) FROM (SELECT q FROM shares, generate_series(1, 100) AS n GROUP BY q
                      HAVING approx_quantile(n, q) = percentile_disc(q) WITHIN GROUP (ORDER BY n)) AS equal;
--> 201
-- PostgreSQL
-- Every type of number, and a domain over one, is taken as a float.
CREATE DOMAIN milliseconds AS integer;
SELECT count(DISTINCT s::bytea) FROM (
  SELECT unnest(ARRAY[quantile_state(n::int2), quantile_state(n), quantile_state(n::int8), quantile_state(n::float4),
                      quantile_state(n::float8), quantile_state(n::numeric(9, 2)), quantile_state(n::milliseconds)]) AS s
  FROM generate_series(-500, 500) AS n) AS each_type;
--> 1
-- PostgreSQL
SELECT quantile_state(n / 7.0 ^ 9) = quantile_state((n / 7.0 ^ 9)::float8), approx_quantile(1e400, 1), approx_quantile(-1e-400, 1)
FROM generate_series(-100, 100) AS n;
--> true|Infinity|0
-- PostgreSQL
-- NaN sorts last, in both forms.
SELECT approx_quantile(x, 0), approx_quantile(x, 0.1), approx_quantile(x, 0.3), approx_quantile(x, 0.7), approx_quantile(x, 0.9),
       sketch_rank(quantile_state(x), 'Infinity'), sketch_rank(quantile_state(x), 'NaN'), quantile_state(x) = quantile_state(x::numeric)
FROM (VALUES (10), (300)) AS sizes(size), generate_series(1, size) AS n, unnest(ARRAY['NaN', 'Infinity', '-Infinity', '-0', n]::float8[]) AS x
GROUP BY size;
--> -Infinity|-Infinity|0|Infinity|NaN|0.8|1|true
--> -Infinity|-Infinity|0|Infinity|NaN|0.8|1|true
-- PostgreSQL
SELECT approx_quantile(interval '1 s', 0.5);
--! approx_quantile: the value must be a number, not of type interval; write extract(epoch FROM x)
-- PostgreSQL
SELECT quantile_state(now());
--! not of type timestamp with time zone; write extract(epoch FROM x - start) with a start near the values, as the error is a share of the number
-- PostgreSQL
SELECT approx_quantile(date '2026-01-01', 0.5);
--! not of type date; write x - start with a start near the values
-- PostgreSQL
-- Over a month, the advice gives the median to within two hours. Seconds from 1970 are days out.
SELECT abs(approx_quantile(extract(epoch FROM x - start), 0.5) - 15 * 86400) < 2 * 3600,
       abs(approx_quantile(extract(epoch FROM x), 0.5) - extract(epoch FROM start) - 15 * 86400) > 86400,
       approx_quantile(x::date - start::date, 0.5) = 15
FROM CAST('2026-03-01' AS timestamp) AS start, generate_series(start, start + '30 days', '1 hour') AS x GROUP BY start;
--> true|true|true
-- PostgreSQL
SELECT quantile_state('12'::varchar);
--! not of type character varying; write x::float8
-- PostgreSQL
SELECT quantile_state(1::money);
--! not of type money; write x::numeric
-- PostgreSQL
SELECT quantile_state(ARRAY[1]);
--! not of type integer[]; give an expression of it that is a number
-- PostgreSQL
SELECT sketch_add(sketch_empty('quantile'), true);
--! sketch_add: the value must be a number, not of type boolean; write x::integer
-- PostgreSQL
SELECT approx_quantile(1, 'NaN');
--! q must be a number between 0 and 1, not nan

-- PostgreSQL
-- A parallel plan gives the same bytes, also when a worker finds no value, and so does a state sent as text.
CREATE FUNCTION plan_of(query text) RETURNS SETOF text LANGUAGE plpgsql AS $$ BEGIN RETURN QUERY EXECUTE 'EXPLAIN ' || query; END $$;
CREATE VIEW asked AS SELECT quantile_state(ms) AS s, approx_quantile(ms, 0.9, 8) AS p90, approx_quantile(CASE WHEN id = 5 THEN ms END, 1) AS one FROM timings;
CREATE TABLE serial AS TABLE asked;
SET ballpark.use_page_scan = off;
SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0; SET min_parallel_table_scan_size = 0; SET parallel_leader_participation = off;
SELECT count(*) FROM plan_of('TABLE asked') AS line WHERE line LIKE '%Partial Aggregate%';
CREATE TABLE in_parallel AS TABLE asked;
SELECT count(*) FROM serial JOIN in_parallel USING (p90, one) WHERE serial.s = in_parallel.s;
--> 1
--> 1
-- PostgreSQL
CREATE AGGREGATE partial_quantile(float8, float8) (SFUNC = ballpark_approx_quantile, STYPE = ballpark_state);
CREATE AGGREGATE whole_quantile(ballpark_state) (SFUNC = ballpark_combine, STYPE = ballpark_state, FINALFUNC = ballpark_final_real);
SELECT whole_quantile(sent::ballpark_state) = (SELECT approx_quantile(ms, 0.9) FROM timings)
FROM (SELECT partial_quantile(ms, 0.9)::text AS sent FROM timings GROUP BY day) AS shards;
--> true
