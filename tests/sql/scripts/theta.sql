CREATE TABLE t AS SELECT value AS n FROM generate_series(1, 120000) AS value;

SELECT theta_state(n) IS NULL FROM t WHERE n < 0;
--> true
SELECT theta_state(n, 15) FROM t;
--! size must be an integer between 16 and 1048576, not 15
SELECT sketch_empty('theta', 1048577);
--! size must be an integer between 16 and 1048576, not 1048577

-- Exact up to its size.
SELECT sketch_lower(s), sketch_estimate(s), sketch_upper(s), sketch_info(s) ->> 'kind', sketch_info(s) ->> 'size',
       sketch_info(s) ->> 'hashes', sketch_upper(sketch_add(s, 0)) > 4097
FROM (SELECT theta_state(n) AS s FROM t WHERE n <= 4096) AS built;
--> 4096|4096|4096|theta|4096|4096|true

-- The bytes depend only on the set: not on the order, the parts or their larger sizes.
SELECT sketch_merge(part) = (SELECT theta_state(n, 500) FROM t)
FROM (SELECT theta_state(120001 - n, 500 + n % 3 * 1000) AS part FROM t GROUP BY n % 3, n / 50000) AS parts;
--> true
SELECT sketch_add(sketch_add(sketch_empty('theta', 20), 2), 1) = theta_state(n, 20) FROM t WHERE n <= 2;
--> true

-- The multiples of 2, 3 and 5, up to 600 and up to 120,000.
CREATE TABLE sets AS
SELECT most, theta_state(n) FILTER (WHERE n % 2 = 0) AS twos, theta_state(n) FILTER (WHERE n % 3 = 0) AS threes,
       theta_state(n) FILTER (WHERE n % 5 = 0) AS fives
FROM t JOIN (SELECT 600 AS most UNION ALL SELECT 120000) AS limits ON n <= most GROUP BY most;
CREATE TABLE small AS SELECT * FROM sets WHERE most = 600;
CREATE TABLE large AS SELECT * FROM sets WHERE most = 120000;

SELECT sketch_and(twos, threes) = (SELECT theta_state(n) FROM t WHERE n <= 600 AND n % 6 = 0),
       sketch_estimate(sketch_and_not(twos, threes)),
       sketch_estimate(sketch_and_not(sketch_union(twos, threes), fives))
FROM small;
--> true|200|320
SELECT sketch_lower(s, 0.9999) < 64000 AND 64000 < sketch_upper(s, 0.9999), sketch_upper(s) - sketch_lower(s) < 5000
FROM (SELECT sketch_and_not(sketch_union(twos, threes), fives) AS s FROM large) AS expression;
--> true|true

-- With no hash left, the interval still says what cannot be ruled out.
SELECT sketch_lower(s), sketch_estimate(s), sketch_upper(s) BETWEEN 40 AND 80, sketch_info(s) ->> 'standard_error' IS NULL
FROM (SELECT sketch_and_not(twos, twos) AS s FROM large) AS expression;
--> 0|0|true|true

-- NULL is the empty set, and so known exactly.
SELECT sketch_and(twos, NULL) = sketch_empty('theta'), sketch_and(NULL, twos) = sketch_empty('theta'),
       sketch_and(twos, sketch_empty('theta')) = sketch_empty('theta'), sketch_and(NULL, NULL) IS NULL,
       sketch_and_not(twos, NULL) = twos, sketch_and_not(NULL, twos) IS NULL,
       sketch_upper(sketch_and_not(sketch_empty('theta'), twos))
FROM large;
--> true|true|true|true|true|true|0

SELECT sketch_and(hll_state(1), theta_state(1));
--! needs a sketch of kind theta, not hll
SELECT sketch_and_not(NULL, pcsa_state(1));
--! needs a sketch of kind theta, not pcsa
SELECT sketch_and_all(s) FROM (SELECT hll_state(1) AS s) AS one;
--! needs a sketch of kind theta, not hll
SELECT sketch_union(theta_state(1), hll_state(1));
--! cannot merge sketches of kinds theta and hll
SELECT sketch_intersection(theta_state(1), hll_state(1));
--! needs a sketch of kind theta, not hll

