-- From PostgreSQL 18, a generated column is virtual by default, and a trigger's rows hold NULL for it.

SET ballpark.compact_rollups = off;
CREATE TABLE visits(ts timestamp, email text, day date GENERATED ALWAYS AS (date(ts)), who text GENERATED ALWAYS AS (lower(email)));
INSERT INTO visits VALUES ('2026-01-01', 'A');
SELECT rollup_create('daily', 'visits', 'day', 'hll_state(who) AS users');
--> daily
CREATE VIEW summary AS SELECT string_agg(concat_ws(':', day, row_count, sketch_estimate(users)), ' ' ORDER BY day) FROM daily;
INSERT INTO visits VALUES ('2026-01-01', 'B'), ('2026-01-01', 'b'), ('2026-01-02', 'C');
TABLE summary;
--> 2026-01-01:3:2 2026-01-02:1:1
UPDATE visits SET ts = '2026-01-03' WHERE email = 'C';
TABLE summary;
--> 2026-01-01:3:2 2026-01-03:1:1
SELECT rollup_refresh('daily');
--> daily

-- A new expression changes every row, and rewrites none.
ALTER TABLE visits ALTER who SET EXPRESSION AS (email);
INSERT INTO visits VALUES ('2026-01-03', 'c');
TABLE summary;
--> 2026-01-01:3:3 2026-01-03:2:2
DELETE FROM visits;
SELECT rollup_refresh('daily');
--> daily
TABLE summary;
--> NULL
