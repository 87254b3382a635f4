"""A table with two roll-ups, and seeded queries on it that know which of the two can serve them."""

from dataclasses import dataclass

from serving import create

COLUMNS = """id integer, ts timestamp, tenant integer, country text, who integer, page text, cents integer,
             price numeric(8, 2), ms double precision, is_bot boolean"""
PLAIN = f"CREATE TABLE events({COLUMNS});"
PARTITIONED = f"""CREATE TABLE events({COLUMNS}) PARTITION BY RANGE (ts);
    CREATE TABLE january PARTITION OF events FOR VALUES FROM ('2026-01-01') TO ('2026-02-01');
    CREATE TABLE others PARTITION OF events DEFAULT;"""
VIEWS = """CREATE VIEW all_events AS TABLE events;
           CREATE VIEW first_tenants AS SELECT * FROM events WHERE tenant IS DISTINCT FROM 2;
           CREATE VIEW big_events AS SELECT * FROM events WHERE cents > 20;"""
ROLLUPS = create("daily", """
    SELECT date(ts) AS day, tenant, country, count(*) AS n, count(page) AS pages, sum(cents) AS cents,
           count(cents) AS paid, avg(price) AS price, min(cents) AS least, max(page) AS last_page, sum(ms) AS ms,
           count(*) FILTER (WHERE cents > 50) AS big, hll_state(who, 8) AS users, pcsa_distinct(who, 4) AS few,
           approx_quantile(ms, 0.95) AS p95, space_saving_state(page, 20) AS top
    FROM events GROUP BY 1, 2, 3""") + create("humans", """
    SELECT date_trunc('month', ts) AS month, tenant, count(*) AS n, sum(cents) AS cents, hll_distinct(page, 8) AS pages,
           theta_state(who, 16) AS users
    FROM events WHERE NOT is_bot GROUP BY 1, 2""")

DAILY, HUMANS = frozenset(["daily"]), frozenset(["humans"])
BOTH, NEITHER = DAILY | HUMANS, frozenset()
# Each piece of a query is listed under the roll-ups that can serve it.
GROUPS = {
    BOTH: ["tenant", "tenant % 2", "tenant > 1", "coalesce(tenant, -1)", "tenant::text", "date(ts)", "ts::date",
           "extract(dow FROM date(ts))", "date(ts) - tenant", "date_trunc('month', ts)", "date_trunc('hour', ts)",
           "to_char(date_trunc('month', ts), 'YYYY-MM')"],
    DAILY: ["country", "upper(country)", "country IS NULL", "CASE WHEN tenant = 1 THEN country END",
            "country || tenant"],
    NEITHER: ["page", "ts + interval '1 hour'", "who % 2", "country || page", "tenant + cents / 50"],
}
AGGREGATES = {
    BOTH: ["count(*)", "sum(cents)", "count(*) + 1", "sum(cents) * 2 - count(*)", "min(tenant)", "max(tenant)",
           "count(DISTINCT tenant)", "count(*) FILTER (WHERE tenant = 2)", "sum(cents) FILTER (WHERE tenant > 5)",
           "avg(cents)", "max(date(ts))", "sum(cents) FILTER (WHERE ts > '2026-01-31 07:00')"],
    DAILY: ["count(page)", "avg(price)", "min(cents)", "max(page)", "avg(ms)",
            "count(*) FILTER (WHERE cents > 50)", "hll_state(who, 8)", "hll_distinct(who, 8)",
            "sketch_estimate(hll_state(who, 8))", "hll_distinct(who, 8) FILTER (WHERE country = 'se')",
            "pcsa_distinct(who, 4)", "pcsa_state(who, 4)", "approx_quantile(ms, 0.95)", "approx_quantile(ms, 0.5)",
            "quantile_state(ms)", "space_saving_topk(page, 3, 20)", "space_saving_topk(page, 2, 10)",
            "count(DISTINCT country)", "min(country)", "sum(ms)"],
    HUMANS: ["hll_distinct(page, 8)", "hll_state(page, 8)", "theta_state(who, 16)"],
    NEITHER: ["count(who)", "max(cents)", "min(page)", "sum(cents + 1)", "sum(DISTINCT cents)", "avg(who)",
              "count(DISTINCT who)", "hll_distinct(who, 10)", "hll_distinct(who + 1, 8)", "hll_distinct(cents, 8)",
              "count(*) FILTER (WHERE cents >= 50)", "sum(cents) FILTER (WHERE cents > 50)", "max(ts)",
              "approx_quantile(ms, 0.95, 8)", "approx_quantile(cents, 0.95)", "space_saving_topk(page, 3, 21)",
              "pcsa_distinct(who, 6)", "exact_distinct(who)", "morris_count(who, 1.000000000000001, 1)"],
}
# One dictionary for each column, so that no query contradicts itself. A {} is a tenant, or a parameter that holds one.
FILTERS = [
    {BOTH: ["tenant = {}", "tenant <> {}", "tenant IN (1, {})", "tenant >= {}", "tenant IS NULL", "tenant = {} + 70",
            "(tenant IS NULL OR tenant < {})", "tenant IS DISTINCT FROM {}", "tenant = (SELECT {})"],
     DAILY: ["(tenant = {} OR country = 'no')"],
     NEITHER: ["(tenant = {} OR cents > 90)", "tenant < who", "tenant + random() < 50"]},
    {DAILY: ["country = 'se'", "country IS NOT NULL", "country LIKE 'n%'", "length(country) > {}",
             "country = ANY ('{{se,no}}')", "country <> current_user"],
     NEITHER: ["page = 'p1'", "country < page", "cents > 50", "who IS NOT NULL"]},
    {BOTH: ["ts >= '2026-02-01'", "ts < '2026-02-01'", "ts >= '2026-01-01' AND ts < '2026-03-01'",
            "'2026-02-01' <= ts", "ts >= '2026-01-31'", "ts >= '2026-01-31' AND ts < '2026-02-02'",
            "date(ts) = '2026-02-01'", "date(ts) > date '2026-01-29' + {}", "date(ts) < current_date",
            "ts > '2026-02-01'", "ts <= '2026-02-01'", "ts = '2026-02-01'", "ts >= '2026-01-31 12:00'",
            "ts BETWEEN '2026-01-31' AND '2026-02-01'", "ts < '2026-02-01 00:00:00.000001'",
            "ts >= '2026-01-31' AND ts < '2026-02-01 06:00'"],
     NEITHER: ["ts::text < '2026-02'", "ts > date '2026-01-30' + tenant"]},
]
# `humans` needs the first kind.
BOT_FILTERS = {HUMANS: ["NOT is_bot", "is_bot = false"], NEITHER: ["is_bot", "is_bot IS NOT TRUE"]}
SOURCES = {
    BOTH: ["events", "events", "app.events AS e", "all_events", "first_tenants", "(SELECT * FROM events) AS e", "cte",
           "events CROSS JOIN (VALUES (1), (2)) AS twice"],
    NEITHER: ["big_events", "(SELECT * FROM events ORDER BY id, ts LIMIT 100) AS e",
              "events TABLESAMPLE BERNOULLI (50) REPEATABLE (1)"],
}
HAVINGS = {BOTH: ["count(*) > 12", "sum(cents) IS NOT NULL"], DAILY: ["hll_distinct(who, 8) > 9"],
           NEITHER: ["max(who) > 80"]}
