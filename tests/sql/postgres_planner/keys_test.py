"""Bounds on the column that a key cuts, and keys whose equal values differ."""

from serving import ServingCase, create
from support import engines

COUNT = "SELECT count(*) FROM events WHERE {}"
# Stockholm's clocks go forward at 01:00 UTC on 29 March 2026, and back at 01:00 UTC on 25 October.
# Havana's do so at its midnight: it has no 00:30 on 8 March, and two on 1 November.
INSTANTS = """SELECT day::timestamp AT TIME ZONE 'UTC' + step * interval '30 min' + nudge * interval '1 microsecond'
    FROM unnest('{2026-03-07,2026-03-28,2026-10-24,2026-10-31}'::date[]) AS day, generate_series(0, 120) AS step,
         generate_series(-1, 0) AS nudge UNION ALL VALUES ('infinity'::timestamptz), ('-infinity'), (NULL)"""


class KeyCase(ServingCase):
    def fill(self, column_type, values, key, outputs="count(*) AS n"):
        self.start_afresh()
        self.main.run(f"CREATE TABLE events(x {column_type}); INSERT INTO events {values}; ANALYZE events;"
                      + create("daily", f"SELECT {key} AS key, {outputs} FROM events GROUP BY 1"))


class Edges(KeyCase):
    def assert_edges(self, edges, others, doubtful=()):
        """An edge splits no group. A doubtful bound may be served or not. No bound may change the answer."""
        for bound in edges:
            self.assert_each(self.assert_served_whole, COUNT, f"x >= {bound}", f"x < {bound}", f"{bound} > x")
        for bound in others:
            self.assert_each(self.assert_served, COUNT, f"x >= {bound}", f"x < {bound}")
        for bound in [*edges, *others, *doubtful]:
            operators = [">", "<=", "=", "<>", *([">=", "<"] if bound in doubtful else [])]
            self.assert_each(self.assert_agrees, COUNT, *(f"x {operator} {bound}" for operator in operators))

    def fill_times(self, column_type, key):
        self.reader.run("SET TimeZone = 'UTC'")
        self.main.run("SET TimeZone = 'UTC'")
        self.fill(column_type, INSTANTS, key)

    def test_timestamps(self):
        for key, edge, other in [
                ("date(x)", "2026-03-29", "2026-03-29 00:00:00.000001"),
                ("date_trunc('hour', x)", "2026-03-29 07:00", "2026-03-29 07:30"),
                ("date_trunc('week', x)", "2026-03-30", "2026-03-29"),
                ("date(date_trunc('month', x))", "2026-11-01", "2026-10-31"),
                ("date_bin('90 min', x, '2026-01-01 00:30')", "2026-03-29 02:00", "2026-03-29 03:00"),
                ("date_bin('1 day', x, '2030-01-01 06:00')", "2026-03-29 06:00", "2026-03-29")]:
            with self.subTest(key):
                self.fill_times("timestamp", key)
                self.assert_edges([f"'{edge}'"], [f"'{other}'"], ["'infinity'", "'-infinity'", "NULL"])

    def test_a_bound_of_another_type(self):
        self.fill_times("timestamp", "date(x)")
        self.reader.run("SET TimeZone = 'Asia/Kolkata'")
        self.assert_edges(["date '2026-03-29'"], [], ["timestamptz '2026-03-29 00:00+00'", "timestamptz '2026-03-29'",
                                                      "date '300000-01-01'", "timestamp '4714-11-24 BC'"])

    def test_days_of_a_time_zone(self):
        for key in ("date(x AT TIME ZONE 'Europe/Stockholm')", "date_trunc('day', x AT TIME ZONE 'Europe/Stockholm')"):
            with self.subTest(key):
                self.fill_times("timestamptz", key)
                self.assert_edges(["'2026-03-29 00:00+01'", "'2026-03-30 00:00+02'", "'2026-10-26 00:00+01'"],
                                  ["'2026-03-30 00:00+01'", "'2026-03-29 00:00+00'"])

    def test_the_hour_that_comes_twice(self):
        for key, day, hours in [("date_trunc('hour', x AT TIME ZONE 'Europe/Stockholm')", "10-25", (0, 1, 2)),
                                ("date_trunc('minute', x AT TIME ZONE 'Europe/Stockholm')", "10-25", (0, 1, 2)),
                                ("x AT TIME ZONE 'Europe/Stockholm'", "10-25", (0, 1, 2)),
                                ("date_trunc('hour', x AT TIME ZONE 'Europe/Stockholm')", "03-29", (0, 1)),
                                ("date(x AT TIME ZONE 'America/Havana')", "11-01", (4, 5)),
                                ("date(x AT TIME ZONE 'America/Havana')", "03-08", (4, 5))]:
            with self.subTest(key, day=day):
                self.fill_times("timestamptz", key)
                self.assert_edges([], [], [f"'2026-{day} {hour}:{minute}+00'" for hour in hours for minute in (0, 30)])

    def test_a_day_that_begins_twice(self):
        """Until 2011, St John's set its clocks back from 00:01 to 23:01 of the day before."""
        self.fill("timestamptz", "SELECT timestamptz '2010-11-07 00:00+00' + generate_series(0, 600) * interval '30 s'",
                  "date(x AT TIME ZONE 'America/St_Johns')")
        self.assert_edges([], [], [f"'2010-11-07 {time}+00'" for time in ("02:30", "02:31", "03:30")])

    def test_a_cached_plan_follows_the_session_s_time_zone(self):
        self.fill_times("timestamptz", "date(x AT TIME ZONE 'UTC')")
        queries = [COUNT.format("x >= date '2026-03-29'"), COUNT.format("x < timestamp '2026-03-29'"),
                   "SELECT date(x)::text, count(*) FROM events GROUP BY 1 ORDER BY 1"]
        for number, query in enumerate(queries):
            self.reader.run(f"PREPARE q{number} AS {query}")
        for zone in ("UTC", "Asia/Kolkata", "America/Havana"):
            for number, query in enumerate(queries):
                self.assertEqual(self.reader.run(f"SET TimeZone = '{zone}'; EXECUTE q{number}"),
                                 self.main.run(f"SET TimeZone = '{zone}'; {query}"), query)

    def test_dates(self):
        self.fill("date", "SELECT date '2026-01-01' + generate_series(0, 99)", "date_trunc('month', x::timestamp)")
        self.assert_edges(["'2026-02-01'"], ["'2026-02-02'"], ["'2026-01-31'", "timestamp '2026-02-01 12:00'"])
        self.assert_served(COUNT.format("x BETWEEN '2026-02-01' AND '2026-02-28'"))

    def test_integers_whose_division_rounds_towards_zero(self):
        for column_type, least, greatest in [("smallint", -2**15, 2**15 - 1), ("integer", -2**31, 2**31 - 1),
                                             ("bigint", -2**63, 2**63 - 1)]:
            with self.subTest(column_type):
                values = f"SELECT generate_series(-35, 35) UNION VALUES ({least}), ({greatest})"
                self.fill(column_type, values, "x / 10")
                self.assert_edges([10, -9, -19], [0, 1, 15, -10], [least, greatest, 2**40, 19.5])
                self.assert_served(COUNT.format("x BETWEEN 10 AND 29"))

    def test_keys_that_do_not_rise_with_their_column(self):
        for key in ("x / -10", "x % 10", "abs(x / 10)", "100 / (x + 50)", "(x / 10)::text", "x / 10 * -1"):
            with self.subTest(key):
                self.fill("integer", "SELECT generate_series(-35, 135)", key)
                self.assert_edges([], [], [10, 100, -9])

    def test_a_parameter_may_be_an_edge_in_one_run_and_not_in_the_next(self):
        self.fill_times("timestamp", "date(x)")
        self.reader.run(f"PREPARE since(timestamp) AS {COUNT.format('x >= $1')}")
        self.assert_served("EXECUTE since('2026-03-29')")
        for mode in ("auto", "force_generic_plan"):
            self.reader.run(f"SET plan_cache_mode = {mode}")
            for bound in ["'2026-03-29'"] * 7 + ["'2026-03-29 12:00'"]:
                self.assertEqual(self.reader.run(f"EXECUTE since({bound})"),
                                 self.main.run(COUNT.format(f"x >= {bound}")))


