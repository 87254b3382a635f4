-- bool_or and bool_and as outputs of a roll-up.
SET ballpark.compact_rollups = off;

CREATE TABLE jobs(id integer, day integer, ok boolean, is_urgent boolean);
INSERT INTO jobs VALUES (1, 1, true, true), (2, 1, false, false), (3, 2, true, false), (4, 2, NULL, true), (5, 3, NULL, NULL);
SELECT rollup_create('daily', 'SELECT day, bool_or(ok) AS any_ok, bool_and(ok) AS all_ok, bool_and(ok) FILTER (WHERE is_urgent) AS urgent_ok FROM jobs GROUP BY 1');
--> daily
SELECT * FROM daily ORDER BY day;
--> 1|true|false|true
--> 2|true|true|NULL
--> 3|NULL|NULL|NULL

-- Inserts merge with what is stored, and a NULL changes nothing.
INSERT INTO jobs VALUES (6, 1, NULL, true), (7, 2, false, true), (8, 3, false, false), (9, 4, false, true);
INSERT INTO jobs VALUES (10, 4, true, true);
SELECT * FROM daily ORDER BY day;
--> 1|true|false|true
--> 2|true|false|false
--> 3|false|false|NULL
--> 4|true|false|false
SELECT rollup_check('daily');
--> 0
SELECT rollup_refresh('daily');
--> daily

-- The row that decided an answer goes, changes, leaves the filter, or moves to another group.
DELETE FROM jobs WHERE id = 2;
UPDATE jobs SET ok = NULL WHERE id = 3;
UPDATE jobs SET is_urgent = false WHERE id = 7;
UPDATE jobs SET day = 3 WHERE id = 10;
SELECT * FROM daily ORDER BY day;
--> 1|true|true|true
--> 2|false|false|NULL
--> 3|true|false|true
--> 4|false|false|false
SELECT rollup_check('daily');
--> 0
DELETE FROM jobs WHERE id IN (1, 9);
SELECT rollup_refresh('daily');
--> daily
SELECT * FROM daily ORDER BY day;
--> 1|NULL|NULL|NULL
--> 2|false|false|NULL
--> 3|true|false|true
SELECT rollup_check('daily');
--> 0

-- With no rows and no keys.
CREATE TABLE nothing(ok boolean);
SELECT rollup_create('whole', 'SELECT bool_or(ok) AS any_ok, bool_and(ok) AS all_ok FROM nothing');
--> whole
SELECT * FROM whole;
--> NULL|NULL

-- Another function of that name could mean anything.
CREATE FUNCTION differ(boolean, boolean) RETURNS boolean IMMUTABLE STRICT LANGUAGE sql AS 'SELECT $1 <> $2';
CREATE SCHEMA mine;
CREATE AGGREGATE mine.bool_or(boolean) (SFUNC = differ, STYPE = boolean, SORTOP = >);
SELECT rollup_create('odd', 'SELECT day, mine.bool_or(ok) AS odd FROM jobs GROUP BY 1');
--! odd is not a sketch, a key, or one call of count, sum, avg, min, max, bool_and, bool_or, hll_distinct
