\echo Use "CREATE EXTENSION ballpark" to load this file. \quit

-- The types and the functions that need no overloads. The build appends the rest from the core's tables.

CREATE FUNCTION ballpark_version() RETURNS text
  AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL SAFE;

CREATE TYPE sketch;
CREATE FUNCTION ballpark_sketch_in(cstring) RETURNS sketch
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION ballpark_sketch_out(sketch) RETURNS cstring
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION ballpark_sketch_recv(internal) RETURNS sketch
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION ballpark_sketch_send(sketch) RETURNS bytea
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE TYPE sketch (
  INPUT = ballpark_sketch_in, OUTPUT = ballpark_sketch_out,
  RECEIVE = ballpark_sketch_recv, SEND = ballpark_sketch_send,
  STORAGE = extended);
COMMENT ON TYPE sketch IS 'a stored ballpark sketch; the same bytes as its BLOB in SQLite';

-- Implicit both ways, so that a sketch is as free to use as it is in SQLite: =, length() and bound bytes all work.
CREATE FUNCTION ballpark_sketch_from_bytea(bytea) RETURNS sketch
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE CAST (bytea AS sketch) WITH FUNCTION ballpark_sketch_from_bytea(bytea) AS IMPLICIT;
CREATE CAST (sketch AS bytea) WITHOUT FUNCTION AS IMPLICIT;

-- A real type, because Citus cannot split an aggregate whose state is internal. The code relies on its plain
-- storage and its alignment.
CREATE TYPE ballpark_state;
CREATE FUNCTION ballpark_state_in(cstring) RETURNS ballpark_state
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION ballpark_state_out(ballpark_state) RETURNS cstring
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION ballpark_state_recv(internal) RETURNS ballpark_state
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE FUNCTION ballpark_state_send(ballpark_state) RETURNS bytea
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE STRICT PARALLEL SAFE;
CREATE TYPE ballpark_state (
  INPUT = ballpark_state_in, OUTPUT = ballpark_state_out,
  RECEIVE = ballpark_state_recv, SEND = ballpark_state_send,
  STORAGE = plain, ALIGNMENT = double);
COMMENT ON TYPE ballpark_state IS 'the working state of a ballpark aggregate; store a sketch instead';

CREATE FUNCTION ballpark_combine(ballpark_state, ballpark_state) RETURNS ballpark_state
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION ballpark_final_integer(ballpark_state) RETURNS bigint
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION ballpark_final_json(ballpark_state) RETURNS jsonb
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE FUNCTION ballpark_final_sketch(ballpark_state) RETURNS sketch
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;

CREATE FUNCTION topk_rows(topk jsonb)
  RETURNS TABLE (rank bigint, item text, count bigint, error bigint, guaranteed boolean)
  LANGUAGE plpgsql IMMUTABLE STRICT PARALLEL SAFE ROWS 20 SET search_path = pg_catalog, pg_temp
AS $$
DECLARE
  entry jsonb;
  problem text;
BEGIN
  IF jsonb_typeof(topk) <> 'array' THEN
    problem := 'expected an array of objects';
  ELSE
    FOR entry, rank IN SELECT * FROM jsonb_array_elements(topk) WITH ORDINALITY LOOP
      problem := CASE
        WHEN jsonb_typeof(entry) <> 'object' THEN 'expected an array of objects'
        ELSE (SELECT format(CASE WHEN entry ? name THEN 'entry %s has the wrong type of "%s"'
                                 ELSE 'entry %s has no "%s"' END, rank, name)
              FROM (VALUES ('item', jsonb_typeof(entry -> 'item') IN ('string', 'number')),
                           ('count', (entry -> 'count')::text ~ '^-?\d+$'),
                           ('error', (entry -> 'error')::text ~ '^-?\d+$'),
                           ('guaranteed', jsonb_typeof(entry -> 'guaranteed') = 'boolean')) AS member(name, is_valid)
              WHERE is_valid IS NOT TRUE LIMIT 1) END;
      EXIT WHEN problem IS NOT NULL;
      item := entry ->> 'item';
      count := entry ->> 'count';
      error := entry ->> 'error';
      guaranteed := entry ->> 'guaranteed';
      RETURN NEXT;
    END LOOP;
  END IF;
  IF problem IS NOT NULL THEN
    RAISE invalid_parameter_value USING MESSAGE = 'topk_rows: not top-k JSON: ' || problem;
  END IF;
END
$$;
