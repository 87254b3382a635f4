"""A served query is planned twice. These are the shapes in which the first time leaves a trap for the second."""

from harness import PLAIN, rows
from serving import ServingCase, create
from support import engines

DAYS = "CREATE TABLE days AS SELECT n AS day, n % 2 AS kind FROM generate_series(3, 14) AS n;"
DAILY = create("daily", "SELECT day, id / 10 AS tens, count(*) AS n FROM events GROUP BY 1, 2")
# Its two values are equal, and *= and *< tell them apart.
PRICES = """CREATE TYPE price AS (amount numeric); CREATE TABLE prices(day integer, price price);
            INSERT INTO prices VALUES (1, ROW(1.0)), (2, ROW(1.00));"""


class Replanning(ServingCase):
    def setUp(self):
        super().setUp()
        self.main.run(PLAIN + rows(1, 200) + DAYS + DAILY + PRICES + "ANALYZE")

    def test_a_lateral_subquery_that_has_been_flattened(self):
        self.assert_each(
            self.assert_served, "SELECT z, count(*) FROM {} GROUP BY 1",
            "events AS e, LATERAL (SELECT kind AS z FROM days WHERE day >= e.day) AS d",
            "events AS e LEFT JOIN LATERAL (SELECT e.day AS z, day FROM days) AS d ON d.day = e.day",
            "days AS d LEFT JOIN LATERAL (SELECT d.kind AS z, day FROM events) AS e ON d.day = e.day")

    def test_a_lateral_reference_to_an_output_that_is_a_subquery(self):
        query = """SELECT sum(y) FROM events LEFT JOIN (SELECT day, ({}) AS x FROM days AS d) AS d USING (day),
                   LATERAL (SELECT x AS y OFFSET 0) AS copy"""
        self.assert_each(self.assert_agrees, query, "SELECT max(day) FROM days",
                         "SELECT max(day) FROM days WHERE kind = d.kind")

    def test_a_first_table_that_the_planner_has_removed(self):
        self.main.run("ALTER TABLE days ADD PRIMARY KEY (day)")
        self.assert_served("SELECT count(*) FROM days RIGHT JOIN events USING (day)")
        self.assert_each(self.assert_agrees, "SELECT count(*) FROM days AS a JOIN days AS b USING (day) {}", "",
                         "JOIN events USING (day)")

    def test_a_cte_keeps_its_own_statistics(self):
        self.main.run("CREATE TABLE tags AS SELECT (n % 3)::text AS tag FROM generate_series(1, 9) AS n; ANALYZE tags")
        self.assert_served("""WITH kept AS MATERIALIZED (TABLE tags)
                              SELECT count(*) FROM events, kept JOIN tags USING (tag)""")

    def test_a_function_that_is_inlined_only_the_second_time(self):
        self.main.run("""CREATE FUNCTION later(integer) RETURNS SETOF integer STABLE LANGUAGE sql
                         AS 'SELECT day FROM days WHERE day > (SELECT $1)'""")
        self.assert_each(self.assert_agrees, "SELECT count(*) FROM events JOIN later((SELECT 4)) ON later = day {}",
                         "", "WHERE day NOT IN (SELECT day + 4 FROM days)")

    def test_a_volatile_function_deep_in_a_subquery(self):
        self.assert_each(
            self.assert_not_planned, "SELECT count(*) FROM events AS e {}",
            "WHERE day < (SELECT (SELECT random() + e.day + 1))",
            "WHERE EXISTS (SELECT FROM days GROUP BY kind HAVING (SELECT random() + sum(kind)) > e.day)",
            ", LATERAL (VALUES ((SELECT random() + e.day)), (1)) AS drawn")

    def test_two_groups_that_become_one_expression(self):
        self.assert_agrees("""SELECT (id >= 50)::integer, (id / 10 >= 5)::integer, count(*) FROM events
                              GROUP BY CUBE (id >= 50, id / 10 >= 5)""")

    def test_a_grouping_with_another_equality(self):
        self.main.run(create("priced", "SELECT price, count(*) AS n FROM prices GROUP BY 1"))
        self.assert_served("SELECT count(*) FROM prices GROUP BY price ORDER BY price USING >", "priced")
        self.assert_each(self.assert_not_planned, "SELECT {} ORDER BY price USING *<",
                         "count(*) FROM prices GROUP BY price", "DISTINCT price FROM prices")

    def test_a_having_with_another_equality(self):
        query = "SELECT count(*) FROM events JOIN prices USING (day) GROUP BY price HAVING price *= ROW({})::price"
        # Either spelling may stand for the group.
        scanned, served = (sorted(row for amount in ("1.0", "1.00") for row in connection.run(query.format(amount)))
                           for connection in (self.main, self.reader))
        self.assertEqual(served, scanned)


engines.main()