FRAMES = ["{}", "{}", "{}", "{} ORDER BY 1 DESC", "SELECT * FROM ({}) AS q WHERE a0 IS NOT NULL",
          "WITH q AS MATERIALIZED ({}) SELECT * FROM q", "SELECT q.*, n FROM ({}) AS q, generate_series(1, 2) AS n"]


@dataclass
class Query:
    template: str
    tenant: int
    servers: frozenset

    @property
    def sql(self):
        return self.template.replace("$1", str(self.tenant))


class Drawer:
    def __init__(self, random):
        self.random = random
        self.last_id = 0

    def query(self):
        """Two in three are meant for a roll-up. The others differ from such a one by a piece or two."""
        target = self.random.choice([DAILY, DAILY, HUMANS])
        slip = self.random.choice([0, 0, 0.25])
        servers = set(BOTH)

        def piece(choices):
            may_slip = self.random.random() < slip
            fitting = [(key, text) for key, texts in choices.items() for text in texts if (target <= key) != may_slip]
            if not fitting:
                return None
            key, text = self.random.choice(fitting)
            servers.intersection_update(key)
            return text

        def sometimes(share, *lists):
            return [text for choices in lists if self.random.random() < share and (text := piece(choices))]

        groups = sorted(set(sometimes(0.45, GROUPS, GROUPS)))
        aggregates = [piece(AGGREGATES), *sometimes(0.5, AGGREGATES, AGGREGATES)]
        bots = sometimes(0.95, BOT_FILTERS) if target == HUMANS else []
        if not bots:
            servers.discard("humans")
        filters = bots + [text.format("$1") for text in sometimes(0.35, *FILTERS)]
        source = piece(SOURCES)
        outputs = [f"{group} AS g{i}" for i, group in enumerate(groups)]
        outputs += [f"{aggregate} AS a{i}" for i, aggregate in enumerate(aggregates)]
        outputs += sometimes(0.1, {BOTH: ["rank() OVER (ORDER BY count(*))", "sum(count(*)) OVER ()"]})
        clauses = [("WHERE", " AND ", filters), ("GROUP BY", ", ", groups), ("HAVING", "", sometimes(0.2, HAVINGS))]
        sql = "WITH cte AS (TABLE events) " * (source == "cte") + f"SELECT {', '.join(outputs)} FROM {source}"
        sql += "".join(f" {word} {joint.join(parts)}" for word, joint, parts in clauses if parts)
        return Query(self.random.choice(FRAMES).format(sql), self.random.randrange(3), frozenset(servers))

    def queries(self, count):
        return [self.query() for _ in range(count)]

    def maybe(self, value):
        return "NULL" if self.random.random() < 0.08 else value

    def time(self):
        """Often on an edge, or a microsecond from one."""
        day = self.random.choice(["01-30", "01-31", "02-01", "02-02"])
        time = self.random.choice(["00:00", "00:00:00.000001", "09:30", "12:00", "23:59:59.999999"])
        return self.maybe(f"'2026-{day} {time}'")

    def insert(self, count):
        """Eighths add up exactly in any order, and seven pages fit every top k, so that answers must be identical."""
        pick = self.random.randrange

        def row():
            self.last_id += 1
            values = [pick(3), self.random.choice(["'se'", "'no'"]), pick(99), f"'p{pick(1 + pick(7))}'", pick(-9, 99),
                      pick(9999) / 100, pick(4000) / 8, pick(4) == 0]
            return f"({self.last_id}, {self.time()}, {', '.join(str(self.maybe(value)) for value in values)})"

        return f"INSERT INTO events VALUES {', '.join(row() for _ in range(count))};"

    def write(self):
        first = self.random.randrange(self.last_id)
        some = f"WHERE id BETWEEN {first} AND {first + self.random.choice([0, 3, 12])};"
        changes = [f"ts = {self.time()}", "tenant = 2 - tenant", "is_bot = NOT is_bot", "cents = NULL, who = who + 1"]
        return self.random.choice([self.insert(1), self.insert(9), f"DELETE FROM events {some}",
                                   f"UPDATE events SET {self.random.choice(changes)} {some}"])
