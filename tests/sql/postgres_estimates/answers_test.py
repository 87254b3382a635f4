"""What the estimates answer: as the server does while a sketch is exact, and within the stated error after that."""

import math
import random

import psycopg2

from estimating import QUERY, EstimatingCase, is_estimated, top_of
from serving import answer
from support import engines
from support.engines import Postgres

# As the manual states it.
BOUND = 0.0055
NUMBER_TYPES = ["int2", "int4", "int8", "float4", "float8", "numeric", "numeric(9, 3)", "numeric(5, -1)", "price"]
FRACTIONS = ["0", "0.1", "0.5", "0.999", "1", "NULL::float8", "NULL::float8[]", "'{}'::float8[]",
             "ARRAY[0.9, NULL, 0, 0.25, 1]", "'{{0.1,0.7},{0.4,NULL}}'::float8[]"]


def percentiles(value, fractions):
    return ", ".join(f"percentile_{kind}({fraction}) WITHIN GROUP (ORDER BY {value} {order})"
                     for kind in ("cont", "disc") for order in ("ASC", "DESC") for fraction in fractions)


class Answers(EstimatingCase):
    def assert_same(self, query, estimated=True):
        with self.subTest(query[:200]):
            self.assertEqual(answer(self.reader, query), answer(self.main, query))
            self.assertEqual(is_estimated(self.reader, query), estimated)

    def test_they_are_off_until_asked_for_and_each_has_its_setting(self):
        self.assertFalse(is_estimated(self.main, QUERY))
        self.assertEqual(self.reader.run(QUERY), self.estimated)
        self.assertEqual(self.reader.run("SET ballpark.approximate_distinct = off;" + QUERY),
                         [(self.exact[0][0], self.estimated[0][1])])
        self.assertEqual(self.main.run("SET ballpark.approximate_distinct = on;" + QUERY),
                         [(self.estimated[0][0], self.exact[0][1])])

    def test_explain_names_each_estimate_and_its_error(self):
        lines = [line.strip() for [line] in self.reader.run("EXPLAIN (ANALYZE, VERBOSE) " + QUERY)]
        self.assertTrue(lines[0].startswith("Custom Scan (Estimate)"), lines)
        self.assertIn("Distinct Counts: estimated, with a standard error of 0.81%", lines)
        self.assertIn("Percentiles: estimated, within 0.55% of the value", lines)
        self.assertNotIn("Percentiles", top_of(self.reader, "SELECT count(DISTINCT who) FROM visits"))
        self.assertFalse(is_estimated(self.reader, "SELECT count(who), sum(DISTINCT who) FROM visits"))

    def test_they_reach_aggregates_anywhere_in_a_query(self):
        self.main.run("CREATE VIEW totals AS SELECT site, count(DISTINCT who) AS n FROM visits GROUP BY 1")
        by_hand = {"count(DISTINCT who)": "hll_distinct(who)", "count(DISTINCT v.who)": "hll_distinct(v.who)",
                   "percentile_disc(0.9) WITHIN GROUP (ORDER BY ms)": "approx_quantile(ms, 0.9)"}
        for query in [
            "SELECT * FROM (SELECT {} AS a FROM visits AS v) AS s",
            "WITH s AS MATERIALIZED (SELECT {} AS a FROM visits AS v) SELECT * FROM s, s AS again",
            "SELECT 1 UNION ALL SELECT {} FROM visits AS v",
            "SELECT (SELECT {} FROM visits AS v WHERE site <> n) FROM generate_series(0, 3) AS n",
            "SELECT (SELECT (SELECT {})) FROM visits AS v",
            "SELECT * FROM generate_series(3, 4) AS n, LATERAL (SELECT {} FROM visits AS v WHERE site < n) AS s",
            "SELECT * FROM abs((SELECT {} FROM visits AS v))",
            "VALUES ((SELECT {} FROM visits AS v)), (0)",
            "SELECT {} FILTER (WHERE who > 9) FROM visits AS v",
            "SELECT n, {} FROM visits AS v JOIN generate_series(3, 4) AS n ON site < n GROUP BY ROLLUP (1)",
            "SELECT sum({}) OVER () FROM visits AS v",
            "SELECT count(DISTINCT site), max((SELECT {} FROM visits AS v)) FROM visits",
            "SELECT count(DISTINCT site) FILTER (WHERE (SELECT {0} FROM visits AS v) = {1}) FROM visits",
            "SELECT 1 FROM visits AS v HAVING {0} = {1}",
            "SELECT who < 0 FROM (TABLE visits UNION ALL SELECT 0, -1, 0) AS v GROUP BY 1 "
            "ORDER BY {0} = {1} DESC, 1 DESC LIMIT 1",
        ]:
            for exact, ours in by_hand.items():
                with self.subTest(query, aggregate=exact):
                    value = f"(SELECT {ours} FROM visits AS v)"
                    found = sorted(map(repr, self.reader.run(query.format(exact, value))))
                    self.assertEqual(found, sorted(map(repr, self.main.run(query.format(ours, value)))))
                    self.assertNotEqual(found, sorted(map(repr, self.main.run(query.format(exact, value)))))
        definition = self.main.value("SELECT pg_get_viewdef('totals')")
        capped = "SELECT site, least(hll_distinct(who), count(*)) FROM visits GROUP BY 1"
        self.assertCountEqual(self.reader.run("TABLE totals"), self.main.run(capped))
        self.assertEqual(self.reader.value("SELECT pg_get_viewdef('totals')"), definition)

    def test_columns_keep_their_names_types_and_origins(self):
        query = "SELECT site, count(DISTINCT who) FROM visits WHERE who < 99 GROUP BY 1 ORDER BY max(ms) LIMIT 2"
        self.assert_same(query)
        self.assert_same("SELECT FROM visits HAVING count(DISTINCT site) = 3")
        self.reader.run(query)
        origin = self.reader.cursor.description[0]
        self.assertEqual((origin.table_oid, origin.table_column),
                         (self.main.value("SELECT 'visits'::regclass::oid"), 1))

    def test_a_distinct_count_is_never_more_than_the_rows(self):
        rows = self.reader.run("""SELECT count(*), count(DISTINCT n), hll_distinct(n)
                                  FROM generate_series(1, 40000) AS n GROUP BY n % 10""")
        self.assertEqual([found for _, found, _ in rows], [min(count, estimate) for count, _, estimate in rows])
        self.assertTrue(any(estimate > count for count, _, estimate in rows))

    def test_few_distinct_values_of_any_type_are_counted_exactly(self):
        self.main.run("""CREATE TYPE mood AS ENUM ('low', 'high'); CREATE TYPE pair AS (a integer, b text);
                         CREATE DOMAIN label AS varchar(9) COLLATE "POSIX"; CREATE DOMAIN feeling AS mood;
                         CREATE DOMAIN word AS text""")
        for value in ["who % 1024", "nullif(site, 1)", "NULL::integer", "'a'", "site::text::name", "site::varchar",
                      "site::label", "(site || repeat(' ', who % 2))::bpchar", "round(site, who % 3)", "site::oid",
                      "(ARRAY['NaN', '-0', '0', 'inf'])[who % 5]::float8", "('10.0.0.' || site)::cidr", "site > 0",
                      "(ARRAY['1 mon', '30 days', '1 day'])[site + 1]::interval", "to_jsonb(round(site, who % 3))",
                      "md5(site::text)::uuid", "(enum_range(NULL::mood))[site]",
                      "(enum_range(NULL::mood))[site]::feeling", "(site, who % 7)", "(nullif(site, 1), NULL::text)",
                      "(site, (who % 2, 'a'::text))", 'site::text::name COLLATE "POSIX"', 'site::word COLLATE "C"',
                      "(site, who % 2)::pair"]:
            call = f"count(DISTINCT {value})"
            self.assert_same(f"SELECT {call}, {call} FILTER (WHERE who < 0) FROM visits")
        self.assert_same("SELECT count(DISTINCT visits) FROM visits WHERE who < 99")
        self.assertEqual(self.reader.run("SELECT count(DISTINCT (who, who % 2)) FROM visits"),
                         self.main.run("SELECT hll_distinct((who, who % 2)) FROM visits"))

    def test_a_type_whose_equality_is_not_ours_stays_exact(self):
        self.main.run("""CREATE EXTENSION citext SCHEMA app; CREATE TYPE named AS (a integer, b citext);
                         CREATE TABLE names AS SELECT unnest('{Ann,ANN,Bo}'::citext[]) AS name""")
        values = ["name", "(1, name)", "(1, name)::named", "names", "length(name)::money",
                  "array_fill(1, ARRAY[1], ARRAY[length(name)])", "int4range(0, length(name))"]
        if self.main.value("SELECT count(*) > 0 FROM pg_collation WHERE collname = 'und-x-icu'"):
            self.main.run("""CREATE COLLATION any_case
                             (provider = icu, locale = 'und-u-ks-level2', deterministic = false)""")
            values += ["name::text COLLATE any_case", "(1, lower(name) COLLATE any_case)"]
        for value in values:
            self.assert_same(f"SELECT count(DISTINCT {value}) FROM names", estimated=False)
        self.assert_same("""SELECT count(DISTINCT name), count(DISTINCT name::text), count(DISTINCT lower(name))
                            FROM names""")

    def test_a_citext_that_has_become_text_is_counted_as_text(self):
        self.main.run("""CREATE EXTENSION citext SCHEMA app; CREATE DOMAIN label AS varchar;
            CREATE TABLE names AS SELECT unnest('{Ann,ANN,Bo}'::citext[]) AS name FROM generate_series(1, 999);
            CREATE FUNCTION inlined(citext) RETURNS text IMMUTABLE LANGUAGE sql AS 'SELECT $1'; ANALYZE names""")
        for value in ['name::text COLLATE "C"', "inlined(name)", "CASE WHEN true THEN name ELSE ''::text END",
                      'name::label COLLATE "C"', 'name::bpchar COLLATE "C"']:
            self.assert_same(f"SELECT count(DISTINCT {value}) FROM names")
            self.assert_same(f"SELECT count(DISTINCT x) FROM (SELECT {value} AS x FROM names) AS s")

    def test_text_that_may_not_convert_to_utf8_stays_exact(self):
        reader = self.new_reader(self.enterContext(Postgres("ENCODING WIN1252 LOCALE 'C'")))
        for value in ("chr(n)", "to_jsonb(chr(n))", "(1, chr(n))", "n"):
            query = f"SELECT count(DISTINCT {value}) FROM generate_series(1, 255) AS n"
            self.assertEqual((reader.value(query), is_estimated(reader, query)), (255, value == "n"))

    def test_percentiles_of_few_values_are_the_servers(self):
        self.main.run("CREATE DOMAIN price AS numeric(9, 2) CHECK (VALUE > -999)")
        for type in NUMBER_TYPES:
            self.main.run(f"""DROP TABLE IF EXISTS few; CREATE TABLE few AS
                SELECT n % 4 AS k, (CASE WHEN n % 4 > 0 THEN trim_scale(n * n % 251 / 8.0 * 7 - 60) END)::{type} AS x
                FROM generate_series(1, 999) AS n""")
            self.assert_same(f"SELECT {percentiles('x', FRACTIONS)} FROM few GROUP BY k")
            self.assert_same(f"SELECT {percentiles('x', FRACTIONS)} FROM few WHERE k < 0")
        self.assert_same("""SELECT (percentile_cont('[0:1]={0.1,0.7}'::float8[]) WITHIN GROUP (ORDER BY x))::text
                            FROM few""")
        self.assert_same(f"SELECT {percentiles('x', ['k / 3.0'])} FROM few GROUP BY k")
        self.assert_same(f"SELECT {percentiles('x', ['k / 3.0'])} FROM few GROUP BY CUBE (k)")
        self.assert_same(f"SELECT {percentiles('x', ['0', '1'])} FROM (VALUES (9223372036854775807), "
                         "(-9223372036854775808)) AS ends(x)")

    def test_nan_and_infinities_are_as_in_the_server(self):
        fractions = [f"{n / 20}" for n in range(21)]
        for type in ("float4", "float8", "numeric"):
            self.assert_same(f"""SELECT {percentiles('x', fractions)}
                                 FROM unnest('{{NaN,NaN,inf,inf,-inf,-inf,1,-2,NULL}}'::{type}[]) AS x""")
        many = "(SELECT ms FROM visits UNION ALL SELECT unnest('{NaN,inf,-inf}'::float8[]) FROM visits) AS s"
        self.assert_same(f"SELECT {percentiles('ms', ['0', '0.1', '0.9', '1'])} FROM {many}")

    def test_a_bad_fraction_is_the_servers_error(self):
        for fraction, rows in [("1.5", "true"), ("'NaN'::float8", "false"), ("ARRAY[0.5, -1]", "true")]:
            errors = []
            for connection in (self.main, self.reader):
                with self.assertRaises(psycopg2.DataError) as caught:
                    connection.run(f"SELECT {percentiles('ms', [fraction])} FROM visits WHERE {rows}")
                errors.append((caught.exception.pgcode, caught.exception.diag.message_primary))
            self.assertEqual(*errors)
        self.assert_same(f"SELECT {percentiles('ms', ['ARRAY[2]'])} FROM visits WHERE who < 0")

    def test_the_support_functions_refuse_other_arguments(self):
        for sketch, model in [("quantile_state(ms)", "NULL::text"), ("hll_state(ms)", "NULL::float8")]:
            with self.assertRaisesRegex(psycopg2.Error, "ballpark_percentile: "):
                self.main.run(f"SELECT ballpark_percentile({sketch}, 0.5, true, false, {model}, NULL) FROM visits")

    def test_percentiles_of_other_types_stay_exact(self):
        self.assert_same("""SELECT percentile_cont(0.5) WITHIN GROUP (ORDER BY ms * interval '1 s'),
                            mode() WITHIN GROUP (ORDER BY ms),
                            percentile_disc(0.5) WITHIN GROUP (ORDER BY who::text) FROM visits""", estimated=False)

    def test_percentiles_of_one_column_share_a_sketch(self):
        query = f"SELECT {percentiles('who', ['0.5', 'ARRAY[0.9]'])} FROM visits"
        self.main.run("INSERT INTO visits SELECT visits.* FROM visits, generate_series(1, 3); ANALYZE visits")
        partial = top_of(self.reader, query, ", VERBOSE")["Plans"][0]["Plans"][0]
        self.assertEqual(partial["Custom Plan Provider"], "Page Aggregate")
        self.assertEqual(len(partial["Output"]), 1, partial["Output"])

    def test_percentiles_keep_their_bound(self):
        draw = random.Random(39)
        shapes = [lambda: draw.lognormvariate(0, 3), lambda: -draw.expovariate(1), lambda: draw.gauss(0, 1),
                  lambda: draw.choice((-1, 1)) * draw.uniform(1000, 2000), lambda: 1e9 + draw.random(),
                  lambda: draw.choice((-1, 0, 1)) * 10 ** draw.uniform(-300, 300)]
        has_crossed_zero = has_differed = False
        for shape in shapes:
            values = sorted(shape() for _ in range(draw.randrange(600, 3000)))
            # The last lies between the two values on either side of zero.
            across = max(sum(value < 0 for value in values) - 0.5, 0) / (len(values) - 1)
            fractions = [0.0, 1.0, *(draw.random() for _ in range(100)), min(across, 1)]
            query = f"""SELECT {percentiles('x', [f"'{{{str(fractions)[1:-1]}}}'::float8[]"])}
                        FROM unnest('{{{str(values)[1:-1]}}}'::float8[]) AS x"""
            [found], [exact] = self.reader.run(query), self.main.run(query)
            has_differed |= found != exact
            for column, ordered in enumerate([values, values[::-1]]):
                for i, fraction in enumerate(fractions):
                    place = fraction * (len(values) - 1)
                    neighbours = ordered[math.floor(place)], ordered[math.ceil(place)]
                    has_crossed_zero |= min(neighbours) < 0 < max(neighbours)
                    size = max(map(abs, neighbours)) if min(neighbours) < 0 < max(neighbours) else abs(exact[column][i])
                    self.assertLessEqual(abs(found[column][i] - exact[column][i]), BOUND * size)
                    self.assertLessEqual(abs(found[column + 2][i] - exact[column + 2][i]),
                                         BOUND * abs(exact[column + 2][i]))
        self.assertTrue(has_crossed_zero and has_differed)

    def test_an_integer_percentile_is_rounded(self):
        query = """SELECT percentile_disc(ARRAY(SELECT generate_series(0, 200) / 200.0)::float8[])
                   WITHIN GROUP (ORDER BY who - 3000) FROM visits"""
        for found, exact in zip(self.reader.value(query), self.main.value(query), strict=True):
            self.assertIsInstance(found, int)
            self.assertLessEqual(abs(found - exact), BOUND * abs(exact) + 0.5)


engines.main()
