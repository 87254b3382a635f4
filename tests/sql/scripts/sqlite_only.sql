PRAGMA trusted_schema = OFF;

-- Every storage class in one column comes back from topk_rows as it went in.
CREATE TABLE mixed(x);
INSERT INTO mixed VALUES (1), (1.0), ('1'), (x'31'), (x''), (zeroblob(40)), (0.1), (9e999), (-9e999), (9223372036854775807),
  (9223372036854775808.0), (-9223372036854775808), (-9223372036854775808.0), (CAST(x'610062' AS text)), (CAST(x'610063' AS text)),
  (CAST(x'ff41' AS text)), (CAST(x'fe41' AS text)), (CAST(x'eda080' AS text)), (CAST(x'c080' AS text)), ('Infinity');
SELECT count(DISTINCT x), hll_distinct(x), exact_distinct(x), json_valid(space_saving_topk(x, 30)) FROM mixed;
--> 18|18|18|1
SELECT count(*) FROM topk_rows((SELECT space_saving_topk(x, 30) FROM mixed)) AS top
JOIN (SELECT x, count(*) AS n, row_number() OVER (ORDER BY count(*) DESC, x) AS rank FROM mixed GROUP BY x) AS exact
  ON x = item AND n = count AND top.rank = exact.rank;
--> 18
SELECT space_saving_topk(CAST(x'610062' AS text), 1), exact_topk(CAST(x'ff41' AS text), 1);
--> [{"item": "a\u0000b", "count": 1, "error": 0, "guaranteed": true}]|[{"item": "\\xff41", "type": "text", "count": 1, "error": 0, "guaranteed": true}]

-- JSON nests as JSON, not as a string.
SELECT json_object('top', exact_topk('a', 1)) ->> '$.top[0].count';
--> 1

-- An aggregate is not told the collation.
CREATE TABLE names(name text COLLATE NOCASE);
INSERT INTO names VALUES ('Ann'), ('ANN');
SELECT count(DISTINCT name), hll_distinct(name), hll_distinct(lower(name)) FROM names;
--> 1|2|1

-- Allowed in the schema even when it is not trusted.
CREATE TABLE stored(s BLOB, n INTEGER AS (sketch_estimate(s)));
CREATE INDEX by_size ON stored(sketch_upper(s));
CREATE VIEW leaders AS SELECT item FROM topk_rows((SELECT space_saving_topk(name, 1) FROM names));
INSERT INTO stored SELECT hll_state(name) FROM names;
SELECT n, item FROM stored, leaders;
--> 2|ANN

SELECT sketch_estimate('BPSK');
--! sketch_estimate: a sketch must be a BLOB, not text
SELECT space_saving_topk_weighted('a', '3', 1.0);
--> [{"item": "a", "count": 3, "error": 0, "guaranteed": true}]
