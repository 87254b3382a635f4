-- Rows and arrays count as the sketch_key of their members, and jsonb by its equality.

CREATE TYPE mood AS ENUM ('sad', 'glad');
CREATE DOMAIN pair AS int[];
CREATE TABLE visit(gone int, id uuid, at timestamptz, mood mood, tags varchar[]);
ALTER TABLE visit DROP gone;
INSERT INTO visit VALUES ('a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', '2020-01-01 01:00+01', 'glad', '{a,NULL}');
SELECT exact_topk(visit, 1) -> 0 ->> 'item', hll_state(visit) = hll_state(sketch_key(id, at, mood, sketch_key('a', NULL))) FROM visit;
--> ["a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11","2020-01-01 00:00:00+00","glad","[\"a\",null]"]|true
SELECT hll_state((1, 'a')) = hll_state(sketch_key(1, 'a')), hll_state(ARRAY[1.0, 2]) = hll_state(sketch_key(1, 2)),
       hll_state('{1,2}'::pair) = hll_state(sketch_key(VARIADIC ARRAY[1, 2])), hll_state('{}'::int[]) = hll_state('[]'),
       hll_state(ARRAY[[1, 2], [3, 4]]) = hll_state(sketch_key(sketch_key(1, 2), sketch_key(3, 4))),
       sketch_count(space_saving_state((1, 'a'), 5), (1, 'a'));
--> true|true|true|true|true|1
SELECT hll_distinct((n % 5, nullif(n % 3, 0))), count(DISTINCT (n % 5, nullif(n % 3, 0))) FROM generate_series(1, 100) AS n;
--> 15|15
SELECT sketch_key('a'::name, 'b '::char(3), true, 1::oid, 9223372036854775808, 2::float8 ^ 63, 'NaN'::numeric, cidr '10/8');
--> ["a","b",1,1,9223372036854775808,9.223372036854776e+18,{"real":"NaN"},"10.0.0.0/8"]

SELECT hll_distinct((1, point(1, 2)));
--! hll_distinct: cannot count values of type point
SELECT sketch_key('{}'::json);
--! sketch_key: cannot count values of type json

SELECT exact_distinct(j), count(DISTINCT j) FROM unnest(ARRAY['{"a": 1, "b": [2.50]}', '{"b":[2.5],"a":1.0}', '1', '1.00', '[1]', '"1"',
  'null', '"null"', '[]', '{}', '[[]]', '[1, 2]', '[12]', '{"a": {"b": 1}}', '{"a": {}, "b": 1}', '-0.0', '0']::jsonb[]) AS j;
--> 14|14
SELECT exact_topk('{"bb": [1.10, null, {"c": true}], "a": "x \" y"}'::jsonb, 1) -> 0 ->> 'item';
--> {"a":"x \" y","bb":[1.1,null,{"c":true}]}

-- A label is read again after it is renamed, though PL/pgSQL keeps its expressions.
CREATE FUNCTION label_of(m mood) RETURNS text LANGUAGE plpgsql AS $$
BEGIN RETURN sketch_topk(sketch_add(sketch_empty('space_saving'), m), 1) -> 0 ->> 'item'; END $$;
BEGIN;
SELECT label_of(mood) FROM visit;
ALTER TYPE mood RENAME VALUE 'glad' TO 'happy';
SELECT label_of(mood) FROM visit;
ROLLBACK;
SELECT label_of(mood) FROM visit;
--> glad
--> happy
--> glad

-- So is a row's type after it is altered, with rows that were stored before.
CREATE TYPE place AS (name text, floor int);
CREATE TABLE places AS SELECT ('hall', 2)::place AS place;
CREATE FUNCTION key_of(p place) RETURNS text LANGUAGE plpgsql AS $$ BEGIN RETURN sketch_key(VARIADIC ARRAY[p]); END $$;
BEGIN;
SELECT key_of(place) FROM places;
ALTER TYPE place ADD ATTRIBUTE spot point;
SELECT key_of(place) FROM places;
ALTER TYPE place DROP ATTRIBUTE name;
SELECT key_of(place) FROM places;
ROLLBACK;
--> ["[\"hall\",2]"]
--> ["[\"hall\",2,null]"]
--> ["[2,null]"]
ALTER TABLE visit ADD paid int DEFAULT 7;
SELECT sketch_key(visit) = sketch_key(sketch_key(id, at, mood, tags, 7)) FROM visit;
--> true

-- One call can meet rows of several types, and a type within itself.
SELECT sketch_key(CASE n WHEN 1 THEN ROW(1, 'a') WHEN 2 THEN ROW(ROW(ROW(2))) ELSE ROW('b', 3.5) END) FROM generate_series(1, 3) AS n;
--> ["[1,\"a\"]"]
--> ["[\"[\\\"[2]\\\"]\"]"]
--> ["[\"b\",3.5]"]
