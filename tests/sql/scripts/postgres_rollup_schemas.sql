-- Roll-ups through PostgreSQL's partitions, types and changes of schema.

SET ballpark.compact_rollups = off;
CREATE TABLE events(day integer, who integer) PARTITION BY RANGE (day);
CREATE TABLE first_days PARTITION OF events FOR VALUES FROM (0) TO (10);
SELECT rollup_create('parity', 'events', 'day % 2 AS odd', 'hll_state(who) AS users'), rollup_create('history', 'events', '', '', true);
--> parity|history
CREATE VIEW totals AS SELECT sum(row_count), sketch_estimate(sketch_merge(users)), (SELECT row_count FROM history) FROM parity;

CREATE TABLE later PARTITION OF events FOR VALUES FROM (10) TO (20) PARTITION BY HASH (who);
CREATE TABLE later_all PARTITION OF later FOR VALUES WITH (MODULUS 1, REMAINDER 0);
INSERT INTO events VALUES (1, 1), (11, 2);
INSERT INTO later VALUES (12, 3);
INSERT INTO later_all VALUES (13, 4);
CREATE TABLE loaded(who integer, day integer);
INSERT INTO loaded VALUES (5, 20), (6, 21);
ALTER TABLE events ATTACH PARTITION loaded DEFAULT;
INSERT INTO loaded VALUES (7, 22);
TABLE totals;
--> 7|7|7
SELECT rollup_refresh('parity');
--> parity
ALTER TABLE events DETACH PARTITION loaded;
INSERT INTO loaded VALUES (8, 23);
TABLE totals;
--> 4|4|7
SELECT rollup_refresh('parity');
--> parity
DROP TABLE later;
TABLE totals;
--> 1|1|7
SELECT rollup_refresh('parity');
--> parity
TRUNCATE first_days;
TABLE totals;
--> NULL|0|7

-- A change that would leave it wrong is refused.
ALTER TABLE events ENABLE ROW LEVEL SECURITY, FORCE ROW LEVEL SECURITY;
--! row security
ALTER TABLE first_days SET UNLOGGED;
--! is unlogged while the roll-up is logged
CREATE FOREIGN DATA WRAPPER nowhere;
CREATE SERVER far FOREIGN DATA WRAPPER nowhere;
CREATE FOREIGN TABLE abroad PARTITION OF events DEFAULT SERVER far;
--! on abroad, which is a foreign table
INSERT INTO first_days VALUES (1, 1) RETURNING rollup_refresh('parity');
--! cannot run inside a statement that writes to first_days
SELECT rollup_create('pg_temp.r', 'events', '', '');
--! a roll-up cannot be temporary
SELECT rollup_create('r', 'first_days', '', '');
--! roll up the one at the top
SELECT rollup_create('of_loaded', 'loaded', '', '');
--> of_loaded
ALTER TABLE events ATTACH PARTITION loaded DEFAULT;
--! a partition
CREATE TABLE heir() INHERITS (loaded);
--! on heir, which inherits
ALTER VIEW parity RENAME TO other;
--! the roll-up other needs
ALTER TABLE parity_ballpark_pending RENAME TO other;
--! the roll-up parity needs
DROP VIEW of_loaded;
--! other objects depend on it
DROP TABLE loaded;
--! other objects depend on it

-- CASCADE leaves the table writable, and the name free.
ALTER TABLE events DROP COLUMN who CASCADE;
INSERT INTO events VALUES (1);
SELECT rollup_create('parity', 'events', 'day % 2 AS odd', '');
--> parity
DROP TABLE loaded CASCADE;
SELECT rollup_drop('of_loaded'), (SELECT row_count FROM history), (SELECT row_count FROM parity);
--> of_loaded|8|1

-- Keys compare as GROUP BY has them, wherever their type and function are, and whatever they are called later.
CREATE SCHEMA app;
CREATE EXTENSION citext SCHEMA app;
CREATE FUNCTION app.half(integer) RETURNS integer IMMUTABLE LANGUAGE plpgsql AS 'BEGIN RETURN $1 / 2; END';
CREATE TYPE app.pair AS (a integer, b integer);
CREATE UNLOGGED TABLE app.things(name app.citext, tags text[], pair app.pair, n integer, note json, at timestamptz, code char(3));
SET search_path = app, public;
SELECT rollup_create('Kinds', 'things', 'name, tags, pair, half(n), code', 'hll_state(note::jsonb) AS notes');
--> kinds
RESET search_path;
INSERT INTO app.things VALUES ('ann', NULL, NULL, 2, '1', NULL, 'ab'), ('ANN', NULL, NULL, 3, '2', NULL, 'ab'), ('ann', '{}', ROW(NULL, NULL), 2, '1', NULL, 'ab');
SELECT rollup_refresh('app.kinds');
--> kinds
ALTER FUNCTION app.half RENAME TO halved;
ALTER SCHEMA app RENAME TO moved;
INSERT INTO moved.things VALUES ('Ann', NULL, NULL, 2, '3', NULL, 'ab');
UPDATE moved.things SET note = '1' WHERE name::text = 'ANN';
SELECT lower(name), tags, pair, half, row_count, sketch_estimate(notes) FROM moved.kinds ORDER BY row_count;
--> ann|{}|(,)|1|1|1
--> ann|NULL|NULL|1|3|2
SELECT rollup_create('r', 'moved.things', 'date(at) AS day', '');
--! day is not immutable
SELECT rollup_create('r', 'moved.things', 'ctid', '');
--! ctid is not immutable
SELECT rollup_create('r', 'moved.things', '', 'hll_state(note)');
--! cannot count values of type json
SELECT rollup_create('r', 'moved.things', '', 'hll_state(name)');
--! count lower(x) instead
SELECT rollup_create('r', 'moved.things', 'unnest(tags)', '');
--! cannot have a set-returning function

-- Triggers that were switched off are what rollup_rebuild is for.
ALTER TABLE moved.things DISABLE TRIGGER USER;
DELETE FROM moved.things WHERE tags IS NULL;
SELECT rollup_rebuild('moved.kinds');
--> kinds
SET session_replication_role = replica;
INSERT INTO moved.things TABLE moved.things;
SELECT row_count FROM moved.kinds;
--> 2

-- Each name that rollup_list() shows can be passed on, though it has no quotes.
RESET session_replication_role;
CREATE TABLE "Event"(n integer);
SELECT rollup_create(name, 'SELECT n, count(*) FROM "Event" GROUP BY 1') FROM unnest(ARRAY['"Event_by_n"', '"by.n"']) AS name;
--> Event_by_n
--> by.n
SELECT rollup_check(name), rollup_info(name) ->> 'name' FROM rollup_list() WHERE source = 'Event';
--> 0|Event_by_n
--> 0|by.n
-- The name as SQL reads it comes first.
SELECT rollup_create('Event_by_n', 'SELECT count(*) FROM "Event"');
--> event_by_n
SELECT rollup_drop('Event_by_n');
--> event_by_n
SELECT rollup_drop(name) FROM rollup_list() WHERE source = 'Event';
--> Event_by_n
--> by.n
