-- SQLite's ways of writing a row, and of taking one away without a trigger.

-- A unique generated column, changed through only one of the columns that it reads.
CREATE TABLE paths(a text, b text, k, path text AS (a || '/' || b) UNIQUE);
INSERT INTO paths VALUES ('x', '1', 'one'), ('y', '1', 'two');
SELECT rollup_create('by_path', 'paths', 'k', '');
--> by_path
UPDATE OR REPLACE paths SET a = 'x' WHERE k = 'two';
SELECT * FROM by_path;
--> two|1

-- A default that is a bare word, a type that is spelled like a column, and a comparison that needs affinity.
CREATE TABLE odd(k, mood NOT NULL DEFAULT active, n integer, text, flag text, mail);
CREATE UNIQUE INDEX by_mood ON odd(mood);
CREATE UNIQUE INDEX by_n ON odd(CAST(n AS text));
CREATE UNIQUE INDEX by_mail ON odd(CASE WHEN flag = 1 THEN mail END);
INSERT INTO odd VALUES ('a', 'active', 1, 0, 0, 0), ('b', 'b', 2, 0, 0, 0), ('c', 'c', 3, 0, 1, 'm'), ('d', 'd', 4, 0, 0, 0);
SELECT rollup_create('oddities', 'odd', 'k', '');
--> oddities
REPLACE INTO odd VALUES ('new', NULL, 5, 0, 0, 0), ('new', 'e', '2', 0, 0, 0), ('new', 'f', 6, 0, 1, 'm');
SELECT k, row_count, state FROM oddities, rollup_list() WHERE name = 'oddities' ORDER BY 1;
--> d|1|ready
--> new|3|ready

-- A write that meets a row and deletes none is no work, unless it changes what the roll-up reads.
CREATE TABLE users(id integer PRIMARY KEY, team, seen);
INSERT INTO users VALUES (1, 'red', 0), (2, 'blue', 0);
SELECT rollup_create('teams', 'users', 'team', 'hll_state(id) AS ids');
--> teams
INSERT INTO users VALUES (1, 'red', 1) ON CONFLICT DO UPDATE SET seen = excluded.seen;
INSERT OR IGNORE INTO users VALUES (2, 'red', 1);
SELECT pending FROM rollup_list() WHERE name = 'teams';
--> 0
INSERT INTO users VALUES (3, 'red', 1);
SELECT pending FROM rollup_list() WHERE name = 'teams';
--> 1

-- A write inside a REPLACE must not lose the row that it replaces.
CREATE TRIGGER stamp AFTER INSERT ON users BEGIN UPDATE users SET seen = 9 WHERE id = new.id; END;
SELECT rollup_refresh('teams');
--> teams
DROP TRIGGER stamp;
CREATE TRIGGER stamp AFTER INSERT ON users BEGIN UPDATE users SET seen = 9 WHERE id = new.id; END;
REPLACE INTO users VALUES (2, 'red', 0);
SELECT team, row_count, state FROM teams, rollup_list() WHERE name = 'teams';
--> red|3|ready

-- A newer trigger that stops the older ones is noticed. After a refresh the roll-up's are the newer.
CREATE TRIGGER halt AFTER DELETE ON users BEGIN SELECT RAISE(IGNORE); END;
DELETE FROM users WHERE id = 1;
SELECT row_count, problem FROM teams, rollup_list() WHERE name = 'teams';
--> 2|the newer trigger halt can stop its own; call rollup_refresh('teams')
SELECT rollup_refresh('teams');
--> teams
DELETE FROM users WHERE id = 2;
SELECT row_count, state FROM teams, rollup_list() WHERE name = 'teams';
--> 1|ready

-- A table with no key can still lose a row to a writer that gives rowids. The first such write is noticed.
CREATE TABLE log(k);
INSERT INTO log VALUES ('a'), ('b');
SELECT rollup_create('logged', 'log', 'k', '');
--> logged
REPLACE INTO log(rowid, k) VALUES (1, 'c');
SELECT group_concat(k), state FROM (SELECT k FROM logged ORDER BY k), rollup_list() WHERE name = 'logged';
--> b,c|stale
SELECT rollup_refresh('logged');
--> logged
REPLACE INTO log(rowid, k) VALUES (2, 'c');
SELECT k, row_count, state FROM logged, rollup_list() WHERE name = 'logged';
--> c|2|ready

-- A row that a sketch refuses fails only its own group and output, by name.
CREATE TABLE sales(shop, item, amount);
INSERT INTO sales VALUES ('a', 'x', 1), ('b', 'x', 2), ('b', 'y', 3);
SELECT rollup_create('takings', 'sales', 'shop', 'space_saving_state_weighted(item, amount, 5) AS items');
--> takings
UPDATE sales SET amount = CASE shop WHEN 'a' THEN -500 ELSE amount + 1 END;
SELECT sketch_estimate(items) FROM takings;
--! in the group (shop = 'a') of takings
SELECT sketch_estimate(items), (SELECT sum(row_count) FROM takings) FROM takings WHERE shop = 'b';
--> 7|3
INSERT INTO log VALUES ('d');
SELECT rollup_refresh();
--! in the group (shop = 'a') of takings
SELECT pending FROM rollup_list() WHERE name = 'logged';
--> 0
DELETE FROM sales WHERE amount < 0;
SELECT rollup_refresh(), rollup_refresh(), shop FROM takings;
--> 1|0|b

-- In a history, forgetting the group is the cure.
CREATE TABLE parts(k, s);
SELECT rollup_create('merged', 'parts', 'k', 'sketch_merge(s) AS s', true);
--> merged
INSERT INTO parts SELECT 1, hll_state(1) UNION ALL SELECT 1, theta_state(2) UNION ALL SELECT 2, hll_state(3);
SELECT sketch_estimate(s) FROM merged WHERE k = 1;
--! in the group (k = 1) of merged
DELETE FROM parts WHERE rowid > 1;
SELECT rollup_forget('merged', 'k = 1');
--> 1
SELECT k, sketch_estimate(s) FROM merged ORDER BY k;
--> 1|1
--> 2|1

-- A key that is an error stops reads, as it does the query. Once the row is gone, a refresh clears it away.
CREATE TABLE documents(body);
INSERT INTO documents VALUES ('{"k": 1}');
SELECT rollup_create('kinds', 'SELECT json_extract(body, ''$.k'') AS k, count(*) FROM documents GROUP BY k');
--> kinds
SELECT rollup_keep('kinds', 'k = 1');
--> 1
INSERT INTO documents VALUES ('{'), ('{"k": 1}');
SELECT rollup_refresh('kinds');
--! malformed JSON
DELETE FROM documents;
SELECT rollup_refresh('kinds');
--> kinds
SELECT * FROM kinds;
--> 1|2
