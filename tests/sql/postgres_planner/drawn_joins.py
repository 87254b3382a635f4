"""A table with a roll-up, two small tables with repeated and NULL keys, and seeded queries that join them."""

from serving import create

COLUMNS = "id integer NOT NULL, a integer, b text, c numeric, v integer, price numeric(8, 2), ms float8, who integer"
PLAIN = f"CREATE TABLE facts({COLUMNS}); CREATE INDEX ON facts(a);"
PARTITIONED = f"""CREATE TABLE facts({COLUMNS}) PARTITION BY LIST (a);
    CREATE TABLE facts_0 PARTITION OF facts FOR VALUES IN (0, 1);
    CREATE TABLE facts_2 PARTITION OF facts FOR VALUES IN (2);
    CREATE TABLE facts_n PARTITION OF facts DEFAULT;"""
OTHERS = """
    CREATE TABLE dim(k integer, tag text, w integer, fee numeric);
    INSERT INTO dim VALUES (1, 'x', 2, 1.5), (1, 'y', 2, 1.50), (2, 'x', NULL, 2), (7, 'z', 4, NULL), (NULL, 'x', 0, 1);
    CREATE TABLE names(name text PRIMARY KEY, size integer); INSERT INTO names VALUES ('x', 1), ('y', 0), ('q', NULL);
    CREATE TABLE nothing(LIKE dim);"""
ROLLUP = create("summary", """
    SELECT a, b, c, id % 2 AS parity, coalesce(who / 50, -1) AS band, count(*) AS n, sum(v) AS v, avg(price) AS price,
           sum(ms) AS ms, min(v) AS least, max(price) AS most, count(*) FILTER (WHERE v > 5) AS big,
           sum(coalesce(v, 100)) AS padded, hll_state(who, 6) AS users, quantile_state(v) AS spread
    FROM facts GROUP BY 1, 2, 3, 4, 5""")

OTHER_RELATIONS = ["dim", "dim", "dim", "nothing", "(SELECT * FROM dim WHERE w > 0)", "counted",
                   "(SELECT k, tag, 1 AS w, fee FROM dim)", "(TABLE dim UNION ALL TABLE dim)",
                   "(SELECT k, min(tag) AS tag, count(*)::integer AS w, sum(fee) AS fee FROM dim GROUP BY 1)",
                   "(SELECT a AS k, b AS tag, count(*)::integer AS w, max(price) AS fee FROM facts GROUP BY 1, 2)"]
SOURCES = ["facts", "facts", "facts", "(SELECT * FROM facts WHERE b <> 'y')", "(SELECT * FROM facts WHERE false)",
           "(SELECT id, coalesce(a, 7) AS a, b, c, v, price, ms, who FROM facts)"]
JOINS = ["JOIN", "JOIN", "LEFT JOIN", "LEFT JOIN", "RIGHT JOIN", "RIGHT JOIN", "FULL JOIN"]
EQUALITIES = ["f.a = d.k", "f.a = d.k", "f.b = d.tag", "f.c = d.fee", "f.id % 2 = d.k", "f.a + 1 = d.w", "f.v = d.w"]
EXTRAS = ["", "", "", " AND d.w > 1", " AND f.b = 'x'", " AND f.a <> d.w", " AND f.a IS DISTINCT FROM $1"]
MORE_JOINS = ["LEFT JOIN names ON name = f.b", "JOIN names ON size = f.a", "FULL JOIN names ON name = f.b",
              "CROSS JOIN generate_series(1, f.a) AS step",
              "LEFT JOIN LATERAL (SELECT size FROM names WHERE name = f.b LIMIT 1) AS one ON true",
              "CROSS JOIN LATERAL (SELECT size FROM names WHERE name >= f.b) AS later",
              "LEFT JOIN LATERAL (SELECT f.a AS seen, size FROM names) AS own ON own.size = own.seen",
              "LEFT JOIN facts AS twin ON twin.id = f.a", "CROSS JOIN (VALUES (1), (2)) AS two"]
