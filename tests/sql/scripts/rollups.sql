-- Roll-ups, so far as both engines are alike.

CREATE TABLE events(id integer PRIMARY KEY, day integer, country text, who integer, page text, note text);
INSERT INTO events SELECT value, value % 3, CASE WHEN value % 2 = 0 THEN 'se' END, value % 50, 'p' || (value % 7), ''
FROM generate_series(1, 600) AS value;
-- PostgreSQL
SET ballpark.compact_rollups = off;

SELECT rollup_create('daily', 'events', 'day + 1 AS next_day, country', 'hll_state(who) AS users, space_saving_state(page, 10) pages');
--> daily
SELECT next_day, country, row_count, sketch_estimate(users), sketch_count(pages, 'p1') FROM daily WHERE next_day = 1 ORDER BY country IS NULL;
--> 1|se|100|25|14
--> 1|NULL|100|25|14
SELECT i ->> 'name', i ->> 'source', i ->> 'keys', i ->> 'sketches', i -> 'keep_history', i ->> 'groups', i ->> 'pending',
       CAST(i ->> 'bytes' AS integer) = (SELECT sum(length(users) + length(pages)) FROM daily)
FROM (SELECT rollup_info('daily') AS i) AS described;
--> daily|events|day + 1 AS next_day, country|hll_state(who) AS users, space_saving_state(page, 10) pages|false|6|0|true

-- A change to a column that it does not read is no work.
UPDATE events SET note = 'seen', who = who;
SELECT rollup_info('daily') ->> 'pending';
--> 0

INSERT INTO events VALUES (601, NULL, NULL, 1, 'p1', ''), (602, 0, 'se', 999, 'p1', '');
DELETE FROM events WHERE day = 1;
UPDATE events SET day = 7 WHERE day = 2 AND country IS NULL;
CREATE VIEW summary AS SELECT coalesce(next_day, 0) AS next_day, country, row_count, sketch_estimate(users) AS users FROM daily;
SELECT * FROM summary ORDER BY 1, country IS NULL;
--> 0|NULL|1|1
--> 1|se|101|26
--> 1|NULL|100|25
--> 3|se|100|25
--> 8|NULL|100|25
SELECT rollup_info('daily') ->> 'pending' <> '0';
--> true
SELECT rollup_refresh('daily');
--> daily
SELECT rollup_info('daily') ->> 'pending', count(*), sum(row_count), sum(users) FROM summary;
--> 0|5|402|102
DROP VIEW summary;

-- No keys are one group, which is gone when it has no rows. History outlives the rows.
SELECT rollup_create('everything', 'events', '', 'hll_state(who) FILTER (WHERE day = 0) AS users');
--> everything
SELECT rollup_create('history', 'events', 'country', 'hll_state(who) AS users', true);
--> history
SELECT rollup_create('counts', 'events', 'day', ' ');
--> counts
SELECT row_count, sketch_estimate(users) FROM everything;
--> 402|51
SELECT * FROM counts WHERE day = 7;
--> 7|100
INSERT INTO events VALUES (603, 0, 'se', 1000, 'p1', '');
UPDATE events SET country = 'no';
DELETE FROM events;
SELECT rollup_rebuild('history');
--> history
SELECT (SELECT count(*) FROM everything), (SELECT count(*) FROM daily), row_count, sketch_estimate(users) FROM history WHERE country = 'se';
--> 0|0|202|27

-- Renames are followed, and what a roll-up reads cannot be dropped.
ALTER TABLE events RENAME COLUMN who TO visitor;
ALTER TABLE events RENAME COLUMN note TO who;
ALTER TABLE events RENAME TO visits;
INSERT INTO visits VALUES (1, 0, 'se', 5, 'p1', 'x'), (2, 0, 'se', 6, 'p1', 'x'), (3, 1, 'se', 7, 'p1', 'x');
DELETE FROM visits WHERE id = 3;
ALTER TABLE visits DROP COLUMN visitor;
--! visitor
ALTER TABLE visits DROP COLUMN who;
SELECT rollup_refresh('daily');
--> daily
SELECT rollup_info('daily') ->> 'source', row_count, sketch_estimate(users) FROM daily;
--> visits|2|2

-- Names.
CREATE TABLE "odd ""table"("the {key}" text, "it's" integer);
SELECT rollup_create('my "roll-up', 'odd "table', '"the {key}" -- a comment, with a comma', 'hll_state("it''s") AS "a ""b"');
--> my "roll-up
INSERT INTO "odd ""table" VALUES ('a''; --', 1), ('b', 1);
DELETE FROM "odd ""table" WHERE "the {key}" = 'b';
SELECT "the {key}", sketch_estimate("a ""b") FROM "my ""roll-up";
--> a'; --|1
SELECT rollup_refresh('"my ""roll-up"');
--> my "roll-up
SELECT rollup_drop('my "roll-up');
--> my "roll-up
DROP TABLE "odd ""table";

-- What cannot be kept right is refused, and leaves nothing behind.
SELECT rollup_create('daily', 'visits', 'day', '');
--! daily already exists
SELECT rollup_create('r', 'nothing', 'day', '');
--! there is no table called nothing
SELECT rollup_create('r', 'daily', 'country', '');
--! cannot be kept right on daily, which is a view
SELECT rollup_create('r', 'visits', 'day + random() AS k', '');
--! k is not immutable
SELECT rollup_create('r', 'visits', 'current_date AS k', '');
--! k is not immutable
SELECT rollup_create('r', 'visits', '(SELECT max(id) FROM visits) AS k', '');
--! k is not immutable
SELECT rollup_create('r', 'visits', 'day', 'hll_state(random()) AS s');
--! s is not immutable
SELECT rollup_create('r', 'visits', 'day', 'exact_distinct(page) AS s');
--! s is not a sketch
SELECT rollup_create('r', 'visits', 'day', 'sketch_union(hll_state(page), hll_state(id)) AS s');
--! s is not a sketch
SELECT rollup_create('r', 'visits', 'day', 'space_saving_state(DISTINCT page, 9) AS s');
--! DISTINCT
SELECT rollup_create('r', 'visits', 'day', 'hll_state(page, id) AS s');
--! s cannot be built in pieces
SELECT rollup_create('r', 'visits', 'day', 'hll_state(page, 99) FILTER (WHERE day = 99) AS s');
--! precision must be an integer between 4 and 18, not 99
SELECT rollup_create('r', 'visits', 'day AS s', 'hll_state(page) AS "S"');
--! two columns would be called S
SELECT rollup_create('r', 'visits', 'day FROM visits; DROP TABLE visits; SELECT 1', '');
--! select list
SELECT rollup_create('r', 'visits', 'nonesuch', '');
--! nonesuch
SELECT rollup_create('r', 'visits', NULL, '');
--! keys must not be NULL
SELECT rollup_create('a_name_that_leaves_no_room_for_any_of_the_suffixes', 'visits', 'day', '');
--! a name must have 1 to 45 bytes, not 50
SELECT rollup_refresh('r');
--! rollup_refresh: there is no roll-up called r

BEGIN;
SELECT rollup_drop('daily');
--> daily
ROLLBACK;
SELECT rollup_drop('daily'), rollup_drop('everything'), rollup_drop('history'), rollup_drop('counts');
--> daily|everything|history|counts
-- SQLite
SELECT name FROM sqlite_master;
--> visits
-- PostgreSQL
SELECT relname FROM pg_class WHERE relnamespace = 'public'::regnamespace AND relkind <> 'i' UNION SELECT tgname FROM pg_trigger;
--> visits