class EqualValuesThatDiffer(KeyCase):
    def assert_told_apart(self, column_type, first, twin, other):
        """`first` and `twin` are one group, which shows only one of their spellings."""
        values = f"SELECT unnest(ARRAY['{first}', '{twin}', '{twin}', '{other}'])::{column_type}"
        self.fill(column_type, values + " FROM generate_series(1, 30)", "x")
        self.assert_each(self.assert_served, "{}", "SELECT count(*) FROM events GROUP BY x",
                         COUNT.format(f"x = '{twin}'"), COUNT.format(f"x < '{other}'"))
        spelling = 'concat(x) COLLATE "C"'
        self.assert_each(self.assert_not_planned, "{}", f"SELECT count(*) FROM events GROUP BY {spelling}",
                         COUNT.format(f"{spelling} = '{twin}'"), f"SELECT count(DISTINCT {spelling}) FROM events",
                         f"SELECT count(*) FILTER (WHERE {spelling} = '{first}') FROM events",
                         f"SELECT min({spelling}), max({spelling}) FROM events")
        self.assert_agrees("SELECT count(DISTINCT x) FROM events")
        # The spelling that a group shows must be that of a row that is still there.
        self.main.run(f"DELETE FROM events WHERE {spelling} = '{first}'")
        self.assert_served("SELECT concat(x), count(*) FROM events GROUP BY x")

    def test_numeric(self):
        self.assert_told_apart("numeric", "1.0", "1.00", "2")
        self.assert_each(self.assert_not_planned, COUNT, "scale(x) = 2", "x::text = '1.00'")

    def test_floats(self):
        self.assert_told_apart("double precision", "0", "-0", "NaN")

    def test_intervals(self):
        self.assert_told_apart("interval", "1 mon", "30 days", "1 year")

    def test_jsonb(self):
        self.assert_told_apart("jsonb", "1.0", "1.00", "2")
        self.assert_each(self.assert_served, COUNT, "x @> '1'", "x <@ '[1, 3]'", "x ? 'a'")

    def test_padded_text(self):
        self.assert_told_apart("bpchar", "a", "a ", "b")

    def test_citext(self):
        self.main.run("CREATE EXTENSION IF NOT EXISTS citext SCHEMA public")
        self.assert_told_apart("citext", "Anna", "ANNA", "Bo")
        self.assert_each(self.assert_not_planned, COUNT, "x::text = 'ANNA'", "ascii(substr(x, 2)) = 78")

    def test_a_nondeterministic_collation(self):
        if not self.main.value("SELECT count(*) FROM pg_collation WHERE collname = 'und-x-icu'"):
            self.skipTest("the server has no ICU")
        self.main.run("CREATE COLLATION public.any_case"
                      " (provider = icu, locale = 'und-u-ks-level2', deterministic = off)")
        self.assert_told_apart("text COLLATE any_case", "Anna", "ANNA", "Bo")
        self.assert_each(self.assert_not_planned, "{}", COUNT.format("""x = 'ANNA' COLLATE "C" """),
                         'SELECT count(*) FROM events GROUP BY x COLLATE "C"')

        self.fill("text", "SELECT unnest('{a,B,b}'::text[]) FROM generate_series(1, 30)", "x", "max(x) AS last")
        self.assert_served("SELECT max(x) FROM events WHERE x < 'b' COLLATE any_case")
        self.assert_agrees("SELECT lower(min(x COLLATE any_case)) FROM events")

    def test_an_output_s_collation_is_part_of_it(self):
        if not self.main.value("SELECT count(*) FROM pg_collation WHERE collname = 'und-x-icu'"):
            self.skipTest("the server has no ICU")
        self.fill("text", "SELECT unnest('{a,B,cc,DD}'::text[]) FROM generate_series(1, 30)", "length(x)",
                  'min(x COLLATE "und-x-icu") AS first')
        self.assert_served('SELECT min(x COLLATE "und-x-icu") FROM events')
        self.assert_not_planned("SELECT min(x) FROM events")