# Each is listed by what it reads: the source, or also the other relation.
FILTERS = (["f.a = $1", "f.a IN (1, $1)", "f.b IS NULL", "f.c > 1", "f.id % 2 = 1", "($1 = 0 OR f.a = 2 / $1)",
            "f.a > 90", "f.a IN (SELECT k FROM dim)", "f.a NOT IN (SELECT k FROM dim WHERE w > 2)", "f.b LIKE 'x%'",
            "f.v > 3", "EXISTS (SELECT FROM dim WHERE tag = f.b)", "NOT EXISTS (SELECT FROM dim WHERE k = f.a)",
            "$1 < 2", "(f.a = 0 OR EXISTS (SELECT FROM dim WHERE k = f.a))",
            "f.a < (SELECT max(w) FROM dim WHERE tag = f.b)", "CASE WHEN f.a <> 0 THEN 6 / f.a > 2 END",
            "f.a = (SELECT min(k) FROM dim)", "coalesce(f.who / 50, -1) < 1", "f.c::text = '1.50'", "f.id IS NULL"],
           ["d.k IS NULL", "d.tag <> 'y'", "(d.w = 2 OR f.a = 0)", "coalesce(d.k, 0) = coalesce(f.a, 0)"])
GROUPS = (["f.a", "f.b", "f.a", "f.b", "f.id % 2", "f.a + 1", "coalesce(f.b, '-')", "coalesce(f.who / 50, -1)",
           "f.c > 1", "unnest(ARRAY[f.a, 1])", "f.v > 4"],
          ["d.tag", "d.k", "d.w + f.a", "coalesce(d.tag, f.b)"])
AGGREGATES = (["count(*)", "count(*)", "count(f.id)", "count(f.a)", "count(f.v)", "count(1)", "count(f.c)", "sum(f.v)",
               "avg(f.v)", "sum(f.price)", "avg(f.price)", "sum(f.ms)", "avg(f.ms)", "min(f.v)", "max(f.price)",
               "sum(f.a)", "avg(f.a)", "sum(1)", "max(f.b)", "count(DISTINCT f.a)", "sum(DISTINCT f.a)",
               "hll_state(f.who, 6)", "hll_distinct(f.who, 6)", "hll_state(f.b)", "theta_state(f.a)",
               "exact_distinct(f.b)", "quantile_state(f.v)", "approx_quantile(f.v, 0.4)", "quantile_state(f.a)",
               "approx_quantile(f.a, 0.7)", "sum(coalesce(f.v, 100))", "count(*) FILTER (WHERE f.v > 5)",
               "sum(f.v) FILTER (WHERE f.b = 'x')", "count(*) FILTER (WHERE f.a IS NULL)",
               "sum(CASE WHEN f.b = 'x' THEN f.price ELSE 0.0 END)", "sum(CASE f.a WHEN 1 THEN 1 ELSE 0 END)",
               "avg(CASE WHEN f.a > 1 THEN f.v WHEN f.b = 'y' THEN f.a END)",
               "min(CASE WHEN f.a = 1 THEN f.v ELSE 3 END)", "hll_state(CASE WHEN f.b = 'x' THEN f.who END, 6)",
               "sum(6 / f.a)", "sum(6 / f.a) FILTER (WHERE f.a <> 0)", "count(CASE WHEN f.a = $1 THEN f.id END)",
               "sum(f.c)", "exact_topk(f.a, 2)", "sum(f.a * 1.5::float8)"],
              ["count(d.k)", "sum(d.w)", "avg(d.fee)", "sum(d.w * f.a)", "max(d.tag)", "hll_state(d.tag)",
               "sum(f.v * d.w)", "quantile_state(d.w)", "sum(f.v) FILTER (WHERE d.w > 1)",
               "sum(CASE WHEN d.tag = 'x' THEN f.v ELSE d.w END)"])
OUTPUTS = ["random() = random()", "gen_random_uuid() <> gen_random_uuid()", "generate_series(1, 2)",
           "rank() OVER (ORDER BY count(*))", "6 / (count(*) % 7)", "(SELECT count(*) + max(w) FROM dim)"]
HAVINGS = ["count(*) > 9", "sum(f.v) IS NULL", "count(*) > $1"]
GROUPINGS = ["{}", "{}", "{}", "{}", "ROLLUP ({})", "CUBE ({})", "GROUPING SETS (({}), ())"]
FRAMES = ["{}", "{}", "{}", "SELECT * FROM ({}) AS q WHERE q IS NOT NULL", "SELECT count(*) FROM ({}) AS q",
          "SELECT q.* FROM generate_series(0, 2) AS turn, LATERAL ({}) AS q", "SELECT EXISTS ({})"]


