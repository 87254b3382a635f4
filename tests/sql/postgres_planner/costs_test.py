"""With `use_rollups = on`, a roll-up serves only where it is the better plan, and locks no more than a scan."""

from serving import ServingCase, create, outcome
from support import engines
from support.waiting import wait_until

EVENTS = """CREATE TABLE events AS SELECT n AS id, n % 10 AS tenant, n / 1000 AS day, n % 97 AS v
            FROM generate_series(0, 39999) AS n;
            CREATE INDEX ON events(day); CREATE INDEX ON events(id); ANALYZE events;"""
DAILY = create("daily", "SELECT day, tenant, count(*) AS n, sum(v) AS v, max(v) AS most FROM events GROUP BY 1, 2")
TOTALS = "SELECT tenant, sum(v) FROM events GROUP BY 1"


class Costs(ServingCase):
    def setUp(self):
        super().setUp()
        self.main.run(EVENTS + DAILY)
        self.reader.run("SET ballpark.use_rollups = on")

    def test_a_plan_that_starts_quickly_survives(self):
        self.assertEqual(outcome(self.reader, "SELECT day, sum(v) FROM events GROUP BY 1 ORDER BY 1").read, {"daily"})
        for query in ("SELECT day, sum(v) FROM events GROUP BY 1 ORDER BY 1 DESC LIMIT 1",
                      "SELECT EXISTS (SELECT FROM events GROUP BY day HAVING count(*) > 1)"):
            self.assertEqual(outcome(self.reader, query).planned, set(), query)

    def test_a_long_queue_and_marked_groups_count_until_the_refresh(self):
        self.reader.run(f"PREPARE totals AS {TOTALS}")
        for write in ("DELETE FROM events WHERE id % 19 = 0",
                      "DO 'BEGIN FOR i IN 1..9000 LOOP INSERT INTO events VALUES (i, 1, 1, 1); END LOOP; END'"):
            self.main.run("VACUUM ANALYZE")
            self.main.run(write)
            self.reader.run("DISCARD PLANS")
            self.assertEqual(outcome(self.reader, "EXECUTE totals").planned, set(), write)
            self.main.run("SELECT rollup_refresh()")
            # The server plans it again once the oldest transaction in any database has ended.
            wait_until(lambda: outcome(self.reader, "EXECUTE totals").read == {"daily"})

    def test_a_prepared_statement_keeps_its_rollup(self):
        self.main.run("""CREATE TABLE clicks AS SELECT 1 AS site, timestamp '2026-01-01' + n * interval '2 min' AS ts
                         FROM generate_series(1, 40000) AS n; CREATE INDEX ON clicks(site, ts); ANALYZE clicks;"""
                      + create("days", "SELECT site, date(ts) AS day, count(*) FROM clicks GROUP BY 1, 2"))
        self.reader.run("""PREPARE days(timestamp, timestamp) AS SELECT date(ts), count(*) FROM clicks
                           WHERE site = 1 AND ts >= $1 AND ts < $2 GROUP BY 1 ORDER BY 1""")
        for _ in range(9):
            self.assertEqual(outcome(self.reader, "EXECUTE days('2026-01-01', '2026-03-01')").read, {"days"})

    def test_a_cheap_query_does_not_even_open_the_rollup(self):
        self.reader.run("BEGIN; SELECT count(*) FROM events WHERE id = 7")
        self.assertEqual(self.reader.run("SELECT FROM pg_locks WHERE relation = 'daily'::regclass"), [])

    def test_one_that_is_passed_over_says_so_with_both_costs(self):
        [(_, is_usable, reason)] = self.reader.run("SELECT * FROM rollup_explain('SELECT min(day) FROM events')")
        self.assertTrue(is_usable)
        self.assertRegex(reason, r"^it is passed over, as it costs \d+ and the plan with no roll-up costs \d+$")

    def test_serializable_clients_of_different_days_do_not_conflict(self):
        other = self.new_reader()
        for connection, day in ((self.reader, 5), (other, 30)):
            connection.run(f"BEGIN ISOLATION LEVEL SERIALIZABLE; SELECT sum(v) FROM events WHERE day = {day}")
        for connection, day in ((self.reader, 5), (other, 30)):
            connection.run(f"INSERT INTO events VALUES (0, 0, {day}, 1)")
        for connection in (self.reader, other):
            connection.run("COMMIT")
        self.assertEqual(self.main.value("SELECT count(*) FROM events"), 40002)
        self.reader.run("BEGIN ISOLATION LEVEL SERIALIZABLE")
        self.assertEqual(outcome(self.reader, TOTALS).read, {"daily"})


class Partitions(ServingCase):
    def test_it_locks_none_that_the_scan_would_have_pruned(self):
        self.main.run("CREATE TABLE events(day integer, v integer) PARTITION BY LIST (day);" + "".join(
            f"CREATE TABLE day_{day} PARTITION OF events FOR VALUES IN ({day});" for day in range(5))
            + "INSERT INTO events SELECT n % 5, n FROM generate_series(1, 500) AS n;"
            + create("daily", "SELECT day, max(v) FROM events GROUP BY 1") + "DELETE FROM events WHERE v > 490")
        self.reader.run("BEGIN")
        self.assert_served("SELECT max(v) FROM events WHERE day IN (1, 2)")
        self.assert_not_planned("SELECT min(v) FROM events WHERE day = 1")
        self.assertEqual(self.reader.run("""SELECT DISTINCT relname FROM pg_locks JOIN pg_class ON oid = relation
            WHERE pid = pg_backend_pid() AND relname LIKE 'day\\_%' ORDER BY 1"""), [("day_1",), ("day_2",)])
        self.main.run("SET lock_timeout = '5s'; TRUNCATE day_3")
        self.assert_served("SELECT day, max(v) FROM events WHERE day IN (1, 3) GROUP BY 1")


engines.main()
