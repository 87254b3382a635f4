-- Stored sketches: building, merging and asking.

CREATE TABLE events AS SELECT value % 10 AS day, value AS id, 'p' || (100 / (1 + value % 97)) AS page FROM generate_series(1, 50000) AS value;
CREATE TABLE daily AS
SELECT day, hll_state(id) AS hll, linear_state(id, 1000000) AS linear, morris_state(id, 1.001, 3) AS morris,
       space_saving_state(page, 100) AS pages, space_saving_state_weighted(page, 2, 100) AS doubled
FROM events GROUP BY day;

SELECT hll_state(id), linear_state(id), morris_state(id), space_saving_state(id, 5), space_saving_state_weighted(id, 1, 5)
FROM events WHERE id < 0;
--> NULL|NULL|NULL|NULL|NULL
SELECT hll_state(NULL), morris_state(NULL), space_saving_state_weighted(id, 0, 5), sketch_merge(NULL) FROM events;
--> NULL|NULL|NULL|NULL

-- A roll-up is the sketch of all the rows, byte for byte, in any order.
SELECT sketch_merge(hll) = (SELECT hll_state(id) FROM events), sketch_merge(linear) = (SELECT linear_state(id, 1000000) FROM events),
       sketch_estimate(sketch_merge(hll)) = (SELECT hll_distinct(id) FROM events),
       sketch_topk(sketch_merge(pages), 10) = (SELECT exact_topk(page, 10) FROM events),
       sketch_estimate(sketch_merge(pages)), sketch_estimate(sketch_merge(doubled))
FROM (SELECT * FROM daily ORDER BY day * 7 % 10 LIMIT 10) AS shuffled;
--> true|true|true|true|50000|100000

SELECT 50000 BETWEEN sketch_lower(sketch_merge(hll), 0.9999) AND sketch_upper(sketch_merge(hll), 0.9999),
       50000 BETWEEN sketch_lower(sketch_merge(linear), 0.9999) AND sketch_upper(sketch_merge(linear), 0.9999),
       50000 BETWEEN sketch_lower(sketch_merge(morris), 0.9999) AND sketch_upper(sketch_merge(morris), 0.9999),
       sketch_lower(sketch_merge(hll)) = sketch_lower(sketch_merge(hll), 0.95),
       sketch_lower(sketch_merge(hll)) < sketch_lower(sketch_merge(hll), 0.5),
       sketch_lower(sketch_merge(pages)), sketch_upper(sketch_merge(pages))
FROM daily;
--> true|true|true|true|true|50000|50000
SELECT sketch_lower(hll_state(day)), sketch_upper(hll_state(day)) FROM events;
--> 10|10

-- NULL is the identity.
SELECT count(*) FROM daily
WHERE sketch_union(hll, NULL) = hll AND sketch_union(NULL, hll) = hll AND sketch_union(NULL, pages) = pages
  AND sketch_union(morris, NULL) = morris AND sketch_union(NULL, linear) = linear AND sketch_add(pages, NULL) = pages;
--> 10
SELECT sketch_merge(CASE WHEN day = 5 THEN pages END) = (SELECT pages FROM daily WHERE day = 5) FROM daily;
--> true
SELECT sketch_union(NULL, NULL), sketch_estimate(NULL), sketch_lower(NULL), sketch_upper(NULL), sketch_topk(NULL, 3),
       sketch_count(NULL, 'a'), sketch_intersection(NULL, NULL), sketch_jaccard(NULL, NULL) = 0, sketch_info(NULL);
--> NULL|0|0|0|[]|0|0|true|NULL
SELECT sketch_add(NULL, 'a');
--! sketch_add: the sketch is NULL, so its kind is unknown

-- Precisions fold to the lower, counters to the fewer.
SELECT sketch_union(hll_state(id, 11) FILTER (WHERE day < 5), hll_state(id, 13) FILTER (WHERE day >= 5)) = hll_state(id, 11),
       sketch_union(hll_state(id, 13) FILTER (WHERE id < 400), hll_state(id, 11) FILTER (WHERE id = 400))
         = hll_state(id, 11) FILTER (WHERE id <= 400),
       sketch_info(sketch_union(space_saving_state(id, 50), space_saving_state(id, 7))) ->> 'counters'
FROM events;
--> true|true|7

-- Below capacity, a merge adds no error.
CREATE TABLE halves(half integer, letter text);
INSERT INTO halves VALUES (1, 'a'), (1, 'a'), (1, 'a'), (1, 'b'), (2, 'c'), (2, 'c'), (2, 'b');
SELECT item, count, error FROM topk_rows((
  SELECT sketch_topk(sketch_merge(s), 10) FROM (SELECT space_saving_state(letter, 100) AS s FROM halves GROUP BY half) AS both_halves));
