-- The reasons that rollup_explain gives.
CREATE TABLE events(day integer, who integer, note integer);
INSERT INTO events SELECT n % 10, n FROM generate_series(1, 100) AS n;
SELECT rollup_create('daily', 'SELECT day, hll_state(who) AS users FROM events GROUP BY 1');
--> daily
SELECT * FROM rollup_explain('SELECT hll_distinct(who) FROM events WHERE day > 3');
--> daily|true|NULL
SELECT * FROM rollup_explain('SELECT hll_distinct(note) FROM events');
--> daily|false|the query's hll_distinct cannot be had from its outputs
SELECT * FROM rollup_explain('SELECT count(*) FROM events GROUP BY day, note');
--> daily|false|the GROUP BY on note cannot be told from the keys
SELECT * FROM rollup_explain('SELECT count(*) FROM events WHERE day > 3 AND note > 1');
--> daily|false|a condition on note cannot be told from the keys
SELECT * FROM rollup_explain('SELECT count(*) FROM events GROUP BY ROLLUP (day)');
--> daily|false|the query has GROUPING SETS, ROLLUP or CUBE
SELECT * FROM rollup_explain('SELECT count(*) FROM events, generate_series(1, 2)');
--> daily|false|the query does not group its source alone, with no join
SELECT rollup_keep('daily', 'day < 3');
--> 3
SELECT * FROM rollup_explain('SELECT count(*) FROM events');
--> daily|false|it has kept groups
