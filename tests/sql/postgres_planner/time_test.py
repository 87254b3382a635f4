"""Any range, unit and zone from one roll-up: whole groups come from it, and split ones from the source."""

import psycopg2.errors

from harness import QUIET
from serving import ServingCase, create, group_counts, outcome
from support import engines
from support.engines import quote

COLUMNS = "site integer, at timestamptz, who integer, price numeric"
# Each of two sites has a row every 10 minutes, for 60 days.
ROWS = """INSERT INTO events(site, at, who, price)
    SELECT n % 2, timestamptz '2026-03-01Z' + n / 2 * interval '10 min', n % 1999, n % 89 / 4.0
    FROM generate_series(0, 17279) AS n; ANALYZE events;"""
HOURS = """SELECT site, date_bin('1 hour', at, '2000-01-01Z') AS hour, sum(price) AS price, min(at) AS first,
    max(at) AS last, hll_state(who) AS people, quantile_state(price) AS prices FROM events GROUP BY 1, 2"""
ALL = "count(*), sum(price), avg(price), min(at), max(at), hll_state(who)::text, approx_quantile(price, 0.9)"
RAGGED = "at >= '2026-03-10 08:17:41Z' AND at <= '2026-04-09 08:17:41Z'"
BY_DAY = f"SELECT date_trunc('day', at), {ALL} FROM events WHERE site = 1 AND {RAGGED} GROUP BY 1"
COUNT = "SELECT count(*) FROM events WHERE {}"


class TimeCase(ServingCase):
    table = f"CREATE TABLE events({COLUMNS}); CREATE INDEX ON events(site, at);"

    def setUp(self):
        super().setUp()
        self.main.run(self.table + ROWS + create("daily", HOURS))
        self.reader.run("SET TimeZone = 'UTC'")

    def reason(self, query):
        return self.reader.value(f"SELECT reason FROM rollup_explain({quote(query)}) WHERE name = 'daily'")


