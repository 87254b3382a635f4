-- The shapes of SQL that dashboards and ORMs send, over the tables of dashboard.py. One query a line; its comment names
-- tools that write that shape. A roll-up can serve each query above the last section.

-- # Keys and joins
-- control: count by key, half-open aligned range
SELECT kind, count(*) FROM events WHERE shop_id = 1 AND at >= '2026-11-01' AND at < '2026-12-01' GROUP BY 1;
-- count of the primary key | Django Count('id'), SQLAlchemy
SELECT kind, count(id) FROM events GROUP BY 1;
-- count of a constant
SELECT kind, count(1) FROM events GROUP BY 1;
-- count of a nullable key | Shynet
SELECT origin, count(origin) FROM events GROUP BY 1;
-- sum of a CASE on a key, giving 1 or 0 | Umami, Metabase CountIf
SELECT shop_id, sum(CASE WHEN kind = 'buy' THEN 1 ELSE 0 END) FROM events GROUP BY 1;
-- sum of a CASE on a key, giving a measure | Metabase SumIf
SELECT shop_id, sum(CASE WHEN kind = 'buy' THEN price ELSE 0.0 END) FROM events GROUP BY 1;
-- sum and avg of a key | ClickBench
SELECT sum(shop_id), avg(length(kind)) FROM events;
-- FILTER on a key | Django filter=Q
SELECT shop_id, count(*) FILTER (WHERE kind = 'buy'), sum(price) FILTER (WHERE kind = 'buy') FROM events GROUP BY 1;
-- average of an interval | Shynet
SELECT avg(until - at) FROM events WHERE shop_id = 1;
-- SELECT DISTINCT for a drop-down | Grafana variables, Superset filters
SELECT DISTINCT kind FROM events ORDER BY 1;
-- GROUP BY with no aggregate, for a drop-down | Metabase field values
SELECT kind FROM events GROUP BY kind ORDER BY kind LIMIT 1000;
-- count over a SELECT DISTINCT | Django distinct().count()
SELECT count(*) FROM (SELECT DISTINCT page FROM events) s;
-- list, pattern and function filters on keys | Umami
SELECT page, count(*) FROM events WHERE kind = ANY ('{view,cart}') AND page ILIKE '%item/2%' AND coalesce(origin, '') <> '' GROUP BY 1;
-- jsonb field as key, jsonb containment as filter | RTABench
SELECT extra ->> 'lane', count(*) FROM events WHERE extra -> 'flags' @> '["late"]' GROUP BY 1;
-- window over the groups | RTABench, Metabase cumulative sum
SELECT shop_id, kind, sum(count(*)) OVER (PARTITION BY shop_id ORDER BY kind) FROM events GROUP BY 1, 2;
-- subtotals | Superset, RTABench
SELECT shop_id, kind, count(*) FROM events GROUP BY ROLLUP (1, 2);
-- top series chosen by IN (subquery) | Umami
SELECT page, kind, count(*) FROM events WHERE page IN (SELECT page FROM events GROUP BY 1 ORDER BY count(*) DESC, 1 LIMIT 3) GROUP BY 1, 2;
-- top series chosen by a join | Superset series limit
SELECT page, kind, count(*) FROM events JOIN (SELECT page AS p FROM events GROUP BY 1 ORDER BY count(*) DESC, 1 LIMIT 3) best ON p = page GROUP BY 1, 2;
-- key looked up by a scalar subquery
SELECT kind, count(*) FROM events WHERE shop_id = (SELECT shop_id FROM shops WHERE label = 'shop 1') GROUP BY 1;
-- correlated count per dimension row | Django Subquery, Prisma
SELECT label, (SELECT count(*) FROM events e WHERE e.shop_id = s.shop_id) FROM shops s;
-- inner join to a small dimension on a key | RTABench, Django
SELECT s.tier, count(*), sum(e.price) FROM events e JOIN shops s USING (shop_id) GROUP BY 1;
-- left join from the fact to a dimension | Metabase
SELECT s.label, count(*) FROM events e LEFT JOIN shops s ON s.shop_id = e.shop_id GROUP BY 1;
-- left join from the dimension, counting the fact's id | Django annotate(Count)
SELECT s.shop_id, s.label, count(e.id) FROM shops s LEFT JOIN events e ON e.shop_id = s.shop_id GROUP BY s.shop_id;

