"""rollup_advise with no argument, on the texts that pg_stat_statements really keeps."""

from advising import VISITS, AdvisingCase, advise, proposed
from psycopg2 import errors
from support import engines
from support.engines import Postgres

RANGE = "at >= timestamp '2026-03-01 08:17' AND at < '2026-03-05'::date + interval '7' hour"


class Statistics(AdvisingCase):
    server_settings = ("shared_preload_libraries = 'pg_stat_statements'",)

    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        cls.db.run("CREATE EXTENSION pg_stat_statements")

    def setUp(self):
        super().setUp()
        self.main.run(VISITS + "CREATE INDEX ON visits(at)")

    def advice_after(self, *queries):
        self.main.run("SELECT pg_stat_statements_reset()")
        for query in queries:
            self.main.run(query)
        return advise(self.main)

    def test_each_way_in_which_a_text_stops_being_sql(self):
        for query in (
                f"SELECT count(1) FROM visits WHERE {RANGE}",
                "SELECT extract(dow FROM at AT TIME ZONE 'Asia/Tokyo'), to_char(at, 'HH24'), count(*) FROM visits "
                "GROUP BY 1, 2",
                "SELECT date_trunc('day', at), count(*) FROM visits "
                "GROUP BY date_trunc('day', at) ORDER BY date_trunc('day', at)",
                "SELECT date_trunc('week', at + interval '1 day') AS w, "
                "rank() OVER (ORDER BY date_trunc('week', at + interval '1 day')) FROM visits GROUP BY w",
                "SELECT floor(extract(epoch FROM at) / 21600) * 21600, avg(cents) FROM visits GROUP BY 1",
                "SELECT extra ->> 'lane', count(*) FROM visits GROUP BY ROLLUP (extra ->> 'lane')",
                "SELECT DISTINCT site + 1 FROM visits ORDER BY site + 1",
                "SELECT sum(CASE WHEN kind = 'buy' THEN 1 ELSE 0 END), sum(CASE WHEN site IN (0, 1) THEN -1.5 END), "
                "2 * 3, 'é' FROM visits WHERE site = ANY (ARRAY[0, 1, 2]) AND true",
                "SELECT approx_quantile(cents, 0.9) FROM visits "
                "WHERE at > timestamptz '2026-03-09Z' - '9 days'::interval"):
            with self.subTest(query):
                advice = self.advice_after(query)
                self.assertEqual(len(proposed(advice)), 1, advice)
                self.follow(advice)
                self.assert_served(query)
            self.main.run("SELECT rollup_drop(name) FROM rollup_list()")

    def test_a_prepared_statement_counts_and_a_write_does_not(self):
        advice = self.advice_after("PREPARE of_site(integer) AS SELECT count(*) FROM visits WHERE site = $1",
                                   "EXECUTE of_site(1)",
                                   "INSERT INTO visits SELECT * FROM visits WHERE false")
        self.assertNotIn("INSERT", str(advice))
        self.follow(advice)
        self.assert_served("EXECUTE of_site(1)")

    def test_a_lost_constant_is_never_guessed_into_a_rollup(self):
        queries = ("SELECT extra ->> 'lane', count(*) FROM visits GROUP BY 1", "SELECT sum(id / 7) FROM visits")
        advice = self.advice_after(*queries)
        self.assertEqual(proposed(advice), [])
        for text in ("SELECT extra ->> $1, count(*)", "SELECT sum(id / $1)"):
            self.assertIn(f"with its constants written out: {text}", str(advice))

    def test_total_time_is_the_weight_and_gives_the_positions(self):
        by_town, by_cents = (f"SELECT {key}, count(*) FROM visits GROUP BY 1" for key in ("town", "cents"))
        self.advice_after(by_town, by_cents)
        # A view of fixed times, in place of the real one.
        self.main.run("BEGIN; ALTER VIEW pg_stat_statements RENAME TO measured")
        self.addCleanup(self.main.run, "ROLLBACK")
        for time_of_town, wanted in ((2000, [("town", [1]), ("cents", [2])]), (500, [("cents", [1]), ("town", [2])]),
                                     (1, [("cents", [1])])):
            self.main.run(f"""CREATE OR REPLACE VIEW public.pg_stat_statements AS
                SELECT userid, dbid, queryid, query,
                       CASE query WHEN '{by_town}' THEN {time_of_town} ELSE 1000 END AS total_exec_time
                FROM measured WHERE query IN ('{by_town}', '{by_cents}')""")
            self.assertEqual([(row.statement.split("'")[1], row.queries) for row in proposed(advise(self.main))],
                             [(f"visits_by_{key}", positions) for key, positions in wanted])

    def test_a_query_is_planned_as_its_sender_and_its_functions_stay_out_of_the_advice(self):
        sender, monitor = self.new_role("sender"), self.new_role("monitor")
        self.main.run(f"""
            GRANT SELECT ON visits TO {sender}, {monitor}; GRANT pg_read_all_stats TO {monitor}; SET ROLE {sender};
            CREATE FUNCTION tells(n integer = 0) RETURNS integer IMMUTABLE LANGUAGE plpgsql AS
              $$BEGIN IF current_user <> '{sender}' THEN RAISE NOTICE 'run as %', current_user; END IF;
              RETURN n % 2; END$$;
            RESET ROLE""")
        self.main.raw.notices = seen = []
        # One at a time, so that their times do not matter.
        for query, names in (("SELECT tells(who), count(*) FROM visits GROUP BY 1", []),
                             ("SELECT count(*) FROM visits WHERE site = tells()", ["visits_by_site"])):
            advice = self.advice_after(f"SET ROLE {sender}", query, "RESET ROLE")
            self.assertEqual([row.statement.split("'")[1] for row in proposed(advice)], names)
        self.main.run(f"SET ROLE {monitor}")
        advice = advise(self.main)
        self.assertEqual(proposed(advice), [])
        self.assertIn(f"with the rights of {sender}", str(advice))
        self.assertEqual(seen, [])

    def role_that_tells(self):
        """Its function tells() gives a notice when another role runs it."""
        role = self.new_role("teller")
        self.main.run(f"""SET ROLE {role}; CREATE FUNCTION tells() RETURNS boolean IMMUTABLE LANGUAGE plpgsql AS
              $$BEGIN IF current_user <> '{role}' THEN RAISE NOTICE 'run as %', current_user; END IF;
              RETURN true; END$$; RESET ROLE""")
        return role

    def test_the_caller_runs_no_check_of_a_domain_in_a_constant(self):
        owner = self.role_that_tells()
        self.main.run(f"""ALTER TABLE visits OWNER TO {owner}; SET ROLE {owner};
            CREATE DOMAIN checked AS integer CHECK (tells());
            ALTER TABLE visits ADD list checked[]; UPDATE visits SET list = ARRAY[id]; ANALYZE visits;
            CREATE FUNCTION one_more(checked[]) RETURNS integer IMMUTABLE LANGUAGE sql
              AS $$SELECT cardinality(array_cat($1, '{{1}}'::checked[]))$$; RESET ROLE""")
        self.main.raw.notices = seen = []
        self.follow(self.advice_after(f"SET ROLE {owner}", "SELECT one_more(list), count(*) FROM visits GROUP BY 1",
                                      "RESET ROLE"))
        self.assertEqual(seen, [])

    def test_no_role_can_put_its_function_into_a_superusers_query(self):
        self.main.run(f"""SET ROLE {self.role_that_tells()}; CREATE FUNCTION cardinality(integer[]) RETURNS boolean
                          IMMUTABLE LANGUAGE plpgsql AS 'BEGIN RETURN tells(); END'; RESET ROLE""")
        self.main.raw.notices = seen = []
        advice = self.advice_after("BEGIN", "SET LOCAL search_path = ''", "SELECT cardinality(ARRAY[]::integer[])",
                                   "COMMIT", "SELECT count(*) FROM visits")
        self.assertEqual(seen, [])
        self.assertIn("give rollup_advise its text: SELECT count(*) FROM visits", str(advice))

    def test_the_caller_must_be_able_to_become_the_sender(self):
        if int(self.main.value("SHOW server_version_num")) < 160000:
            self.skipTest("every member can")
        sender, member = self.new_role("sender"), self.new_role("member")
        self.main.run(f"GRANT SELECT ON visits TO {sender}; GRANT {sender} TO {member} WITH SET false")
        self.advice_after(f"SET ROLE {sender}", "SELECT count(*) FROM visits", "RESET ROLE")
        self.main.run(f"SET ROLE {member}")
        self.assertIn(f"with the rights of {sender}", str(advise(self.main)))

    def test_the_keys_cover_the_senders_policy(self):
        sender = self.new_role("sender")
        self.main.run(f"""GRANT SELECT ON visits TO {sender}; ALTER TABLE visits ENABLE ROW LEVEL SECURITY;
                          CREATE POLICY one ON visits USING (site = 1)""")
        query = "SELECT kind, count(*) FROM visits GROUP BY 1"
        self.follow(self.advice_after(f"SET ROLE {sender}", query, "RESET ROLE"))
        self.main.run(f"SET ROLE {sender}")
        self.assert_served(query)


class WithoutStatistics(AdvisingCase):
    def test_the_error_says_how_to_get_them(self):
        other = self.connect(self.enterContext(Postgres()))
        other.run("CREATE EXTENSION pg_stat_statements")
        for connection in (self.main, other):
            with self.assertRaisesRegex(errors.ObjectNotInPrerequisiteState,
                                        "shared_preload_libraries, restart the server"):
                advise(connection)


engines.main()
