-- When the stored groups cannot be trusted, a read counts the source, or fails with the call that mends it.

SET ballpark.compact_rollups = off;
CREATE TABLE events(day integer, who integer) PARTITION BY RANGE (day);
CREATE TABLE early PARTITION OF events FOR VALUES FROM (0) TO (10);
SELECT rollup_create('daily', 'events', 'day', 'hll_state(who) AS users');
--> daily
CREATE VIEW total AS SELECT sum(row_count) FROM daily;
INSERT INTO events VALUES (1, 1);

-- Triggers that are disabled, and the same once they are enabled again.
ALTER TABLE events DISABLE TRIGGER USER;
INSERT INTO events VALUES (1, 2);
TABLE total;
--> 2
SELECT state, problem LIKE '%rollup\_re%' FROM rollup_list();
--> stale|true
ALTER TABLE events ENABLE TRIGGER USER;
INSERT INTO events VALUES (2, 3);
SELECT sum, state FROM total, rollup_list();
--> 3|stale
SELECT rollup_refresh('daily');
--> daily
SELECT sum, state, problem FROM total, rollup_list();
--> 3|ready|NULL

-- ENABLE TRIGGER leaves a trigger silent for a replica's writes, and the refresh has mended that too.
SET session_replication_role = replica;
INSERT INTO events VALUES (2, 4);
RESET session_replication_role;
TABLE total;
--> 4

-- Those of one partition, inside one transaction.
BEGIN;
ALTER TABLE early DISABLE TRIGGER ALL;
DELETE FROM early WHERE who = 4;
ALTER TABLE early ENABLE TRIGGER ALL;
COMMIT;
SELECT sum, state FROM total, rollup_list();
--> 3|stale
SELECT rollup_refresh();
--> 1

-- A trigger that is dropped.
DROP TRIGGER daily_ballpark_insert ON events;
INSERT INTO events VALUES (3, 5);
SELECT sum, state FROM total, rollup_list();
--> 4|stale
SELECT rollup_rebuild('daily');
--> daily
INSERT INTO events VALUES (3, 6);
SELECT sum, state FROM total, rollup_list();
--> 5|ready

-- A write to a part.
SELECT rollup_refresh('daily');
--> daily
DELETE FROM daily_ballpark_stored;
SELECT sum, state FROM total, rollup_list();
--> 5|stale
SELECT rollup_refresh('daily');
--> daily
INSERT INTO events VALUES (3, 7);
TRUNCATE daily_ballpark_pending;
SELECT sum, state FROM total, rollup_list();
--> 6|stale
SELECT rollup_refresh('daily');
--> daily

-- A part's columns cannot be changed, nor its rows rewritten, as kept groups would not survive that.
ALTER TABLE daily_ballpark_stored ALTER row_count TYPE bigint USING 0;
--! cannot rewrite daily_ballpark_stored, which is a part of the roll-up daily
ALTER TABLE daily_ballpark_ledger ALTER stamp TYPE bigint USING 0;
--! cannot rewrite daily_ballpark_ledger
ALTER TABLE daily_ballpark_pending SET UNLOGGED;
--! cannot rewrite daily_ballpark_pending
ALTER TABLE daily_ballpark_marks ALTER day TYPE oid;
--! cannot change the columns of daily_ballpark_marks
ALTER TABLE daily_ballpark_stored DROP ballpark_is_kept;
--! cannot change the columns of daily_ballpark_stored
ALTER TABLE daily_ballpark_pending RENAME ballpark_is_insert TO other;
--! cannot change the columns of daily_ballpark_pending
ALTER TABLE daily_ballpark_pending ADD other integer NOT NULL DEFAULT 0;
--! cannot change the columns of daily_ballpark_pending
ALTER TYPE daily_ballpark_stored RENAME ATTRIBUTE ballpark_is_kept TO other;
--! cannot change the columns of daily_ballpark_stored
ALTER VIEW daily_ballpark_source RENAME day TO other;
--! cannot change the columns of daily_ballpark_source
CREATE TABLE forebear();
ALTER TABLE daily_ballpark_stored INHERIT forebear;
--! cannot give a parent to daily_ballpark_stored
CREATE TABLE all_marks(LIKE daily_ballpark_marks) PARTITION BY LIST (day);
ALTER TABLE all_marks ATTACH PARTITION daily_ballpark_marks DEFAULT;
--! cannot give a parent to daily_ballpark_marks
VACUUM FULL daily_ballpark_stored, daily_ballpark_pending, daily_ballpark_marks, daily_ballpark_ledger;
CREATE INDEX by_count ON daily_ballpark_stored(row_count);
CLUSTER daily_ballpark_stored USING by_count;
ALTER TABLE daily_ballpark_stored SET (fillfactor = 90), ALTER day SET STATISTICS 10;
SELECT sum, state FROM total, rollup_list();
--> 6|ready
SELECT rollup_create('redefined', 'SELECT count(*) FROM events');
--> redefined
CREATE OR REPLACE VIEW redefined_ballpark_source AS SELECT count(*) FROM events WHERE false;
SELECT count, state FROM redefined, rollup_list() WHERE name = 'redefined';
--> 0|stale
SELECT rollup_refresh('redefined');
--> redefined
CREATE OR REPLACE RULE "_RETURN" AS ON SELECT TO redefined_ballpark_source DO INSTEAD SELECT count(*) FROM events;
SELECT count = (SELECT count(*) FROM (TABLE events OFFSET 0) AS e), state FROM redefined, rollup_list() WHERE name = 'redefined';
--> true|stale
SELECT rollup_drop('redefined');
--> redefined

