-- Roll-ups. An install and every upgrade run all of this.

CREATE OR REPLACE FUNCTION rollup_create(name text, source text, keys text, sketches text, keep_history boolean DEFAULT false)
  RETURNS text AS 'MODULE_PATHNAME', 'ballpark_rollup_create' LANGUAGE c;
CREATE OR REPLACE FUNCTION rollup_create(name text, query text, wait boolean DEFAULT true)
  RETURNS text AS 'MODULE_PATHNAME', 'ballpark_rollup_create_from_query' LANGUAGE c;
CREATE OR REPLACE FUNCTION rollup_replace(name text, query text, wait boolean DEFAULT true)
  RETURNS text AS 'MODULE_PATHNAME', 'ballpark_rollup_replace' LANGUAGE c;
CREATE OR REPLACE FUNCTION rollup_keep(name text, condition text)
  RETURNS bigint AS 'MODULE_PATHNAME', 'ballpark_rollup_keep' LANGUAGE c;
CREATE OR REPLACE FUNCTION rollup_forget(name text, condition text)
  RETURNS bigint AS 'MODULE_PATHNAME', 'ballpark_rollup_forget' LANGUAGE c;
CREATE OR REPLACE FUNCTION rollup_refresh(name text) RETURNS text AS 'MODULE_PATHNAME', 'ballpark_rollup_refresh' LANGUAGE c;
CREATE OR REPLACE FUNCTION rollup_refresh() RETURNS bigint AS 'MODULE_PATHNAME', 'ballpark_rollup_refresh_all' LANGUAGE c;
CREATE OR REPLACE FUNCTION rollup_rebuild(name text) RETURNS text AS 'MODULE_PATHNAME', 'ballpark_rollup_rebuild' LANGUAGE c;
CREATE OR REPLACE FUNCTION rollup_drop(name text) RETURNS text AS 'MODULE_PATHNAME', 'ballpark_rollup_drop' LANGUAGE c;
CREATE OR REPLACE FUNCTION rollup_info(name text) RETURNS jsonb AS 'MODULE_PATHNAME', 'ballpark_rollup_info' LANGUAGE c;
CREATE OR REPLACE FUNCTION rollup_check(name text) RETURNS bigint AS 'MODULE_PATHNAME', 'ballpark_rollup_check' LANGUAGE c;
CREATE OR REPLACE FUNCTION rollup_list()
  RETURNS TABLE (name text, source text, state text, problem text, groups bigint, pending bigint, bytes bigint,
                 refreshed_at timestamptz)
  AS 'MODULE_PATHNAME', 'ballpark_rollup_list' LANGUAGE c ROWS 10;
CREATE OR REPLACE FUNCTION rollup_explain(query text) RETURNS TABLE (name text, usable boolean, reason text)
  AS 'MODULE_PATHNAME', 'ballpark_rollup_explain' LANGUAGE c ROWS 2;
CREATE OR REPLACE FUNCTION rollup_advise(queries text[])
  RETURNS TABLE (statement text, queries integer[], groups bigint, bytes bigint, note text)
  AS 'MODULE_PATHNAME', 'ballpark_rollup_advise' LANGUAGE c ROWS 10;
CREATE OR REPLACE FUNCTION rollup_advise()
  RETURNS TABLE (statement text, queries integer[], groups bigint, bytes bigint, note text)
  AS 'MODULE_PATHNAME', 'ballpark_rollup_advise' LANGUAGE c ROWS 10;

COMMENT ON FUNCTION rollup_create(text, text, text, text, boolean)
  IS 'makes a view of sketches for each key, which follows every change of its source';
COMMENT ON FUNCTION rollup_create(text, text, boolean)
  IS 'makes a view that gives what a GROUP BY query does, without reading its table';
COMMENT ON FUNCTION rollup_replace(text, text, boolean) IS 'gives a roll-up another query, and keeps its grants and its kept groups';
COMMENT ON FUNCTION rollup_keep(text, text) IS 'keeps the groups that match, so that their rows can be thrown away';
COMMENT ON FUNCTION rollup_forget(text, text) IS 'counts the kept groups that match from the source again';
COMMENT ON FUNCTION rollup_refresh(text) IS 'does the pending work of a roll-up, so that reads are cheap again';
COMMENT ON FUNCTION rollup_refresh() IS 'refreshes every roll-up that the caller may, and counts those that had work';
COMMENT ON FUNCTION rollup_rebuild(text) IS 'restores the triggers of a roll-up, and counts its source again';
COMMENT ON FUNCTION rollup_drop(text) IS 'removes all that rollup_create made';
COMMENT ON FUNCTION rollup_info(text) IS 'the definition, groups, bytes and pending work of a roll-up';
COMMENT ON FUNCTION rollup_check(text) IS 'counts the source, and gives the number of groups that a read would get wrong';
COMMENT ON FUNCTION rollup_list() IS 'the state, size and pending work of each roll-up';
COMMENT ON FUNCTION rollup_explain(text) IS 'whether each roll-up of a query''s table can answer it, or why not';
COMMENT ON FUNCTION rollup_advise(text[]) IS 'proposes a few roll-ups that would serve the queries';
COMMENT ON FUNCTION rollup_advise() IS 'proposes a few roll-ups for this database''s queries in pg_stat_statements';

