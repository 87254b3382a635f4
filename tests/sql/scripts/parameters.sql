-- Bad parameters name the function and the range, and the connection lives on.

CREATE TABLE t AS SELECT value AS n FROM generate_series(1, 10) AS value;

SELECT hll_distinct(n, -1) FROM t;
--! hll_distinct: precision must be an integer between 4 and 18, not -1
SELECT hll_distinct(n, 0) FROM t;
--! hll_distinct: precision must be an integer between 4 and 18, not 0
SELECT hll_state(n, 64) FROM t;
--! hll_state: precision must be an integer between 4 and 18, not 64
SELECT hll_distinct(n, NULL) FROM t;
--! hll_distinct: precision must be an integer between 4 and 18, not NULL
SELECT hll_distinct(n, 4294967310) FROM t;
--! not 4294967310
SELECT hll_distinct(NULL, 3) FROM t;
--! between 4 and 18, not 3
SELECT hll_distinct(n, 10 + n / 10) FROM t;
--! hll_distinct: precision must be an integer between 4 and 18 and the same for every row of a group, but changed from 10 to 11
SELECT loglog_distinct(n, 19) FROM t;
--! loglog_distinct: precision must be an integer between 0 and 18, not 19
SELECT loglog_distinct(n, CASE WHEN n < 5 THEN 0 END) FROM t;
--! not NULL

SELECT space_saving_topk(n, 0) FROM t;
--! space_saving_topk: k must be an integer between 1 and 1000000, not 0
SELECT space_saving_topk(n, -1) FROM t;
--! k must be an integer between 1 and 1000000, not -1
SELECT space_saving_topk(n, 2147483647) FROM t;
--! k must be an integer between 1 and 1000000, not 2147483647
SELECT space_saving_topk(n, n) FROM t;
--! space_saving_topk: k must be an integer between 1 and 1000000 and the same for every row of a group, but changed from 1 to 2
SELECT space_saving_topk(n, CASE WHEN n < 5 THEN 3 END) FROM t;
--! k must be an integer between 1 and 1000000, not NULL
SELECT space_saving_topk(n, 1, n) FROM t;
--! counters must be an integer between 1 and 1000000 and the same
SELECT space_saving_topk(n, 5, 4) FROM t;
--! space_saving_topk: k must be between 1 and counters (4), not 5
SELECT space_saving_state(n, 1000001) FROM t;
--! space_saving_state: counters must be an integer between 1 and 1000000, not 1000001
SELECT exact_topk(n, 0) FROM t;
--! exact_topk: k must be an integer between 1 and 1000000, not 0

SELECT space_saving_topk_weighted(n, 5 - n, 3) FROM t;
--! space_saving_topk_weighted: weight must be a non-negative 64-bit integer, not -1
SELECT space_saving_topk_weighted(n, 4611686018427387904, 3) FROM t;
--! space_saving_topk_weighted: the total weight overflows its limit of 9223372036854775807
SELECT space_saving_topk_weighted('a', 9223372036854775807, 1);
--> [{"item": "a", "count": 9223372036854775807, "error": 0, "guaranteed": true}]
SELECT sketch_add(space_saving_state_weighted('a', 9223372036854775807, 1), 'a');
--! sketch_add: the total weight overflows

SELECT morris_count(n, 1) FROM t;
--! morris_count: base must be greater than 1 and at most 16, not 1
SELECT morris_state(n, 16.5) FROM t;
--! morris_state: base must be greater than 1 and at most 16, not 16.5
SELECT morris_count(n, 1 + n / 2.0) FROM t;
--! changed from 1.5 to 2
SELECT morris_count(n, 2, NULL) FROM t;
--! morris_count: seed must be a 64-bit integer, not NULL
SELECT morris_count(n, 2, n) FROM t;
--! seed must be a 64-bit integer and the same for every row
SELECT sampled_count(n, 0) FROM t;
--! sampled_count: probability must be greater than 0 and at most 1, not 0
SELECT sampled_count(n, 1.01) FROM t;
--! not 1.01
SELECT linear_distinct(n, 63) FROM t;
--! linear_distinct: bits must be an integer between 64 and 2147483648, not 63
SELECT linear_state(n, 2147483649) FROM t;
--! linear_state: bits must be an integer between 64 and 2147483648, not 2147483649
SELECT linear_distinct(value, 64) FROM generate_series(1, 5000) AS value;
--! linear_distinct: all 64 bits of the bitmap are set; raise bits

SELECT sketch_topk(space_saving_state(n, 5), 0) FROM t;
--! sketch_topk: k must be an integer between 1 and 1000000, not 0
SELECT sketch_topk(space_saving_state(n, 5), NULL) FROM t;
--! not NULL
SELECT sketch_lower(hll_state(n), 1) FROM t;
--! sketch_lower: confidence must be greater than 0 and less than 1, not 1
SELECT sketch_upper(hll_state(n), NULL) FROM t;
--! sketch_upper: confidence must be greater than 0 and less than 1, not NULL

-- SQLite
SELECT hll_distinct(n, 12.5) FROM t;
--! precision must be an integer between 4 and 18, not 12.5
-- SQLite
SELECT space_saving_topk_weighted(n, 'heavy', 3) FROM t;
--! weight must be a non-negative 64-bit integer, not text
-- SQLite
SELECT space_saving_topk(n, iif(n < 5, 3, '3rd')) FROM t;
--! k must be an integer between 1 and 1000000, not text
-- SQLite
SELECT space_saving_topk(n, iif(n < 5, 3.0, 3.5)) FROM t;
--! k must be an integer between 1 and 1000000, not 3.5
-- SQLite
SELECT morris_count(n, iif(n < 5, 2, x'32')) FROM t;
--! base must be greater than 1 and at most 16, not a blob
-- SQLite
SELECT hll_distinct(n, CASE n % 3 WHEN 0 THEN 12 WHEN 1 THEN 12.0 ELSE '12' END) FROM t;
--> 10
-- PostgreSQL
SELECT morris_count(n, 'NaN') FROM t;
--! base must be greater than 1 and at most 16, not nan

-- The ends of each range work, and groups may differ from each other.
SELECT hll_distinct(1, 4), hll_distinct(n, 18), linear_distinct(n, 2147483648), sampled_count(n, 1),
       morris_count(n, 1.0000000001), hll_distinct(n, '12'), length(CAST(space_saving_topk(n, 1000000) AS text)) > 500
FROM t;
--> 1|10|10|10|10|10|true
SELECT hll_distinct(n, 10 + n % 2) FROM t GROUP BY n % 2;
--> 5
--> 5
