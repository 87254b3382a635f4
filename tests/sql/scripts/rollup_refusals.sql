-- A query that cannot be kept right is refused when it is given, with what to write, and leaves nothing behind.

CREATE TABLE orders(day integer, shop text, who integer, cents integer);
CREATE TABLE shops(name text);
CREATE VIEW big_orders AS SELECT * FROM orders WHERE cents > 100;
INSERT INTO shops VALUES ('se');

-- Distinct values have their own aggregate.
SELECT rollup_create('r', 'SELECT day, count(DISTINCT who) AS n FROM orders GROUP BY day');
--! hll_distinct(x)

-- What belongs in the query that reads the roll-up.
SELECT rollup_create('r', 'SELECT day, count(*) AS n FROM orders JOIN shops ON shops.name = orders.shop GROUP BY day');
--! a join; that belongs in the query that reads
SELECT rollup_create('r', 'SELECT day, count(*) AS n FROM orders, shops GROUP BY day');
--! a join
SELECT rollup_create('r', 'SELECT day, count(*) AS n FROM orders GROUP BY day HAVING count(*) > 1');
--! HAVING; that belongs in the query that reads
SELECT rollup_create('r', 'SELECT day, count(*) AS n FROM orders GROUP BY day ORDER BY day');
--! ORDER BY; that belongs in the query that reads
SELECT rollup_create('r', 'SELECT day, count(*) AS n FROM orders GROUP BY day LIMIT 3');
--! LIMIT
SELECT rollup_create('r', 'SELECT DISTINCT count(*) AS n FROM orders GROUP BY day');
--! DISTINCT
SELECT rollup_create('r', 'SELECT day, sum(cents) / count(*) AS mean FROM orders GROUP BY day');
--! mean is not a sketch, a key, or one call
SELECT rollup_create('r', 'SELECT day, coalesce(sum(cents), 0) AS cents FROM orders GROUP BY day');
--! in the query that reads the roll-up
SELECT rollup_create('r', 'SELECT day, sum(count(*)) OVER (ORDER BY day) AS running FROM orders GROUP BY day');
--! rollup_create:

-- Aggregates that cannot be merged, or not as they are called.
SELECT rollup_create('r', 'SELECT day, exact_distinct(who) AS users FROM orders GROUP BY day');
--! users is not a sketch, a key, or one call
SELECT rollup_create('r', 'SELECT day, sum(DISTINCT cents) AS cents FROM orders GROUP BY day');
--! DISTINCT
SELECT rollup_create('r', 'SELECT day, approx_quantile(cents, who / 100.0) AS q FROM orders GROUP BY day');
--! q cannot be built in pieces
SELECT rollup_create('r', 'SELECT day, space_saving_topk(shop, who) AS top FROM orders GROUP BY day');
--! top cannot be built in pieces

-- Only PostgreSQL has these two, and SQLite's list does not offer them.
-- SQLite
SELECT rollup_create('r', 'SELECT day, bool_or(cents > 0) AS paid FROM orders GROUP BY day');
--! no such function: bool_or
-- SQLite
SELECT rollup_create('r', 'SELECT day, bool_and(cents > 0) AS paid FROM orders GROUP BY day');
--! no such function: bool_and
-- SQLite
SELECT rollup_create('r', 'SELECT day, total(cents) AS paid FROM orders GROUP BY day');
--! paid is not a sketch, a key, or one call of count, sum, avg, min, max, hll_distinct

-- A bad parameter is found at once, even with no rows and no wait.
SELECT rollup_create('r', 'SELECT day, approx_quantile(cents, 2) AS q FROM orders GROUP BY day', false);
--! 0 and 1
SELECT rollup_create('r', 'SELECT day, hll_distinct(who, 99) AS users FROM orders GROUP BY day', false);
--! precision must be an integer between 4 and 18, not 99
SELECT rollup_create('r', 'SELECT day, space_saving_topk(shop, 50, 10) AS top FROM orders GROUP BY day', false);
--! 50

