-- The functions that need no overloads. An install and an upgrade both run this, and then what the build writes
-- from the core's tables.

CREATE OR REPLACE FUNCTION ballpark_version() RETURNS text
  AS 'MODULE_PATHNAME' LANGUAGE c STABLE PARALLEL SAFE;
COMMENT ON FUNCTION ballpark_version IS 'the release of the ballpark library';

CREATE OR REPLACE FUNCTION sketch_key(VARIADIC members "any") RETURNS text
  AS 'MODULE_PATHNAME', 'ballpark_sketch_key' LANGUAGE c IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION sketch_key("any") IS 'several values as one, to count pairs and longer tuples';

CREATE OR REPLACE FUNCTION topk_rows(topk jsonb)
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
COMMENT ON FUNCTION topk_rows(jsonb) IS 'top-k JSON as rows';

-- The result has the type of `model`, whose value is not read. A numeric is rounded to `decimals`, unless that is NULL.
CREATE OR REPLACE FUNCTION ballpark_percentile(sketch sketch, fraction double precision, is_continuous boolean,
    is_descending boolean, model anyelement, decimals integer) RETURNS anyelement
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE OR REPLACE FUNCTION ballpark_percentiles(sketch sketch, fractions double precision[], is_continuous boolean,
    is_descending boolean, model anyelement, decimals integer) RETURNS anyarray
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION ballpark_percentile(sketch, double precision, boolean, boolean, anyelement, integer)
  IS 'support function of ballpark.approximate_percentiles';
COMMENT ON FUNCTION ballpark_percentiles(sketch, double precision[], boolean, boolean, anyelement, integer)
  IS 'support function of ballpark.approximate_percentiles';

CREATE OR REPLACE FUNCTION ballpark_combine(ballpark_state, ballpark_state) RETURNS ballpark_state
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE OR REPLACE FUNCTION ballpark_final_integer(ballpark_state) RETURNS bigint
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE OR REPLACE FUNCTION ballpark_final_real(ballpark_state) RETURNS double precision
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE OR REPLACE FUNCTION ballpark_final_json(ballpark_state) RETURNS jsonb
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE OR REPLACE FUNCTION ballpark_final_sketch(ballpark_state) RETURNS sketch
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION ballpark_combine IS 'support function of every aggregate';
COMMENT ON FUNCTION ballpark_final_integer IS 'support function of every aggregate';
COMMENT ON FUNCTION ballpark_final_real IS 'support function of every aggregate';
COMMENT ON FUNCTION ballpark_final_json IS 'support function of every aggregate';
COMMENT ON FUNCTION ballpark_final_sketch IS 'support function of every aggregate';

CREATE OR REPLACE FUNCTION ballpark_frame_push(internal, sketch) RETURNS internal
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE OR REPLACE FUNCTION ballpark_frame_intersect(internal, sketch) RETURNS internal
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE OR REPLACE FUNCTION ballpark_frame_pop(internal, sketch) RETURNS internal
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
CREATE OR REPLACE FUNCTION ballpark_frame_result(internal) RETURNS sketch
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE PARALLEL SAFE;
COMMENT ON FUNCTION ballpark_frame_push IS 'support function of sketch_merge';
COMMENT ON FUNCTION ballpark_frame_intersect IS 'support function of sketch_and_all';
COMMENT ON FUNCTION ballpark_frame_pop IS 'support function of sketch_merge and sketch_and_all';
COMMENT ON FUNCTION ballpark_frame_result IS 'support function of sketch_merge and sketch_and_all';

COMMENT ON FUNCTION ballpark_sketch_in IS 'support function of the type sketch';
COMMENT ON FUNCTION ballpark_sketch_out IS 'support function of the type sketch';
COMMENT ON FUNCTION ballpark_sketch_recv IS 'support function of the type sketch';
COMMENT ON FUNCTION ballpark_sketch_send IS 'support function of the type sketch';
COMMENT ON FUNCTION ballpark_sketch_from_bytea IS 'support function of the type sketch';
COMMENT ON FUNCTION ballpark_state_in IS 'support function of the type ballpark_state';
COMMENT ON FUNCTION ballpark_state_out IS 'support function of the type ballpark_state';
COMMENT ON FUNCTION ballpark_state_recv IS 'support function of the type ballpark_state';
COMMENT ON FUNCTION ballpark_state_send IS 'support function of the type ballpark_state';
