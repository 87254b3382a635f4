"""rollup_advise, given the queries' texts: what it proposes, and that the planner then uses it."""

from advising import VISITS, AdvisingCase, advise, proposed
from psycopg2 import errors
from support import engines
from support.engines import quote

BY_SITE = "SELECT site, count(*) FROM visits GROUP BY 1"
ROWS_AND_ROLLUPS = "SELECT count(*), (SELECT count(*) FROM rollup_list()) FROM visits"
RAGGED = "SELECT count(*) FROM visits WHERE site = 1 AND at BETWEEN '2026-03-01 08:17Z' AND '2026-03-05 09:41Z'"
WAITS = """CREATE FUNCTION waits(integer) RETURNS integer IMMUTABLE LANGUAGE plpgsql
           AS 'BEGIN PERFORM pg_advisory_xact_lock_shared(41); RETURN 0; END'"""


class Choice(AdvisingCase):
    def setUp(self):
        super().setUp()
        self.main.run(VISITS)

    def only_statement(self, *queries):
        """One roll-up serves them all."""
        [row] = advice = advise(self.main, *queries)
        self.assertEqual(row.queries, list(range(1, len(queries) + 1)), row)
        self.follow(advice)
        self.assert_served(*queries)
        self.assert_sizes_hold(advice)
        return row.statement

    def only_note(self, query):
        [row] = advise(self.main, query)
        self.assertEqual(row[:4], (None, [1], None, None))
        return row.note

    def test_proposals_are_joined_and_are_not_advised_again(self):
        queries = (BY_SITE, "SELECT kind, avg(cents), count(cents) FROM visits WHERE site = 2 GROUP BY 1",
                   "SELECT sum(CASE WHEN kind = 'buy' THEN cents ELSE 0 END), hll_distinct(who) FROM visits",
                   "SELECT DISTINCT kind FROM visits")
        self.assertEqual(self.only_statement(*queries),
                         "SELECT rollup_create('visits_by_site_kind', $$SELECT site, kind, count(*) AS row_count, "
                         "sum(cents) AS sum_cents, hll_state(who) AS hll_who FROM visits GROUP BY 1, 2$$)")
        self.main.run("SET ballpark.use_rollups = off")
        self.assertEqual({row.note for row in advise(self.main, *queries)},
                         {"it is served already, by visits_by_site_kind"})
        self.assertEqual(self.main.value("SHOW ballpark.use_rollups"), "off")

    def test_a_table_gets_no_advice_while_one_of_its_rollups_is_not_ready(self):
        self.main.run(f"SELECT rollup_create('mine', {quote(BY_SITE)}, false)")
        for query in (BY_SITE, "SELECT kind, count(*) FROM visits GROUP BY 1"):
            self.assertIn("mine is building or stale", self.only_note(query))
        self.main.run("SELECT rollup_refresh()")
        self.assertIn("served already", self.only_note(BY_SITE))
        self.main.run("ALTER TABLE visits DISABLE TRIGGER USER")
        self.assertIn("mine is building or stale", self.only_note(BY_SITE))

    def test_one_that_cannot_serve_is_not_advised_again(self):
        [row] = advise(self.main, BY_SITE)
        self.main.run(row.statement + "; SELECT rollup_keep('visits_by_site', 'site = 0')")
        self.assertIn("visits_by_site is the roll-up for it", self.only_note(BY_SITE))

    def test_a_key_that_is_also_the_unit_of_time_comes_once(self):
        self.main.run("""CREATE TABLE ticks AS SELECT timestamp '2026-01-01' + n % 200 * interval '30 s' AS at,
                           n % 2 AS a, n % 2 AS b, repeat('x', 100) FROM generate_series(1, 100000) AS n;
                         ANALYZE ticks""")
        [row] = advice = advise(self.main, """SELECT count(*) FROM ticks WHERE at >= '2026-01-01 00:10'
                                              AND at IS DISTINCT FROM date_trunc('minute', at) GROUP BY a, b""")
        self.assertEqual(row.statement.count("date_trunc"), 1, row)
        self.follow(advice)

    def test_keys_that_multiply_stay_apart_and_those_that_go_together_do_not(self):
        queries = [f"SELECT {key}, count(*) FROM visits GROUP BY 1" for key in ("town", "cents", "region")]
        advice = advise(self.main, *queries)
        self.assertEqual([row.queries for row in advice], [[1, 3], [2]])
        self.follow(advice)
        self.assert_served(*queries)

    def test_one_that_saves_little_is_dropped(self):
        rare = "SELECT cents, count(*) FROM visits GROUP BY 1"
        common, dropped = advise(self.main, rare, *["SELECT town, count(*) FROM visits GROUP BY 1"] * 250)
        self.assertEqual((common.queries, dropped.queries), (list(range(2, 252)), [1]))
        self.assertIn("would save little beside the other queries", dropped.note)

    def test_one_that_is_advised_for_others_serves_a_query_and_spares_it_another(self):
        rare, common = (f"SELECT count(*) FROM visits GROUP BY site, {keys}" for keys in ("cents", "town, kind"))
        # The first two would share a roll-up, which the second alone is not worth.
        advice = advise(self.main, BY_SITE, rare, *[common] * 280)
        self.assertEqual([row.queries for row in advice], [[1, *range(3, 283)], [2]])
        self.assertIn("would save little", advice[1].note)
        self.follow(advice)
        self.assert_served(BY_SITE)

    def test_the_rollups_that_exist_count_towards_the_number(self):
        for number in range(5):
            self.main.run(f"SELECT rollup_create('old_{number}', $${BY_SITE}$$)")
        queries = [f"SELECT {key}, count(*) FROM visits GROUP BY 1" for key in ("town", "cents")]
        self.follow(advise(self.main, *queries))
        self.assertEqual(self.main.run(ROWS_AND_ROLLUPS), [(30000, 6)])
        self.assertIn("would bring those of visits to more than 6", self.only_note(queries[0]))

    def test_the_rollups_that_exist_count_towards_the_size(self):
        self.main.run("SELECT rollup_create('old', 'SELECT id, count(*) FROM visits GROUP BY 1')")
        self.assertIn("more than a third of its size", self.only_note(BY_SITE))

    def test_a_fixed_key_comes_before_the_time_in_the_rollup_and_in_the_index(self):
        queries = (RAGGED, "SELECT date_trunc('day', at AT TIME ZONE 'Asia/Tokyo'), count(*) FROM visits GROUP BY 1")
        self.assertRegex(advise(self.main, *queries)[0].note, r"index: CREATE INDEX ON visits \(site, at\)$")
        self.main.run("CREATE INDEX ON visits(site, at)")
        self.assertNotIn("INDEX", advise(self.main, *queries)[0].note)
        self.assertIn("SELECT site, date_bin('01:00:00'::interval, at,", self.only_statement(*queries))

    def test_the_unit_is_a_day_where_that_will_do(self):
        query = "SELECT at::date, region, count(*) FROM visits GROUP BY 1, 2"
        # With no colon, CET is an abbreviation, and has no summer time.
        for zone, name in (("Europe/Berlin", "'Europe/Berlin'"), ("CET", "':CET'")):
            if zone == "CET" and not self.main.run("SELECT FROM pg_timezone_names WHERE name = 'CET'"):
                self.skipTest("the server has no zone CET, which Debian 13 keeps in tzdata-legacy")
            self.main.run(f"SET TimeZone = '{zone}'; SELECT rollup_drop(name) FROM rollup_list()")
            self.assertIn(name, self.only_statement(query))

    def test_an_integer_of_milliseconds_is_time(self):
        self.assertIn("(ms / 3600000) AS hour", self.only_statement(
            "SELECT ms / 7200000, count(*) FROM visits WHERE ms > 1772323299999 GROUP BY 1"))

    def test_an_expression_is_the_key_where_its_column_has_too_many_values(self):
        self.assertIn("(extra ->> 'lane'::text) AS lane, (id % 2) AS id,", self.only_statement(
            "SELECT id % 2, count(*) FILTER (WHERE who > 100) FROM visits WHERE extra ->> 'lane' <> '3' GROUP BY 1"))

    def test_joins_and_partitions(self):
        self.main.run("""
            CREATE TABLE parted(LIKE visits) PARTITION BY HASH (id);
            CREATE TABLE even PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 0);
            CREATE TABLE odd PARTITION OF parted FOR VALUES WITH (MODULUS 2, REMAINDER 1);
            CREATE TABLE sites AS SELECT n AS site, n % 2 AS plan FROM generate_series(0, 3) AS n;
            INSERT INTO parted TABLE visits; ANALYZE parted, sites""")
        self.only_statement("SELECT plan, max(cents) FROM sites LEFT JOIN parted USING (site) GROUP BY 1")
        self.assertIn("is a partition", self.only_note("SELECT kind, count(*) FROM odd GROUP BY 1"))

    def test_bytes_hold_for_groups_of_very_unequal_sizes(self):
        self.main.run("""CREATE TABLE skewed AS SELECT CASE WHEN n % 4 = 0 THEN n % 1200 END AS k, n, repeat('x', 200)
                         FROM generate_series(1, 30000) AS n; ANALYZE skewed""")
        self.only_statement("SELECT k, hll_distinct(n), approx_quantile(n, 0.5) FROM skewed GROUP BY 1")

    def test_a_recount_needs_an_index_once_rows_have_been_deleted(self):
        query = "SELECT town, max(cents) FROM visits GROUP BY 1"
        self.assertNotIn("INDEX", advise(self.main, query)[0].note)
        self.main.run("DELETE FROM visits WHERE id = 1; SELECT pg_stat_force_next_flush()")
        self.assertRegex(advise(self.main, query)[0].note,
                         r"counts the group again .* CREATE INDEX ON visits \(town\)$")
        self.assertNotIn("INDEX", advise(self.main, query.replace("max", "sum"))[0].note)

    def test_it_follows_the_callers_settings_for_estimates(self):
        query = "SELECT count(DISTINCT id), percentile_cont(0.5) WITHIN GROUP (ORDER BY cents) FROM visits"
        self.assertIn("set ballpark.approximate_percentiles to on", self.only_note(query))
        self.main.run("SET ballpark.approximate_percentiles = on")
        self.assertIn("set ballpark.approximate_distinct to on", self.only_note(query))
        self.main.run("SET ballpark.approximate_distinct = on")
        self.assertIn("hll_state(id) AS hll_id, quantile_state(", self.only_statement(query))

    def test_a_cure_is_named_only_if_a_rollup_would_follow(self):
        query = "SELECT count(*) FROM visits WHERE id % $1 = 0 GROUP BY "
        self.assertRegex(self.only_note(query + "site"), "save it little; .* constants written out$")
        self.assertRegex(self.only_note(query + "who"), "save it little$")

    def test_a_table_that_changes_while_another_is_read(self):
        self.main.run(WAITS)
        for change, note in (("DROP TABLE other", "dropped meanwhile"), ("TRUNCATE other", "no rows now"),
                             ("ALTER TABLE other DROP kind", "altered meanwhile"),
                             ("ALTER TABLE other ALTER kind TYPE integer USING 1", "altered meanwhile")):
            with self.subTest(change):
                self.main.run("DROP TABLE IF EXISTS other; CREATE TABLE other AS TABLE visits; ANALYZE other")
                holder, asker = self.connect(), self.connect()
                holder.run("SELECT pg_advisory_lock(41)")
                self.start_waiting(asker, """CREATE TEMPORARY TABLE advice AS SELECT * FROM rollup_advise(
                    ARRAY['SELECT DISTINCT waits(id) FROM visits', 'SELECT DISTINCT kind FROM other'])""", holder)
                holder.run(change)
                holder.run("SELECT pg_advisory_unlock(41)")
                asker.finish()
                self.assertIn(note, asker.value("SELECT note FROM advice WHERE queries = '{2}'"))

    def test_each_query_that_is_left_out_says_why(self):
        self.main.run("CREATE INDEX ON visits(id); CREATE TEMPORARY TABLE scratch AS TABLE visits; ANALYZE scratch")
        self.main.run("CREATE VIEW guarded WITH (security_barrier) AS SELECT * FROM visits WHERE site = 1")
        notes = {"SELECT id, count(*) FROM visits GROUP BY 1": r"by id .* about [23]\d{4} groups for 30000 rows",
                 "SELECT count(*) FROM visits WHERE id = 7": "cheap already",
                 "SELECT at::date, town, kind, site, count(*) FROM visits GROUP BY 1, 2, 3, 4": r"date_bin\('24:00",
                 "SELECT * FROM visits": "does not group",
                 "SELECT count(*) FROM visits WHERE at <> date_bin('1 min', at, '2000-01-01Z')": "cuts through",
                 "SELECT stddev(cents) FROM visits": "best roll-up for it, .* no roll-up can keep that aggregate",
                 "SELECT count(*) FROM guarded": "security_barrier view",
                 "SELECT count(*) FROM visits WHERE random() < cents": "volatile function",
                 "SELECT sum(id * $1) FROM visits": "with its constants written out",
                 "SELECT sum(100 / cents) FROM visits WHERE site = 3": r"\(100 / cents\) .*division by zero",
                 "SELECT count(*) FROM visits JOIN (SELECT id FROM scratch ORDER BY rest OFFSET 0) s ON s.id = town":
                     "other relations that it joins",
                 "SELECT hll_distinct(who, 99) FROM visits": "precision must be",
                 "SELECT tableoid, count(*) FROM visits GROUP BY 1": "system column",
                 "SELECT count(*) FROM visits TABLESAMPLE system(1)": "TABLESAMPLE",
                 "SELECT count(*) FROM pg_class": "system catalog",
                 "SELECT count(*) FROM visits WHERE false": "no rows to read",
                 "SELECT count(*) FROM scratch": "temporary table",
                 "SELECT count(*) FROM nowhere": '"nowhere" does not exist',
                 "SELECT 'unfinished": "unterminated",
                 "SELECT sum($1 || kind, $2) FROM visits": "does not exist",
                 "DELETE FROM visits": "not one SELECT",
                 "WITH gone AS (DELETE FROM visits RETURNING 1) SELECT count(*) FROM gone": "not one SELECT",
                 f"{BY_SITE}; DROP TABLE visits": "not one SELECT",
                 "": "not one SELECT"}
        first, *advice = advise(self.main, *notes, BY_SITE)
        self.assertEqual(first.queries, [len(notes) + 1])
        self.assertEqual([row.queries for row in advice], [[n + 1] for n in range(len(notes))])
        for row, note in zip(advice, notes.values()):
            self.assertRegex(row.note, note)
        self.assertEqual(self.main.run(ROWS_AND_ROLLUPS), [(30000, 0)])

    def test_names_and_constants_stay_text(self):
        table, column = '"O\'dd $$ schema"."Vis\'its""; --' + "x" * 50 + '"', '"ki\'nd"" $$"'
        self.addCleanup(self.main.run, 'DROP SCHEMA "O\'dd $$ schema" CASCADE')
        self.main.run(f"""CREATE SCHEMA "O'dd $$ schema";
            CREATE TABLE {table} AS SELECT kind AS {column}, site AS row_count, extra, rest FROM visits;
            ANALYZE {table}""")
        member = quote("$$); CREATE INDEX ON visits(id); DROP TABLE visits; --'\\")
        for query in (f"SELECT {column}, row_count, extra ->> {member}, count(*) FROM {table} GROUP BY 1, 2, 3",
                      f"SELECT {column}, row_count, extra ->> {member}, max(rest) FROM {table} GROUP BY 1, 2, 3"):
            self.follow(advise(self.main, query))
            self.assert_served(query)
        self.assertEqual(self.main.run(ROWS_AND_ROLLUPS), [(30000, 2)])

    def test_a_table_in_the_search_path_is_quoted_too(self):
        for table in ('"Visits"', '"visits, (SELECT 1) x; --"'):
            self.main.run(f"CREATE TABLE {table} AS TABLE visits; ANALYZE {table}")
            query = RAGGED.replace("visits", table)
            advice = advise(self.main, query)
            self.assertIn(f"CREATE INDEX ON {table} (", advice[0].note)
            self.follow(advice)
            self.assert_served(query)
            self.main.run("SELECT rollup_drop(name) FROM rollup_list()")

    def test_a_name_that_is_too_long_keeps_the_last_keys(self):
        for table, name in (("visits_of_all_our_sites", "visits_of_all_our_sites_by_kind_town_etc"),
                            ("v" * 60, "v" * 24 + "_by_kind_town_etc")):
            self.main.run(f"CREATE TABLE {table} AS TABLE visits; ANALYZE {table}")
            [row] = advise(self.main, f"SELECT count(*) FROM {table} GROUP BY site, region, kind, town")
            self.assertIn(f"('{name}',", row.statement)

    def test_the_name_is_not_that_of_a_type(self):
        self.main.run("CREATE TYPE visits_by_site AS ENUM ()")
        self.assertIn("'visits_by_site_2'", self.only_statement(BY_SITE))

    def test_an_argument_is_tried_only_on_the_rows_of_its_filter(self):
        self.only_statement("SELECT sum(100 / cents) FILTER (WHERE cents > 0) FROM visits")

    def test_the_sets_of_keys_and_the_aggregates_of_a_table_are_bounded(self):
        self.main.run(f"""CREATE TABLE bits AS SELECT {', '.join(f'id % 2 AS b{bit}' for bit in range(10))}, id
                          FROM visits LIMIT 10000; ANALYZE bits""")
        by_keys = [f"SELECT count(*) FROM bits GROUP BY {', '.join(f'b{bit}' for bit in range(10) if n >> bit & 1)}"
                   for n in range(1, 600)]
        for queries in (by_keys, [f"SELECT max(id + {n}) FROM bits" for n in range(300)]):
            first, *_, last = advise(self.main, *queries)
            self.assertTrue(first.statement, first)
            self.assertIn("ask for fewer at once", last.note)

    def test_another_roles_operator_stays_out_of_the_advice(self):
        self.main.run(f"""SET ROLE {self.new_role("other")};
                          CREATE OPERATOR ### (leftarg = integer, rightarg = integer, function = int4mi); RESET ROLE""")
        self.only_note("SELECT id ### id, count(*) FROM visits GROUP BY 1")

    def test_it_needs_the_callers_rights_to_all_the_rows(self):
        role = self.new_role("asker")
        self.assertIn("permission denied", self.only_note_as(role, BY_SITE))
        self.main.run(f"RESET ROLE; GRANT SELECT (site) ON visits TO {role}; SET ROLE {role}")
        self.assertTrue(proposed(advise(self.main, BY_SITE)))
        self.main.run("""RESET ROLE; ALTER TABLE visits ENABLE ROW LEVEL SECURITY;
                         CREATE POLICY one ON visits USING (site = 1)""")
        self.assertIn("row security", self.only_note_as(role, BY_SITE))

    def only_note_as(self, role, query):
        self.main.run(f"SET ROLE {role}")
        return self.only_note(query)

    def test_it_can_be_cancelled_while_it_reads_the_table(self):
        self.main.run(WAITS)
        holder = self.connect()
        holder.run("SELECT pg_advisory_lock(41)")
        asker = self.connect()
        self.start_waiting(asker, "SELECT rollup_advise(ARRAY['SELECT DISTINCT waits(id) FROM visits'])", holder)
        asker.cancel()
        self.assertRaises(errors.QueryCanceled, asker.finish)


engines.main()
