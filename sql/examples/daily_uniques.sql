-- Unique visitors by day, then for any range of days. Daily counts cannot be added up, but daily sketches merge.

-- Two weeks of visits: each day has 100 visitors, of whom 40 are new.
CREATE TEMP TABLE visits AS
WITH RECURSIVE numbers (n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM numbers WHERE n < 1399)
SELECT n / 100 + 1 AS day, n / 100 * 40 + n % 100 AS visitor FROM numbers;

CREATE TEMP TABLE daily_visitors (day integer PRIMARY KEY, visitors sketch NOT NULL);

INSERT INTO daily_visitors SELECT day, hll_state(visitor) FROM visits GROUP BY day;

SELECT (day - 1) / 7 + 1 AS week,
       sum(sketch_estimate(visitors)) AS sum_of_days,
       sketch_estimate(sketch_merge(visitors)) AS unique_visitors
FROM daily_visitors
GROUP BY week
ORDER BY week;
