"""An estimate is the same from the executor, the page scan, parallel workers and a roll-up."""

from estimating import OFF, ON, QUERY, EstimatingCase, is_estimated, top_of
from harness import in_parallel
from serving import answer, create, nodes, outcome
from support import engines
from support.engines import quote

SERVE = "SET ballpark.use_rollups = always;"
PEOPLE = "SELECT count(DISTINCT who) FROM visits"
MEDIAN = "SELECT percentile_cont(0.5) WITHIN GROUP (ORDER BY ms) FROM visits"
CURE = "cannot be had from its outputs; set {} to on, if an estimate will do"


class Serving(EstimatingCase):
    def providers(self, query):
        return {node.get("Custom Plan Provider", node["Node Type"]) for node in nodes(top_of(self.reader, query))}

    def test_every_plan_gives_the_same_numbers(self):
        self.main.run("""CREATE DOMAIN label AS varchar(20); CREATE TABLE events AS
            SELECT n % 3 AS site, n % 4 AS kind, n % 9001 AS who, (n % 7001)::label AS label,
                   (n % 5003)::text::name AS name, md5((n % 6007)::text)::uuid AS person,
                   n % 977 * 1.5::float8 - 300 AS ms, (n % 701 / 7.0)::numeric(9, 2) AS price
            FROM generate_series(1, 30000) AS n; ANALYZE events""")
        self.main.run(create("daily", """
            SELECT site, kind, hll_state(who) AS a, hll_distinct(label) AS b, hll_state(name) AS c,
                   hll_state(person) AS d, hll_state((who, kind)) AS e, quantile_state(ms) AS f,
                   approx_quantile(who, 0.1) AS g, quantile_state(price) AS h,
                   hll_state(who) FILTER (WHERE ms > 0) AS i
            FROM events GROUP BY 1, 2"""))
        query = """SELECT site, count(DISTINCT who), count(DISTINCT label), count(DISTINCT name),
            count(DISTINCT person), count(DISTINCT (who, kind)), count(DISTINCT kind),
            count(DISTINCT who) FILTER (WHERE kind > 0), count(DISTINCT who) FILTER (WHERE ms > 0),
            percentile_cont(ARRAY[0.5, 0.95]) WITHIN GROUP (ORDER BY ms DESC),
            percentile_cont(0.3) WITHIN GROUP (ORDER BY who), percentile_disc(0.3) WITHIN GROUP (ORDER BY who),
            percentile_disc(0.7) WITHIN GROUP (ORDER BY price), percentile_cont(0.7) WITHIN GROUP (ORDER BY price),
            percentile_cont(0.5) WITHIN GROUP (ORDER BY kind) FROM events GROUP BY 1"""
        self.reader.run("SET ballpark.use_page_scan = off")
        wanted = answer(self.reader, query)
        self.assertNotEqual(wanted, answer(self.main, query))
        self.assertNotIn("Page Aggregate", self.providers(query))
        for node, change in [("Page Aggregate", lambda: self.reader.run("RESET ballpark.use_page_scan")),
                             ("Gather", lambda: in_parallel(self.reader)), ("Roll-up", lambda: self.reader.run(SERVE))]:
            change()
            self.assertIn(node, self.providers(query))
            self.assertEqual(answer(self.reader, query), wanted, node)
        self.assertEqual(outcome(self.reader, query).read, {"daily"})

    def test_a_dashboards_queries_are_served_with_the_settings_on_and_exact_with_them_off(self):
        self.main.run("""CREATE TABLE events AS SELECT 1 + n % 2 AS shop_id, md5((n % 5003)::text)::uuid AS person,
            (ARRAY['view', 'view', 'cart'])[1 + n % 3]::varchar(12) AS kind, ('/item/' || n % 2)::varchar(200) AS page,
            (20 + n % 977)::float8 AS millis FROM generate_series(1, 30000) AS n""")
        self.main.run(create("pages", """SELECT shop_id, kind, page, hll_state(person) AS people,
                                         quantile_state(millis) AS spread FROM events GROUP BY 1, 2, 3"""))
        for query in [
            "SELECT count(DISTINCT person) FROM events WHERE shop_id = 1",
            """SELECT page, count(DISTINCT person) FROM events
               WHERE shop_id = 1 AND kind NOT IN ('cart', 'buy') AND page <> ''
               GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 10""",
            """SELECT kind, percentile_cont(0.5) WITHIN GROUP (ORDER BY millis),
               percentile_cont(0.95) WITHIN GROUP (ORDER BY millis) FROM events GROUP BY 1"""
        ]:
            with self.subTest(query):
                scanned = answer(self.reader, ON + "SET ballpark.use_rollups = off;" + query)
                self.assertEqual(answer(self.reader, SERVE + query), scanned)
                self.assertEqual(outcome(self.reader, query).read, {"pages"})
                self.assertEqual(answer(self.reader, OFF + query), answer(self.main, query))
                self.assertNotEqual(answer(self.main, query), scanned)
                self.assertFalse(is_estimated(self.reader, query))

    def test_a_ragged_range_by_local_day_gets_the_scans_estimates(self):
        self.main.run("""CREATE TABLE events AS SELECT timestamptz '2026-01-01Z' + n * interval '10 s' AS ts,
            n % 5003 AS who, 20 + n % 977 AS ms FROM generate_series(1, 40000) AS n;
            CREATE INDEX ON events(ts); ANALYZE events""")
        self.main.run(create("hourly", """SELECT date_bin('1 hour', ts, '2000-01-01Z') AS hour, hll_state(who) AS a,
                                          quantile_state(ms) AS b FROM events GROUP BY 1"""))
        query = """SELECT date(ts AT TIME ZONE 'Asia/Kolkata'), count(DISTINCT who),
            percentile_cont(0.95) WITHIN GROUP (ORDER BY ms) FROM events
            WHERE ts >= '2026-01-01 08:17:41Z' AND ts < '2026-01-04 08:17:41Z' GROUP BY 1"""
        scanned = answer(self.reader, query)
        self.assertNotEqual(scanned, answer(self.main, query))
        self.assertEqual(answer(self.reader, SERVE + query), scanned)
        self.assertEqual(outcome(self.reader, query).read, {"hourly"})

    def test_a_rollups_own_counting_is_exact(self):
        self.main.run("""CREATE TABLE ones AS SELECT 1 AS n; CREATE FUNCTION people() RETURNS bigint IMMUTABLE
                         LANGUAGE sql AS 'SELECT count(DISTINCT who) FROM app.visits'""")
        self.reader.run(create("scaled", "SELECT n, sum(n * people()) AS total FROM ones GROUP BY 1"))
        self.reader.run("INSERT INTO ones VALUES (1); SELECT rollup_refresh('scaled')")
        self.assertEqual(self.reader.run("SELECT total, rollup_check('scaled') FROM scaled"),
                         [(2 * self.exact[0][0], 0)])

    def test_rollup_explain_names_the_settings_that_are_missing(self):
        def reason(settings, query):
            return self.reader.value(f"{SERVE} {settings} SELECT reason FROM rollup_explain({quote(query)})")

        self.main.run(create("daily",
                             "SELECT site, hll_state(who) AS a, quantile_state(ms) AS b FROM visits GROUP BY 1"))
        distinct, percentiles = "ballpark.approximate_distinct", "ballpark.approximate_percentiles"
        self.assertEqual(reason(OFF, PEOPLE + " WHERE site = $1"), "count(DISTINCT who) " + CURE.format(distinct))
        self.assertIn(CURE.format(percentiles), reason(OFF, MEDIAN))
        self.assertIn(CURE.format(f"{distinct} and {percentiles}"), reason(OFF, QUERY))
        self.assertIn(CURE.format(percentiles), reason(OFF + f"SET {distinct} = on;", QUERY))
        self.assertIn(CURE.format(percentiles), reason(OFF, MEDIAN + " HAVING count(DISTINCT site) > 0"))
        self.assertIsNone(reason(ON, QUERY))
        for query in (PEOPLE + " WHERE ms > 5", "SELECT count(DISTINCT ms) FROM visits",
                      PEOPLE + " HAVING max(ms) > 0"):
            self.assertNotIn("ballpark.approximate", reason(OFF, query))
        self.assertEqual(reason(ON, "SELECT count(DISTINCT ms) FROM visits"),
                         "hll_distinct(ms) cannot be had from its outputs; add it to the roll-up's outputs")


engines.main()
