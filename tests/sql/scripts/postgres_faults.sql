-- Timeouts and cancels in the middle of an aggregate, and of one long merge.
SET statement_timeout = '100ms';
SELECT hll_distinct(n), space_saving_topk(n, 5), exact_distinct(n) FROM (SELECT generate_series(1, 1e12::bigint) AS n) AS endless;
--! canceling statement due to statement timeout
-- A Morris counter of base 1 + 2^-52 at level 2^31, whose merge takes as many steps.
SELECT sketch_union(s, s) FROM (VALUES (x'4250534B0103010021000000010000000000F03F0000008000000000010000000000000001000000000000000056F35FFE5961D19A'::sketch)) AS slow(s);
--! canceling statement due to statement timeout
RESET statement_timeout;
SELECT space_saving_topk(n, 5) FROM (SELECT generate_series(1, 1e12::bigint) AS n) AS endless WHERE n <> 50000 OR pg_cancel_backend(pg_backend_pid());
--! canceling statement due to user request

-- A thousand failed queries leave no memory behind, in the server's contexts or outside them.
CREATE FUNCTION fail_often(times int) RETURNS int LANGUAGE plpgsql AS $$
DECLARE failures int := 0;
BEGIN
  FOR i IN 1 .. times LOOP
    BEGIN
      PERFORM hll_distinct(n), exact_distinct(n), space_saving_topk(n::text, 5 + n / 2000) FROM generate_series(1, 2000) AS n;
    EXCEPTION WHEN invalid_parameter_value THEN failures := failures + 1;
    END;
  END LOOP;
  RETURN failures;
END $$;
CREATE VIEW memory AS
SELECT sum(total_bytes) AS contexts, substring(pg_read_file('/proc/self/status') FROM 'VmData:\s*(\d+)')::bigint * 1024 AS process
FROM pg_backend_memory_contexts;
SELECT fail_often(20) FROM memory;
--> 20
SELECT contexts, process FROM memory \gset before_
SELECT fail_often(1000);
--> 1000
SELECT contexts - :before_contexts < 100000, process - :before_process < 2000000 FROM memory;
--> true|true

-- An unprivileged user may call any support function, and build aggregates of their own from them.
GRANT CREATE ON SCHEMA public TO pg_database_owner;
SET ROLE pg_database_owner;
CREATE AGGREGATE raw_hll(int) (SFUNC = ballpark_hll_distinct, STYPE = ballpark_state);
CREATE AGGREGATE raw_topk(int, bigint) (SFUNC = ballpark_space_saving_topk, STYPE = ballpark_state);
CREATE AGGREGATE combined(ballpark_state) (SFUNC = ballpark_combine, STYPE = ballpark_state);
CREATE TABLE states AS SELECT raw_hll(n) AS hll, raw_topk(n, 1) AS topk FROM generate_series(1, 3) AS n;

SELECT ballpark_final_integer(hll), ballpark_final_json(topk::text::ballpark_state) -> 0 ->> 'item', ballpark_final_integer(NULL) FROM states;
--> 3|1|0
SELECT ballpark_hll_distinct(hll, 4) FROM states;
--! hll_distinct: a support function was called outside its aggregate
SELECT ballpark_combine(hll, hll) FROM states;
--! called outside its aggregate
SELECT ballpark_final_json(hll) FROM states;
--! hll_distinct: its state does not give this type of result
SELECT combined(state) FROM states, unnest(ARRAY[hll, topk]) AS state;
--! called outside its aggregate
SELECT ballpark_final_json(combined(topk)) -> 0 ->> 'count', ballpark_final_json((SELECT topk FROM states)) -> 0 ->> 'count'
FROM states, generate_series(1, 5);
--> 5|1
SELECT format('CREATE AGGREGATE confused(int) (SFUNC = ballpark_hll_distinct, STYPE = ballpark_state, INITCOND = %L)', topk) FROM states \gexec
SELECT confused(1);
--! called outside its aggregate
SELECT overlay(topk::text PLACING '01' FROM 3)::ballpark_state FROM states;
--! it is not a state of hll_distinct
SELECT ballpark_final_json(overlay(topk::text PLACING 'ffffffffffffffff' FROM 5)::ballpark_state) FROM states;
--! k must be an integer between 1 and 1000000, not -1

-- Every support function, with NULL and then each state in each place that takes one.
CREATE FUNCTION call_all(OUT answered int, OUT refused int) LANGUAGE plpgsql AS $$
DECLARE call text;
BEGIN
  answered := 0; refused := 0;
  FOR call IN
    SELECT format('SELECT %s(%s) FROM states', proname,
                  (SELECT string_agg(CASE type::regtype::text WHEN 'ballpark_state' THEN state WHEN 'anyelement' THEN '1::oid'
                                          WHEN 'bigint' THEN '-1::bigint' ELSE 'NULL::' || type::regtype END, ', ')
                   FROM unnest(proargtypes) AS type))
    FROM pg_proc, unnest(ARRAY['NULL::ballpark_state', 'hll', 'topk']) AS state WHERE proname LIKE 'ballpark\_%'
  LOOP
    BEGIN
      EXECUTE call;
      answered := answered + 1;
    EXCEPTION WHEN OTHERS THEN refused := refused + 1;
    END;
  END LOOP;
END $$;
SELECT answered > 20, refused > 1000, (SELECT ballpark_final_integer(hll) FROM states) FROM call_all();
--> true|true|3
