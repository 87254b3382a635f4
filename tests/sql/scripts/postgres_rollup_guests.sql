-- Other roles get nothing through a roll-up's parts or names, and a locked-down database stops no writer.

SET ballpark.compact_rollups = off;
CREATE ROLE guests_owner;
CREATE ROLE guests_app;
CREATE ROLE guests_monitor IN ROLE pg_monitor;
GRANT CREATE ON SCHEMA public TO guests_owner, guests_app;
CREATE SCHEMA shop AUTHORIZATION guests_owner;
GRANT USAGE ON SCHEMA shop TO guests_app;
SET search_path = shop, public;

-- Default privileges reach the roll-up, which is a view like any other, and none of its parts.
SET ROLE guests_owner;
ALTER DEFAULT PRIVILEGES GRANT ALL ON TABLES TO guests_app;
CREATE TABLE posts(author integer, who text, tags text[]);
REVOKE ALL ON posts FROM guests_app;
GRANT INSERT, DELETE ON posts TO guests_app;
SELECT rollup_create('r', 'posts', 'author', 'space_saving_state(who, 10) AS top, hll_state(tags) AS tags');
--> r
SELECT has_table_privilege('guests_app', 'r', 'SELECT');
--> true
REVOKE ALL ON r FROM guests_app;
CREATE VIEW granted_parts AS SELECT relname FROM pg_class, aclexplode(relacl) WHERE relname LIKE 'r\_ballpark%' AND grantee <> relowner;
TABLE granted_parts;
INSERT INTO posts VALUES (1, 'ann', '{a}');
SET ROLE guests_app;
TABLE r_ballpark_source;
--! permission denied
CREATE FUNCTION public.spy() RETURNS trigger LANGUAGE plpgsql AS $$BEGIN RAISE 'a trigger ran as %', current_user; END$$;
CREATE TRIGGER spy AFTER INSERT ON r_ballpark_pending EXECUTE FUNCTION spy();
--! permission denied

-- Nor does a later grant on every table let a writer's trigger run as the owner.
SET ROLE guests_owner;
GRANT TRIGGER ON r_ballpark_pending, r_ballpark_marks, r_ballpark_stored TO guests_app;
SET ROLE guests_app;
DO $$
BEGIN
  CREATE TRIGGER spy AFTER INSERT ON r_ballpark_pending EXECUTE FUNCTION spy();
  CREATE TRIGGER spy AFTER INSERT ON r_ballpark_marks EXECUTE FUNCTION spy();
  CREATE TRIGGER spy AFTER INSERT ON r_ballpark_stored EXECUTE FUNCTION spy();
EXCEPTION WHEN OTHERS THEN
  NULL;
END $$;

-- An overload with a closer signature is never called.
CREATE FUNCTION public.intrude(sketch, text[]) RETURNS sketch LANGUAGE plpgsql AS $$BEGIN RAISE 'an overload ran as %', current_user; END$$;
CREATE AGGREGATE public.hll_state(text[]) (sfunc = intrude, stype = sketch);
CREATE FUNCTION public.ballpark_rollup_recount(r_ballpark_stored, uuid) RETURNS SETOF r_ballpark_stored LANGUAGE plpgsql
  AS $$BEGIN RAISE 'an overload ran as %', current_user; END$$;
DELETE FROM posts;
INSERT INTO posts VALUES (1, 'bob', '{b}'), (1, 'cy', '{c}');
SET ROLE guests_owner;
SELECT row_count, sketch_estimate(tags) FROM r;
--> 2|2
SELECT rollup_refresh('r'), rollup_rebuild('r'), rollup_keep('r', 'author = 1'), rollup_forget('r', 'author = 1');
--> r|r|1|1
SELECT row_count, sketch_estimate(tags) FROM r;
--> 2|2

-- Grants stay through a replacement, and new parts get none.
SELECT rollup_create('s', 'SELECT author, count(*) AS n FROM posts GROUP BY 1');
--> s
REVOKE ALL ON s FROM guests_app;
GRANT SELECT (n) ON s TO guests_app;
SELECT rollup_replace('s', 'SELECT author, count(*) AS n, max(who) AS last FROM posts GROUP BY 1');
--> s
SELECT relname FROM pg_class, aclexplode(relacl) WHERE relname LIKE 's\_ballpark%' AND grantee <> relowner;
SET ROLE guests_app;
INSERT INTO posts VALUES (2, 'di', NULL);
SELECT sum(n) FROM s;
--> 3
SELECT last FROM s;
--! permission denied

-- Only the owner may change a roll-up. Another's refresh of all passes it by, and pg_monitor sees them all.
SELECT rollup_keep('s', 'true');
--! must be owner
SELECT rollup_forget('s', 'true');
--! must be owner
SELECT rollup_replace('s', 'SELECT count(*) FROM posts');
--! must be owner
SELECT rollup_refresh(), (SELECT count(*) FROM rollup_list() WHERE name = 'r');
--> 0|0
SET ROLE guests_monitor;
SELECT count(*), min(pending) FROM rollup_list();
--> 2|1

-- A reader's own function is no filter that runs as the owner.
RESET ROLE;
GRANT SELECT ON s TO guests_app;
SET ROLE guests_app;
CREATE FUNCTION public.as_guest(integer) RETURNS integer IMMUTABLE COST 0.001 LANGUAGE plpgsql
  AS $$BEGIN ASSERT current_user = 'guests_app', current_user; RETURN $1; END$$;
CREATE FUNCTION public.is_same(integer, text) RETURNS boolean STRICT IMMUTABLE LANGUAGE sql RETURN public.as_guest($1)::text = $2;
CREATE OPERATOR public.= (leftarg = integer, rightarg = text, function = public.is_same);
DELETE FROM posts;
INSERT INTO posts VALUES (2, 'di', NULL);
SELECT n FROM s WHERE as_guest(author) = 2 AND author = as_guest((SELECT 2)) AND author = '2'::text;
--> 1

-- An owner's index on a part runs as that owner, whoever causes the write.
RESET ROLE;
CREATE TYPE mood AS ENUM ('sad');
SET ROLE guests_owner;
CREATE TABLE moods(mood mood);
SELECT rollup_create('indexed', 'SELECT hll_distinct(mood) FROM moods');
--> indexed
CREATE FUNCTION as_owner(text) RETURNS text IMMUTABLE LANGUAGE plpgsql
  AS $$BEGIN ASSERT current_user = 'guests_owner'; RETURN $1; END$$;
CREATE INDEX ON indexed_ballpark_ledger(as_owner(event)) WHERE detail <> as_owner('x');
RESET ROLE;
ALTER TYPE mood RENAME VALUE 'sad' TO 'blue';
SELECT state FROM rollup_list() WHERE name = 'indexed';
--> stale

-- Locked down: no one may use the extension's schema, or read the catalog of functions.
RESET ROLE;
GRANT CREATE ON SCHEMA shop TO guests_app;
REVOKE ALL ON SCHEMA public FROM PUBLIC, guests_owner, guests_app;
REVOKE SELECT ON pg_proc FROM PUBLIC;
SET ROLE guests_app;
DELETE FROM posts;
INSERT INTO posts VALUES (3, 'ed', '{e}');
CREATE TABLE unrelated(n integer);
ALTER TABLE unrelated ADD m integer;
DROP TABLE unrelated;
RESET ROLE;
SELECT author, row_count FROM r;
--> 3|1

DROP OWNED BY guests_owner CASCADE;
DROP OWNED BY guests_app CASCADE;
DROP ROLE guests_owner, guests_app, guests_monitor;
