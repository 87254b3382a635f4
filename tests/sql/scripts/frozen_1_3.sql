-- What release 1.3 added to format version 1. These bytes must open for ever: add samples, and never change one.

-- SQLite
CREATE TABLE frozen(id integer, s BLOB);
-- PostgreSQL
CREATE TABLE frozen(id integer, s sketch);

-- A weighted quantile sketch, with its values listed.
INSERT INTO frozen VALUES (1, x'4250534B010901012B00000006000000000000F03F80A094A58D1D000000000000004080C0A8CA9A3A000000000000084080E0BCEFA757AFDC76A160E6F1E9');
SELECT sketch_estimate(s), sketch_quantile(s, 0.5) = 2, sketch_quantile(s, 0.51) = 3,
       s = (SELECT quantile_state_weighted(value, value * 1000000000000) FROM generate_series(1, 3) AS value)
FROM frozen WHERE id = 1;
--> 6000000000000|true|true|true

-- With buckets, whose counts in one page differ by nearly all of 63 bits. The cubes up to 300 add up to 45,150 squared.
INSERT INTO frozen VALUES (2, x'4250534B010901029900000001000000000000F03F0000000000C0724001000000EAFF070000008094EBDC033C000000000000000060B8131A00000000046BF414000000809DEFCD010000004CF820F9000000E0BBA9832C0000008E12FEDB0C0000007D6949960200001CFAF755C30000004B0B850B2D0000BCF34190900B000080790248C302006CAA2E3795B600003A6511BC1A2D00CC56D87BBA400BE09590DDA95BD40C618A1E9A64E364');
SELECT sketch_estimate(s),
       s = (SELECT quantile_state_weighted(value, CAST(1000000000 AS bigint) * value * value * value, 1) FROM generate_series(1, 300) AS value)
FROM frozen WHERE id = 2;
--> 2038522500000000000|true
