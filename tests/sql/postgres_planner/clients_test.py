"""Django's ORM and a driver's prepared statements are served by the planner's own choice, run after run."""

import asyncio
from datetime import date, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import asyncpg
import django.conf
import django.db
from django.db import models
from django.db.models import Count, Q
from django.db.models.functions import Trunc, TruncDate
from psycopg2.extensions import parse_dsn

from serving import LOAD, ServingCase, create
from support import engines

EVENTS = """CREATE TABLE events AS SELECT n AS id, n % 2 AS site, (ARRAY['view', 'buy'])[1 + n % 7 / 6] AS kind,
        timestamptz '2026-03-01Z' + n * interval '20 s' AS at FROM generate_series(0, 199999) AS n;
    ALTER TABLE events ADD PRIMARY KEY (id); CREATE INDEX ON events(site, at);""" + create(
    "hourly", "SELECT site, date_bin('1 hour', at, '2000-01-01Z') AS hour, kind, count(*) FROM events GROUP BY 1, 2, 3")
READS = "SELECT (rollup_info('hourly') ->> 'reads')::integer"
START = datetime(2026, 3, 3, 8, 17, 41, 203000, timezone.utc)
RUNS = 10


class Clients(ServingCase):
    def setUp(self):
        super().setUp()
        self.main.run(EVENTS)
        self.main.run("VACUUM ANALYZE")

    def check_runs(self, run_sql, ask):
        """`ask` takes a number of days by which to move its range. Only the asking session reads the roll-up."""
        run_sql(f"SET search_path = app, public; SET ballpark.use_rollups = off; {LOAD}")
        scanned = [ask(timedelta(days)) for days in range(RUNS)]
        self.assertTrue(all(scanned))
        run_sql("SET ballpark.use_rollups = on; SET stats_fetch_consistency = none")
        for days in range(RUNS):
            before = run_sql(READS)
            self.assertEqual(ask(timedelta(days)), scanned[days])
            self.assertEqual(run_sql(READS), before + 1, f"run {days + 1} is not served")

    def test_django(self):
        address = parse_dsn(self.db.target)
        django.conf.settings.configure(USE_TZ=True, TIME_ZONE="America/Chicago", DATABASES={"default": {
            "ENGINE": "django.db.backends.postgresql", "NAME": address.pop("dbname"), "OPTIONS": address}})
        django.setup()
        self.addCleanup(django.db.connection.close)

        class Event(models.Model):
            id = models.IntegerField(primary_key=True)
            site, kind, at = models.IntegerField(), models.TextField(), models.DateTimeField()

            class Meta:
                app_label, db_table = "shop", "events"

        def run_sql(sql):
            with django.db.connection.cursor() as cursor:
                cursor.execute(sql)
                return cursor.description and cursor.fetchone()[0]

        def month(shift):
            return Event.objects.filter(site=1, at__range=(START + shift, START + shift + timedelta(30)))

        def chart(events, unit):
            return list(events.annotate(unit=unit).values("unit").order_by("unit")
                        .annotate(all=Count("id"), bought=Count("id", filter=Q(kind="buy"))))

        def to_april(shift):
            return Event.objects.filter(at__date__range=(date(2026, 3, 5) + shift, date(2026, 4, 9)))

        late = Count("id", filter=Q(at__gt=START + timedelta(20, 999)))
        for ask in (lambda shift: chart(month(shift), Trunc("at", "week")),
                    lambda shift: chart(month(shift), Trunc("at", "day", tzinfo=ZoneInfo("Asia/Kolkata"))),
                    lambda shift: chart(to_april(shift), TruncDate("at")),
                    lambda shift: month(shift).aggregate(late=late)):
            self.check_runs(run_sql, ask)

    def test_asyncpg(self):
        run = self.enterContext(asyncio.Runner()).run
        address = parse_dsn(self.db.target)
        connection = run(asyncpg.connect(database=address.pop("dbname"), **address))
        self.addCleanup(lambda: run(connection.close()))

        def run_sql(sql):
            return run(connection.fetchval(sql) if sql == READS else connection.execute(sql))

        for sql, others in [
                ("SELECT count(*) FROM events WHERE site = $3 AND at BETWEEN $1 AND $2", [1]),
                ("SELECT date_trunc($3, at AT TIME ZONE $4), count(*) FROM events "
                 "WHERE site = 1 AND at >= $1 AND at < $2 GROUP BY 1 ORDER BY 1", ["day", "Europe/Berlin"])]:
            # The server counts a statement's runs, and settles on one plan after five. So each setting has its own.
            def ask(shift):
                comment = run(connection.fetchval("SHOW ballpark.use_rollups"))
                first = START + shift
                return run(connection.fetch(f"{sql} -- {comment}", first, first + timedelta(30), *others))

            self.check_runs(run_sql, ask)


engines.main()
