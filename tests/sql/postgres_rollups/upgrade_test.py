"""The roll-ups in a dump of release 1.1 work with no step, and move to the present layout with all that they hold."""

import gzip

import psycopg2.errors

from harness import Case, dump, pending, state
from support import engines, released
from support.engines import ROOT, Postgres
from support.waiting import wait_until

FROZEN = gzip.decompress((ROOT / "tests/sql/released/postgres_rollups_1_1.dump.gz").read_bytes()).decode()
ROLES = ["released_owner", "released_reader"]
ROLLUPS = ["daily", "history", "total", "tagged"]
COMPARISONS = [
    ("SELECT day, country, row_count, users, sketch_count(pages, 'p1') FROM daily",
     "SELECT day, country, count(*), hll_state(who), count(*) FILTER (WHERE page = 'p1') FROM visits GROUP BY 1, 2"),
    ("TABLE history", "SELECT day, count(*), hll_state(who) FROM every_visit GROUP BY 1"),
    ("TABLE total", "SELECT count(*), theta_state(who) FILTER (WHERE page <> 'p0') FROM visits HAVING count(*) > 0"),
    ("TABLE tagged", "SELECT author, count(*), hll_state(tags) FROM posts GROUP BY 1"),
    ("TABLE report", "SELECT country, count(*), hll_distinct(who) FROM visits GROUP BY 1")]
# The history's rows are also written to every_visit, which loses none.
INSERT = """WITH new AS (INSERT INTO {} SELECT {}, 'se', n, 'p1' FROM generate_series({}, {}) AS n RETURNING *)
            INSERT INTO every_visit TABLE new;"""
OVERLOADS = """
GRANT CREATE ON SCHEMA public TO released_reader;
SET ROLE released_reader;
CREATE FUNCTION public.intrude(sketch, text[]) RETURNS sketch LANGUAGE plpgsql
  AS $$BEGIN RAISE 'an overload ran as %', current_user; END$$;
CREATE AGGREGATE public.hll_state(text[]) (sfunc = public.intrude, stype = sketch);
CREATE FUNCTION public.ballpark_rollup_recount(tagged_ballpark_stored, uuid) RETURNS SETOF tagged_ballpark_stored
  LANGUAGE plpgsql AS $$BEGIN RAISE 'an overload ran as %', current_user; END$$;
RESET ROLE;"""


