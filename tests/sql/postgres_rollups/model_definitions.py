"""Roll-ups drawn at random from the grammar, and the plain queries that say what they must hold."""

from dataclasses import dataclass, replace

from support.engines import quote

# Each key has conditions that a reader, rollup_keep or rollup_forget may put on it.
KEYS = {
    "day": ["{} = 4", "{} < 6", "{} BETWEEN 3 AND 8", "{} IN (0, 5, 11)", "{} = 2::bigint"],
    "day / 2": ["{} = 1", "{} >= 3", "{} % 2 = 0"],
    "date(ts AT TIME ZONE 'UTC')": ["{} = '2026-01-02'", "{} < '2026-01-07'", "{} > '2026-01-03'::timestamp"],
    "date(ts AT TIME ZONE 'Asia/Shanghai')": ["{} = '2026-01-04'", "{} <= '2026-01-04'"],
    "country": ["{} = 'se'", "{} IS NULL", "{} <> 'no'", "{} = ANY ('{{se,SE,NULL}}')"],
    "lower(country)": ["{} = 'se'", "{} IS NOT NULL", "{} IS DISTINCT FROM 'se'"],
    "who % 3": ["{} = 0", "{} > 0", "({0} = 1 OR {0} IS NULL)"],
    "is_bot": ["{}", "NOT {}"],
    "CASE page WHEN 'p0' THEN 'home' END": ["{} = 'home'", "{} IS NULL"],
}
STATES = ["hll_state(who)", "hll_state(page, 4)", "pcsa_state(who, 4)", "theta_state(who, 16)",
          "linear_state(who, 256)", "sketch_merge(sketch_add(empty, who))"]
# Floats are multiples of a quarter, so that their sums are exact; a top k has a counter for each page, so it is too.
OTHER_CALLS = ["count(*)", "count(who)", "sum(who)", "sum(amount)", "sum(ms)", "sum(id::bigint * who)", "avg(who)",
               "avg(amount)", "avg(ms)", "min(who)", "max(page)", "min(ts)", "max(amount)", "hll_distinct(who)",
               "pcsa_distinct(page)", "linear_distinct(who, 256)", "space_saving_topk(page, 3, 10)",
               "space_saving_topk_weighted(page, id + 1, 3, 10)", "approx_quantile(ms, 0.9)", "quantile_state(amount)",
               "bool_or(who % 5 = 0)", "bool_and(who % 5 > 0)"]
SUBTRACTABLE_CALLS = ["count(*)", "count(who)", "sum(who)", "sum(amount)", "avg(who)", "avg(amount)"]
CONDITIONS = ["NOT is_bot", "who > 10", "country IS NOT NULL", "page <> 'p0' OR amount < 5", "day <> 3"]


def draw_call(random, calls):
    return random.choice(calls) + (f" FILTER (WHERE {random.choice(CONDITIONS)})" if random.random() < 0.25 else "")