CREATE OR REPLACE FUNCTION ballpark_planner_support(internal) RETURNS internal AS 'MODULE_PATHNAME' LANGUAGE c STRICT;
CREATE OR REPLACE FUNCTION ballpark_rollup_trigger() RETURNS trigger AS 'MODULE_PATHNAME' LANGUAGE c;
-- Its arguments have exact types, so that no overload can be a closer match when a dump is restored.
CREATE OR REPLACE FUNCTION ballpark_rollup_groups(regclass[], integer, boolean, boolean) RETURNS SETOF record
  AS 'MODULE_PATHNAME' LANGUAGE c STABLE SUPPORT ballpark_planner_support;
-- For roll-ups on Citus.
CREATE OR REPLACE FUNCTION ballpark_rollup_shard_rows(regclass[], integer, boolean) RETURNS boolean
  AS 'MODULE_PATHNAME' LANGUAGE c IMMUTABLE SUPPORT ballpark_planner_support;
CREATE OR REPLACE FUNCTION ballpark_rollup_shard_step(regclass, bigint, text, text) RETURNS text[]
  AS 'MODULE_PATHNAME' LANGUAGE c STRICT;
-- For the views of layout 1.
CREATE OR REPLACE FUNCTION ballpark_rollup_recount(anyelement, uuid) RETURNS SETOF anyelement
  AS 'MODULE_PATHNAME' LANGUAGE c STABLE ROWS 1;
CREATE OR REPLACE FUNCTION ballpark_rollup_schema_change() RETURNS event_trigger AS 'MODULE_PATHNAME' LANGUAGE c;
COMMENT ON FUNCTION ballpark_planner_support(internal) IS 'support function of roll-ups';
COMMENT ON FUNCTION ballpark_rollup_trigger() IS 'support function of roll-ups';
COMMENT ON FUNCTION ballpark_rollup_groups(regclass[], integer, boolean, boolean) IS 'support function of roll-ups';
COMMENT ON FUNCTION ballpark_rollup_shard_rows(regclass[], integer, boolean) IS 'support function of roll-ups';
COMMENT ON FUNCTION ballpark_rollup_shard_step(regclass, bigint, text, text) IS 'support function of roll-ups';
COMMENT ON FUNCTION ballpark_rollup_recount(anyelement, uuid) IS 'support function of roll-ups';
COMMENT ON FUNCTION ballpark_rollup_schema_change() IS 'support function of roll-ups';

-- Costing one of our aggregates then loads the library, in time to find a roll-up for a session's first query.
ALTER FUNCTION ballpark_final_integer(ballpark_state) SUPPORT ballpark_planner_support;
ALTER FUNCTION ballpark_final_real(ballpark_state) SUPPORT ballpark_planner_support;
ALTER FUNCTION ballpark_final_json(ballpark_state) SUPPORT ballpark_planner_support;
ALTER FUNCTION ballpark_final_sketch(ballpark_state) SUPPORT ballpark_planner_support;

-- An event trigger cannot be replaced, and nothing depends on one.
DROP EVENT TRIGGER IF EXISTS ballpark_rollup_command;
DROP EVENT TRIGGER IF EXISTS ballpark_rollup_drop;
DROP EVENT TRIGGER IF EXISTS ballpark_rollup_rewrite;
CREATE EVENT TRIGGER ballpark_rollup_command ON ddl_command_end
  WHEN TAG IN ('ALTER TABLE', 'ALTER VIEW', 'ALTER FOREIGN TABLE', 'ALTER TYPE', 'CREATE TABLE', 'CREATE FOREIGN TABLE',
               'CREATE SCHEMA', 'CREATE VIEW', 'CREATE RULE')
  EXECUTE FUNCTION ballpark_rollup_schema_change();
CREATE EVENT TRIGGER ballpark_rollup_drop ON sql_drop
  WHEN TAG IN ('DROP TABLE', 'DROP TRIGGER', 'DROP SCHEMA', 'DROP OWNED') EXECUTE FUNCTION ballpark_rollup_schema_change();
CREATE EVENT TRIGGER ballpark_rollup_rewrite ON table_rewrite EXECUTE FUNCTION ballpark_rollup_schema_change();
ALTER EVENT TRIGGER ballpark_rollup_command ENABLE ALWAYS;
ALTER EVENT TRIGGER ballpark_rollup_drop ENABLE ALWAYS;
ALTER EVENT TRIGGER ballpark_rollup_rewrite ENABLE ALWAYS;
