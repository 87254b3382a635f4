-- Kept groups outlive their rows, while the others follow every delete.

-- PostgreSQL
SET ballpark.compact_rollups = off;

CREATE TABLE visits(day integer, country text, who integer, cents integer);
INSERT INTO visits SELECT value % 4, CASE WHEN value % 8 < 4 THEN 'se' END, value, 10 FROM generate_series(1, 80) AS value;
SELECT rollup_create('daily', 'SELECT day, country, count(*) AS n, sum(cents) AS cents, hll_distinct(who) AS users FROM visits GROUP BY 1, 2');
--> daily
SELECT rollup_create('counts', 'SELECT day, count(*) AS n FROM visits GROUP BY 1');
--> counts
CREATE VIEW days AS SELECT day, sum(n) AS n, sum(cents) AS cents, sum(users) AS users FROM daily GROUP BY day;

-- The groups are brought up to date first. One that has just lost its last row is not among them.
INSERT INTO visits VALUES (0, 'se', 100, 5), (-1, 'se', 101, 5);
DELETE FROM visits WHERE who IN (1, 101);
SELECT rollup_keep('daily', 'day < 2');
--> 4
SELECT rollup_keep('counts', 'day < 2 -- the old ones');
--> 2
SELECT rollup_keep('daily', 'day > 99');
--> 0
DELETE FROM visits WHERE day = 0 OR who IN (2, 5);
UPDATE visits SET cents = 0 WHERE day IN (1, 3);
SELECT * FROM days ORDER BY day;
--> 0|21|205|21
--> 1|19|190|19
--> 2|19|190|19
--> 3|20|0|20
SELECT n FROM counts ORDER BY day;
--> 21
--> 19
--> 19
--> 20

-- Inserts still add. A row that an update moves in or out changes only the group that is not kept.
INSERT INTO visits VALUES (0, 'se', 100, 1), (0, NULL, 102, 1);
UPDATE visits SET day = 0 WHERE who = 6;
UPDATE visits SET day = 3 WHERE who = 9;
SELECT * FROM days ORDER BY day;
--> 0|23|207|22
--> 1|19|190|19
--> 2|18|180|18
--> 3|21|0|21

-- So does an insert that is deleted before any refresh. A group that appears later is not kept.
INSERT INTO visits VALUES (1, 'se', 103, 1), (1, 'no', 104, 1);
DELETE FROM visits WHERE who IN (103, 104);
SELECT rollup_refresh('daily'), rollup_rebuild('daily'), rollup_rebuild('counts');
--> daily|daily|counts
SELECT * FROM days WHERE day < 2 ORDER BY day;
--> 0|23|207|22
--> 1|20|191|20

-- Keeping a group again does not count it again.
SELECT rollup_keep('daily', 'day = 0');
--> 2
-- SQLite
DELETE FROM visits;
-- PostgreSQL
TRUNCATE visits;

SELECT * FROM days ORDER BY day;
--> 0|23|207|22
--> 1|20|191|20
SELECT day, n FROM counts ORDER BY day;
--> 0|23
--> 1|21

-- A forgotten group is counted from the source again, and follows it from then on.
INSERT INTO visits VALUES (0, 'se', 1, 7), (0, 'se', 2, 7), (5, 'se', 3, 7);
SELECT rollup_forget('daily', 'country = ''se''');
--> 2
DELETE FROM visits WHERE who = 2;
SELECT * FROM daily ORDER BY day, country IS NULL;
--> 0|se|1|7|1
--> 0|NULL|11|101|11
--> 1|NULL|10|100|10
--> 5|se|1|7|1
BEGIN;
SELECT rollup_forget('daily', 'country IS NULL');
--> 2
SELECT count(*) FROM daily;
--> 2
ROLLBACK;
SELECT count(*) FROM daily;
--> 4

-- A roll-up with no keys has one group to keep, and one that is not built yet is built first.
SELECT rollup_create('total', 'SELECT count(*) AS n FROM visits', false);
--> total
SELECT rollup_keep('total', 'true');
--> 1

-- A history's groups can be forgotten too, which is how a person is erased from one. It stays a history.
SELECT rollup_create('history', 'visits', 'day', 'hll_distinct(who) AS users', true);
--> history
INSERT INTO visits VALUES (0, 'se', 4, 7);
DELETE FROM visits WHERE who IN (3, 4);
SELECT rollup_forget('history', 'day = 0');
--> 1
DELETE FROM visits;
SELECT * FROM history ORDER BY day;
--> 0|1|1
--> 5|1|1
SELECT rollup_forget('history', 'true');
--> 2
SELECT count(*), (SELECT n FROM total) FROM history;
--> 0|3

-- A row that a sketch refuses harms no other group, and deleting it or forgetting the group is the cure.
CREATE TABLE hours(day integer, users sketch);
SELECT rollup_create('merged', 'hours', 'day', 'sketch_merge(users) AS users', true);
--> merged
INSERT INTO hours SELECT value, hll_state(value) FROM generate_series(76, 77) AS value GROUP BY value;
INSERT INTO hours SELECT 77, theta_state(2);
SELECT sketch_estimate(users) FROM merged WHERE day = 76;
--> 1
SELECT sketch_estimate(users) FROM merged WHERE day = 77;
--! 77
DELETE FROM hours WHERE sketch_info(users) ->> 'kind' = 'theta';
SELECT rollup_forget('merged', 'day = 77');
--> 1
SELECT day, sketch_estimate(users) FROM merged ORDER BY day;
--> 76|1
--> 77|1