class Rule(TimeCase):
    # DDL in another database could have a cached plan made again.
    server_settings = QUIET

    def test_only_the_wanted_rows_of_split_groups_are_read(self):
        for zone, counts in {"UTC": (719, 2, 6), "Europe/Berlin": (719, 2, 6), "Asia/Kolkata": (689, 32, 186)}.items():
            self.reader.run(f"SET TimeZone = '{zone}'")
            self.assert_served(BY_DAY)
            self.assertEqual(group_counts(self.reader, BY_DAY), counts, zone)

    def test_bounds_and_units_that_split_nothing(self):
        self.reader.run("SET TimeZone = 'America/Chicago'")
        self.assert_each(
            self.assert_served_whole, COUNT, "at BETWEEN '2026-03-02' AND '2026-03-30 23:59:59.999999'",
            "at >= date '2026-03-08' AND at < timestamp '2026-03-09'", "at IS NOT NULL", "at < 'infinity'",
            "at >= to_timestamp('2026-03-05', 'YYYY-MM-DD')", "at < (now() + interval '9 years')::date",
            "(at AT TIME ZONE 'Asia/Tokyo')::date BETWEEN '2026-03-03' AND '2026-03-20'", "at::time >= '09:00'",
            "NOT (at < '2026-03-03' OR at >= '2026-03-09') OR site = 0", "extract(isodow FROM at) < 6",
            "date_part('days', at) = 9",
            "date(at) IN ('2026-03-08', '2026-04-01')")
        self.assert_each(
            self.assert_served_whole, "SELECT ({})::text, count(*) FROM events GROUP BY 1", "date_trunc('week', at)",
            "date_trunc('week', at + interval '1 day') - interval '1 day'", "date_trunc('month', at, 'Asia/Tokyo')",
            "date_trunc('day', at::timestamp - interval '1 day' * ((7 + extract(dow FROM at)::integer) % 7))::date",
            "to_char(at, 'Dy HH24')", "to_char(date_trunc('day', at), 'YYYY-MM-DD\"T\"HH24:MI:SS')",
            "floor(extract(epoch FROM at) / 21600) * 21600", "date_bin('3 hours', at, '2026-01-01Z')")

    def test_the_column_wherever_it_appears(self):
        late, sites = "at > '2026-04-01 10:05Z'", "generate_series(1, 2) AS n"
        self.assert_each(
            self.assert_served, "SELECT {}", f"site, {ALL} FROM events WHERE {late} OR at IS NULL GROUP BY ROLLUP (1)",
            f"count(*) FILTER (WHERE {late}), hll_distinct(who) FILTER (WHERE NOT {late}) FROM events",
            f"sum(CASE WHEN {late} THEN price ELSE 0 END), count(at), count(DISTINCT date(at)) FROM events",
            f"DISTINCT {late}, site FROM events", f"{ALL} FROM events WHERE at = '2026-03-05 10:10Z'",
            f"n, count(site), sum(price) FROM {sites} LEFT JOIN events ON site = n AND {late} GROUP BY 1",
            f"n, date(at), count(*) FROM {sites} FULL JOIN events ON site = n AND {late} GROUP BY 1, 2",
            "d::text, count(*) FROM generate_series(timestamptz '2026-03-05', '2026-03-09', '1 day') AS d "
            "JOIN events ON date_trunc('day', at) = d GROUP BY 1",
            "count(*) FROM events WHERE at > (SELECT timestamptz '2026-04-01 10:05Z' OFFSET 0)",
            "count(*) FROM events WHERE site = 1 AND at > (SELECT timestamptz '2026-04-01 10:05Z' OFFSET 0) "
            "AND at < (SELECT timestamptz '2026-04-03' OFFSET 0)",
            "date(at), site, GROUPING(date(at), site), count(*) FROM events GROUP BY CUBE (1, 2)",
            "count(*) FROM events WHERE now() - at > now() - '2026-04-01 10:05Z'",
            f"date_trunc('minute', at), {ALL} FROM events WHERE {late} GROUP BY 1")

    def test_a_subquery_for_each_row_has_its_own_range_and_zone(self):
        self.assert_served("""SELECT zone, (SELECT count(DISTINCT date(at AT TIME ZONE zone)) + count(*) FROM events
                                            WHERE at >= since AND at < since + interval '30 hours')
            FROM (VALUES ('Asia/Kolkata', timestamptz '2026-03-05 17:15Z'), ('UTC', '2026-04-01Z'), (NULL, NULL))
              AS asked(zone, since)""")

    def test_queued_and_marked_groups(self):
        self.main.run("""INSERT INTO events VALUES (1, '2026-03-10 08:30Z', 1, 1), (1, '2026-03-10 08:01Z', 1, 1),
                           (7, '2026-04-09 08:01Z', 1, 1), (1, NULL, 1, 1);
                         DELETE FROM events WHERE at IN ('2026-03-10 08:40Z', '2026-03-11 08:40Z')""")
        self.assert_each(self.assert_served, f"SELECT site, {ALL} FROM events WHERE {{}} GROUP BY 1", RAGGED,
                         f"NOT ({RAGGED})")

    def test_nothing_raises_that_the_scan_would_not_reach(self):
        self.main.run("CREATE FUNCTION broken() RETURNS timestamptz STABLE LANGUAGE plpgsql "
                      "AS $$BEGIN RAISE SQLSTATE '55000'; END$$")
        self.assert_each(
            self.assert_agrees, "SELECT {} FROM events WHERE site = 9", "count(*) FILTER (WHERE at > broken())",
            "count(DISTINCT date(at AT TIME ZONE 'Nowhere'))", "count(DISTINCT date_trunc('eon', at))",
            "count(*) FILTER (WHERE at > (SELECT now() FROM generate_series(1, 2)))")
        self.assert_agrees(COUNT.format("site = 9 AND date(at) > (SELECT current_date FROM generate_series(1, 2))"))
        # No row is at 5 past, where the slices of these groups start.
        self.assert_served("SELECT sum(60 / (extract(minute FROM at)::integer - 5)) FROM events "
                           "WHERE at < '2026-03-02'")
        with self.assertRaisesRegex(psycopg2.errors.InvalidParameterValue, "Nowhere"):
            self.reader.run("SELECT date(at AT TIME ZONE 'Nowhere'), count(*) FROM events GROUP BY 1")

    def test_what_is_not_served_says_why(self):
        self.main.run("CREATE FUNCTION shift(timestamptz) RETURNS date STABLE LANGUAGE plpgsql "
                      "AS 'BEGIN RETURN $1; END'")
        for query, reason in {
                "SELECT count(*) FROM events GROUP BY shift(at)": r"shift\(at\) could differ between any two values",
                "SELECT count(*) FROM events GROUP BY at + interval '1 day'": "could differ between any two values",
                "SELECT count(*) FILTER (WHERE at > (SELECT now())) FROM events": "from a subquery"}.items():
            self.assert_not_planned(query)
            self.assertRegex(self.reason(query), reason)

    def test_a_policy_on_the_time_column(self):
        role = self.new_role("recent")
        self.main.run(f"""GRANT SELECT ON events TO {role}; ALTER TABLE events ENABLE ROW LEVEL SECURITY;
            CREATE POLICY recent ON events USING (site = 1 AND at > current_setting('app.since')::timestamptz)""")
        self.reader.run(f"SET ROLE {role}; PREPARE counted AS SELECT count(*) FROM events")
        for since, count in (("2026-04-29 23:35Z", 2), ("2026-04-29 22:00Z", 11)):
            self.reader.run(f"SET app.since = '{since}'")
            self.assert_served(f"SELECT date(at), {ALL} FROM events GROUP BY 1")
            self.assertEqual(self.reader.value("EXECUTE counted"), count)

    def test_a_cached_plan_follows_its_parameters_and_the_zone(self):
        self.reader.run("""SET plan_cache_mode = force_generic_plan; PREPARE chart(text, timestamptz, timestamptz) AS
            SELECT date_trunc($1, at), count(*), hll_distinct(who) FROM events WHERE at BETWEEN $2 AND $3 GROUP BY 1""")
        for zone in ("UTC", "Asia/Kathmandu"):
            self.reader.run(f"SET TimeZone = '{zone}'")
            self.assert_each(self.assert_served, "EXECUTE chart({})", "'day', '2026-03-02 01:01', '2026-03-20'",
                             "'minute', '2026-03-02', '2026-03-03'", "'week', '-infinity', 'infinity'",
                             "'day', NULL, '2026-03-20'", "NULL, '2026-03-20', '2026-03-21 10:15'")

    def test_a_stable_function_is_not_called_for_each_group(self):
        self.main.run("""CREATE FUNCTION since() RETURNS timestamptz STABLE LANGUAGE plpgsql
                         AS $$BEGIN RAISE NOTICE 'called'; RETURN '2026-03-05 10:17Z'; END$$""")
        query = COUNT.format("at > since() AND site = extract(month FROM since())::integer - 2")
        self.assert_served(query)
        self.reader.run(f"PREPARE counted AS {query}; EXECUTE counted")
        self.reader.raw.notices.clear()
        self.reader.run("EXECUTE counted")
        self.assertLessEqual(len(self.reader.raw.notices), 3)

    def test_only_the_groups_in_each_of_several_ranges_are_fetched(self):
        self.main.run("INSERT INTO events VALUES (1, NULL); SELECT rollup_refresh(); ANALYZE")
        query = COUNT.format("at IS NULL OR at < '2026-03-02' OR at BETWEEN '2026-04-01' AND '2026-04-01 23:59:59'")
        self.assert_served(query)
        fetched = "SELECT seq_tup_read + idx_tup_fetch FROM pg_stat_xact_user_tables WHERE relname ~ '^daily.*stored'"
        self.reader.run("BEGIN; SET LOCAL enable_seqscan = off")
        before = self.reader.value(fetched)
        self.reader.run(query)
        self.assertLess(self.reader.value(fetched) - before, 200, "97 of 2,881 groups are wanted")
        self.reader.run("COMMIT")

    def test_a_cached_plan_follows_the_clock(self):
        self.reader.run("PREPARE future AS SELECT count(*) FROM events WHERE at > now() AND site = 5")
        self.assertEqual(outcome(self.reader, "EXECUTE future").read, {"daily"})
        self.reader.run("BEGIN")
        self.main.run("INSERT INTO events VALUES (5, clock_timestamp())")
        self.assertEqual(self.reader.value("EXECUTE future"), 1)
        self.reader.run("COMMIT")
        self.assertEqual(self.reader.value("EXECUTE future"), 0)


