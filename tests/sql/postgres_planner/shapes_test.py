"""Which queries find a roll-up, and what rollup_explain says of them."""

import psycopg2.errors

from harness import PARTITIONED, PLAIN, in_parallel, rows
from serving import LOAD, ON, ServingCase, create, outcome
from support import engines
from support.engines import quote

OUTPUTS = "count(*) AS n, sum(id) AS ids, hll_state(who) AS users"
DAILY = create("daily", f"SELECT day, {OUTPUTS} FROM events GROUP BY 1")
USERS = "SELECT hll_distinct(who) FROM events"


class Defaults(ServingCase):
    """Each db.run is a new connection with no setting of ours or of the planner's."""

    def setUp(self):
        super().setUp()
        self.main.run(PLAIN + rows(1, 30_000) + "ANALYZE events")

    def plan(self, query, before=""):
        return "\n".join(line for [line] in self.db.run(f"SET search_path = app, public; {before} EXPLAIN {query}"))

    def test_a_connection_s_first_query(self):
        self.main.run(create("daily", """SELECT day, hll_state(who) AS users, approx_quantile(id, 0.5) AS median,
                                         space_saving_state(day, 20) AS days FROM events GROUP BY 1"""))
        for call in ("hll_distinct(who)", "hll_state(who)", "approx_quantile(id, 0.9)", "space_saving_topk(day, 1, 20)",
                     "max(day), hll_distinct(who)"):
            with self.subTest(call):
                plan = self.plan(f"SELECT {call} FROM events")
                self.assertRegex(plan, r"Custom Scan \(Roll-up\).*\n *Roll-up: daily")
        self.assertIn("Roll-up: daily", self.plan(f"SELECT ({USERS}) + 1"))
        self.assertEqual(int(self.db.value("SELECT hll_distinct(who) FROM app.events")), self.main.value(USERS))
        self.assertNotIn("Roll-up", self.plan(USERS, "SET ballpark.use_rollups = off;"))

    def test_plain_counts_and_sums_with_the_library_preloaded(self):
        database = f"ALTER DATABASE {self.db.database}"
        library = self.main.value("SELECT probin FROM pg_proc WHERE proname = 'ballpark_version'")
        self.main.run(f"{DAILY} {database} SET session_preload_libraries = {quote(library)}")
        self.addCleanup(self.main.run, f"{database} RESET ALL")
        self.assertIn("Roll-up: daily", self.plan("SELECT day, count(*), sum(id) FROM events GROUP BY 1"))

    def test_the_cheapest_rollup_is_used(self):
        self.main.run(create("a_fine", f"SELECT day, id % 100 AS part, {OUTPUTS} FROM events GROUP BY 1, 2") + DAILY
                      + create("z_fine", f"SELECT day, id % 50 AS part, {OUTPUTS} FROM events GROUP BY 1, 2"))
        self.assertIn("Roll-up: daily", self.plan(USERS))
        self.assertIn("Roll-up: z_fine", self.plan(USERS + " WHERE id % 50 = 1"))

    def test_a_rollup_with_a_group_for_each_row_is_usable_and_not_used(self):
        self.main.run(create("each", "SELECT id, count(*) AS n FROM events GROUP BY 1"))
        self.assertNotIn("Roll-up", self.plan("SELECT count(*) FROM events", LOAD))
        self.assertEqual(self.reader.run("SELECT * FROM rollup_explain('SELECT count(*) FROM events')"),
                         [("each", True, None)])

    def test_an_index_that_answers_at_once_is_preferred(self):
        self.main.run(DAILY + "CREATE INDEX ON events(day)")
        self.assertNotIn("Roll-up", self.plan("SELECT max(day) FROM events", LOAD))


