-- A new definition or a new source, in place.

-- PostgreSQL
SET ballpark.compact_rollups = off;

CREATE TABLE visits(day integer, country text, who integer, cents integer);
INSERT INTO visits SELECT value % 3, 'se', value, 10 FROM generate_series(1, 30) AS value;
SELECT rollup_create('daily', 'SELECT day, count(*) AS n FROM visits GROUP BY 1');
--> daily
CREATE VIEW report AS SELECT sum(n) AS visits FROM daily;
SELECT rollup_keep('daily', 'day = 0');
--> 1
DELETE FROM visits WHERE day = 0 AND who > 3;
INSERT INTO visits VALUES (0, 'se', 31, 10), (1, 'se', 32, 10);

-- A new column is NULL in a kept group, and stays so: a count from halfway would be wrong.
SELECT rollup_replace('daily', 'SELECT day, count(*) AS n, sum(cents) AS cents, hll_distinct(who) AS users, count(who) AS known FROM visits GROUP BY 1');
--> daily
SELECT * FROM daily ORDER BY day;
--> 0|11|NULL|NULL|NULL
--> 1|11|110|11|11
--> 2|10|100|10|10
INSERT INTO visits VALUES (0, 'se', 33, 10), (2, 'se', 34, 10);
DELETE FROM visits WHERE who = 1;
SELECT * FROM daily ORDER BY day;
--> 0|12|NULL|NULL|NULL
--> 1|10|100|10|10
--> 2|11|110|11|11
SELECT rollup_refresh('daily');
--> daily
SELECT *, (SELECT visits FROM report) FROM daily WHERE day = 0;
--> 0|12|NULL|NULL|NULL|33

-- What is refused, fails or is rolled back leaves the old roll-up whole.
SELECT rollup_replace('daily', 'SELECT day, count(*) AS n, sum(cents) AS cents, hll_distinct(who) AS users, count(who) AS known, country FROM visits GROUP BY day, country');
--! the kept groups would be lost
SELECT rollup_replace('daily', 'SELECT day, count(*) AS n, sum(cents) AS cents, hll_distinct(cents) AS users, count(who) AS known FROM visits GROUP BY 1');
--! users would be counted in another way
SELECT rollup_replace('daily', 'SELECT day, count(DISTINCT who) AS n FROM visits GROUP BY 1');
--! hll_distinct
SELECT rollup_replace('daily', 'SELECT day, count(*) AS n, sum(cents) AS cents, hll_distinct(who) AS users, count(who) AS known, space_saving_state_weighted(country, 5 - who, 10) AS top FROM visits GROUP BY 1');
--! negative
BEGIN;
SELECT rollup_replace('daily', 'SELECT day, count(*) AS n, sum(cents) AS cents, hll_distinct(who) AS users, count(who) AS known, max(who) AS last FROM visits GROUP BY 1');
--> daily
ROLLBACK;
INSERT INTO visits VALUES (1, 'se', 35, 10);
SELECT * FROM daily ORDER BY day;
--> 0|12|NULL|NULL|NULL
--> 1|11|110|11|11
--> 2|11|110|11|11

-- With no wait, reads are right before it is built, kept groups included.
DROP VIEW report;
SELECT rollup_replace('daily', 'SELECT max(who) AS last, day, count(*) AS n FROM visits GROUP BY day', false);
--> daily
SELECT state FROM rollup_list();
--> building
INSERT INTO visits VALUES (0, 'se', 36, 10), (2, 'se', 37, 10);
SELECT * FROM daily ORDER BY day;
--> NULL|0|13
--> 35|1|11
--> 37|2|12
SELECT rollup_refresh();
--> 1
SELECT * FROM daily ORDER BY day;
--> NULL|0|13
--> 35|1|11
--> 37|2|12

-- A new source. The old one is let go.
CREATE TABLE fresh(who integer, day integer);
INSERT INTO fresh VALUES (1, 1), (2, 1), (3, 7);
SELECT rollup_replace('daily', 'SELECT max(who) AS last, day, count(*) AS n FROM fresh GROUP BY day');
--> daily
INSERT INTO visits VALUES (1, 'se', 38, 10);
DROP TABLE visits;
INSERT INTO fresh VALUES (4, 7);
SELECT * FROM daily ORDER BY day;
--> NULL|0|13
--> 2|1|2
--> 4|7|2
SELECT name, source, state FROM rollup_list();
--> daily|fresh|ready

