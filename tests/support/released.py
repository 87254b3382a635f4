"""A PostgreSQL database as an earlier release left it, with stored sketches and views over its aggregates."""

CREATE_EXTENSION = "CREATE EXTENSION ballpark VERSION '1.0';"
CREATE_EXTENSION_1_1 = "CREATE EXTENSION ballpark VERSION '1.1';"
CREATE_EXTENSION_1_2 = "CREATE EXTENSION ballpark VERSION '1.2';"
UPDATE_EXTENSION = "ALTER EXTENSION ballpark UPDATE;"

OBJECTS = """
CREATE TABLE events AS
  SELECT n % 7 AS day, n AS id, ('p' || 100 / (1 + n % 97))::varchar AS page FROM generate_series(1, 20000) AS n;
CREATE TABLE daily AS
  SELECT day, hll_state(id) AS users, linear_state(id, 50000) AS bits, morris_state(id, 1.01, 1) AS views,
         space_saving_state(page, 50) AS pages
  FROM events GROUP BY day;
CREATE INDEX ON daily (sketch_estimate(users));
CREATE VIEW totals AS SELECT hll_distinct(id), space_saving_topk(page, 3), exact_distinct(page) FROM events;
CREATE VIEW rolling AS
  SELECT day, sketch_estimate(sketch_merge(users) OVER (ORDER BY day ROWS 2 PRECEDING)) AS users,
         sketch_estimate(sketch_add(bits, 0)) AS bits, sketch_upper(views), sketch_topk(pages, 2)
  FROM daily;
CREATE MATERIALIZED VIEW merged AS SELECT sketch_merge(users) FROM daily;
"""

QUESTIONS = """
SELECT * FROM daily ORDER BY day; TABLE totals; SELECT * FROM rolling ORDER BY day;
REFRESH MATERIALIZED VIEW merged; TABLE merged;
"""
