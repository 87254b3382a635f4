-- Changes of schema that a view would refuse or misread can be made with rollup_replace, keeping history and grants.

SET ballpark.compact_rollups = off;
CREATE TABLE visits(day integer, country varchar(2), who integer);
SELECT rollup_create('history', 'visits', 'day, country', 'hll_state(who) AS users', true);
--> history
SELECT rollup_create('daily', 'SELECT day, max(country) AS last, count(*) AS n FROM visits GROUP BY 1');
--> daily
GRANT SELECT ON history, daily TO pg_signal_backend;
INSERT INTO visits VALUES (1, 'se', 1), (2, 'se', 2);
SELECT rollup_keep('daily', 'day = 1');
--> 1
DELETE FROM visits WHERE day = 1;

-- Widening a column that they read.
ALTER TABLE visits ALTER country TYPE varchar(20);
--! cannot alter type of a column used
BEGIN;
CREATE TABLE stand_in(day integer, country varchar(20), who integer);
SELECT rollup_replace('history', 'SELECT day, country, count(*) AS row_count, hll_state(who) AS users FROM stand_in GROUP BY 1, 2', false),
       rollup_replace('daily', 'SELECT day, max(country) AS last, count(*) AS n FROM stand_in GROUP BY 1', false);
--> history|daily
ALTER TABLE visits ALTER country TYPE varchar(20);
SELECT rollup_replace('history', 'SELECT day, country, count(*) AS row_count, hll_state(who) AS users FROM visits GROUP BY 1, 2', false),
       rollup_replace('daily', 'SELECT day, max(country) AS last, count(*) AS n FROM visits GROUP BY 1', false);
--> history|daily
DROP TABLE stand_in;
COMMIT;
INSERT INTO visits VALUES (2, 'sweden', 3);
SELECT day, country, row_count FROM history ORDER BY 1, 2;
--> 1|se|1
--> 2|se|1
--> 2|sweden|1
SELECT * FROM daily ORDER BY 1;
--> 1|se|1
--> 2|sweden|2

-- Swapping tables by rename. The copied rows are not new to the history.
CREATE TABLE visits_new(id serial, day integer, country varchar(20), who integer);
BEGIN;
LOCK visits;
INSERT INTO visits_new(day, country, who) TABLE visits;
ALTER TABLE visits RENAME TO visits_old;
ALTER TABLE visits_new RENAME TO visits;
SELECT rollup_replace('history', 'SELECT day, country, count(*) AS row_count, hll_state(who) AS users FROM visits GROUP BY 1, 2'),
       rollup_replace('daily', 'SELECT day, max(country) AS last, count(*) AS n FROM visits GROUP BY 1');
--> history|daily
DROP TABLE visits_old;
COMMIT;
INSERT INTO visits(day, country, who) VALUES (2, 'se', 4);
DELETE FROM visits WHERE who = 3;
SELECT day, country, row_count FROM history ORDER BY 1, 2;
--> 1|se|1
--> 2|se|2
--> 2|sweden|1
SELECT * FROM daily ORDER BY 1;
--> 1|se|1
--> 2|se|2
SELECT has_table_privilege('pg_signal_backend', 'history', 'SELECT'), has_table_privilege('pg_signal_backend', 'daily', 'SELECT');
--> true|true