-- # Time
-- BETWEEN ending at .999, a millisecond short of the edge | Umami
SELECT count(*) FROM events WHERE shop_id = 1 AND at BETWEEN '2026-11-01T00:00:00.000Z' AND '2026-11-30T23:59:59.999Z';
-- BETWEEN ending at .999999, exactly the edge | Rails all_day, Django time.max
SELECT count(*) FROM events WHERE shop_id = 1 AND at BETWEEN '2026-11-01 00:00:00' AND '2026-11-30 23:59:59.999999';
-- strict bounds on both sides of whole days | Shynet, RTABench
SELECT count(*) FROM events WHERE shop_id = 1 AND at > '2026-11-01 00:00:00-05' AND at < '2026-11-30 23:59:59.999999-05';
-- client-side rolling window, both edges ragged | Shynet, Grafana
SELECT count(*) FROM events WHERE shop_id = 1 AND at BETWEEN '2026-11-03T08:17:41.203Z' AND '2026-12-03T08:17:41.203Z';
-- bound from now(), ragged
SELECT count(*) FROM events WHERE at >= now() - interval '30 days';
-- bounds from now(), aligned | Metabase
SELECT count(*) FROM events WHERE at >= CAST(now() + interval '-30 day' AS date) AND at < CAST(now() AS date);
-- aligned bound written as a stable function of constants | Superset
SELECT count(*) FROM events WHERE at >= to_timestamp('2026-11-01 00:00:00.000000', 'YYYY-MM-DD HH24:MI:SS.US') AND at < to_timestamp('2026-12-01 00:00:00.000000', 'YYYY-MM-DD HH24:MI:SS.US');
-- aligned bound of type date against timestamptz | drivers binding a date, Metabase
SELECT count(*) FROM events WHERE at >= date '2026-11-01' AND at < date '2026-12-01';
-- aligned bound of type date against timestamp | drivers binding a date
SELECT count(*) FROM events WHERE at_utc >= date '2026-11-01' AND at_utc < date '2026-12-01';
-- aligned bound of type timestamptz against timestamp | Metabase, JDBC
SELECT count(*) FROM events WHERE at_utc >= timestamptz '2026-11-01 00:00Z' AND at_utc < timestamptz '2026-12-01 00:00Z';
-- filter on the local date | Django __date__range
SELECT count(*) FROM events WHERE (at AT TIME ZONE 'America/Chicago')::date BETWEEN '2026-11-01' AND '2026-11-30';
-- two periods compared with FILTER on raw time | Metabase CountIf, Django filter=Q
SELECT count(*) FILTER (WHERE at >= '2026-11-08') AS this_week, count(*) FILTER (WHERE at < '2026-11-08') AS last_week FROM events WHERE at >= '2026-11-01' AND at < '2026-11-15';
-- two ranges joined by OR
SELECT count(*) FROM events WHERE (at >= '2026-10-01' AND at < '2026-10-08') OR (at >= '2026-11-01' AND at < '2026-11-08');
-- day in the session's zone | Superset, Metabase, RTABench
SELECT date_trunc('day', at), count(*) FROM events GROUP BY 1;
-- cast to date in the session's zone | Metabase
SELECT CAST(at AS date), count(*) FROM events GROUP BY 1;
-- local date in a named zone | Django TruncDate
SELECT (at AT TIME ZONE 'America/Chicago')::date, count(*) FROM events GROUP BY 1;
-- local hour in a named zone | Django TruncHour
SELECT date_trunc('hour', at AT TIME ZONE 'America/Chicago'), count(*) FROM events GROUP BY 1;
-- local day formatted as text by a stable function | Umami
SELECT to_char(date_trunc('day', at AT TIME ZONE 'UTC'), 'YYYY-MM-DD'), count(*) FROM events GROUP BY 1;
-- day in a zone with a half-hour offset | Umami, Django
SELECT date_trunc('day', at AT TIME ZONE 'Asia/Kolkata'), count(*) FROM events GROUP BY 1;
-- month of a timestamp, from days | Superset, Metabase
SELECT date_trunc('month', at_utc), sum(price) FROM events GROUP BY 1;
-- timestamp cast to timestamptz, then to a zone | Rails groupdate
SELECT date_trunc('day', at_utc::timestamptz AT TIME ZONE 'Etc/UTC')::date, count(*) FROM events WHERE at_utc IS NOT NULL GROUP BY 1;
-- IS NOT NULL on the raw time column | Rails groupdate
SELECT kind, count(*) FROM events WHERE at IS NOT NULL GROUP BY 1;
-- week from Sunday, by shifting a day | Metabase
SELECT date_trunc('week', at + interval '1 day') + interval '-1 day', count(*) FROM events GROUP BY 1;
-- week by subtracting the weekday | Rails groupdate
SELECT date_trunc('day', at AT TIME ZONE 'Etc/UTC' - interval '1 day' * ((7 + extract(dow FROM at AT TIME ZONE 'Etc/UTC')::integer) % 7))::date, count(*) FROM events GROUP BY 1;
-- weekday by hour heat map, with to_char on the raw time | Umami, Rails groupdate
SELECT extract(dow FROM at AT TIME ZONE 'UTC'), to_char(at AT TIME ZONE 'UTC', 'HH24'), count(*) FROM events GROUP BY 1, 2;
-- epoch buckets and ragged range, split by a key | Grafana
SELECT floor(extract(epoch FROM at) / 21600) * 21600 AS time, kind, avg(millis) FROM events WHERE at BETWEEN '2026-11-03T08:17:41.203Z' AND '2026-12-03T08:17:41.203Z' GROUP BY 1, 2 ORDER BY 1;
-- first and last time, with a bound | Umami
SELECT min(at), max(at) FROM events WHERE shop_id = 1 AND at >= '2000-01-01';