class Shapes(ServingCase):
    def setUp(self):
        super().setUp()
        self.main.run(PARTITIONED + rows(1, 500) + DAILY + "ANALYZE events")

    def test_no_rows_and_no_groups(self):
        query = "SELECT count(*), sum(id), avg(id), hll_distinct(who), hll_state(who), max(day) FROM events"
        self.main.run(f"""SELECT rollup_replace('daily', 'SELECT day, {OUTPUTS}, count(id) AS known FROM events
                                                          GROUP BY 1')""")
        self.assert_each(self.assert_served, query + " {}", "WHERE day % 20 = 15", "WHERE day % 20 = 15 GROUP BY day",
                         "HAVING count(*) = 0")
        self.main.run("DELETE FROM events")
        self.assert_each(self.assert_served, query + " {}", "", "GROUP BY day")

    def test_a_rollup_with_no_keys(self):
        self.main.run("SELECT rollup_drop('daily');" + create("daily", f"SELECT {OUTPUTS} FROM events WHERE who > 9"))
        query = "SELECT count(*), sum(id), hll_distinct(who) FROM events WHERE who > 9"
        self.assert_served(query)
        self.main.run("DELETE FROM events")
        self.assert_served(query)
        self.assert_each(self.assert_agrees, "{}", query + " GROUP BY 1 + 1",
                         "SELECT max(1), count(DISTINCT 1) FROM events WHERE who > 9")

    def test_bool_or_and_bool_and(self):
        calls = "bool_or(who = 13), bool_and(who <> 14), bool_and(who > 5) FILTER (WHERE id % 3 = 0) AS some"
        self.main.run(create("flags", f"SELECT day, day > 6 AS is_late, {calls} FROM events GROUP BY 1, 2"))
        for change in ("SELECT", rows(501, 520), "UPDATE events SET who = NULL WHERE day = 2 OR who = 13",
                       "SELECT rollup_refresh('flags')", "DELETE FROM events WHERE who IN (3, 14)",
                       "UPDATE events SET who = 13 WHERE id = 8", "DELETE FROM events"):
            self.main.run(change)
            for query in (f"SELECT day, day > 6, {calls} FROM events GROUP BY 1, 2",
                          f"SELECT day % 3, {calls} FROM events GROUP BY 1",
                          f"SELECT {calls} FROM events",
                          f"SELECT {calls} FROM events WHERE day = 2",
                          "SELECT bool_or(who = 13) FILTER (WHERE day > 3), bool_and(day > 6) FROM events"):
                with self.subTest(change):
                    self.assert_served(query, "flags")
        self.assert_each(self.assert_not_planned, "SELECT {} FROM events", "bool_and(who = 13)", "bool_or(who > 5)",
                         "bool_and(who > 5)")

    def test_a_query_that_runs_again_for_each_outer_row(self):
        self.assert_each(
            self.assert_served, "SELECT * FROM generate_series(0, 11) AS d {}",
            "WHERE (SELECT count(*) FROM events WHERE day < d) > 100",
            ", LATERAL (SELECT hll_distinct(who), sum(id) + d FROM events WHERE day % 12 = d) AS one",
            ", LATERAL (SELECT day, count(*) FILTER (WHERE day > d) FROM events GROUP BY 1) AS each",
            ", LATERAL (SELECT day + d, count(*) FROM events GROUP BY 1 HAVING sum(id) > d * 1200) AS each",
            "WHERE d IN (SELECT day FROM events GROUP BY day HAVING sum(id) > 12500)")

    def test_what_stands_around_the_aggregates(self):
        self.assert_each(
            self.assert_served, "{}",
            "SELECT DISTINCT count(*) FROM events GROUP BY day",
            "SELECT day FROM events GROUP BY day ORDER BY sum(id) DESC LIMIT 3",
            "SELECT generate_series(1, count(*) / 25), day FROM events GROUP BY day",
            "SELECT day, (SELECT day + sum(id)) FROM events GROUP BY day",
            "SELECT count(*) FROM events UNION ALL SELECT sum(id) FROM events WHERE day > 2",
            "SELECT n, count(*) FROM (SELECT day, count(*) AS n FROM events GROUP BY 1) AS days GROUP BY 1",
            "SELECT hll_distinct(person) FROM (SELECT day + 1, who FROM events) AS e(next, person) WHERE next > 3",
            "SELECT * FROM (SELECT day, sum(id) FROM events GROUP BY 1) AS a"
            " JOIN (SELECT day, count(*) FROM events GROUP BY 1) AS b USING (day)")

    def test_order_and_cursors(self):
        query = "SELECT day, sum(id) FROM events GROUP BY 1 ORDER BY 1 DESC"
        wanted = self.main.run(query)
        self.assert_served(query)
        self.assertEqual(self.reader.run(query), wanted)
        self.reader.run(f"BEGIN; DECLARE days SCROLL CURSOR WITH HOLD FOR {query}")
        self.main.run(rows(1, 9))
        self.assertEqual(self.reader.run("FETCH 4 days"), wanted[:4])
        self.assertEqual(self.reader.run("FETCH BACKWARD 2 days"), [wanted[2], wanted[1]])
        self.reader.run("COMMIT")
        self.assertEqual(self.reader.run("FETCH ALL days"), wanted[2:])

    def test_inside_statements_that_write(self):
        for statement in ("CREATE TABLE copy AS {}", "INSERT INTO copy {}", "CREATE MATERIALIZED VIEW kept AS {}"):
            self.assertEqual(outcome(self.reader, statement.format(USERS)).read, {"daily"})
        self.assertEqual(self.main.run("TABLE copy UNION ALL TABLE kept"), self.main.run(USERS) * 3)
        self.assertEqual(self.reader.value(
            "WITH gone AS (DELETE FROM events WHERE id < 9 RETURNING 1) SELECT count(*) FROM events"), 500)
        self.assertEqual(self.reader.value(
            "INSERT INTO events(id, day) SELECT count(*), 1 FROM events RETURNING id"), 492)
        self.assert_served("SELECT count(*), sum(id) FROM events")

    def test_joins_and_other_shapes(self):
        self.main.run("CREATE TABLE days AS SELECT n AS day, n % 2 AS kind FROM generate_series(3, 14) AS n")
        self.assert_each(
            self.assert_served, "SELECT {}", "DISTINCT day / 2 FROM events", "day FROM events GROUP BY 1",
            "day, grouping(day), count(*) FROM events GROUP BY ROLLUP (day)",
            "kind, hll_distinct(who), sum(kind) FROM events JOIN days USING (day) GROUP BY 1",
            "day, count(*), sum(id) FROM days LEFT JOIN events USING (day) GROUP BY 1",
            "count(*), count(kind) FROM days FULL JOIN events USING (day)",
            "count(*) FROM events WHERE NOT EXISTS (SELECT FROM days WHERE day = events.day)",
            "count(*) FROM days WHERE day IN (SELECT day FROM events)",
            "sum(day), avg(day), quantile_state(day), hll_state(day) FROM events",
            "sum(CASE WHEN day > 2 THEN id ELSE 0 END) FROM events",
            "sum(CASE WHEN day > 2 THEN id ELSE 0.0 END), avg(CASE WHEN day > 2 THEN id::bigint END) FROM events",
            "unnest(ARRAY[day, 1]), count(*) FROM events GROUP BY 1")

    def test_a_not_null_that_is_newer_than_the_snapshot(self):
        self.main.run("UPDATE events SET who = NULL WHERE id < 9")
        self.reader.run("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT")
        self.main.run("UPDATE events SET who = 0 WHERE who IS NULL")
        self.main.run("ALTER TABLE events ALTER who SET NOT NULL")
        self.assertEqual(self.assert_agrees("SELECT count(who) FROM events").read, set())
        self.reader.run("COMMIT; BEGIN ISOLATION LEVEL REPEATABLE READ")
        self.assert_served("SELECT count(who) FROM events")

    def test_deeply_nested_groupings_are_planned_in_time(self):
        query = "SELECT day FROM events GROUP BY 1"
        for _ in range(22):
            query = f"SELECT day FROM events JOIN ({query}) AS below USING (day) GROUP BY 1"
        self.assertEqual(len(self.reader.run(query)), self.main.value("SELECT count(DISTINCT day) FROM events"))

    def test_beside_a_plan_that_takes_minima_from_an_index(self):
        self.main.run("CREATE INDEX ON events(day)")
        self.assert_each(self.assert_served, "SELECT {}", "generate_series(1, min(day) + 2), max(day) FROM events",
                         "count(*) FROM (SELECT count(*), generate_series(1, 2) FROM events) AS unread")

    def test_two_volatile_outputs_stay_two(self):
        query = "SELECT gen_random_uuid(), gen_random_uuid(), count(*) FROM events"
        self.assertEqual(outcome(self.reader, query).read, {"daily"})
        [(first, second, _)] = self.reader.run(query)
        self.assertNotEqual(first, second)

    def test_nothing_is_worked_out_ahead_of_its_guard(self):
        # With no partitions, whose pruning would work the operands out.
        self.start_afresh()
        self.main.run(PLAIN + rows(1, 500) + DAILY + "CREATE TABLE skip AS SELECT 0 AS day")
        self.assert_each(
            self.assert_served, "SELECT {}",
            "z, (SELECT count(*) FROM events WHERE z = 0 OR day = 4 / z) FROM (VALUES (0), (2)) AS d(z)",
            "count(*) FROM events WHERE day NOT IN (TABLE skip) AND (100 / day + 1) * 2 > 60")
        self.reader.run("""SET plan_cache_mode = force_generic_plan;
                           PREPARE days(text) AS SELECT count(*) FROM events WHERE $1 = 'all' OR day = $1::integer""")
        self.assert_served("EXECUTE days('all')")
        self.main.run("DELETE FROM events WHERE day = 0")
        self.assert_served("SELECT count(*) FROM events WHERE 100 / day > 30")

    def test_an_open_cursor_keeps_the_table_and_the_rollup_in_use(self):
        for change in ("TRUNCATE events", "SELECT rollup_drop('daily')"):
            self.reader.run("BEGIN; DECLARE total CURSOR FOR SELECT count(*) FROM events; SAVEPOINT before")
            self.assertRaises(psycopg2.errors.ObjectInUse, self.reader.run, change)
            self.assertEqual(self.reader.run("ROLLBACK TO before; FETCH total"), [(500,)])
            self.reader.run("ROLLBACK")

    def test_a_recount_whose_key_cannot_run_in_parallel_mode(self):
        self.main.run("""CREATE FUNCTION careful(integer) RETURNS integer IMMUTABLE LANGUAGE plpgsql
                         AS 'BEGIN RETURN 9 / ($1 % 3); EXCEPTION WHEN others THEN RETURN NULL; END';"""
                      + create("peaks", "SELECT day, careful(id), max(id) FROM events GROUP BY 1, 2")
                      + "DELETE FROM events WHERE id = 1")
        in_parallel(self.reader)
        self.reader.run("SET force_parallel_mode = off" if self.reader.raw.server_version < 160000 else
                        "SET debug_parallel_query = off")
        self.assert_served("SELECT day, max(id) FROM events GROUP BY 1", "peaks")

    def test_a_subquery_of_an_update_that_waits_for_another(self):
        self.main.run("CREATE TABLE totals AS SELECT 0 AS least, 0::bigint AS total")
        update = "UPDATE totals SET total = (SELECT count(*) FROM events WHERE day > totals.least)"
        self.assertEqual(outcome(self.reader, update).read, {"daily"})
        self.main.run("BEGIN; UPDATE totals SET least = 4")
        self.start_waiting(self.reader, update, self.main)
        self.main.run("COMMIT")
        self.reader.wait()
        self.assertEqual(self.main.run("SELECT total FROM totals"),
                         self.main.run("SELECT count(*) FROM events WHERE day > 4"))

    def test_what_is_left_to_the_scan(self):
        self.assert_each(
            self.assert_not_planned, "SELECT count(*) FROM {}", "early", "ONLY events",
            "events AS a JOIN events AS b USING (id)", "events GROUP BY tableoid", "events WHERE events IS NOT NULL",
            "events GROUP BY day + (random() * 0)::integer", "(SELECT * FROM events FOR SHARE) AS locked",
            "(TABLE events UNION ALL TABLE events) AS twice", "(SELECT day, generate_series(1, 2) FROM events) AS e")
        self.assert_each(self.assert_agrees, "SELECT {} FROM events", "sum(day)", "count(day)", "avg(day)", "sum(1)",
                         "count(NULL)", "array_agg(day ORDER BY day)", "array_agg(DISTINCT day)", "hll_distinct(day)",
                         "percentile_disc(0.5) WITHIN GROUP (ORDER BY day)", "count(*) FILTER (WHERE random() < 2)")
        self.assert_each(self.assert_agrees, "SELECT count(*) FROM events WHERE {}", "false", "day = 1 AND day = 2",
                         "now() < '2000-01-01'", "(SELECT false)", "day IN (SELECT generate_series(1, 3))",
                         "day NOT IN (SELECT generate_series(1, 3))", "id = day AND day = 3",
                         "day > (SELECT count(*) FROM generate_series(1, who % 9))")

    def test_an_aggregate_of_the_user_s_with_the_same_name(self):
        self.main.run("CREATE AGGREGATE app.sum(integer) (sfunc = int4larger, stype = integer)")
        self.assert_not_planned("SELECT app.sum(id) FROM events")

    def test_the_rollup_s_where_must_be_implied(self):
        self.main.run("SELECT rollup_drop('daily');"
                      + create("daily", f"SELECT day, {OUTPUTS} FROM events WHERE day > 2 AND who > 50 GROUP BY 1"))
        query = "SELECT count(*) FROM events WHERE {}"
        self.assert_each(self.assert_served, query, "who > 50 AND day > 2", "day = 4 AND who > 50",
                         "who > 50 AND day IN (3, 7)")
        self.assert_each(self.assert_not_planned, query, "day > 2", "day > 1 AND who > 50", "day > 2 AND who > 60",
                         "day > 2 OR who > 50", "day > 2 AND who >= 50")

    def test_a_filter_guards_the_expressions_after_it(self):
        self.assert_each(self.assert_served, "SELECT {} FROM events WHERE day <> 0 GROUP BY day",
                         "10 / day, count(*)", "count(*) FILTER (WHERE 10 / day > 2)", "max(10 / day)")

    def test_random_counters_are_served_only_without_a_seed(self):
        self.main.run(create("counters", """SELECT day, morris_state(who, 1.000000000000001) AS free,
            morris_state(id, 1.000000000000001, 7) AS seeded FROM events GROUP BY 1"""))
        self.assert_served("SELECT morris_count(who, 1.000000000000001) FROM events", "counters")
        self.assert_not_planned("SELECT morris_count(id, 1.000000000000001, 7) FROM events")

    def test_a_top_k_of_more_items_than_counters_keeps_its_bounds(self):
        self.main.run(create("top", "SELECT day, space_saving_state(300 / id, 8) AS items FROM events GROUP BY 1"))
        exact = dict(self.main.run("SELECT (300 / id)::text, count(*) FROM events GROUP BY 1"))
        for counters in (8, 5):
            query = f"""SELECT item, count, error
                        FROM topk_rows((SELECT space_saving_topk(300 / id, 3, {counters}) FROM events))"""
            self.assertEqual(outcome(self.reader, query).read, {"top"})
            found = self.reader.run(query)
            self.assertEqual(len(found), 3)
            for item, count, error in found:
                self.assertTrue(count - error <= exact[item] <= count and error <= 500 / counters, found)

    def test_a_bad_argument_is_an_error_as_in_a_scan(self):
        self.main.run(create("more", """SELECT day, quantile_state(id) AS ids, space_saving_state(day, 20) AS days
                                        FROM events GROUP BY 1"""))
        for call in ("approx_quantile(id, 1.5)", "approx_quantile(id, NULL)", "space_saving_topk(day, 0, 20)",
                     "space_saving_topk(day, 9, 5)", "hll_distinct(who, NULL)"):
            for connection in (self.main, self.reader):
                with self.subTest(call), self.assertRaises(psycopg2.DataError):
                    connection.run(f"SELECT {call} FROM events")

    def test_a_read_of_the_rollup_s_view_is_not_served_by_another(self):
        self.main.run(create("twin", f"SELECT day, {OUTPUTS} FROM events GROUP BY 1"))
        self.main.run("DELETE FROM events WHERE id < 9")
        self.assert_not_planned("SELECT day, n, ids FROM daily")
        self.reader.run(ON + "SELECT rollup_refresh(), rollup_rebuild('daily')")
        self.assert_right(self.main, exact=f"SELECT day, {OUTPUTS} FROM events GROUP BY 1")


