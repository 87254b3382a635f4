"""Served and scanned rows agree around changes of a zone's offset, for drawn keys, bounds, units and formats.

With BALLPARK_TEST_ZONES=all it takes every zone that the server has, and every change from 1970 to 2037."""

import os
import random
from datetime import timedelta, timezone

from serving import OFF, ON, ServingCase, create, outcome
from support import engines
from support.engines import quote

SEED = int(os.environ.get("BALLPARK_TEST_SEED", 1))
TAKES_ALL = os.environ.get("BALLPARK_TEST_ZONES") == "all"
# Clocks that change just after midnight, at midnight, by half an hour, and by a whole day.
ODD_ZONES = ["America/St_Johns", "America/Havana", "Australia/Lord_Howe", "Pacific/Apia"]
CHANGES = """CREATE FUNCTION changes() RETURNS SETOF timestamptz LANGUAGE plpgsql AS $$
    DECLARE low bigint; high bigint; middle bigint;
    BEGIN
      FOR low IN SELECT t FROM generate_series(0, 2145830400, 86400) AS t
                 WHERE date_part('timezone', to_timestamp(t)) <> date_part('timezone', to_timestamp(t + 86400)) LOOP
        high := low + 86400;
        WHILE high - low > 1 LOOP
          middle := (low + high) / 2;
          IF date_part('timezone', to_timestamp(middle)) = date_part('timezone', to_timestamp(low))
          THEN low := middle; ELSE high := middle; END IF;
        END LOOP;
        RETURN NEXT to_timestamp(high);
      END LOOP;
    END $$"""
# Seconds from a change. The far ones are for shifts by a day.
NEARBY = [0, -1e-6, *(sign * seconds for sign in (-1, 1) for seconds in (
    30, 90, 900, 1800, 2700, 3590, 3600, 5400, 7300, 10000, 40000, 79300, 82000, 84000, 86400, 88000, 91000))]
ODD_INSTANTS = """(NULL), ('infinity'), ('-infinity'), ('1969-12-31 23:59:59.5Z'), ('1916-05-01 00:00Z'),
    ('1867-10-19 00:31:13Z'), ('0001-01-01 00:00Z'), ('0044-03-15 12:00Z BC'), ('9999-12-31 23:59Z')"""
UNITS = ["minute", "hour", "day", "day", "week", "month", "quarter", "year"]
FIELDS = ["minute", "hour", "day", "dow", "isodow", "doy", "week", "month", "quarter", "year", "isoyear", "timezone"]
FORMATS = ["YYYY-MM-DD", "HH24", "YYYY-MM", "Dy HH12 AM", "IYYY-IW", "J", "Q", "YYYY-MM-DD HH24:MI", "DD TZ", "SSSS"]
SHIFTS = ["1 day", "-1 day", "1 month", "-1 month", "90 minutes", "364 days", "1 month 1 day", "1 day -3 hours"]
OPERATORS = ["<", "<=", ">", ">=", "=", "<>"]


