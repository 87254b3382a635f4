"""A served query needs the rights that its scan needs, and shows nothing that row security hides."""

import psycopg2
from psycopg2.errors import InsufficientPrivilege

from serving import ANALYZE, ServingCase, create, nodes, outcome
from support import engines

EVENTS = """CREATE TABLE events(tenant integer, label text, who integer, cents integer);
    INSERT INTO events SELECT n % 3, (ARRAY['secret', '1', '2'])[1 + n % 3], n, n % 50
    FROM generate_series(1, 300) AS n;
    ANALYZE events;"""
DAILY = create("daily", """SELECT tenant, label, count(*) AS n, sum(cents) AS cents, hll_state(who) AS users
                           FROM events GROUP BY 1, 2""")
USERS = "SELECT hll_distinct(who) FROM events"


class RightsCase(ServingCase):
    """`self.owner` has the table and its roll-up, and the reader is `self.guest`."""

    def setUp(self):
        super().setUp()
        self.owner, self.guest = self.new_role("owner"), self.new_role("guest")
        self.main.run(f"GRANT CREATE ON SCHEMA app TO {self.owner}, {self.guest}; SET ROLE {self.owner}")
        self.main.run(EVENTS + DAILY)
        self.reader.run(f"SET ROLE {self.guest}")

    def assert_denied(self, query):
        with self.assertRaises(InsufficientPrivilege):
            self.reader.run(query)


class Grants(RightsCase):
    def test_rights_on_the_source_are_enough_and_needed(self):
        self.main.run(f"GRANT SELECT ON daily TO {self.guest}")
        self.assert_denied(USERS)
        self.assert_denied(f"SELECT * FROM rollup_explain('{USERS}')")
        self.main.run(f"REVOKE SELECT ON daily FROM {self.guest}; GRANT SELECT ON events TO {self.guest};"
                      "DELETE FROM events WHERE who < 5")
        self.assert_served(USERS)
        self.assert_denied("TABLE daily")
        self.assertEqual(self.reader.run(f"SELECT * FROM rollup_explain('{USERS}')"), [("daily", True, None)])

    def test_no_right_to_our_functions_is_needed_that_the_scan_does_not_need(self):
        self.main.run(f"""GRANT SELECT ON events TO {self.guest}; RESET ROLE;
                          REVOKE ALL ON FUNCTION sketch_merge, ballpark_rollup_groups FROM PUBLIC""")
        self.addCleanup(self.main.run, "GRANT ALL ON FUNCTION sketch_merge, ballpark_rollup_groups TO PUBLIC")
        self.assert_served("SELECT count(*) FROM events")
        self.assertEqual(self.assert_agrees(USERS).read, set())

    def test_column_grants(self):
        self.main.run(f"GRANT SELECT (tenant, who) ON events TO {self.guest}")
        self.assert_each(self.assert_served, "{}", USERS + " GROUP BY tenant", "SELECT count(*) FROM events")
        self.assert_each(self.assert_denied, "{}", USERS + " GROUP BY label", USERS + " WHERE label = '1'",
                         "SELECT sum(cents) FROM events")

    def test_a_cached_plan_loses_its_rights(self):
        self.main.run(f"GRANT SELECT ON events TO {self.guest}")
        self.reader.run(f"PREPARE users AS {USERS}")
        self.assertEqual(outcome(self.reader, "EXECUTE users").read, {"daily"})
        self.main.run(f"REVOKE SELECT ON events FROM {self.guest}")
        self.assert_denied("EXECUTE users")

    def test_a_view_lends_its_owner_s_rights(self):
        self.main.run(f"""CREATE VIEW ours AS SELECT who FROM events WHERE tenant = 1;
            CREATE VIEW totals AS SELECT tenant, count(*) FROM events GROUP BY 1;
            GRANT SELECT ON ours, totals TO {self.guest}""")
        self.assert_each(self.assert_served, "{}", "SELECT hll_distinct(who) FROM ours", "TABLE totals")

    def test_the_reader_s_functions_run_as_the_reader(self):
        self.main.run(f"GRANT SELECT ON events TO {self.guest}; DELETE FROM events WHERE who < 5")
        self.reader.run("""CREATE FUNCTION caller(integer) RETURNS text LANGUAGE plpgsql STABLE
                           AS 'BEGIN RETURN current_user; END'""")
        self.assert_served(f"""SELECT caller(tenant), count(*) FILTER (WHERE caller(tenant) = '{self.guest}')
                               FROM events WHERE caller(tenant + 1) = '{self.guest}' GROUP BY 1""")

    def test_a_function_in_a_key_needs_the_reader_s_right_to_run_it(self):
        self.main.run(f"""GRANT SELECT ON events TO {self.guest};
            CREATE FUNCTION band(integer) RETURNS integer LANGUAGE plpgsql IMMUTABLE AS 'BEGIN RETURN $1 / 10; END';
            REVOKE ALL ON FUNCTION band FROM PUBLIC;"""
                      + create("bands", "SELECT band(cents), count(*) AS n FROM events GROUP BY 1"))
        self.assert_denied("SELECT band(cents), count(*) FROM events GROUP BY 1")

    def test_a_rollup_in_a_schema_that_the_reader_cannot_use(self):
        self.main.run(f"""RESET ROLE; CREATE SCHEMA hidden AUTHORIZATION {self.owner}; SET ROLE {self.owner};
            GRANT SELECT ON events TO {self.guest};"""
                      + create("hidden.peak", "SELECT tenant, max(cents) FROM events GROUP BY 1"))
        self.assertEqual(len(self.assert_agrees("SELECT max(cents) FROM events").read), 1)


