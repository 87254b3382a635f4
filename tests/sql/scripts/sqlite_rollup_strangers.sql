-- Reading a roll-up in a stranger's file runs nothing that a view could not.

CREATE TABLE t(k);
INSERT INTO t VALUES ('x');
SELECT rollup_create('r', 't', 'k', '');
--> r
DROP TRIGGER r_ballpark_insert;
DROP VIEW r_ballpark_about;
CREATE TABLE given(keys);
INSERT INTO given VALUES ('k');
CREATE VIEW r_ballpark_about AS SELECT 2 AS layout, 't' AS source, '' AS query, keys, '' AS sketches, 0 AS keep_history,
                                       't' AS last_table, '' AS last_columns FROM given;
SELECT * FROM r;
--> x|1

-- The shell's readfile() and writefile() may be called only directly. The file is never there.
UPDATE given SET keys = 'readfile(''no such file'') AS k';
SELECT * FROM r;
--! k is not immutable
UPDATE given SET keys = '[WriteFile] /**/ (NULL, k) AS k';
SELECT * FROM r;
--! k is not immutable
SELECT problem LIKE 'k is not immutable%' FROM rollup_list();
--> 1

-- Nor where SQLite splits the text in an unusual way, or the list of functions is the file's own.
UPDATE given SET keys = 'readfile ' || char(11) || '(''no such file'') AS k';
SELECT * FROM r;
--! k is not immutable

-- Newer versions of SQLite refuse this one themselves.
UPDATE given SET keys = '0x1in given AS k';
SELECT state, problem LIKE 'k is not immutable%' OR problem LIKE 'unrecognized token%' FROM rollup_list();
--> stale|1

CREATE TABLE pragma_function_list(name, type, flags);
UPDATE given SET keys = 'readfile(k) AS k';
SELECT * FROM r;
--! k is not immutable
UPDATE given SET keys = '(SELECT keys FROM given) AS k';
SELECT * FROM r;
--! k is not immutable

-- The parts must be what they claim to be.
DROP VIEW r_ballpark_about;
CREATE VIEW r_ballpark_about AS SELECT count(*) AS layout FROM r;
SELECT * FROM r;
--! a part of a roll-up cannot read a roll-up
DROP VIEW r_ballpark_about;
CREATE VIEW r_ballpark_about AS SELECT 3 AS layout;
SELECT * FROM r;
--! needs a newer release
SELECT rollup_drop('r');
--> r

SELECT rollup_create('r', 't', 'k', '');
--> r
DROP TABLE t;
CREATE VIEW t AS SELECT 1 AS k;
SELECT * FROM r;
--! its source t is missing

-- A view cannot reach another file's roll-up, or list them.
SELECT json_object('ballpark_count_source', 'guess 0 r', 0, 0, 0, 0, 0);
--! there is no roll-up called r
CREATE VIEW sly AS SELECT * FROM rollup_list();
SELECT * FROM sly;
--! unsafe use of virtual table

-- The calls that the view makes check their arguments.
CREATE TABLE u(k);
SELECT rollup_create('s', 'u', 'k', '');
--> s
SELECT json_object('ballpark_merged_partial', token || ' 0 s', -1, 1, '[1]', 1, 0) FROM s_ballpark_state;
--! there is no such column
SELECT json_object('ballpark_counted_value', token || ' 0 s', 0, 0, 0, 0, 0) FROM s_ballpark_state;
--! there is no such value
SELECT json_object('ballpark_merged_partial', token || ' 0 s', 0, NULL, '[7]', -3, 0) FROM s_ballpark_state;
--> 0

-- Any other call of json_object() means what it did.
SELECT json_object(1, 2, 3, 4, 5, 6, 7);
--! json_object() requires an even number of arguments
SELECT rollup_create('objects', 'u', 'json_object(''k'', k) AS o', '');
--> objects
SELECT rollup_drop('objects');
--> objects

-- With no trust in the schema, a changed group and a stale roll-up are both still read.
PRAGMA trusted_schema = off;
INSERT INTO u VALUES (1), (2);
DELETE FROM u WHERE k = 2;
SELECT * FROM s;
--> 1|1
DROP TRIGGER s_ballpark_delete;
SELECT * FROM s;
--> 1|1