class Drawer:
    """`x` is a timestamptz, a timestamp or a count of seconds, and `instant` is the timestamptz that it stands for."""

    def __init__(self, draw, zone, changes):
        self.draw, self.pick, self.zone, self.changes = draw, draw.choice, quote(zone), changes

    def source(self, number):
        """The column's type, its value for an instant `t`, a key of it, and its instant."""
        local = f"x AT TIME ZONE {self.zone}"
        if number == 0:
            return "timestamptz", "t", "date_bin('1 hour', x, '2000-01-01Z')", "x"
        return self.pick([
            ("timestamptz", "t", self.pick([
                f"date({local})", f"date_trunc('hour', {local})", f"date_trunc('month', {local})",
                f"date_bin('20 min', {local}, '2000-01-01')", "date_bin('150 min', x, '2040-01-01 00:10Z')",
                "date(x AT TIME ZONE 'UTC')", "floor(extract(epoch FROM x AT TIME ZONE 'UTC') / 7200)"]), "x"),
            ("timestamp", f"t AT TIME ZONE {self.zone}",
             self.pick(["date(x)", "date_trunc('hour', x)", "date_bin('100 min', x, '2000-01-01')"]),
             self.pick(["x::timestamptz", f"({local})"])),
            ("bigint", "CASE WHEN isfinite(t) THEN floor(extract(epoch FROM t)) END",
             self.pick(["x / 3600", "x - x % 86400", "x / 1800 * 1800", "(x + 600) / -3600"]), "to_timestamp(x)")])

    def time(self, instant):
        shifted = self.pick([instant, instant, f"({instant} + interval '{self.pick(SHIFTS)}')"])
        local = f"({shifted} AT TIME ZONE {self.zone})"
        return self.pick([shifted, shifted, local, f"{shifted}::timestamp",
                          f"({local} - interval '{self.pick(SHIFTS)}')"])

    def unit(self, instant):
        time = self.time(instant)
        return self.pick([
            f"date_trunc('{self.pick(UNITS)}', {time})", f"date_trunc('{self.pick(UNITS)}', {instant}, {self.zone})",
            f"{time}::date", f"extract({self.pick(FIELDS[:-1])} FROM {time})",
            f"date_part('{self.pick(FIELDS)}', {instant})",
            f"to_char({time}, '{self.pick(FORMATS)}')", f"floor(extract(epoch FROM {time}) / 21600)",
            f"to_char(date_trunc('day', {time}), 'YYYY-MM-DD HH24:MI:SS')"])

    def bound(self, instant):
        near = self.pick(self.changes) + timedelta(seconds=self.pick(NEARBY) + self.pick([0, 0, 3600, 1234.5]))
        value = self.pick([f"timestamptz '{near}'"] * 3 + [f"timestamptz '{near}'::timestamp", f"date '{near.date()}'",
                                                           "timestamptz 'infinity'", "timestamp '-infinity'"])
        time = self.pick([self.time(instant)] * 3 + [f"{self.time(instant)}::date"])
        return self.pick([f"{time} {self.pick(OPERATORS)} {value}"] * 6 + [
            f"{value} {self.pick(OPERATORS)} {time}", "x IS NULL", f"{instant}::time >= '01:30'"])

    def query(self, instant):
        first, second = self.bound(instant), self.bound(instant)
        where = self.pick(["true", "true", first, f"{first} AND {second}", f"{first} OR {second}", f"NOT ({first})"])
        return (f"SELECT ({self.unit(instant)})::text, count(*), sum(v), count(*) FILTER (WHERE {self.bound(instant)}) "
                f"FROM events WHERE {where} GROUP BY 1")


