"""A table of events with a roll-up, random changes to it, and a query that finds where the two disagree."""

COLUMNS = "id integer PRIMARY KEY, day integer, country text, who integer, page text"
KEYS = "day / 2 AS period, country"
ORDER_FREE = {"users": "hll_state(who, 6)", "small": "pcsa_state(who, 4)", "sets": "theta_state(who, 16)",
              "bits": "linear_state(who, 4096) FILTER (WHERE page <> 'p0')"}
SKETCHES = ", ".join([*(f"{call} AS {name}" for name, call in ORDER_FREE.items()),
                      "space_saving_state(page, 4) AS pages"])
CREATE = "SELECT rollup_create('daily', 'events', '{}', '{}');".format(KEYS, SKETCHES.replace("'", "''"))
REFRESH = "SELECT count(rollup_refresh('daily')) - 1;"

AS_BYTES = "substr({}, 1)".format
VIEWED = f"SELECT period, country, row_count, {', '.join(map(AS_BYTES, ORDER_FREE))} FROM daily"
# The limit keeps PostgreSQL from answering the plain query from the roll-up that it is to check.
ROWS = "(SELECT * FROM events LIMIT 1000000000) AS events"
EXACT = f"SELECT {KEYS}, count(*), {', '.join(map(AS_BYTES, ORDER_FREE.values()))} FROM {ROWS} GROUP BY 1, 2"
# One statement, so one snapshot. It prints 0 when all is well.
DISAGREEMENTS = f"""
WITH viewed AS ({VIEWED}), exact AS ({EXACT}),
     pages AS (SELECT {KEYS}, page, count(*) AS n FROM {ROWS} GROUP BY 1, 2, 3)
SELECT (SELECT count(*) FROM (SELECT * FROM viewed EXCEPT SELECT * FROM exact) AS wrong)
     + abs((SELECT count(*) FROM viewed) - (SELECT count(*) FROM exact))
     + (SELECT count(*) FROM daily WHERE sketch_estimate(pages) <> row_count)
     + (SELECT count(*) FROM daily JOIN pages AS p
          ON sketch_key(daily.period, daily.country) = sketch_key(p.period, p.country)
        WHERE sketch_count(pages, page) < n OR EXISTS (
          SELECT 1 FROM topk_rows(sketch_topk(pages, 4)) WHERE item = page AND count - error > n));
"""


class Changes:
    """Seeded statements on the rows whose ids are in `ids`."""

    def __init__(self, random, ids):
        self.random, self.ids = random, ids

    def day(self):
        return self.random.choice(["NULL", *map(str, range(8))])

    def country(self):
        return self.random.choice(["NULL", "'se'", "'no'"])

    def rows(self):
        ids = self.random.sample(self.ids, self.random.choice([1, 1, 3, 20]))
        return ", ".join(f"({id}, CAST({self.day()} AS integer), {self.country()}, {self.random.randrange(500)},"
                         f" 'p{int(self.random.expovariate(0.4))}')" for id in ids)

    def some(self):
        first = self.random.choice(self.ids)
        return f"id BETWEEN {first} AND {min(first + self.random.choice([0, 2, 15]), self.ids[-1])}"

    def insert(self):
        return f"INSERT INTO events VALUES {self.rows()} ON CONFLICT DO NOTHING;"

    def upsert(self):
        return (f"INSERT INTO events VALUES {self.rows()}"
                " ON CONFLICT (id) DO UPDATE SET who = excluded.who, day = excluded.day;")

    def update(self):
        changes = [f"day = {self.day()}", f"country = {self.country()}", "who = who + 1", "who = who"]
        return f"UPDATE events SET {self.random.choice(changes)} WHERE {self.some()};"

    def delete(self):
        return f"DELETE FROM events WHERE {self.some()};"

    def any(self):
        return self.random.choice([self.insert, self.insert, self.upsert, self.update, self.delete])()