class Explain(ServingCase):
    def setUp(self):
        super().setUp()
        self.main.run(PLAIN + rows(1, 100) + DAILY)

    def explain(self, query):
        return self.reader.run(f"SELECT name, usable, reason FROM rollup_explain({quote(query)}) ORDER BY name")

    def test_a_row_for_each_rollup_of_the_table(self):
        self.main.run(create("notes", "SELECT note, count(*) AS n FROM events GROUP BY 1")
                      + "CREATE TABLE other(x integer); CREATE TABLE bare(x integer);"
                      + create("others", "SELECT x, count(*) AS n FROM other GROUP BY 1"))
        daily, notes = self.explain(USERS)
        self.assertEqual(daily, ("daily", True, None))
        self.assertEqual(notes[:2], ("notes", False))
        self.assertEqual(self.explain("SELECT count(*) FROM bare"), [])
        self.assertEqual(self.explain("SELECT 1"), [])

    def test_it_runs_nothing(self):
        self.assertEqual(self.explain("SELECT 1 / (count(*) - 100) FROM events"), [("daily", True, None)])
        for text in ("DELETE FROM events", "SELECT 1; DELETE FROM events", "DROP TABLE events", "", "SELEC",
                     "SELECT count(*) FROM missing"):
            with self.subTest(text), self.assertRaises(psycopg2.Error) as refusal:
                self.explain(text)
            self.assertNotIsInstance(refusal.exception, psycopg2.InternalError)
        self.assertEqual(self.main.value("SELECT count(*) FROM events"), 100)


engines.main()
