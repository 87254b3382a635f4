"""What tells an operator that a roll-up is of no use: its count of reads, and rollup_create's notice."""

from serving import ServingCase, create
from support import engines

EVENTS = "CREATE TABLE events AS SELECT n AS id, n % 10 AS day FROM generate_series(1, 6000) AS n; ANALYZE events;"
DAILY = create("daily", "SELECT day, count(*) AS n, max(id) AS last FROM events GROUP BY 1")
TOTALS = "SELECT day, count(*) FROM events GROUP BY 1"


def reads(connection):
    return connection.value("SELECT rollup_info('daily')")["reads"]


class Reads(ServingCase):
    def setUp(self):
        super().setUp()
        self.main.run(EVENTS + DAILY)

    def test_each_query_counts_once(self):
        self.reader.run(f"PREPARE totals AS {TOTALS}")
        for count, query in enumerate((
                "TABLE daily", TOTALS, "EXECUTE totals", "EXECUTE totals",
                "SELECT (SELECT n FROM daily WHERE day = d) FROM generate_series(1, 5) AS d",
                "SELECT (SELECT count(*) FROM events WHERE day = d) FROM generate_series(1, 5) AS d"), 1):
            self.reader.run(query)
            self.assertEqual(reads(self.reader), count, query)

    def test_upkeep_plans_and_scans_do_not_count(self):
        self.reader.run(f"""
            INSERT INTO events VALUES (0, 1); DELETE FROM events WHERE id = 5; SELECT rollup_refresh('daily');
            SELECT rollup_check('daily'); SELECT rollup_list(); SELECT rollup_rebuild('daily'); ANALYZE;
            EXPLAIN {TOTALS}; EXPLAIN TABLE daily; SELECT rollup_explain('{TOTALS}'); SELECT sum(id) FROM events""")
        self.assertEqual([reads(self.reader), reads(self.reader)], [0, 0])

    def test_a_reader_writes_nothing_and_others_see_its_count_until_a_reset(self):
        self.reader.run(f"BEGIN READ ONLY; {TOTALS}; TABLE daily")
        self.assertIsNone(self.reader.value("SELECT pg_current_xact_id_if_assigned()"))
        self.reader.run("ROLLBACK; SELECT pg_stat_force_next_flush()")
        self.reader.run("SELECT")
        self.assertEqual(reads(self.main), 2)
        self.main.run("SELECT pg_stat_reset()")
        self.assertEqual(reads(self.main), 0)


class Notice(ServingCase):
    def notices_of(self, sql):
        self.main.raw.notices = seen = []
        self.main.run(sql)
        return "".join(seen)

    def test_only_nearly_a_group_for_each_row_of_a_large_table_gets_it(self):
        self.main.run(EVENTS)
        self.assertIn("fine has 3000 groups for 6000 rows, so queries will seldom use it",
                      self.notices_of(create("fine", "SELECT id % 3000 AS k, count(*) FROM events GROUP BY 1")))
        self.assertIn("fine has 6000 groups",
                      self.notices_of("SELECT rollup_replace('fine', 'SELECT id, count(*) FROM events GROUP BY 1')"))
        for sql in (create("coarse", "SELECT id % 1000 AS k, count(*) FROM events GROUP BY 1"),
                    create("small", "SELECT id, count(*) FROM events WHERE id < 500 GROUP BY 1"),
                    "SELECT rollup_create('history', 'events', 'id', '', true)"):
            self.assertEqual(self.notices_of(sql), "", sql)


engines.main()
