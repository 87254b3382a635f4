-- sqlite_rollups_1_1.db.gz is the file that release 1.1 left after it ran this in SQLite 3.40, and
-- sqlite_rollups_1_1.dump.gz is its .dump. Never make them again with a later release.

PRAGMA page_size = 1024;
CREATE TABLE visits(id integer PRIMARY KEY, day integer, country text, person integer, page text);
CREATE TABLE every_visit AS
  SELECT value AS id, value % 9 AS day, CASE WHEN value % 2 = 0 THEN 'se' END AS country, value % 70 AS who,
         'p' || (value % 5) AS page
  FROM generate_series(1, 360);
INSERT INTO visits SELECT * FROM every_visit WHERE id <= 300;
SELECT rollup_create('daily', 'visits', 'day, country', 'hll_state(person) AS users, space_saving_state(page, 10) AS pages');
SELECT rollup_create('history', 'visits', 'day', 'hll_state(person) AS users', true);
SELECT rollup_create('ever', 'visits', '', 'hll_state(person) AS page', true);
CREATE VIEW summary AS SELECT day, sum(row_count) AS n, sketch_estimate(sketch_merge(users)) AS users FROM daily GROUP BY day;
ALTER TABLE visits RENAME COLUMN person TO who;

-- Pending rows, marks, and a history whose rows are gone.
INSERT INTO visits SELECT * FROM every_visit WHERE id > 300;
DELETE FROM visits WHERE day < 2 OR id = 5;

-- A history whose table is gone.
CREATE TABLE gone(k, who);
INSERT INTO gone VALUES (1, 1), (1, 2);
SELECT rollup_create('orphan', 'gone', 'k', 'hll_state(who) AS users', true);
INSERT INTO gone VALUES (2, 1);
DROP TABLE gone;
