-- sqlite_rollups_1_2.db.gz is the file that release 1.2 left after it ran this in SQLite 3.40, and
-- sqlite_rollups_1_2.dump.gz is its .dump. Never make them again with a later release.

PRAGMA page_size = 1024;
CREATE TABLE visits(id integer PRIMARY KEY, day integer, country text COLLATE NOCASE, person integer, page text, ms real);
CREATE TABLE every_visit AS
  SELECT value AS id, value % 9 AS day, CASE WHEN value % 2 = 0 THEN 'se' END AS country, value % 70 AS who,
         'p' || (value % 5) AS page, value * value / 4.0 AS ms
  FROM generate_series(1, 660);
INSERT INTO visits SELECT * FROM every_visit WHERE id <= 600;
SELECT rollup_create('daily', 'SELECT day, country, count(*) AS n, sum(ms) AS ms, avg(person) AS mean, max(page) AS last,
                                      hll_state(person) AS users, quantile_state(ms) AS times FROM visits GROUP BY 1, 2');
SELECT rollup_create('whole', 'SELECT approx_quantile(ms, 0.9) AS p90, quantile_state(ms) AS times,
                                      space_saving_topk(page, 1) AS top FROM visits WHERE day > 0');
SELECT rollup_create('history', 'visits', 'day', 'hll_state(person) AS users', true);
CREATE VIEW summary AS SELECT day, sum(n) AS n, sketch_quantile(sketch_merge(times), 0.5) AS median FROM daily GROUP BY day;
SELECT rollup_keep('daily', 'day < 2');
ALTER TABLE visits RENAME COLUMN person TO who;

-- A queue with every kind of change, and kept groups whose rows are gone.
INSERT INTO visits SELECT * FROM every_visit WHERE id > 600;
DELETE FROM visits WHERE day < 2 OR id = 5;
UPDATE visits SET who = who + 1 WHERE id = 6;
REPLACE INTO visits SELECT * FROM every_visit WHERE id = 7;

-- A group that has gone since the last refresh, and a roll-up with an empty queue.
CREATE TABLE docs(doc text);
INSERT INTO docs VALUES ('oops'), ('{"a":1}');
SELECT rollup_create('by_doc', 'SELECT doc, count(*) AS n FROM docs GROUP BY 1');
DELETE FROM docs WHERE doc = 'oops';
SELECT rollup_create('idle', 'SELECT doc, count(*) AS n FROM docs GROUP BY 1');