-- A trigger of the user's sees the rows of its own statement, which the roll-up's triggers have yet to see.
CREATE FUNCTION check_total() RETURNS trigger LANGUAGE plpgsql
  AS $$BEGIN ASSERT (TABLE total) = (SELECT count(*) FROM (TABLE events OFFSET 0) AS e); RETURN NULL; END$$;
CREATE TRIGGER a_row AFTER INSERT OR DELETE ON events FOR EACH ROW EXECUTE FUNCTION check_total();
CREATE TRIGGER a_statement AFTER INSERT OR DELETE ON events EXECUTE FUNCTION check_total();
CREATE TRIGGER z_statement AFTER INSERT OR DELETE ON events EXECUTE FUNCTION check_total();
INSERT INTO events VALUES (4, 8), (4, 9);
DELETE FROM events WHERE day = 4;
DROP FUNCTION check_total CASCADE;

-- A history cannot be counted again, so its reads fail until it is accepted as it is.
SELECT rollup_create('history', 'events', '', '', true);
--> history
ALTER TABLE events DISABLE TRIGGER USER;
INSERT INTO events VALUES (5, 10);
ALTER TABLE events ENABLE TRIGGER USER;
TABLE history;
--! rollup_rebuild
SELECT name, state, problem LIKE '%rollup\_rebuild%' FROM rollup_list() WHERE name = 'history';
--> history|stale|true
SELECT rollup_refresh() > 0;
--> true
TABLE history;
--! rollup_rebuild
SELECT rollup_rebuild('history');
--> history
INSERT INTO events VALUES (5, 11);
SELECT * FROM history, total;
--> 7|8

-- A row counts by its members, and a change to its type changes those in every table.
CREATE TYPE pair AS (a integer, b integer);
CREATE TABLE shape(a integer, b integer);
CREATE TABLE holders(pair pair, shapes shape[]);
INSERT INTO holders VALUES ((1, 2), ARRAY[(1, 2)::shape]), ((1, 3), ARRAY[(1, 3)::shape]);
SELECT rollup_create('pairs', 'SELECT hll_distinct(pair) AS n FROM holders'),
       rollup_create('shapes', 'SELECT shapes, count(*) AS n FROM holders GROUP BY 1');
--> pairs|shapes
ALTER TYPE pair ADD ATTRIBUTE c integer;
INSERT INTO holders TABLE holders;
SELECT n, (SELECT state FROM rollup_list() WHERE name = 'shapes') FROM pairs;
--> 2|ready
ALTER TABLE shape DROP b;
SELECT n FROM shapes;
--> 4
SELECT rollup_refresh('pairs'), rollup_refresh('shapes');
--> pairs|shapes
SELECT n, rollup_check('pairs'), rollup_check('shapes') FROM shapes;
--> 4|0|0
SELECT rollup_drop('pairs'), rollup_drop('shapes');
--> pairs|shapes

-- A sketch counts an enum's value by its name.
CREATE TYPE mood AS ENUM ('sad', 'fine');
CREATE TABLE people(mood mood);
INSERT INTO people VALUES ('sad');
SELECT rollup_create('moods', 'people', '', 'hll_state(mood) AS moods');
--> moods
ALTER TYPE mood RENAME VALUE 'sad' TO 'blue';
INSERT INTO people VALUES ('blue');
SELECT sketch_estimate(moods) FROM moods;
--> 1
SELECT state FROM rollup_list() WHERE name = 'moods';
--> stale

-- A broken roll-up is a row of the list, and does not stop the refresh of the others.
ALTER TABLE people DROP COLUMN mood CASCADE;
SELECT state, problem IS NOT NULL FROM rollup_list() WHERE name = 'moods';
--> stale|true
DELETE FROM events WHERE who = 11;
SET client_min_messages = error;
SELECT rollup_refresh();
--> 2
SELECT name, pending FROM rollup_list() WHERE state = 'ready' ORDER BY name;
--> daily|0
--> history|0
