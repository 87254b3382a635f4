"""The roll-ups of release 1.2 work with no rebuild: from its dump, and when the extension is updated under them."""

import gzip

import psycopg2.errors

from harness import Case, dump, pending, state
from support import engines, released
from support.engines import ROOT, Postgres, quote
from support.servers import private_server
from support.waiting import wait_until

RELEASED = ROOT / "tests/sql/released"
FROZEN = gzip.decompress((RELEASED / "postgres_rollups_1_2.dump.gz").read_bytes()).decode()
RECIPE = (RELEASED / "postgres_rollups_1_2.recipe.sql").read_text()
ROLES = ["released_owner", "released_reader"]
ROLLUPS = ["daily", "kept", "large", "history", "liked"]
DAILY = """SELECT day, country, count(*), sum(cents), avg(cents), max(ms), hll_distinct(who), approx_quantile(ms, 0.95),
                  quantile_state(ms, 4) FILTER (WHERE cents > 25) FROM orders GROUP BY 1, 2"""
# every_order has each row that was ever inserted, and so those of the kept days too.
COMPARISONS = [
    ("TABLE daily", DAILY),
    ("TABLE kept", """SELECT day, count(*), sum(cents), quantile_state(ms)
                      FROM (SELECT * FROM every_order WHERE day < 3 UNION ALL TABLE orders) AS counted GROUP BY 1"""),
    ("TABLE large", "SELECT count(*), sum(cents) FROM orders WHERE cents > 100"),
    ("TABLE history", "SELECT day, count(*), hll_state(who), quantile_state(ms) FROM every_order GROUP BY 1"),
    ("TABLE liked", "SELECT author, sum(likes), space_saving_topk(tag, 3) FROM posts GROUP BY 1"),
    ("TABLE report", """SELECT country, count(*), approx_quantile(ms, 0.5, 4) FILTER (WHERE cents > 25)
                        FROM orders GROUP BY 1""")]
INSERT = """WITH new AS (INSERT INTO {} SELECT {}, 'se', n, n % 200, n / 8.0 FROM generate_series({}, {}) AS n
                         RETURNING *)
            INSERT INTO every_order TABLE new;"""


class Upgrade(Case):
    @classmethod
    def setUpClass(cls):
        # The roles belong to the server, where the upgrade from 1.1 makes its own.
        cls.enterClassContext(private_server())
        cls.enterClassContext(Postgres(extension=False)).run("".join(f"CREATE ROLE {role};" for role in ROLES))

    def start_from(self, script):
        self.db = self.enterContext(Postgres(extension=False))
        self.db.run("SET ballpark.compact_rollups = off;" + script)
        self.main = self.connect()
        self.main.run("SET search_path = shop, public")

    def states(self):
        return {state(self.main, name) for name in ROLLUPS}

    def check_answers(self):
        for read, exact in COMPARISONS:
            self.assert_right(self.main, read, exact)

    def check_as_released(self):
        self.check_answers()
        for name in ("daily", "kept", "history"):
            self.assert_right(self.main, f"TABLE {name}", f"TABLE {name}_as_released")
        self.assertEqual(self.main.run("SELECT (SELECT sum(n) FROM kept WHERE day < 3), count(*)"
                                       " FROM orders WHERE day < 3"), [(133, 0)])
        reader = self.connect()
        reader.run("SET search_path = shop, public; SET ROLE released_reader")
        for granted in ("TABLE daily", "TABLE report", "SELECT day, n FROM kept"):
            self.assertCountEqual(reader.run(granted), self.main.run(granted))
        for private in ("TABLE kept", "TABLE large", "TABLE daily_ballpark_stored"):
            self.assertRaises(psycopg2.errors.InsufficientPrivilege, reader.run, private)

    def check_writes_are_followed(self, day):
        """`day` is from 20 on, and new each time."""
        for change in [
                INSERT.format("orders", "3 + n % 6", 100 * day, 100 * day + 30),
                f"UPDATE orders SET country = 'fi', cents = cents + 50 WHERE who % 23 = {day % 23}",
                f"DELETE FROM orders_6 WHERE who % 29 = {day}",
                f"CREATE TABLE orders_{day} PARTITION OF orders FOR VALUES FROM ({day}) TO ({day + 1});"
                + INSERT.format(f"orders_{day}", day, 1, 5),
                f"DROP TABLE orders_{day}",
                f"INSERT INTO posts VALUES (1, {day}, 'a'), (3, NULL, NULL); DELETE FROM posts WHERE author = 2",
                "TRUNCATE orders_3"]:
            self.main.run(f"SET ROLE released_owner; {change}; RESET ROLE")
            self.check_answers()

    def check_sound(self):
        self.check_answers()
        checked = [name for name in ROLLUPS if name != "history"]
        self.assertEqual({name: self.main.value(f"SELECT rollup_check('{name}')") for name in checked},
                         dict.fromkeys(checked, 0))

    def check_refresh(self):
        self.main.run("SELECT rollup_refresh()")
        self.assertEqual([(state(self.main, name), pending(self.main, name)) for name in ROLLUPS], [("ready", 0)] * 5)
        self.check_sound()

    def test_they_stay_ready_through_the_update(self):
        self.start_from(released.CREATE_EXTENSION_1_2 + RECIPE)
        self.assertEqual(self.main.value("SELECT extversion FROM pg_extension WHERE extname = 'ballpark'"), "1.2")
        queued = pending(self.main)
        self.assertGreater(queued, 0)
        self.check_as_released()
        self.main.run(released.UPDATE_EXTENSION)
        self.assertEqual((self.states(), pending(self.main)), ({"ready"}, queued))
        self.check_as_released()
        self.check_sound()
        usable = f"SET search_path = shop, public; SELECT name FROM rollup_explain({quote(DAILY)}) WHERE usable"
        self.assertEqual(self.db.run(usable), [["daily"]])
        self.check_writes_are_followed(20)
        self.assertEqual(self.states(), {"ready"})
        self.check_refresh()

    def test_the_dump_works_before_the_update_and_after_it(self):
        self.start_from(released.CREATE_EXTENSION_1_2 + FROZEN)
        self.check_as_released()
        self.check_writes_are_followed(20)
        self.main.run("SELECT rollup_refresh()")
        self.assertEqual(self.states(), {"ready"})
        self.check_writes_are_followed(21)
        self.main.run(released.UPDATE_EXTENSION)
        self.assertEqual(self.states(), {"ready"})
        self.check_sound()
        self.check_writes_are_followed(22)
        self.check_refresh()

    def test_the_dump_restores_into_this_release_and_goes_through_another(self):
        self.start_from(FROZEN)
        self.check_as_released()
        self.check_sound()
        self.check_refresh()
        self.check_as_released()
        self.start_from(dump(self.db))
        self.check_as_released()
        self.check_writes_are_followed(20)
        self.check_refresh()

    def test_the_worker_refreshes_them_and_they_can_be_dropped_before_the_update(self):
        self.start_from(released.CREATE_EXTENSION_1_2 + RECIPE)
        self.main.run("SET ballpark.compact_rollups = on; DELETE FROM orders WHERE who % 3 = 0")
        wait_until(lambda: pending(self.main) == 0)
        self.check_answers()
        self.main.run("DROP VIEW report;" + "".join(f"SELECT rollup_drop('{name}');" for name in ROLLUPS))
        self.assertEqual(self.main.run("SELECT relname FROM pg_class WHERE relname LIKE '%ballpark%'"
                                       " UNION ALL SELECT tgname FROM pg_trigger"), [])


engines.main()
