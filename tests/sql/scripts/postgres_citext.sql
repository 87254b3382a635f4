-- citext's equality is not that of its bytes.

CREATE EXTENSION citext;
CREATE TABLE names(folded citext, plain text);
INSERT INTO names VALUES ('Ann', 'Ann'), ('ANN', 'ANN');
SELECT hll_distinct(folded) FROM names;
--! hll_distinct: compares text by its bytes, but type citext does not; count lower(x) instead
SELECT space_saving_topk(folded, 1) OVER () FROM names;
--! type citext does not; count lower(x) instead
SELECT hll_distinct(folded) OVER (ORDER BY folded::text) FROM names;
--! type citext does not; count lower(x) instead
SELECT sketch_add((SELECT hll_state('a')), folded) FROM names;
--! sketch_add: compares text by its bytes, but type citext does not
SELECT sketch_key(1, folded) FROM names;
--! sketch_key: compares text by its bytes, but type citext does not
SELECT hll_distinct(ARRAY[folded]) FROM names;
--! type citext does not
SELECT hll_distinct(lower(folded)), hll_distinct(folded::text), hll_distinct(folded::varchar), morris_count(folded) > 0 FROM names;
--> 1|2|2|true
SELECT max(n) FROM (SELECT hll_distinct(folded::varchar) OVER (ORDER BY folded::text) AS n FROM names) AS running;
--> 2

-- A window over several tables. With no sort, their indexes are merged in order.
CREATE TABLE parted(id integer, plain text, folded citext) PARTITION BY HASH (id);
CREATE TABLE parted_0 PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE parted_1 PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 1);
INSERT INTO parted SELECT n, 'w' || n % 3, 'w' || n % 3 FROM generate_series(1, 9) AS n;
CREATE INDEX ON parted (plain); CREATE INDEX ON parted ((folded::text));
SET enable_sort = off;
SELECT DISTINCT hll_distinct(plain) OVER () FROM parted;
SELECT max(n) FROM (SELECT hll_distinct(plain) OVER (ORDER BY plain) AS n FROM parted) AS running;
SELECT DISTINCT hll_distinct(plain) OVER () FROM (SELECT plain FROM parted UNION ALL SELECT plain FROM names) AS two;
--> 3
--> 3
--> 5
SELECT hll_distinct(folded) OVER () FROM parted;
--! type citext does not
SELECT hll_distinct(folded) OVER (ORDER BY folded::text) FROM parted;
--! type citext does not
RESET enable_sort;
SELECT hll_distinct(folded) OVER (ORDER BY folded::text) FROM parted;
--! type citext does not

-- The planner drops a cast from text to citext, as the manual warns. Any other cast to citext stays.
SELECT hll_distinct(plain::citext) FROM names;
--> 2
SELECT hll_distinct(length(plain)::citext) FROM names;
--! type citext does not