class Sums(KeyCase):
    def test_arguments_under_another_type_s_label(self):
        self.fill("varchar(9)", "SELECT generate_series(1, 30)", "length(x)", "min(x) AS first")
        self.assert_served("SELECT min(CASE WHEN length(x) = 2 THEN x ELSE 'zz' END) FROM events")
        self.main.run("CREATE DOMAIN public.cents AS integer")
        self.fill("cents", "SELECT nullif(generate_series(1, 30), 7)", "x > 9", "sum(x) AS total")
        self.assert_served("SELECT count(x) FROM events")

    def test_each_type_s_sum_and_average(self):
        for column_type, values in {"smallint": "32767, 32767, 1", "integer": "2147483647, 2147483647, 1",
                                    "bigint": "9223372036854775807, 9223372036854775807, 1", "real": "0.5, 2.25, 1",
                                    "numeric": "1.5, 2.250, 1e30", "double precision": "0.5, 'Infinity', 1",
                                    "interval": "'1 mon', '36 hours', '1 s'"}.items():
            for outputs in ("sum(x) AS total, count(x) AS known", "sum(x) AS total, avg(x) AS mean"):
                with self.subTest(column_type, outputs=outputs):
                    typed = ", ".join(f"CAST({value} AS {column_type})" for value in values.split(", "))
                    self.fill(column_type, f"SELECT unnest(ARRAY[{typed}, NULL]) FROM generate_series(1, 30)",
                              "x IS NULL", outputs)
                    self.assert_served("SELECT sum(x)::text FROM events")
                    # The average of reals is added up in doubles, which their sum is not.
                    check = self.assert_agrees if column_type == "real" else self.assert_served
                    self.assert_each(check, "SELECT avg(x)::text FROM events {}", "", "GROUP BY x IS NULL")

    def test_a_sum_of_numeric_has_the_scale_of_the_rows_that_are_left(self):
        self.fill("numeric", "SELECT unnest('{1.5,2.125}'::numeric[]) FROM generate_series(1, 30)", "x > 0",
                  "sum(x) AS total")
        self.main.run("DELETE FROM events WHERE x > 2")
        self.assert_served("SELECT sum(x) FROM events")


engines.main()