-- The intersection of many.
CREATE TABLE listed AS
SELECT 1 AS id, twos AS s FROM large UNION ALL SELECT 2, threes FROM large UNION ALL SELECT 3, fives FROM large
UNION ALL SELECT 4, NULL UNION ALL SELECT 5, twos FROM small UNION ALL SELECT 6, sketch_and_not(threes, twos) FROM small
UNION ALL SELECT 7, twos FROM large;
SELECT sketch_and_all(s) = (SELECT sketch_and(fives, sketch_and(twos, threes)) FROM large) FROM listed WHERE id <= 3;
--> true
SELECT sketch_and_all(s) FILTER (WHERE id <= 4) = sketch_empty('theta'), sketch_and_all(s) FILTER (WHERE id > 7) IS NULL,
       sketch_upper(sketch_and_all(s) FILTER (WHERE id = 4))
FROM listed;
--> true|true|0

-- Two exact sets that share nothing give the same bytes before a large one as after it.
SELECT count(DISTINCT all_three) FROM (
  SELECT sketch_and_all(s) OVER (ORDER BY id * direction ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING) AS all_three
  FROM listed, (SELECT 1 AS direction) AS forwards WHERE id >= 5
  UNION ALL
  SELECT sketch_and_all(s) OVER (ORDER BY id * direction ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING)
  FROM listed, (SELECT -1 AS direction) AS backwards WHERE id >= 5) AS orders;
--> 1

-- Moving frames, which the NULL enters and leaves.
SELECT count(*)
FROM (SELECT id AS last, sketch_and_all(s) OVER recent AS every_one, sketch_merge(s) OVER recent AS any_one
      FROM listed WINDOW recent AS (ORDER BY id ROWS 2 PRECEDING)) AS framed
WHERE every_one = (SELECT sketch_and_all(s) FROM listed WHERE id BETWEEN last - 2 AND last)
  AND any_one = (SELECT sketch_merge(s) FROM listed WHERE id BETWEEN last - 2 AND last);
--> 7

-- Overlaps.
SELECT sketch_overlap(twos, threes), sketch_jaccard(twos, threes) FROM small;
--> {"both": {"lower": 100, "upper": 100, "estimate": 100}, "only_first": {"lower": 200, "upper": 200, "estimate": 200}, "only_second": {"lower": 100, "upper": 100, "estimate": 100}}|0.25
SELECT sketch_intersection(twos, threes) = sketch_estimate(sketch_and(twos, threes)),
       sketch_difference(twos, threes) = sketch_estimate(sketch_and_not(twos, threes)),
       CAST(sketch_overlap(twos, threes, 0.9) -> 'both' ->> 'upper' AS integer) = sketch_upper(sketch_and(twos, threes), 0.9),
       abs(sketch_jaccard(twos, threes) - 0.25) < 0.025, sketch_difference(twos, NULL) = sketch_estimate(twos),
       sketch_overlap(NULL, twos) -> 'both' ->> 'upper'
FROM large;
--> true|true|true|true|true|0

-- No part of an exact set is larger than the set.
SELECT sketch_intersection(small.twos, large.twos), sketch_difference(small.twos, large.twos),
       sketch_overlap(large.twos, small.twos) -> 'both' ->> 'upper'
FROM small, large;
--> 300|0|300

-- A part is no more than its set, though it is sampled at the larger set's rate.
SELECT count(*), sum(CASE WHEN sketch_intersection(small, large) > sketch_estimate(small)
                            OR sketch_difference(small, apart) > sketch_estimate(small) THEN 1 ELSE 0 END)
FROM (SELECT theta_state(value) FILTER (WHERE value % 100000 < 6000) AS small, theta_state(value) AS large,
             theta_state(-value) AS apart
      FROM generate_series(1, 599999) AS value GROUP BY value / 100000) AS trials;
--> 6|0