class Zones(ServingCase):
    def check_zone(self, zone, draw):
        self.main.run(f"SET TimeZone = {quote(zone)}")
        self.reader.run(f"SET TimeZone = {quote(zone)}")
        changes = [at for at, in self.main.run(
            "SELECT changes() AT TIME ZONE 'UTC' UNION VALUES (timestamp '2026-03-01') ORDER BY 1")]
        if not TAKES_ALL:
            changes = changes[-1:] + draw.sample(changes, min(12, len(changes)))
        changes = [at.replace(tzinfo=timezone.utc) for at in changes]
        drawer = Drawer(draw, zone, changes)
        for number in range(2 if TAKES_ALL else 4):
            column_type, value, key, instant = drawer.source(number)
            self.main.run(f"""DROP TABLE IF EXISTS events CASCADE;
                CREATE TABLE events AS SELECT ({value})::{column_type} AS x, row_number() OVER () AS v FROM (
                  SELECT at + seconds * interval '1 s'
                  FROM unnest(ARRAY{[str(at) for at in changes]}::timestamptz[]) AS at, unnest(ARRAY{NEARBY}) AS seconds
                  UNION ALL SELECT t::timestamptz FROM (VALUES {ODD_INSTANTS}) AS odd(t)) AS instants(t);
                CREATE INDEX ON events(x); ANALYZE events;"""
                          + create("daily", f"SELECT {key} AS key, sum(v) AS v FROM events GROUP BY 1"))
            queries = [f"SELECT date({instant})::text, count(*) FROM events GROUP BY 1"]
            for query in queries + [drawer.query(instant) for _ in range(5 if TAKES_ALL else 9)]:
                self.assertEqual(sorted(self.reader.run(ON + query), key=repr),
                                 sorted(self.reader.run(OFF + query), key=repr), f"{key}: {query}")
            self.reader.run(ON)
            self.assertEqual(outcome(self.reader, queries[0]).read, {"daily"}, key)

    def test_drawn_queries(self):
        self.main.run(CHANGES)
        zones = [name for name, in self.main.run("SELECT name FROM pg_timezone_names ORDER BY 1")]
        for zone in zones if TAKES_ALL else ODD_ZONES + random.Random(SEED).sample(zones, 6):
            with self.subTest(zone):
                self.check_zone(zone, random.Random(f"{SEED} {zone}"))

    def test_a_day_that_comes_back_inside_an_hour(self):
        """The hour starts and ends on the 28th, and has one minute of the 29th."""
        self.main.run("""CREATE TABLE events AS SELECT timestamptz '2006-10-29 02:00Z' + n * interval '30 s' AS x
                         FROM generate_series(0, 119) AS n;"""
                      + create("daily", "SELECT date_bin('1 hour', x, '2000-01-01Z'), count(*) FROM events GROUP BY 1"))
        self.reader.run("SET TimeZone = 'America/St_Johns'")
        for day in ("date(x)", "date_trunc('day', x)", "date(x AT TIME ZONE 'America/St_Johns')", "to_char(x, 'DD')"):
            query = f"SELECT count(*) FROM events GROUP BY {day} ORDER BY 1"
            self.assert_served(query)
            self.assertEqual(self.reader.run(query), [(2,), (118,)])
        # From 18 this stands for the session's whole zone.
        self.assert_served("SELECT count(*) FROM events GROUP BY date_trunc('day', x, 'NST')")

    def test_a_key_whose_zone_means_something_else_to_the_reader(self):
        """From 18 the session's zone lends its abbreviations."""
        self.main.run("""SET TimeZone = 'UTC'; CREATE TABLE events AS
            SELECT timestamptz '2026-01-01Z' + n * interval '10 min' AS x FROM generate_series(0, 999) AS n""")
        for zone, setting in [("UTC", "TimeZone = 'UTC+3'"), ("CST", "TimeZone = 'Asia/Shanghai'"),
                              ("EST", "timezone_abbreviations = 'Australia'")]:
            with self.subTest(zone):
                self.main.run(create("daily", f"SELECT date(x AT TIME ZONE '{zone}'), count(*) FROM events GROUP BY 1"))
                self.reader.run(f"SET {setting}")
                self.assert_agrees("SELECT count(*) FROM events WHERE x >= '2026-01-03 03:00Z'")
                self.assert_agrees("SELECT count(*) FROM events WHERE x >= '2026-01-02 14:00Z'")
                self.main.run("SELECT rollup_drop('daily')")

    def test_the_key_to_write_keeps_summer_time(self):
        """AT TIME ZONE 'CET' has none, as it is an abbreviation too."""
        if not self.main.run("SELECT FROM pg_timezone_names WHERE name = 'CET'"):
            self.skipTest("the server has no zone CET, which Debian 13 keeps in tzdata-legacy")
        self.main.run("SET TimeZone = 'CET'; CREATE TABLE events(x timestamptz)")
        with self.assertRaisesRegex(Exception, "AT TIME ZONE ':CET'"):
            self.main.run(create("daily", "SELECT date(x), count(*) FROM events GROUP BY 1"))

    def test_the_key_to_write_is_found_for_a_deep_expression(self):
        self.main.run("CREATE TABLE events(x timestamptz)")
        key = "x" + " + interval '1 day'" * 40
        with self.assertRaisesRegex(Exception, "AT TIME ZONE"):
            self.main.run(create("daily", f"SELECT {key} AS k, count(*) FROM events GROUP BY 1"))

    def test_nan_and_negative_zero(self):
        self.main.run("CREATE TABLE events AS SELECT generate_series(-5000, 5000, 10) AS x;"
                      + create("daily", "SELECT x / 3600 AS k, count(*) FROM events GROUP BY 1"))
        self.assert_each(self.assert_served, "SELECT count(*) FROM events GROUP BY {}",
                         "(trunc(x / 3600::float8) * 3600)::text",
                         "x::float8 * 'inf' > 'inf'", "x::numeric * 'inf' = 'NaN'")

    def test_both_infinities_in_one_group(self):
        self.main.run("CREATE TABLE events AS SELECT unnest('{-infinity, 2026-01-01, infinity}'::timestamp[]) AS x;"
                      + create("daily", "SELECT floor(extract(epoch FROM x) * 0), count(*) FROM events GROUP BY 1"))
        self.assert_served("SELECT count(*) FROM events WHERE x > '2025-01-01'")


engines.main()