@dataclass(frozen=True)
class Definition:
    keys: tuple
    calls: tuple
    where: str = "true"
    is_query: bool = True
    is_history: bool = False

    @classmethod
    def draw_lists(cls, random, is_history, calls):
        """For the form of rollup_create that takes keys and sketches."""
        drawn = [draw_call(random, calls) for _ in range(random.randrange(3))]
        return cls(cls.draw_keys(random), ("count(*)", *drawn), is_query=False, is_history=is_history)

    @classmethod
    def draw_query(cls, random):
        calls = random.choice([SUBTRACTABLE_CALLS, STATES + OTHER_CALLS, STATES + OTHER_CALLS])
        return cls(cls.draw_keys(random), tuple(draw_call(random, calls) for _ in range(random.randint(1, 5))),
                   random.choice(["true", random.choice(CONDITIONS)]))

    @staticmethod
    def draw_keys(random):
        return tuple(random.sample(list(KEYS), random.choice([0, 1, 1, 1, 2, 2, 3])))

    def with_another_column(self, random):
        """Its FILTER is new, or a kept group could answer it from what it holds for another column."""
        call = f"{random.choice(STATES + OTHER_CALLS)} FILTER (WHERE id <> {len(self.calls)})"
        return replace(self, calls=(*self.calls, call), is_query=True)

    def draw_condition(self, random):
        conditions = [random.choice(KEYS[key]).format(f"k{place}") for place, key in enumerate(self.keys)]
        return " AND ".join(one for one in conditions if random.random() < 0.7) or "true"

    def named_keys(self):
        return [f"{key} AS k{place}" for place, key in enumerate(self.keys)]

    def named_calls(self):
        return [f"{call} AS c{place}" for place, call in enumerate(self.calls)]

    def select(self, outputs, source):
        where = "" if self.where == "true" else f" WHERE {self.where}"
        places = ", ".join(str(place + 1) for place in range(len(self.keys)))
        return f"SELECT {', '.join(self.named_keys() + outputs)} FROM {source}{where}{places and ' GROUP BY '}{places}"

    def query(self):
        return self.select(self.named_calls(), "events")

    def create(self, wait):
        if self.is_query:
            return f"SELECT rollup_create('r', {quote(self.query())}, {wait})"
        keys, sketches = ", ".join(self.named_keys()), ", ".join(self.named_calls()[1:])
        return f"SELECT rollup_create('r', 'events', {quote(keys)}, {quote(sketches)}, {self.is_history})"

    def key_of_row(self):
        return f"jsonb_build_array({', '.join(self.keys)})"

    def key_of_group(self):
        return f"jsonb_build_array({', '.join(f'k{place}' for place in range(len(self.keys)))})"

    def expected(self):
        """`inserted` has every row that a kept group counts. `kept` has its key, and how many calls it had then."""
        is_kept = "true" if self.is_history else f"{self.key_of_row()} IN (SELECT key FROM kept)"
        source = f"(SELECT * FROM events WHERE NOT {is_kept} UNION ALL SELECT * FROM inserted WHERE {is_kept}) AS rows"
        groups = self.select(self.named_calls(), source) + ("" if self.is_query else " HAVING count(*) > 0")
        columns = [f"k{place}" for place in range(len(self.keys))]
        columns += [f"CASE WHEN calls IS NULL OR calls > {place} THEN c{place} END" for place in range(len(self.calls))]
        return f"SELECT {', '.join(columns)} FROM ({groups}) AS groups LEFT JOIN kept ON key = {self.key_of_group()}"

    def note_kept(self, condition):
        """Brings `kept` and `inserted` in line with rollup_keep, and gives the number that it must return."""
        groups = f"({self.select(['count(*) AS n'], 'events')}) AS groups"
        is_fresh = f"{self.key_of_row()} IN (SELECT key FROM fresh)"
        return f"""
            WITH fresh AS (SELECT {self.key_of_group()} AS key FROM {groups} WHERE n > 0 AND {condition}
                           EXCEPT SELECT key FROM kept),
                 dropped AS (DELETE FROM inserted WHERE {is_fresh}),
                 copied AS (INSERT INTO inserted SELECT * FROM events WHERE {is_fresh})
            INSERT INTO kept SELECT key, {len(self.calls)} FROM fresh;
            SELECT count(*) FROM ({self.matching_kept(condition)}) AS matching"""

    def matching_kept(self, condition):
        groups = f"({self.select(['count(*) AS n'], 'inserted')}) AS groups"
        return f"SELECT key FROM {groups} JOIN kept ON key = {self.key_of_group()} WHERE {condition}"

    def note_forgotten(self, condition):
        """The same for rollup_forget."""
        return f"""WITH forgotten AS (DELETE FROM kept WHERE key IN ({self.matching_kept(condition)}) RETURNING key)
                   SELECT count(*) FROM forgotten"""