class JoinDrawer:
    def __init__(self, random):
        self.random = random
        self.last_id = 0

    def some(self, choices, most, has_other=False):
        choices = choices[0] + choices[1] * 2 * has_other if isinstance(choices, tuple) else choices
        return list(dict.fromkeys(self.random.choices(choices, k=self.random.randint(0, most))))

    def tested_for_a_match(self):
        """The source is only in an IN or an EXISTS."""
        pick = self.random.choice
        test = pick(["d.k IN (SELECT a FROM facts AS f WHERE {})",
                     "EXISTS (SELECT FROM facts AS f WHERE b = d.tag AND {})",
                     "NOT EXISTS (SELECT FROM facts AS f WHERE a = d.k AND {})"]).format(pick(FILTERS[0]))
        return f"SELECT d.tag, count(*), sum(d.w), exact_topk(d.k, 2) FROM dim AS d WHERE {test} GROUP BY 1"

    def grouping(self):
        pick, has_other = self.random.choice, self.random.random() < 0.7
        source = f"{pick(SOURCES)} AS f"
        if has_other:
            sides = self.random.sample([source, f"{pick(OTHER_RELATIONS)} AS d"], 2)
            source = f"{sides[0]} {pick(JOINS)} {sides[1]} ON {pick(EQUALITIES)}{pick(EXTRAS)}"
        if self.random.random() < 0.25:
            source += f" {pick(MORE_JOINS)}"
        rest = f"FROM {source} WHERE {' AND '.join(['true', *self.some(FILTERS, 2, has_other)])}"
        groups = self.some(GROUPS, 2, has_other)
        if groups and self.random.random() < 0.1:
            return f"SELECT DISTINCT {', '.join(groups)} {rest}"
        outputs = groups + self.some(AGGREGATES, 3, has_other) or ["count(*)"]
        if groups:
            rest += f" GROUP BY {pick(GROUPINGS).format(', '.join(groups))}"
            outputs += [f"grouping({groups[0]})"] * ("unnest" not in groups[0] and self.random.random() < 0.2)
        if self.random.random() < 0.2:
            rest += f" HAVING {pick(HAVINGS)}"
        outputs += self.some(OUTPUTS, 1) if self.random.random() < 0.3 else []
        return f"SELECT {', '.join(f'{output} AS o{i}' for i, output in enumerate(outputs))} {rest}"

    def query(self):
        """It has one parameter, an integer."""
        frame = self.random.choice(FRAMES)
        sql = self.tested_for_a_match() if self.random.random() < 0.06 else self.grouping()
        sql = frame.format(sql.replace("$1", "turn") if "turn" in frame else sql)
        return f"WITH counted AS MATERIALIZED (TABLE dim) {sql}" if "counted" in sql else sql

    def insert(self, count):
        """Eighths add up exactly in any order."""
        pick = self.random.randrange

        def row():
            self.last_id += 1
            values = [pick(4), self.random.choice(["'x'", "'y'"]), self.random.choice(["1", "1.5", "1.50", "2"]),
                      pick(9), pick(999) / 100, pick(400) / 8, pick(99)]
            return f"({self.last_id}, {', '.join('NULL' if pick(8) == 0 else str(value) for value in values)})"

        return f"INSERT INTO facts VALUES {', '.join(row() for _ in range(count))};"

    def write(self):
        """Leaves rows queued and groups marked, and at times takes away all the rows of a key."""
        some = self.random.choice([f"id % 17 = {self.random.randrange(17)}", "a = 0", "v IS NULL AND b = 'y'"])
        change = self.random.choice(["v = NULL", "a = 3 - a", "price = price + 1"])
        emptied = self.random.choice([0, 9, 9])
        return f"""DELETE FROM facts WHERE {some} OR id < {self.last_id - 200}; {self.insert(25)}
                   UPDATE facts SET {change} WHERE id % 23 = {self.random.randrange(23)};
                   DELETE FROM facts WHERE a = {emptied}"""
