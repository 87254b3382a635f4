-- Roll-ups and what only SQLite has.

-- A key keeps its column's collation and affinity.
CREATE TABLE people(name text COLLATE NOCASE, age integer, anything ANY) STRICT;
SELECT rollup_create('names', 'people', '(people.name), age', 'hll_state(anything) AS things');
--> names
SELECT rollup_create('texts', 'people', 'name || 1 AS exact, age = ''7'' AS is_seven', '');
--> texts
INSERT INTO people VALUES ('ann', 7, 1), ('Ann', 7, '1'), ('bob', 7, 1);
SELECT rollup_refresh('names');
--> names
INSERT INTO people VALUES ('ANN', 7, 2), ('BOB', 7, 2);
DELETE FROM people WHERE name = 'bob' AND anything = 2;
SELECT lower(name), row_count, sketch_estimate(things) FROM names WHERE age = '7' ORDER BY 1;
--> ann|3|3
--> bob|1|1
SELECT count(*) FROM texts WHERE is_seven;
--> 4

-- REPLACE deletes without a trigger, through any unique index.
CREATE TABLE accounts(id text PRIMARY KEY, mail text, code integer NOT NULL DEFAULT 0 UNIQUE, team text) WITHOUT ROWID;
CREATE UNIQUE INDEX by_mail ON accounts(lower(mail) DESC) WHERE team <> 'gone';
INSERT INTO accounts VALUES ('a', 'A@x', 0, 'red'), ('b', 'b@x', 2, 'green'), ('c', 'c@x', 3, 'blue'), ('d', 'd@x', 4, 'grey');
SELECT rollup_create('teams', 'accounts', 'team', '');
--> teams
REPLACE INTO accounts VALUES ('e', 'e@x', NULL, 'new');
REPLACE INTO accounts VALUES ('f', 'B@X', 6, 'new');
UPDATE OR REPLACE accounts SET id = 'c' WHERE id = 'f';
SELECT * FROM teams ORDER BY 1;
--> grey|1
--> new|2

-- A refresh does not read a group that has not changed, even after a rename.
SELECT rollup_refresh('teams');
--> teams
UPDATE teams_ballpark_stored SET row_count = 99 WHERE team = 'grey';
ALTER TABLE accounts RENAME COLUMN mail TO "e-mail";
SELECT rollup_refresh('teams');
--> teams
SELECT row_count FROM teams WHERE team = 'grey';
--> 99

-- A refresh notices a unique index that came later.
ALTER TABLE accounts ADD COLUMN phone;
UPDATE accounts SET phone = 1 WHERE id = 'd';
CREATE UNIQUE INDEX by_phone ON accounts(phone);
REPLACE INTO accounts VALUES ('g', 'g@x', 7, 'new', 1);
SELECT rollup_refresh('teams');
--> teams
SELECT * FROM teams;
--> new|3

-- And a source that was dropped and made again.
DROP TABLE accounts;
CREATE TABLE accounts AS SELECT 'other' AS team;
SELECT rollup_refresh('teams');
--> teams
INSERT INTO accounts VALUES ('other');
SELECT * FROM teams;
--> other|2

-- A row that a sketch refuses is an error until it is deleted.
CREATE TABLE sales(shop, amount);
SELECT rollup_create('takings', 'sales', '', 'space_saving_state_weighted(shop, amount, 5) AS shops');
--> takings
INSERT INTO sales VALUES ('a', 5), ('b', -1);
SELECT sketch_estimate(shops) FROM takings;
--! weight must be a non-negative
DELETE FROM sales WHERE amount < 0;
SELECT sketch_estimate(shops) FROM takings;
--> 5
SELECT rollup_refresh('takings'), last_insert_rowid();
--> takings|2

ATTACH ':memory:' AS "other one";
CREATE TABLE "other one".sales(shop);
SELECT rollup_create('shops', '"other one".sales', 'shop', '');
--> shops
INSERT INTO "other one".sales VALUES ('far'), ('away');
DELETE FROM "other one".sales WHERE shop = 'away';
SELECT * FROM shops;
--> far|1
SELECT rollup_refresh('"other one".shops'), rollup_drop('shops');
--> shops|shops
SELECT rollup_create('main.shops', '"other one".sales', 'shop', '');
--! a roll-up must be in the database of its source

SELECT rollup_create('r', 'sales', 'date(shop, ''localtime'') AS k', '');
--! k is not immutable
SELECT rollup_create('r', 'sales', 'strftime(''%Y'') AS k', '');
--! k is not immutable
SELECT rollup_create('r', 'sales', 'rowid % 2 AS k', '');
--! k is not immutable
CREATE VIRTUAL TABLE words USING fts5(word);
SELECT rollup_create('r', 'words', 'word', '');
--! which is a virtual table
CREATE VIEW sly AS SELECT rollup_drop('takings');
SELECT * FROM sly;
--! unsafe use of rollup_drop

-- A column of the same name may read another column in place of a lost one. That says nothing of the other columns.
CREATE TABLE tills(town TEXT, country TEXT, gross INTEGER, net INTEGER);
INSERT INTO tills VALUES ('Lund', 'se', 125, 100);
SELECT rollup_create('places', 'SELECT town AS place, country, count(*) AS n FROM tills GROUP BY 1, 2');
--> places
SELECT rollup_create('money', 'SELECT country, sum(gross) AS total, sum(net) AS net FROM tills GROUP BY 1');
--> money
SELECT rollup_keep('places', 'true'), rollup_keep('money', 'true');
--> 1|1
CREATE TABLE new_tills(country TEXT, net INTEGER);
SELECT rollup_replace('places', 'SELECT country AS place, count(*) AS n FROM new_tills GROUP BY 1');
--! the keys differ
SELECT rollup_replace('money', 'SELECT country, sum(net) AS total, sum(net) AS earned, avg(net) AS mean FROM new_tills GROUP BY 1');
--> money
SELECT * FROM money;
--> se|125|100|100.0

PRAGMA trusted_schema = off;
SELECT row_count FROM takings;
--> 1