--> a|3|0
--> b|2|0
--> c|2|0
SELECT sketch_count(s, 'a'), sketch_count(s, 'absent'), sketch_count(s, NULL), sketch_count(small, 'absent')
FROM (SELECT space_saving_state(letter, 100) AS s, space_saving_state(letter, 2) AS small FROM halves) AS states;
--> 3|0|0|3

-- Adding to a stored sketch carries on exactly where the aggregate stopped.
SELECT sketch_add(hll_state(id) FILTER (WHERE id < 1025), 1025) = hll_state(id),
       sketch_add(linear_state(id) FILTER (WHERE id < 1025), 1025) = linear_state(id),
       sketch_add(morris_state(id, 1.001, 1) FILTER (WHERE id < 1025), 1025) = morris_state(id, 1.001, 1),
       sketch_add(space_saving_state(id, 30) FILTER (WHERE id < 1025), 1025) = space_saving_state(id, 30)
FROM events WHERE id <= 1025;
--> true|true|true|true

-- Overlaps: exact for small sets, and within four standard errors of the union for large ones.
SELECT sketch_intersection(a, b), sketch_difference(a, b), sketch_difference(b, a), sketch_jaccard(a, b), sketch_difference(a, NULL)
FROM (SELECT hll_state(id) FILTER (WHERE id <= 60) AS a, hll_state(id) FILTER (WHERE id BETWEEN 36 AND 100) AS b FROM events) AS sets;
--> 25|35|40|0.25|60
SELECT abs(sketch_intersection(a, b) - 10000) < 1625, abs(sketch_difference(a, b) - 20000) < 1625, abs(sketch_jaccard(a, b) - 0.2) < 0.033,
       sketch_intersection(a, a) = sketch_estimate(a), sketch_difference(a, a), sketch_jaccard(a, a) = 1
FROM (SELECT hll_state(id) FILTER (WHERE id <= 30000) AS a, hll_state(id) FILTER (WHERE id > 20000) AS b FROM events) AS sets;
--> true|true|true|true|0|true

SELECT sketch_info(hll) ->> 'kind', sketch_info(hll) ->> 'format_version', sketch_info(hll) ->> 'precision',
       CAST(sketch_info(hll) ->> 'bytes' AS integer) = length(hll), sketch_info(hll) ->> 'standard_error',
       sketch_info(linear) ->> 'bits', sketch_info(morris) ->> 'base', sketch_info(pages) ->> 'kind'
FROM daily WHERE day = 0;
--> hll|1|14|true|0.008125|1000000|1.001|space_saving
SELECT length(hll_state(id)) <= 7500, length(hll_state(id % 3)) <= 48 FROM events;
--> true|true

SELECT sketch_union(hll, pages) FROM daily;
--! sketch_union: cannot merge sketches of kinds hll and space_saving
SELECT sketch_merge(CASE WHEN day < 5 THEN morris ELSE linear END) FROM daily;
--! sketch_merge: cannot merge sketches of kinds
SELECT sketch_union(linear_state(1, 64), linear_state(1, 128));
--! cannot merge linear sketches of 64 and 128 bits
SELECT sketch_union(linear_state(1, 64, 1), linear_state(1, 64, 2));
--! cannot merge linear sketches with seeds 1 and 2
SELECT sketch_union(morris_state(1, 2), morris_state(1, 1.5));
--! cannot merge counters with bases 2 and 1.5
SELECT sketch_topk(hll, 3) FROM daily;
--! sketch_topk: needs a sketch of kind space_saving, not hll
SELECT sketch_count(morris, 3) FROM daily;
--! sketch_count: needs a sketch of kind space_saving, not morris
SELECT sketch_jaccard(hll, linear) FROM daily;
--! sketch_jaccard: needs a sketch of kind hll, not linear

SELECT sketch_estimate(x'');
--! invalid sketch: the bytes do not start with the magic number BPSK
SELECT sketch_estimate(substr(hll, 1, 100)) FROM daily;
--! invalid sketch: truncated to 100 bytes
SELECT sketch_merge(x'4250534B0201010100000000');
--! the sketch has format version 2, which needs a newer ballpark
SELECT sketch_estimate(x'4250534B01010101010000000E0000000000000000');
--! invalid sketch: altered; its checksum does not match
SELECT sketch_estimate(x'4250534B01010101010000000E000000000000000000');
--! invalid sketch: oversized at 22 bytes; its header says 21