-- What depends on more than the row.
SELECT rollup_create('r', 'SELECT day, count(*) AS n FROM orders WHERE random() < 0.5 GROUP BY day');
--! is not immutable
SELECT rollup_create('r', 'SELECT day, count(*) AS n FROM orders WHERE shop IN (SELECT name FROM shops) GROUP BY day');
--! is not immutable
SELECT rollup_create('r', 'SELECT day, count(*) FILTER (WHERE current_date IS NULL) AS n FROM orders GROUP BY day');
--! n is not immutable

-- Other shapes.
SELECT rollup_create('r', 'SELECT count(*) AS n FROM orders GROUP BY day');
--! each expression in GROUP BY must be a column too
SELECT rollup_create('r', 'SELECT day, count(*) AS day FROM orders GROUP BY 1');
--! two columns would be called day
SELECT rollup_create('r', 'SELECT day, who FROM orders');
--! rollup_create:
SELECT rollup_create('r', 'SELECT count(*) AS n FROM (SELECT * FROM orders) AS o');
--! one table
SELECT rollup_create('r', 'SELECT count(*) AS n');
--! one table
SELECT rollup_create('r', 'WITH o AS (SELECT * FROM orders) SELECT count(*) AS n FROM o');
--! rollup_create:
SELECT rollup_create('r', 'SELECT count(*) AS n FROM orders UNION ALL SELECT count(*) FROM shops');
--! rollup_create:
SELECT rollup_create('r', 'SELECT count(*) AS n FROM orders; DROP TABLE shops');
--! one SELECT
SELECT rollup_create('r', 'DELETE FROM shops');
--! one SELECT
SELECT rollup_create('r', '');
--! one SELECT
SELECT rollup_create('r', 'SELECT count(*) AS n FROM nothing');
--! nothing
SELECT rollup_create('r', 'SELECT count(*) AS n FROM big_orders');
--! which is a view
SELECT rollup_create('r', NULL);
--! query must not be NULL
-- PostgreSQL
SELECT rollup_create('r', 'SELECT day, shop, count(*) AS n FROM orders GROUP BY ROLLUP (day, shop)');
--! rollup_create:
-- PostgreSQL
SELECT rollup_create('r', 'SELECT count(*) AS n FROM orders TABLESAMPLE SYSTEM (50)');
--! rollup_create:
-- PostgreSQL
SELECT rollup_create('r', 'SELECT count(*) AS n INTO elsewhere FROM orders');
--! rollup_create:

SELECT count(*), (SELECT count(*) FROM shops) FROM rollup_list();
--> 0|1
-- SQLite
SELECT count(*) FROM sqlite_master;
--> 3
-- PostgreSQL
SELECT count(*) FROM pg_class WHERE relnamespace = 'public'::regnamespace AND relkind <> 'c';
--> 3

-- A roll-up of another's parts would lag behind it.
SELECT rollup_create('r', 'SELECT day, count(*) AS n FROM orders GROUP BY day');
--> r
SELECT rollup_create('s', 'r_ballpark_stored', '', '');
--! cannot be kept right on r_ballpark_stored
SELECT rollup_create('s', 'SELECT count(*) AS n FROM r_ballpark_pending');
--! cannot be kept right on r_ballpark_pending

-- A condition is one expression over the keys.
SELECT rollup_keep('r', 'true; DROP TABLE shops');
--! the condition must be one expression
SELECT rollup_keep('r', 'true) OR (true');
--! the condition must be one expression
SELECT rollup_forget('r', '');
--! the condition must be one expression
SELECT rollup_keep('r', 'n > 5');
--! key columns
SELECT rollup_keep('r', NULL);
--! condition must not be NULL
SELECT rollup_keep('s', 'true');
--! there is no roll-up called s
SELECT rollup_replace('s', 'SELECT count(*) AS n FROM orders');
--! there is no roll-up called s
SELECT count(*) FROM shops;
--> 1
