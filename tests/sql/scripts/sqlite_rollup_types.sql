-- A roll-up's columns have the types, affinities and collations of its query's, wherever a group comes from.

CREATE TABLE t(ts text, n integer, name text COLLATE NOCASE);
INSERT INTO t VALUES ('2026-01-01', 7, 'b'), ('2026-01-01', 'seven', 'C');
CREATE VIEW plain AS SELECT CAST(strftime('%Y', ts) AS integer) AS y, n, +n AS bare, name COLLATE BINARY AS exact, name FROM t GROUP BY 1, 2, 3, 4, 5;
SELECT rollup_create('r', 'SELECT CAST(strftime(''%Y'', ts) AS integer) AS y, n, +n AS bare, name COLLATE BINARY AS exact, name FROM t GROUP BY 1, 2, 3, 4, 5');
--> r
CREATE VIEW answers AS
  SELECT sum(y = '2026'), sum(n = '7'), sum(n = 'seven'), sum(bare = '7'), sum(exact = 'B'), sum(name = 'B'),
         (SELECT count(*) FROM r WHERE y = '2026' AND n = '7' AND name = 'B') FROM r
  UNION SELECT sum(y = '2026'), sum(n = '7'), sum(n = 'seven'), sum(bare = '7'), sum(exact = 'B'), sum(name = 'B'),
         (SELECT count(*) FROM plain WHERE y = '2026' AND n = '7' AND name = 'B') FROM plain;
SELECT * FROM answers;
--> 2|1|1|0|0|1|1
INSERT INTO t SELECT * FROM t;
SELECT * FROM answers;
--> 2|1|1|0|0|1|1
DROP TRIGGER r_ballpark_delete;
SELECT * FROM answers;
--> 2|1|1|0|0|1|1

SELECT rollup_create('ends', 'SELECT min(name), max(name), min(name COLLATE BINARY) FROM t');
--> ends
INSERT INTO t(name) VALUES ('a'), ('D');
SELECT * FROM ends;
--> a|D|C

-- A name in double quotes that is no column is a string, so it can read the clock.
SELECT rollup_create('local', 't', 'date(ts, "localtime") AS d', '');
--! d is not immutable
SELECT rollup_create('aged', 't', 'julianday("now") - julianday(ts) > 7 AS old', '');
--! old is not immutable
SELECT rollup_create('bound', 'SELECT count(*) FROM t WHERE n = ?');
--! WHERE is not immutable
SELECT rollup_create('above', 'r_ballpark_stored', 'n', '');
--! which is a part of a roll-up

-- SQLite lets WHERE and GROUP BY use an alias, and a column comes before one.
SELECT rollup_create('aliases', 'SELECT length(e.ts) AS size, max(n, 0) AS most, count(*) AS n FROM main.t AS e WHERE size > 1 AND n IS NOT DISTINCT FROM 7 GROUP BY size, max(e.N, 0);');
--> aliases
SELECT * FROM aliases;
--> 10|7|2

-- A sum is an integer while its values are, and overflows when the query's does. An average never overflows.
CREATE TABLE numbers(k, x);
INSERT INTO numbers VALUES (1, 5), (1, 1e18), (2, 9223372036854775807), (3, 1e999), (3, -1e999), (4, 9007199254740993), (4, 1);
SELECT rollup_create('sums', 'SELECT k, sum(x) AS total, avg(x) AS mean FROM numbers GROUP BY k');
--> sums
DELETE FROM numbers WHERE x IN (1e18, 9007199254740993);
INSERT INTO numbers VALUES (2, 9223372036854775807), (3, 1);
SELECT k, quote(total), quote(mean) FROM sums WHERE k <> 2 ORDER BY k;
--> 1|5|5.0
--> 3|NULL|NULL
--> 4|1|1.0
SELECT total FROM sums WHERE k = 2;
--! integer overflow, in the group (k = 2) of sums
SELECT mean > 9e18 FROM sums WHERE k = 2;
--> 1
DELETE FROM numbers WHERE rowid = 3 OR x = -1e999;
SELECT total FROM sums WHERE k IN (2, 3) ORDER BY k;
--> 9223372036854775807
--> Inf

-- Columns may have the names that the roll-up's own SQL would otherwise use.
CREATE TABLE clash(rowid, value, key, id, row_count);
INSERT INTO clash VALUES (1, 2, 3, 4, 5), (1, 2, 3, 4, 6);
SELECT rollup_create('clashing', 'SELECT rowid, key, sum(value) AS row_count, max(row_count) AS value FROM clash GROUP BY 1, 2');
--> clashing
DELETE FROM clash WHERE row_count = 6;
SELECT * FROM clashing;
--> 1|3|2|5

-- A migration that changes a column's type changes the groups, and the refresh follows it.
CREATE TABLE words(word);
INSERT INTO words VALUES ('a'), ('A'), (1), ('1');
SELECT rollup_create('counts', 'words', 'word', '');
--> counts
CREATE TABLE new_words(word text COLLATE NOCASE);
INSERT INTO new_words SELECT * FROM words;
DROP TABLE words;
ALTER TABLE new_words RENAME TO words;
SELECT count(*) FROM counts;
--> 2
SELECT rollup_refresh('counts');
--> counts
INSERT INTO words VALUES (1), ('A');
SELECT row_count FROM counts WHERE word IN (1, 'a');
--> 3
--> 3

-- Statistics must not bring on the Bloom filters of SQLite 3.40, which lose rows of an index on an expression.
CREATE TABLE days(day integer, who, tag text COLLATE RTRIM);
INSERT INTO days SELECT value % 7, value, 't' || (value % 2) FROM generate_series(1, 70);
CREATE INDEX by_day ON days(CAST(day AS text));
SELECT rollup_create('analyzed', 'SELECT CAST(day AS text) AS d, tag, max(who) AS last FROM days WHERE who > 0 GROUP BY 1, 2');
--> analyzed
ANALYZE;
DELETE FROM days WHERE who > 14;
SELECT count(*), sum(last) FROM analyzed;
--> 14|105

-- They also lose keys that are equal only under RTRIM.
SELECT rollup_keep('analyzed', 'd = 1');
--> 2
INSERT INTO days VALUES (1, 99, 't1  ');
SELECT rollup_rebuild('analyzed');
--> analyzed
SELECT last FROM analyzed WHERE d = 1 AND tag = 't1';
--> 99
