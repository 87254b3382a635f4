-- What release 1.2 added to format version 1. These bytes must open for ever: add samples, and never change one.

-- SQLite
CREATE TABLE frozen(id integer, s BLOB);
-- PostgreSQL
CREATE TABLE frozen(id integer, s sketch);

-- Quantile, with its values listed.
INSERT INTO frozen VALUES (1, x'4250534B010901011C00000006000000000000E0BF01000000000000000001000000000000E03F011864843799366A1F');
SELECT sketch_estimate(s), sketch_quantile(s, 0) = -0.5, s = (SELECT quantile_state(value / 2.0 - 1) FROM generate_series(1, 3) AS value)
FROM frozen WHERE id = 1;
--> 3|true|true

-- Quantile, with both signs and zero, and pages that hold several octaves.
INSERT INTO frozen VALUES (2, x'4250534B010901025C000000020000000000C058C00000000000C072400400FEFF3711000000000104D8AB6755232211100000004601000000000000000100450000000088ECFFFF010500000040002108214629E6A8D52005001F000000000000001805A0A84801F0DF9043D33A624C');
SELECT sketch_estimate(s), CAST(round(sketch_quantile(s, 0.1) * 1e9) AS bigint), sketch_rank(s, 0) = 0.25,
       s = (SELECT quantile_state(value - 100, 2) FROM generate_series(1, 400) AS value)
FROM frozen WHERE id = 2;
--> 400|-58468657042|true|true

-- Quantile at the default precision, with pages whose counts are all equal and take no bits.
INSERT INTO frozen VALUES (3, x'4250534B010901025E00000006000000000088C340000000000088034105000000D46AB5B5B5ED010000B6BBBBF77D7FFFFF010000FDFFFFFFFFFFFFFF0101200020208890485200FFFFFFFFFFFFFFFF010194AAAAB56D77DFFF00FFFF07000000000001025165555509CF1B93AF11272645');
SELECT sketch_estimate(s), CAST(round(sketch_quantile(s, 0.5) * 1e6) AS bigint),
       s = (SELECT quantile_state(value * value) FROM generate_series(100, 400) AS value)
FROM frozen WHERE id = 3;
--> 301|62417646799|true

-- Quantile with subnormals, both infinities and NaN. SQLite can read and merge a NaN, though it cannot make one.
INSERT INTO frozen VALUES (4, x'4250534B010901024900000001000000000000F0FF000000000000F87F0300000000000020000001004344D4FFFF7F0000000106000000000000411004C3300CC7711CCFF33CDFF77D2B420000140000000000010019C9D24B92AFD501');
SELECT sketch_estimate(s), sketch_quantile(s, 0) < -1e308, CAST(round(sketch_quantile(s, 0.5) * 1e300 * 1e24) AS bigint),
       sketch_union(s, sketch_empty('quantile')) = s
FROM frozen WHERE id = 4;
--> 303|true|711|true
-- PostgreSQL
SELECT s = (SELECT quantile_state(x, 1) FROM (SELECT n * '5e-324'::float8 FROM generate_series(1, 300) AS n
                                              UNION ALL SELECT unnest('{NaN,Infinity,-Infinity}'::float8[])) AS extremes(x))
FROM frozen WHERE id = 4;
--> true
