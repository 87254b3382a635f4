-- The 95th percentile of response times by day, and over the week that ends on each day. Daily percentiles cannot be
-- averaged, but daily sketches merge.

-- Ten days of 1,000 requests that take 1 to 1,000 ms. On day 2, one request in two takes ten times as long.
CREATE TEMP TABLE requests AS
WITH RECURSIVE numbers (n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM numbers WHERE n < 9999)
SELECT n / 1000 + 1 AS day, (n % 1000 + 1) * CASE WHEN n / 1000 = 1 AND n % 2 = 0 THEN 10 ELSE 1 END AS ms FROM numbers;

CREATE TEMP TABLE daily_times (day integer PRIMARY KEY, times sketch NOT NULL);

INSERT INTO daily_times SELECT day, quantile_state(ms) FROM requests GROUP BY day;

SELECT day,
       round(sketch_quantile(times, 0.95)) AS p95_of_day,
       round(sketch_quantile(sketch_merge(times) OVER week, 0.95)) AS p95_of_week
FROM daily_times
WINDOW week AS (ORDER BY day RANGE 6 PRECEDING)
ORDER BY day;
