-- The reasons that rollup_explain gives.
CREATE TABLE events(day integer, who integer, note integer, price numeric);
INSERT INTO events SELECT n % 10, n FROM generate_series(1, 100) AS n;
SELECT rollup_create('daily', 'SELECT day, price, hll_state(who) AS users FROM events WHERE who > 0 GROUP BY 1, 2');
--> daily
SET ballpark.use_rollups = always;
CREATE FUNCTION why(outputs text, rest text = '', source text = 'events') RETURNS text
  RETURN (SELECT reason FROM rollup_explain(format('SELECT %s FROM %s WHERE who > 0 %s', outputs, source, rest)));
SELECT * FROM rollup_explain('SELECT hll_distinct(who) FROM events WHERE who > 0 AND day > $1 GROUP BY day / $2');
--> daily|true|NULL
SELECT * FROM rollup_explain('SELECT count(*) FROM events');
--> daily|false|it holds only the rows where (who > 0); add that to the query's WHERE, or take it out of the roll-up's
SELECT why('hll_distinct(note)');
--> hll_distinct(note) cannot be had from its outputs; add it to the roll-up's outputs
SELECT why('count(DISTINCT who)');
--> count(DISTINCT who) cannot be had from its outputs; set ballpark.approximate_distinct to on, if an estimate will do
SELECT why('count(DISTINCT note)');
--> count(DISTINCT note) cannot be had from its outputs; add its columns to the roll-up's GROUP BY, or count with hll_distinct
SELECT why('stddev(who)');
--> stddev(who) cannot be had from its outputs; no roll-up can keep that aggregate, so write it with one that can
SELECT why('sum(who * n)', '', 'events, generate_series(1, 2) AS n');
--> sum((who * ...)) cannot be had from its outputs; aggregate the source's own column in a subquery, and join afterwards
SELECT why('count(*)', 'GROUP BY day, note / 2');
--> the GROUP BY (note / 2) reads note, which the keys do not decide; add it to the roll-up's GROUP BY
SELECT why('count(*)', 'AND day > 3 AND note > $1');
--> the condition (note > $1) reads note, which the keys do not decide; add it to the roll-up's GROUP BY
SELECT why('count(*)', '', 'events JOIN generate_series(1, 2) AS n ON n = note');
--> the join's condition (... = note) reads note, which the keys do not decide; add it to the roll-up's GROUP BY
SELECT why('count(*)', 'AND scale(price) = 2');
--> the condition (scale(price) = 2) could tell equal values of price apart, as 1.0 from 1.00; only compare that key, or add the expression to the roll-up's GROUP BY
SELECT why('count(*)', 'AND day > random()');
--> the condition ((day)::double precision > random()) calls a volatile function, which must run for each row; move it out of the grouping
SELECT why('day');
--> the query takes single rows of its source, as through DISTINCT ON, UNION ALL, a security barrier or a CTE that is used twice; group them where they are read
SELECT rollup_keep('daily', 'day < 3');
--> 3
SELECT why('count(*)');
--> it has kept groups, whose rows the table may lack; read it by name, or call rollup_forget
SET ballpark.use_rollups = false;
SELECT why('count(*)');
--> ballpark.use_rollups is off; set it to on