class Costs(TimeCase):
    server_settings = QUIET
    table = TimeCase.table + """INSERT INTO events SELECT 1, timestamptz '2026-03-01Z' + n * interval '1 min', n, 1
                                FROM generate_series(0, 86399) AS n;"""
    query = f"SELECT date_trunc('{{}}', at), count(*) FROM events WHERE site = 1 AND {RAGGED} GROUP BY 1"

    def setUp(self):
        super().setUp()
        self.reader.run("SET ballpark.use_rollups = on")

    def test_the_cheaper_of_two_units_serves_and_a_finer_unit_scans(self):
        self.main.run(create("days", "SELECT site, date(at AT TIME ZONE 'UTC'), count(*) FROM events GROUP BY 1, 2"))
        whole_days = "SELECT date_trunc('day', at), count(*) FROM events GROUP BY 1"
        self.assertEqual(outcome(self.reader, whole_days).read, {"days"})
        self.assertEqual(outcome(self.reader, self.query.format("hour")).read, {"daily"})
        self.assertEqual(outcome(self.reader, self.query.format("minute")).planned, set())
        self.assertIn("a shorter unit of time", self.reason(self.query.format("minute")))
        self.reader.run("SET TimeZone = 'Asia/Kolkata'")
        self.assertEqual(outcome(self.reader, whole_days).read, {"daily"})

    def test_a_scan_whose_groups_are_overestimated_still_wins_when_all_are_split(self):
        self.reader.run("SET work_mem = '64kB'")
        query = "SELECT extract(minute FROM at), count(*) FROM events GROUP BY 1"
        self.assertEqual(outcome(self.reader, query).planned, set())

    def test_a_short_range_for_each_outer_row_takes_the_index(self):
        query = """SELECT (SELECT count(*) FROM events WHERE site = 1 AND at >= t AND at < t + interval '5 min')
                   FROM generate_series(timestamptz '2026-03-05', '2026-03-06', '5 min') AS t"""
        self.assertEqual(outcome(self.reader, query).planned, set())

    def test_a_zone_as_a_parameter_does_not_settle_on_the_daily_rollup(self):
        self.main.run(create("days", "SELECT site, date(at AT TIME ZONE 'UTC'), count(*) FROM events GROUP BY 1, 2"))
        self.reader.run("PREPARE days(text) AS SELECT date(at AT TIME ZONE $1), count(*) FROM events GROUP BY 1")
        for _ in range(8):
            self.assertEqual(outcome(self.reader, "EXECUTE days('Europe/Berlin')").read, {"daily"})

    def test_with_no_index_only_whole_groups_serve(self):
        self.main.run("DROP INDEX events_site_at_idx")
        self.assertEqual(outcome(self.reader, COUNT.format("at >= '2026-03-10 08:00Z'")).read, {"daily"})
        self.assertEqual(outcome(self.reader, COUNT.format("at >= '2026-03-10 08:01Z'")).planned, set())
        self.assertIn("an index on at", self.reason(COUNT.format("at >= '2026-03-10 08:01Z'")))

    def test_a_cached_plan_scans_when_most_groups_are_split(self):
        self.reader.run(f"PREPARE hours AS {self.query.format('hour')}")
        for zone, read in (("UTC", {"daily"}), ("Asia/Kolkata", set()), ("Europe/Berlin", {"daily"})):
            self.reader.run(f"SET TimeZone = '{zone}'")
            self.assertEqual(outcome(self.reader, "EXECUTE hours").read, read, zone)