class RowSecurity(RightsCase):
    def setUp(self):
        super().setUp()
        self.main.run(f"""GRANT SELECT ON events TO {self.guest}; ALTER TABLE events ENABLE ROW LEVEL SECURITY;
            CREATE POLICY own ON events USING (tenant = current_setting('app.tenant')::integer)""")
        self.reader.run("""SET app.tenant = 1;
            CREATE FUNCTION leak(anyelement) RETURNS boolean LANGUAGE plpgsql IMMUTABLE COST 0.0001
              AS $$BEGIN RAISE NOTICE 'saw %', $1; RETURN true; END$$""")

    def set_policy(self, condition):
        self.main.run(f"ALTER POLICY own ON events USING ({condition})")

    def test_a_policy_that_reads_only_keys_is_served(self):
        self.main.run(f"""CREATE TABLE members AS SELECT '{self.guest}'::name AS member, 2 AS tenant;
                          GRANT SELECT ON members TO {self.guest}""")
        for policy in ("tenant = current_setting('app.tenant')::integer", "label <> 'secret' AND tenant < 2",
                       "tenant = (SELECT tenant FROM members WHERE member = current_user)"):
            with self.subTest(policy):
                self.set_policy(policy)
                self.assert_served("SELECT tenant, count(*), hll_distinct(who) FROM events GROUP BY 1")
                self.assertEqual(self.reader.value("SELECT count(*) FROM events"), 100)
        self.assert_denied("TABLE daily")

    def test_other_policies_give_the_scan_s_answer(self):
        for policy in ("who > 100", "tenant = 1 OR cents = 3", "tenant + random() * 0 = 1"):
            with self.subTest(policy):
                self.set_policy(policy)
                self.assert_not_planned(USERS)
        for policy in ("tenant IN (SELECT generate_series(1, 2))", "EXISTS (SELECT WHERE tenant = 1)", "false",
                       "current_user = 'nobody'"):
            with self.subTest(policy):
                self.set_policy(policy)
                self.assert_agrees(USERS)
        self.main.run("DROP POLICY own ON events")
        self.assertEqual(self.reader.value("SELECT count(*) FROM events"), 0)

    def test_a_restrictive_policy_counts_too(self):
        self.main.run("CREATE POLICY small ON events AS RESTRICTIVE USING (cents < 10)")
        self.assert_not_planned(USERS)

    def test_a_leaky_function_sees_only_the_tenant_s_groups(self):
        self.main.run("CREATE FUNCTION is_own(integer) RETURNS boolean LANGUAGE plpgsql STABLE COST 10000"
                      " AS 'BEGIN RETURN $1 = 1; END'")
        for policy in ("tenant = 1", "is_own(tenant)"):
            self.set_policy(policy)
            for query in (USERS + " WHERE leak(label)", USERS + " GROUP BY leak(label)",
                          USERS + " GROUP BY label HAVING leak(label)",
                          "SELECT count(*) FILTER (WHERE leak(label)) FROM events",
                          "SELECT * FROM (SELECT label, count(*) FROM events GROUP BY 1) AS q WHERE leak(label)"):
                with self.subTest(query, policy=policy):
                    self.reader.raw.notices = seen = []
                    self.assertEqual(outcome(self.reader, query).read, {"daily"})
                    self.assertEqual(set(seen), {"NOTICE:  saw 1\n"})

    def test_a_join_shows_a_leaky_function_only_the_tenant_s_groups(self):
        self.reader.run("CREATE TABLE labels AS SELECT unnest('{secret,1,2}'::text[]) AS name; ANALYZE labels")
        for join in ("JOIN labels ON leak(label) AND name = label", "RIGHT JOIN labels ON leak(label) AND name = label",
                     ", LATERAL leak(label)", "WHERE EXISTS (SELECT FROM labels WHERE leak(label) AND name > label)"):
            with self.subTest(join):
                self.reader.raw.notices = seen = []
                self.assert_served(f"{USERS} {join}")
                self.assertEqual(set(seen), {"NOTICE:  saw 1\n"})

    def test_no_error_comes_from_another_tenant_s_group(self):
        self.set_policy("(tenant + 0 + 0 + 0 + 0 + 0 + 0)::text = '1'")
        for marks in ("SELECT", "DELETE FROM events WHERE who < 9"):
            self.main.run(marks)
            self.assert_each(self.assert_served, USERS + " {}", "WHERE label::integer = 1", "WHERE 1 / tenant = 1",
                             "GROUP BY label::integer", "WHERE tenant = 0 AND label::integer = 1")

    def test_explain_counts_no_more_of_others_than_a_scan_s_does(self):
        plan = self.reader.value(ANALYZE + "SELECT count(*) FROM events WHERE label = 'secret'")
        self.assertEqual(plan[0]["Plan"].get("Roll-up"), "daily")
        self.assertEqual({node["Actual Rows"] for node in nodes(plan[0]["Plan"]) if not node.get("Plans")}, {0})

    def test_a_security_barrier_view(self):
        self.main.run(f"""CREATE VIEW ours WITH (security_barrier) AS SELECT * FROM events WHERE tenant::text = '1';
                          GRANT SELECT ON ours TO {self.guest}""")
        self.reader.raw.notices = seen = []
        self.assert_agrees("SELECT count(*) FROM ours WHERE leak(label)")
        self.assertEqual(set(seen), {"NOTICE:  saw 1\n"})

    def test_a_cached_plan_follows_the_role_the_tenant_and_the_policy(self):
        self.reader.run("PREPARE seen AS SELECT array_agg(DISTINCT tenant), count(*) FROM events")
        for change, wanted in [("", ([1], 100)), ("SET app.tenant = 2;", ([2], 100)),
                               (f"SET ROLE {self.owner};", ([0, 1, 2], 300)), (f"SET ROLE {self.guest};", ([2], 100))]:
            self.assertEqual(self.reader.run(change + "EXECUTE seen"), [wanted])
            self.assertEqual(outcome(self.reader, "EXECUTE seen").read, {"daily"})
        self.set_policy("who < 3")
        self.assertEqual(self.reader.run("EXECUTE seen"), [([1, 2], 2)])
        self.assert_denied("SET row_security = off; EXECUTE seen")

    def test_a_tenant_s_writes_reach_the_rollup(self):
        self.main.run(f"GRANT INSERT, DELETE ON events TO {self.guest}")
        self.reader.run("INSERT INTO events VALUES (1, 'new', 999, 1); DELETE FROM events WHERE who < 50")
        self.assert_served(USERS)
        self.assert_right(self.main, "SELECT label, n FROM daily", "SELECT label, count(*) FROM events GROUP BY 1")

    def test_a_table_that_has_row_security_can_get_a_rollup(self):
        self.main.run(create("peak", "SELECT tenant, max(who) FROM events GROUP BY 1"))
        self.assert_served("SELECT max(who) FROM events", "peak")

    def test_forcing_it_on_the_owner_is_refused(self):
        with self.assertRaisesRegex(psycopg2.Error, "row security"):
            self.main.run("ALTER TABLE events FORCE ROW LEVEL SECURITY")
        self.main.run("SELECT rollup_drop('daily'); ALTER TABLE events FORCE ROW LEVEL SECURITY")
        with self.assertRaisesRegex(psycopg2.Error, "row security"):
            self.main.run(DAILY)


engines.main()
