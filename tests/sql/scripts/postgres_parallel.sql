CREATE TABLE t AS
SELECT n, n % 4 AS part, 'w' || 100003 / (1 + n::bigint * 48271 % 100003) AS word, NULL::text AS nothing FROM generate_series(1, 300000) AS n;
ANALYZE t;

CREATE VIEW mergeable AS
SELECT part, hll_distinct(n) AS hll, hll_state(n) AS hll_bytes, loglog_distinct(n, 2) AS loglog, linear_state(n) AS linear,
       pcsa_distinct(n) AS pcsa, pcsa_state(n) AS pcsa_bytes, theta_state(n) AS theta,
       foreign_hll_state(n, 'datasketches') AS foreign_hll,
       exact_distinct(n) AS exact, exact_topk(word, 5) AS exact_top, space_saving_topk(word, 20) AS top,
       space_saving_topk_weighted(word, n, 20) AS weighted, sampled_count(n, 1) AS sampled,
       hll_distinct(nothing) AS no_hll, morris_state(nothing) AS no_morris, space_saving_topk(nothing, 3) AS no_top,
       hll_state(word) FILTER (WHERE part = 1) AS filtered, morris_count(n) FILTER (WHERE n = 77) AS one,
       space_saving_topk(word, 2) FILTER (WHERE n < 3) AS two
FROM t GROUP BY part;

CREATE FUNCTION plan_of(query text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE plan text;
BEGIN
  EXECUTE 'EXPLAIN (ANALYZE, FORMAT YAML) ' || query INTO plan;
  RETURN plan;
END $$;

SET ballpark.use_page_scan = off;    -- the page scan has its own tests of workers
SET max_parallel_workers_per_gather = 0;
CREATE TABLE serial AS TABLE mergeable;
CREATE TABLE whole AS SELECT hll_distinct(n) AS hll, hll_state(n) AS hll_bytes FROM t;

SET max_parallel_workers_per_gather = 2; SET parallel_setup_cost = 0; SET parallel_tuple_cost = 0;
SET min_parallel_table_scan_size = 0; SET parallel_leader_participation = off;
SELECT plan ~ 'Partial Mode: "Partial"' AND plan ~ 'Workers Launched: [12]'
FROM plan_of('CREATE TABLE parallel_whole AS SELECT hll_distinct(n) AS hll, hll_state(n) AS hll_bytes FROM t') AS plan;
--> true
SELECT count(*) FROM (TABLE whole INTERSECT TABLE parallel_whole) AS same;
--> 1

SELECT plan ~ 'Partial Mode: "Partial"' AND plan ~ 'Workers Launched: [12]' FROM plan_of('CREATE TABLE parallel AS TABLE mergeable') AS plan;
--> true
SELECT count(*) FROM (TABLE serial INTERSECT TABLE parallel) AS same;
--> 4

-- Random counters within six standard errors, and Space-Saving's bounds, when the workers' states are merged.
CREATE TABLE random AS
SELECT morris_count(n) AS morris, morris_count(part, 1.00048828125, 1) AS seeded, sampled_count(n, 0.25) AS sampled,
       space_saving_topk(word, 10, 30) AS top
FROM t;
SELECT abs(morris / 3e5 - 1) < 6 / 64.0, abs(seeded / 3e5 - 1) < 6 / 64.0, abs(sampled / 3e5 - 1) < 6 / 316.0 FROM random;
--> true|true|true
SELECT count(*) FROM random, topk_rows(top) JOIN (SELECT word, count(*) AS n FROM t GROUP BY word) AS exact
  ON word = item AND n BETWEEN count - error AND count;
--> 10

CREATE TABLE stored AS SELECT hll_state(n) AS s FROM t GROUP BY n % 5000;
ANALYZE stored;
SELECT plan ~ 'Partial Mode: "Partial"' FROM plan_of('CREATE TABLE merged AS SELECT sketch_merge(s) AS s FROM stored') AS plan;
--> true
SELECT s = hll_bytes FROM merged, whole;
--> true

-- Intersections, of which one has a NULL row and one has exact rows that share nothing.
CREATE TABLE sets AS
SELECT copy, theta_state(n + copy, 64) AS s, theta_state(copy) AS own
FROM generate_series(1, 2000) AS n, generate_series(1, 200) AS copy GROUP BY copy;
ALTER TABLE sets SET (parallel_workers = 2);
CREATE VIEW shared AS
SELECT sketch_and_all(s) AS plain, sketch_and_all(CASE WHEN copy <> 150 THEN s END) AS with_null,
       sketch_and_all(CASE WHEN copy = 150 THEN s ELSE own END) AS disjoint
FROM sets;
SELECT plan ~ 'Partial Mode: "Partial"' FROM plan_of('CREATE TABLE parallel_shared AS TABLE shared') AS plan;
--> true
SET max_parallel_workers_per_gather = 0;
SELECT sketch_estimate(plain) > 0, sketch_upper(with_null), sketch_estimate(disjoint)
FROM (TABLE shared INTERSECT TABLE parallel_shared) AS same;
--> true|0|0

-- A parameter that changes only from one partial aggregate to the next.
RESET ALL;
CREATE TABLE split(bits int) PARTITION BY LIST (bits);
CREATE TABLE low PARTITION OF split FOR VALUES IN (10);
CREATE TABLE high PARTITION OF split FOR VALUES IN (12);
INSERT INTO split VALUES (10), (12);
SET enable_partitionwise_aggregate = on;
SELECT hll_distinct(1, bits) FROM split;
--! the same for every row of a group

-- What Citus asks of an aggregate before it will split one: a combine function, and a state of a real type that
-- has input and output functions. Its arguments must also be of concrete types, which anyelement is not.
CREATE VIEW ours AS
SELECT proname, proargtypes[0]::regtype AS input, aggcombinefn <> 0 AND typtype = 'b' AND typinput <> 0 AND typoutput <> 0
       AND proparallel = 's' AND aggfinalmodify = 'r' AS splits
FROM pg_aggregate JOIN pg_proc ON pg_proc.oid = aggfnoid JOIN pg_type ON pg_type.oid = aggtranstype
JOIN pg_depend ON objid = aggfnoid AND refobjid = (SELECT oid FROM pg_extension WHERE extname = 'ballpark');
SELECT count(DISTINCT proname), bool_and(splits) FROM ours;
--> 24|true
SELECT proname FROM ours GROUP BY proname
HAVING NOT array_agg(input) @> '{text,bpchar,int2,int4,int8,float4,float8,numeric,bool,bytea,uuid,date,timestamp,timestamptz,inet}'
ORDER BY proname;
--> sketch_and_all
--> sketch_merge