-- # Estimates, with both settings on
-- exact distinct of a non-key | Umami, Django Count(distinct=True)
SELECT count(DISTINCT person) FROM events WHERE shop_id = 1;
-- top 10 by exact distinct | Umami, ClickBench
SELECT page, count(DISTINCT person) FROM events WHERE shop_id = 1 AND kind NOT IN ('cart', 'buy') AND page <> '' GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 10;
-- several exact percentiles of one column | Umami, Metabase
SELECT kind, percentile_cont(0.5) WITHIN GROUP (ORDER BY millis), percentile_cont(0.95) WITHIN GROUP (ORDER BY millis) FROM events GROUP BY 1;

-- # These may scan
-- measure times a dimension's column | RTABench
SELECT s.tier, sum(e.price * s.fee) FROM events e JOIN shops s USING (shop_id) GROUP BY 1;
-- gaps filled by an outer join to a series
SELECT d, count(e.id) FROM generate_series(timestamptz '2026-11-01', '2026-11-07', '1 day') d LEFT JOIN events e ON e.shop_id = 1 AND e.at >= d AND e.at < d + interval '1 day' GROUP BY 1;
-- measure scaled or cast inside the aggregate | Metabase, ClickBench
SELECT kind, sum(price * 100), avg(CAST(price AS double precision)), sum(coalesce(price, 0)) FROM events GROUP BY 1;
-- standard deviation | Metabase, Django StdDev
SELECT kind, stddev_pop(millis) FROM events GROUP BY 1;
-- bool_or of a column
SELECT kind, bool_or(robot) FROM events GROUP BY 1;
-- count over an ordered subquery, for paging | Umami
SELECT count(*) FROM (SELECT id, page FROM events WHERE shop_id = 1 ORDER BY at DESC) s;
-- CTE read twice | Umami, hand-written
WITH mine AS (SELECT * FROM events WHERE shop_id = 1) SELECT kind, count(*), (SELECT count(*) FROM mine) FROM mine GROUP BY 1;
-- join to a large dimension on two columns, with exact distinct | Umami
SELECT p.nation, count(DISTINCT e.person) FROM events e JOIN people p ON p.person = e.person AND p.shop_id = e.shop_id WHERE e.shop_id = 1 GROUP BY 1;
-- two levels: per visit, then bounces and duration | Umami
SELECT sum(n), count(DISTINCT person), count(*) FILTER (WHERE n = 1), sum(last - first) FROM (SELECT person, trip, count(*) AS n, min(at) AS first, max(at) AS last FROM events WHERE shop_id = 1 GROUP BY 1, 2) v;
-- first row of each visit | Umami entry pages
SELECT page, count(*) FROM (SELECT DISTINCT ON (trip) trip, page FROM events WHERE shop_id = 1 ORDER BY trip, at) f GROUP BY 1;
-- one event after another within an hour | Umami funnels
SELECT count(DISTINCT a.person) FROM events a JOIN events b ON b.trip = a.trip AND b.at BETWEEN a.at AND a.at + interval '1 hour' WHERE a.shop_id = 1 AND a.kind = 'cart' AND b.kind = 'buy';
-- numbered steps of each visit | Umami journeys
SELECT step, page, count(*) FROM (SELECT page, row_number() OVER (PARTITION BY trip ORDER BY at) AS step FROM events WHERE shop_id = 1) s WHERE step <= 2 GROUP BY 1, 2;