class Partitions(TimeCase):
    # They start inside an hour, and one has other column numbers.
    table = f"""CREATE TABLE events({COLUMNS}) PARTITION BY RANGE (at);
        CREATE TABLE rest(price numeric, who integer, gone integer, at timestamptz, site integer);
        ALTER TABLE rest DROP gone; ALTER TABLE events ATTACH PARTITION rest DEFAULT;""" + "".join(
        f"""CREATE TABLE day_{day} PARTITION OF events FOR VALUES FROM ('2026-03-{day} 08:30Z')
            TO ('2026-03-{day + 1} 08:30Z');""" for day in range(1, 31))

    def test_split_groups_in_several_partitions(self):
        self.reader.run("SET TimeZone = 'Asia/Kolkata'")
        self.assert_each(self.assert_served, f"SELECT date(at), {ALL} FROM events WHERE {{}} GROUP BY 1", RAGGED,
                         "at >= '2026-03-10 08:30Z'", "at < '2026-03-10 08:30Z'", "at > now() - interval '900 years'")

    def test_partitions_find_the_rows_with_no_index(self):
        self.main.run("""INSERT INTO events SELECT 1, timestamptz '2026-03-01Z' + n * interval '30 s'
                         FROM generate_series(0, 86399) AS n; ANALYZE events; SELECT rollup_refresh()""")
        self.reader.run("SET ballpark.use_rollups = on")
        self.assertEqual(outcome(self.reader, COUNT.format("at >= '2026-03-02 11:11Z'")).read, {"daily"})