-- With no kept groups, anything goes.
SELECT rollup_forget('daily', 'true');
--> 1
SELECT rollup_replace('daily', 'SELECT who % 2 AS odd, sum(day) AS days FROM fresh WHERE who > 1 GROUP BY 1');
--> daily
SELECT * FROM daily ORDER BY odd;
--> 0|8
--> 1|7

-- A history stays a history, and the same sketch under the same name keeps what it has counted.
SELECT rollup_create('history', 'fresh', 'day', 'hll_state(who) AS users', true);
--> history
DELETE FROM fresh WHERE day = 1;
SELECT rollup_replace('history', 'SELECT day, count(*) AS row_count, hll_state(who) AS users, sum(who) AS total FROM fresh GROUP BY day');
--> history
INSERT INTO fresh VALUES (5, 8);
DELETE FROM fresh;
SELECT day, row_count, sketch_estimate(users), total FROM history ORDER BY day;
--> 1|2|2|NULL
--> 7|2|2|NULL
--> 8|1|1|5
SELECT rollup_replace('history', 'SELECT day / 7 AS week, count(*) AS row_count FROM fresh GROUP BY 1');
--! the kept groups would be lost

-- A kept group's new column is filled in if it follows from what is stored, and then takes later inserts.
CREATE TABLE sales(day integer, cents integer, who integer);
INSERT INTO sales VALUES (1, 10, 1), (1, 15, 2), (1, NULL, 2), (2, NULL, 3);
SELECT rollup_create('takings', 'SELECT day, sum(cents) AS cents, count(who) AS known FROM sales GROUP BY 1');
--> takings
SELECT rollup_keep('takings', 'true');
--> 2
DELETE FROM sales;
SELECT rollup_replace('takings', 'SELECT day, sum(cents) AS cents, count(who) AS known, avg(cents) AS mean, count(cents) AS paid, avg(who) AS unknown FROM sales GROUP BY 1');
--> takings
SELECT day, cents, CAST(mean * 10 AS integer), paid, unknown FROM takings ORDER BY day;
--> 1|25|125|2|NULL
--> 2|NULL|NULL|0|NULL
INSERT INTO sales VALUES (1, 20, 4), (2, 7, 4);
SELECT day, cents, CAST(mean * 10 AS integer), paid, unknown FROM takings ORDER BY day;
--> 1|45|150|3|NULL
--> 2|7|70|1|NULL

-- A column that is moved and renamed keeps its figures, though an unknown one before it stores the same count.
SELECT rollup_replace('takings', 'SELECT day, avg(who) AS unknown, count(who) AS known, avg(cents) AS mean FROM sales GROUP BY 1');
--> takings
SELECT rollup_replace('takings', 'SELECT day, count(who) AS visitors, avg(who) AS unknown, avg(cents) AS average FROM sales GROUP BY 1');
--> takings
SELECT day, visitors, unknown, CAST(average * 10 AS integer) FROM takings ORDER BY day;
--> 1|4|NULL|150
--> 2|2|NULL|70

-- A sum may become a mean under the same name, as both are stored alike. Kept groups then take later inserts.
CREATE TABLE tips(day integer, cents integer);
INSERT INTO tips VALUES (1, 10), (1, 15), (1, NULL), (2, NULL), (3, 4), (3, 5);
SELECT rollup_create('tipping', 'SELECT day, sum(cents) AS cents FROM tips GROUP BY 1');
--> tipping
SELECT rollup_keep('tipping', 'day < 3');
--> 2
DELETE FROM tips WHERE day < 3;
SELECT rollup_replace('tipping', 'SELECT day, avg(cents) AS cents FROM tips GROUP BY 1');
--> tipping
SELECT day, CAST(cents * 10 AS integer) FROM tipping ORDER BY day;
--> 1|125
--> 2|NULL
--> 3|45
INSERT INTO tips VALUES (1, 20), (2, 7);
SELECT day, CAST(cents * 10 AS integer) FROM tipping ORDER BY day;
--> 1|150
--> 2|70
--> 3|45

-- A new count follows from a mean, though a sum that SQLite could not fill in comes before it.
SELECT rollup_replace('tipping', 'SELECT day, sum(cents) AS total, avg(cents) AS cents FROM tips GROUP BY 1');
--> tipping
SELECT rollup_replace('tipping', 'SELECT day, count(cents) AS paid FROM tips GROUP BY 1');
--> tipping
SELECT * FROM tipping ORDER BY day;
--> 1|3
--> 2|1
--> 3|2
