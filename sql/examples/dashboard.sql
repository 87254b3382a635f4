-- A dashboard on one roll-up: users, revenue, the mean order, the 95th percentile of response times and the top page,
-- by day and by month. The roll-up follows every change of the table, so there is nothing to schedule.

CREATE TABLE requests (day text, user_id integer, page text, ms integer, cents integer, is_bot boolean);

-- Users, times and pages are kept as sketches, and the mean as a sum and a count, because those merge from days into
-- months. A day's own p95 or number of users could not be added up.
SELECT rollup_create('dashboard', '
  SELECT day, hll_state(user_id) AS users, sum(cents) AS cents, count(cents) AS orders,
         quantile_state(ms) AS times, space_saving_state(page, 100) AS pages
  FROM requests WHERE NOT is_bot GROUP BY day');

-- Four days around the turn of a month. Every seventh request is an order.
INSERT INTO requests
WITH RECURSIVE numbers (n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM numbers WHERE n < 7999)
SELECT CASE n / 2000 WHEN 0 THEN '2026-01-30' WHEN 1 THEN '2026-01-31' WHEN 2 THEN '2026-02-01' ELSE '2026-02-02' END,
       n / 2000 * 150 + n * 7 % (400 + n / 2000 * 30), '/page/' || (n / 2000 + 12 / (1 + n % 11)),
       20 + n * n % (701 + n / 2000 * 100), CASE WHEN n % 7 = 0 THEN 500 + n END, n % 50 = 0
FROM numbers;

-- A user asks to be erased.
DELETE FROM requests WHERE user_id = 301;

WITH periods AS (
  SELECT day AS period, users, cents, orders, times, pages FROM dashboard
  UNION ALL
  SELECT substr(day, 1, 7), sketch_merge(users), sum(cents), sum(orders), sketch_merge(times), sketch_merge(pages)
  FROM dashboard GROUP BY 1
)
SELECT period, sketch_estimate(users) AS users, cents AS revenue_in_cents,
       CAST(round(1.0 * cents / orders) AS integer) AS mean_order_in_cents,
       CAST(round(sketch_quantile(times, 0.95)) AS integer) AS p95_ms,
       (SELECT item FROM topk_rows(sketch_topk(pages, 1))) AS top_page
FROM periods
ORDER BY period;
