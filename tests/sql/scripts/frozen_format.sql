-- Format version 1, as released. These bytes must open for ever: add samples, and never change one.

-- SQLite
CREATE TABLE frozen(id integer, s BLOB);
-- PostgreSQL
CREATE TABLE frozen(id integer, s sketch);

-- HyperLogLog, sparse: the hash of every type of key.
INSERT INTO frozen VALUES (1, x'4250534B01010101310000000EB2CE8681736641348669C2F58E000545162DBC5DD2F19A7511D96C86775A568F907E7A5D4BA753963186BEAC968B52D4084144FBD74C1E1C');
SELECT sketch_estimate(s), s = (SELECT sketch_add(sketch_add(sketch_add(sketch_add(sketch_add(hll_state(-1), 0.5), 'café'), 'a text too long for a short key'), x'00FF'), 1e30))
FROM frozen WHERE id = 1;
--> 6|true

-- HyperLogLog, dense, with exceptions.
INSERT INTO frozen VALUES (2, x'4250534B01010102330000000704185C78268C1AEBDFC3DBFB6A91B4F09E8FD1BA1D7CC5D56405A80093E42ED5E8E8280580831224002844244401C02A000BC13776ECEB65B166');
SELECT sketch_estimate(s), s = (SELECT hll_state(value, 7) FROM generate_series(1, 5000) AS value)
FROM frozen WHERE id = 2;
--> 5101|true

-- Space-Saving after evictions, with every type of key.
INSERT INTO frozen VALUES (3, x'4250534B010201006900000007A51FB0040741030000000000000028B00441040000000000000028B00442000000000000E03F01B0042C636166C3A901B004FC0161207465787420746F6F206C6F6E6720666F7220612073686F7274206B657901B0041500FF01B00442EA8CA039593E294601B0041B6C5E38528B67F7');
SELECT sketch_estimate(s), sketch_count(s, 'a text too long for a short key'), s = (SELECT sketch_add(sketch_add(sketch_add(sketch_add(sketch_add(space_saving_state_weighted(value % 8, 40, 7), 0.5), 'café'), 'a text too long for a short key'), x'00FF'), 1e30) FROM generate_series(1, 100) AS value)
FROM frozen WHERE id = 3;
--> 4005|561|true

-- Morris.
INSERT INTO frozen VALUES (4, x'4250534B0103010021000000000000000000F43F1800000000000000520000000000000095ED570B793F70AD01DC74733C8A7CC55B');
SELECT sketch_estimate(s), s = (SELECT morris_state(value, 1.25, 7) FROM generate_series(1, 1000) AS value)
FROM frozen WHERE id = 4;
--> 843|true

-- Linear counting, sparse.
INSERT INTO frozen VALUES (5, x'4250534B010401011C000000E8030000FDFFFFFFFFFFFFFF3E010000E30200004B030000A30300007527267608B0BEB8');
SELECT sketch_estimate(s), s = (SELECT linear_state(value, 1000, -3) FROM generate_series(1, 4) AS value)
FROM frozen WHERE id = 5;
--> 4|true

-- Linear counting, dense.
INSERT INTO frozen VALUES (6, x'4250534B010401021C00000064000000050000000000000091F7842BDC91BE4484C697100E000000346215EA78D16169');
SELECT sketch_estimate(s), s = (SELECT linear_state(value, 100, 5) FROM generate_series(1, 60) AS value)
FROM frozen WHERE id = 6;
--> 63|true

-- Space-Saving with a decimal, which only PostgreSQL can make.
INSERT INTO frozen VALUES (7, x'4250534B010201001E00000002010001B301302E31303030303030303030303030303030303030310100FC99DA956C327300');
SELECT sketch_topk(s, 1) FROM frozen WHERE id = 7;
--> [{"item": 0.10000000000000000001, "count": 1, "error": 0, "guaranteed": true}]
-- PostgreSQL
SELECT s = (SELECT space_saving_state(0.10000000000000000001, 2)) FROM frozen WHERE id = 7;
--> true

SELECT count(*) FROM frozen WHERE sketch_union(s, NULL) = s;
--> 7
