-- postgres_rollups_1_1.dump.gz is pg_dump's output after release 1.1 ran this on PostgreSQL 15. Never make it again with
-- a later release. It needs the roles released_owner and released_reader.

CREATE EXTENSION ballpark;
SET ballpark.compact_rollups = off;
CREATE SCHEMA shop AUTHORIZATION released_owner;
GRANT USAGE ON SCHEMA shop TO released_reader;
SET ROLE released_owner;
SET search_path = shop, public;

CREATE TABLE visits(day integer, country text, who integer, page text) PARTITION BY RANGE (day);
CREATE TABLE visits_0 PARTITION OF visits FOR VALUES FROM (0) TO (3);
CREATE TABLE visits_3 PARTITION OF visits FOR VALUES FROM (3) TO (6);
CREATE TABLE visits_6 PARTITION OF visits FOR VALUES FROM (6) TO (20);
CREATE TABLE every_visit AS
  SELECT n % 9 AS day, CASE WHEN n % 2 = 0 THEN 'se' END AS country, n AS who, 'p' || n % 5 AS page
  FROM generate_series(1, 360) AS n;
INSERT INTO visits SELECT * FROM every_visit WHERE who <= 300;
SELECT rollup_create('daily', 'visits', 'day, country', 'hll_state(who) AS users, space_saving_state(page, 10) AS pages');
SELECT rollup_create('history', 'visits', 'day', 'hll_state(who) AS users', true);
SELECT rollup_create('total', 'visits', '', $$theta_state(who) FILTER (WHERE page <> 'p0') AS users$$);

-- The history outlives these rows.
DROP TABLE visits_0;
SELECT rollup_refresh('daily'), rollup_refresh('history'), rollup_refresh('total');

-- Pending rows, and marks.
INSERT INTO every_visit VALUES (10, 'no', 361, 'p1');
DELETE FROM every_visit WHERE who > 300 AND day < 3;
INSERT INTO visits SELECT * FROM every_visit WHERE who > 300;
DELETE FROM visits WHERE day = 4 AND who < 100;
UPDATE visits SET country = 'dk' WHERE who = 5;

CREATE TABLE posts(author integer, tags text[]);
INSERT INTO posts VALUES (1, '{a}'), (1, '{a,b}'), (2, '{c}');
SELECT rollup_create('tagged', 'posts', 'author', 'hll_state(tags) AS tag_lists');

CREATE VIEW report AS
  SELECT country, sum(row_count) AS visits, sketch_estimate(sketch_merge(users)) AS users FROM daily GROUP BY country;
GRANT SELECT ON daily, report TO released_reader;
GRANT SELECT (day, row_count) ON history TO released_reader;

CREATE TABLE daily_as_released AS TABLE daily;
CREATE TABLE history_as_released AS TABLE history;
