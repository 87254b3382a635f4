-- What counts as one item.

CREATE TABLE words(word text);
SELECT hll_distinct(word), loglog_distinct(word), linear_distinct(word), exact_distinct(word), morris_count(word),
       sampled_count(word, 1), space_saving_topk(word, 3), space_saving_topk_weighted(word, 2, 3), exact_topk(word, 3)
FROM words;
--> 0|0|0|0|0|0|[]|[]|[]

INSERT INTO words VALUES (NULL), (NULL);
SELECT hll_distinct(word), loglog_distinct(word), linear_distinct(word), exact_distinct(word), morris_count(word),
       sampled_count(word, 1), space_saving_topk(word, 3), space_saving_topk_weighted(word, 2, 3), exact_topk(word, 3)
FROM words;
--> 0|0|0|0|0|0|[]|[]|[]

INSERT INTO words VALUES (''), (''), ('a'), ('A'), ('a ');
SELECT hll_distinct(word), loglog_distinct(word), linear_distinct(word), exact_distinct(word), sampled_count(word, 1)
FROM words;
--> 4|4|4|4|5
SELECT space_saving_topk(word, 2) FROM words;
--> [{"item": "", "count": 2, "error": 0, "guaranteed": true}, {"item": "A", "count": 1, "error": 0, "guaranteed": true}]

SELECT hll_distinct('a'), morris_count('a'), hll_distinct(NULL), ballpark_version() LIKE '%.%.%';
--> 1|1|0|true

-- 1, '1' and x'31' are three items; 1 and 1.0 are one; so are the two zeros.
SELECT sketch_topk(sketch_add(sketch_add(sketch_add(space_saving_state(1, 9), '1'), x'31'), 1.0), 9);
--> [{"item": 1, "count": 2, "error": 0, "guaranteed": true}, {"item": "1", "count": 1, "error": 0, "guaranteed": true}, {"item": "\\x31", "type": "blob", "count": 1, "error": 0, "guaranteed": true}]
SELECT exact_distinct(z), hll_distinct(z)
FROM (SELECT CAST(0 AS double precision) AS z UNION ALL SELECT CAST('-0.0' AS double precision)) AS zeros;
--> 1|1
SELECT sketch_estimate(sketch_add(sketch_add(hll_state(''), x''), 0));
--> 3

-- Integers that share a double stay apart.
SELECT hll_distinct(9007199254740992 + value), exact_distinct(9223372036854775807 - value)
FROM generate_series(0, 9) AS value;
--> 10|10

-- Numbers sort by value among equal counts, and stay numbers.
SELECT exact_topk(n, 4) FROM (SELECT 10 AS n UNION ALL SELECT 9 UNION ALL SELECT -1 UNION ALL SELECT 0.1) AS numbers;
--> [{"item": -1, "count": 1, "error": 0, "guaranteed": true}, {"item": 0.1, "count": 1, "error": 0, "guaranteed": true}, {"item": 9, "count": 1, "error": 0, "guaranteed": true}, {"item": 10, "count": 1, "error": 0, "guaranteed": true}]

-- Keys of every length around the short form's limit, and long common prefixes, come back whole.
CREATE TABLE prefixes AS
WITH RECURSIVE grown(size, prefix) AS (SELECT 0, CAST('' AS text) UNION ALL SELECT size + 1, prefix || 'x' FROM grown WHERE size < 400)
SELECT prefix || value AS word FROM grown, generate_series(1, 2) AS value;
SELECT hll_distinct(word), exact_distinct(word), count(DISTINCT word) FROM prefixes;
--> 802|802|802
SELECT count(*) FROM topk_rows((SELECT space_saving_topk(word, 900) FROM prefixes)) JOIN prefixes ON word = item;
--> 802

CREATE TABLE awkward(word text);
INSERT INTO awkward VALUES ('say "hi"'), ('back\slash'), ('tab	and
line'), ('🙂'), ('</script>'), ('\x31'), ('é'), ('''); DROP TABLE awkward; --');
-- SQLite
INSERT INTO awkward VALUES (char(1, 8, 12, 13, 31, 127));
-- PostgreSQL
INSERT INTO awkward VALUES (E'\001\b\f\r\037\177');

SELECT count(*) FROM topk_rows((SELECT space_saving_topk(word, 20) FROM awkward)) JOIN awkward ON word = item;
--> 9

-- Exact up to 2^precision / 16, at every size on the way.
SELECT count(*), max(abs(counted - value))
FROM (SELECT value, hll_distinct('w' || value) OVER (ORDER BY value) AS counted FROM generate_series(1, 1024) AS value) AS running;
--> 1024|0