class Keys(ServingCase):
    def test_two_time_columns_and_two_keys_of_one(self):
        self.main.run("""CREATE DOMAIN epoch AS bigint;
            CREATE TABLE events AS SELECT date '1969-11-01' + n % 200 AS day, (n * 997 - 3000000)::epoch AS sent
            FROM generate_series(0, 5999) AS n;""" + create("daily", """
            SELECT date_trunc('month', day::timestamp) AS month, sent / 864000 AS decade, sent - sent % 86400 AS start,
                   count(*) FROM events GROUP BY 1, 2, 3"""))
        self.assert_each(self.assert_served, "SELECT {}", "count(*) FROM events WHERE day > '1969-12-05' AND sent < -5",
                         "sent / 100000, date_trunc('week', day)::text, count(*) FROM events GROUP BY 1, 2",
                         "count(*) FROM events WHERE day <> '1970-01-01' OR sent >= 0")
        self.assert_served_whole(COUNT.format("sent >= 86400"))

    def test_the_ends_of_each_type(self):
        for column_type, key, values in [
                ("bigint", "x / 10", [-2**63, -2**63 + 1, -2**62, -5, 2**62 + 7, 2**63 - 1]),
                ("timestamp", "date_trunc('day', x)",
                 ["-infinity", "4714-11-24 BC", "4714-11-24 01:00 BC", "2000-01-01", "294276-12-31 01:00",
                  "294276-12-31 23:59:59.999999", "infinity"]),
                ("date", "(x - date '2000-01-01') / 7",
                 ["4714-11-24 BC", "2000-01-01", "5874897-12-30", "5874897-12-31"])]:
            self.start_afresh()
            array = f"ARRAY{[str(value) for value in values]}::{column_type}[]"
            self.main.run(f"CREATE TABLE events AS SELECT unnest({array}) AS x;"
                          + create("daily", f"SELECT {key} AS key, count(*) FROM events GROUP BY 1"))
            for operator in ("<", ">=", "="):
                self.assert_each(self.assert_served, COUNT, *(f"x {operator} '{value}'" for value in values))

    def test_a_key_in_the_session_s_zone_is_refused_with_what_to_write(self):
        self.main.run("SET TimeZone = 'Asia/Kolkata'; CREATE TABLE events(at timestamptz, day date)")
        local = "(at AT TIME ZONE 'Asia/Kolkata'::text)"
        for key, cure in {"date(at)": f"date({local})", "at::date": f"({local})::date",
                          "date_trunc('day', at)": f"date_trunc('day'::text, {local})",
                          "extract(hour FROM at)": f"EXTRACT(hour FROM {local})",
                          "date(at + interval '1 day')": f"date(({local} + '1 day'::interval))",
                          "date_trunc('month', day)": "date_trunc('month'::text, (day)::timestamp without time zone)",
                          "extract(epoch FROM at)": "EXTRACT(epoch FROM (at AT TIME ZONE 'UTC'::text))"}.items():
            with self.subTest(key):
                with self.assertRaises(psycopg2.errors.InvalidParameterValue) as refusal:
                    self.main.run(create("daily", f"SELECT {key} AS key, count(*) FROM events GROUP BY 1"))
                self.assertEqual(refusal.exception.diag.message_primary.split("; write ")[1], cure)
                self.main.run(create("daily", f"SELECT {cure} AS key, count(*) FROM events GROUP BY 1")
                              + "SELECT rollup_drop('daily')")


engines.main()