class Upgrade(Case):
    @classmethod
    def setUpClass(cls):
        server = cls.enterClassContext(Postgres(extension=False))
        for role in ROLES:
            server.run(f"CREATE ROLE {role}")
            cls.addClassCleanup(server.run, f"DROP ROLE {role}")

    def restore(self, before="", script=FROZEN):
        self.db = self.enterContext(Postgres(extension=False))
        self.db.run("SET ballpark.compact_rollups = off;" + before + script)
        self.main = self.connect()
        self.main.run("SET search_path = shop, public")

    def layouts(self):
        """In 1.1's layout, the part called `about` is a table."""
        kinds = self.main.run(r"SELECT relkind FROM pg_class WHERE relname LIKE '%\_ballpark\_about'")
        return {{"r": "1.1", "v": "present"}[kind] for [kind] in kinds}

    def check_answers(self):
        for read, exact in COMPARISONS:
            self.assert_right(self.main, read, exact)

    def check_as_released(self):
        self.check_answers()
        # The bytes of a top k depend on the order of its rows.
        for read in ("SELECT day, country, row_count, users, sketch_topk(pages, 5) FROM daily", "TABLE history"):
            self.assert_right(self.main, read, read + "_as_released")
        self.assertEqual(self.main.value("SELECT sum(row_count) FROM history WHERE day < 3"), 101)

    def check_writes_are_followed(self, day):
        """`day` is from 20 on, and new each time."""
        for change in [
                INSERT.format("visits", "3 + n % 5", 100 * day, 100 * day + 30),
                f"UPDATE visits SET country = 'fi' WHERE who % 23 = {day % 23}; DELETE FROM visits_6 WHERE who % 7 = 0",
                f"CREATE TABLE visits_{day} PARTITION OF visits FOR VALUES FROM ({day}) TO ({day + 1});"
                + INSERT.format(f"visits_{day}", day, 1, 5),
                f"DROP TABLE visits_{day}",
                "INSERT INTO posts VALUES (1, '{x}'), (3, NULL); DELETE FROM posts WHERE author = 2",
                "TRUNCATE visits_3"]:
            self.main.run(f"SET ROLE released_owner; {change}; RESET ROLE")
            self.check_answers()

    def check_rights(self):
        reader = self.connect()
        reader.run("SET search_path = shop, public; SET ROLE released_reader")
        for granted in ("TABLE daily", "TABLE report", "SELECT day, row_count FROM history"):
            self.assertCountEqual(reader.run(granted), self.main.run(granted))
        for private in ("TABLE history", "TABLE total", "TABLE daily_ballpark_stored", "TABLE daily_ballpark_source"):
            self.assertRaises(psycopg2.errors.InsufficientPrivilege, reader.run, private)
        self.assertEqual(self.main.run("SELECT DISTINCT relowner::regrole::text FROM pg_class"
                                       " WHERE relnamespace = 'shop'::regnamespace"), [("released_owner",)])

    def check_move(self, function):
        for name in ROLLUPS:
            self.assertEqual(self.main.value(f"SELECT {function}('{name}')"), name)
        self.assertEqual(self.layouts(), {"present"})
        self.assertEqual([(state(self.main, name), pending(self.main, name)) for name in ROLLUPS], [("ready", 0)] * 4)
        self.assertEqual(self.main.run("SELECT rollup_check('daily'), rollup_check('total'), rollup_check('tagged')"),
                         [(0, 0, 0)])
        self.assertEqual(self.main.run("SELECT i ->> 'keys', i ->> 'sketches', i ->> 'keep_history'"
                                       " FROM rollup_info('history') AS i"),
                         [("day", "hll_state(who) AS users", "true")])
        self.check_rights()

    def test_they_work_before_the_update_and_after_it_and_move_at_a_refresh(self):
        self.restore(released.CREATE_EXTENSION_1_1)
        self.check_as_released()
        self.check_rights()
        self.assertGreater(pending(self.main), 0)
        self.check_writes_are_followed(20)
        with self.assertRaisesRegex(psycopg2.Error, "ALTER EXTENSION ballpark UPDATE"):
            self.main.run("SELECT rollup_create('another', 'posts', 'author', '')")
        self.main.run("SELECT rollup_refresh('daily'), rollup_rebuild('total'), rollup_rebuild('history')")
        self.assertEqual(pending(self.main), 0)
        self.check_writes_are_followed(21)
        self.main.run(released.UPDATE_EXTENSION)
        self.assertEqual(self.layouts(), {"1.1"})
        self.assertCountEqual(self.main.run("SELECT name FROM rollup_list()"), [(name,) for name in ROLLUPS])
        self.check_writes_are_followed(22)
        self.check_move("rollup_refresh")
        self.check_answers()
        self.check_writes_are_followed(23)

    def test_they_move_at_a_rebuild_and_then_go_through_another_dump(self):
        self.restore(released.CREATE_EXTENSION_1_1)
        self.main.run(released.UPDATE_EXTENSION)
        self.check_move("rollup_rebuild")
        self.check_as_released()
        self.restore(script=dump(self.db))
        self.check_as_released()
        self.check_writes_are_followed(20)

    def test_the_dump_restores_into_this_release(self):
        self.restore()
        self.check_as_released()
        self.check_writes_are_followed(20)
        self.main.run("BEGIN; SELECT rollup_refresh('daily'), rollup_refresh('history'); ROLLBACK")
        self.assertEqual(self.layouts(), {"1.1"})
        self.check_move("rollup_refresh")
        self.check_writes_are_followed(21)

    def test_the_worker_refreshes_them_and_they_can_be_dropped_with_no_step(self):
        self.restore(released.CREATE_EXTENSION_1_1)
        self.main.run("SET ballpark.compact_rollups = on; DELETE FROM visits WHERE who % 3 = 0")
        wait_until(lambda: pending(self.main) == 0)
        self.check_answers()
        self.main.run("DROP VIEW report;" + "".join(f"SELECT rollup_drop('{name}');" for name in ROLLUPS))
        self.assertEqual(self.main.run("SELECT relname FROM pg_class WHERE relname LIKE '%ballpark%'"
                                       " UNION ALL SELECT tgname FROM pg_trigger"), [])

    def test_no_overload_of_another_role_runs_with_no_step(self):
        self.restore(released.CREATE_EXTENSION_1_1)
        self.main.run(OVERLOADS)
        self.main.run("INSERT INTO posts VALUES (2, '{d}'), (3, '{e}'); DELETE FROM posts WHERE tags = '{a}'")
        for step in ("SELECT", "SELECT rollup_refresh('tagged')", "SELECT rollup_rebuild('tagged')"):
            self.main.run(step)
            self.assertEqual(self.main.run("SELECT author, sketch_estimate(tag_lists) FROM tagged ORDER BY 1"),
                             [(1, 1), (2, 2), (3, 1)])


engines.main()
