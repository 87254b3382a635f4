"""Tables, writes and roll-ups for the model test, drawn at random."""

from dataclasses import dataclass, field

from support.engines import quote

COLUMNS = "id, day, country, who, page, amount, code, slot, mood, text, note"
# What each kind of table adds to a column's declaration, and to the table's.
TABLE_KINDS = [
    {},
    {},
    {"id": "PRIMARY KEY"},
    {"id": "PRIMARY KEY DESC"},
    {"id": "PRIMARY KEY ON CONFLICT REPLACE", "slot": "UNIQUE ON CONFLICT IGNORE"},
    {"id": "NOT NULL PRIMARY KEY", "options": "WITHOUT ROWID"},
    {"constraint": ", PRIMARY KEY (code COLLATE NOCASE, slot)", "options": "WITHOUT ROWID"},
    {"id": "PRIMARY KEY", "code": "COLLATE NOCASE UNIQUE"},
    {"slot": "NOT NULL ON CONFLICT REPLACE DEFAULT '3' UNIQUE ON CONFLICT REPLACE"},
    {"constraint": ", UNIQUE (code, slot)"},
    {"constraint": ", pair TEXT AS (code || '/' || slot) UNIQUE"},
    {"slot": "NOT NULL DEFAULT 2", "constraint": ", half TEXT AS (slot / 2) STORED, pair AS (code || half) UNIQUE"},
]
UNIQUE_INDEXES = [
    "(id)", "(lower(code) DESC, slot)", "(code COLLATE NOCASE, slot % 4)", "(slot) WHERE day > 2", "(mood, id)",
    "(CAST(slot AS text), text)", "(CASE WHEN day = '1' THEN slot END)", "(code) WHERE country = 'SE'",
]
# Each key, and what makes equal values of it print alike.
KEYS = {"day": "{}", "day / 2": "{}", "country": "lower({})", "CAST(day AS text)": "{}", "page": "{}",
        "upper(country)": "{}", "day = '1'": "{}", "code COLLATE NOCASE": "lower({})",
        "(page || substr('  ', 1, who % 3)) COLLATE RTRIM": "rtrim({})", "amount": "{}"}
SKETCHES = {"hll_state(who, 6)": "hex({})", "pcsa_state(who, 4)": "hex({})", "theta_state(who, 16)": "hex({})",
            "linear_state(who, 512)": "hex({})", "space_saving_state(page, 50)": "sketch_count({}, 'p1')",
            "space_saving_state_weighted(page, who, 50)": "sketch_estimate({})",
            "sketch_merge(sketch_add(sketch_empty('hll'), who))": "hex({})"}
# The floats are quarters, so their sums do not round.
OUTPUTS = {**SKETCHES, "count(*)": "{}", "count(amount)": "{}", "sum(amount)": "quote({})", "sum(who)": "quote({})",
           "avg(amount)": "quote({})", "avg(day)": "quote({})", "min(country)": "lower({})", "max(amount)": "{} + 0.0",
           "min(who)": "quote({})", "hll_distinct(who)": "{}", "pcsa_distinct(page, 6)": "{}",
           "linear_distinct(who, 512)": "{}", "approx_quantile(who, 0.9)": "{}", "quantile_state(amount)": "hex({})",
           "space_saving_topk(page, 1)": "{} ->> '$[0].count'"}
CONDITIONS = ["day <> '3'", "country IS NOT 'se'", "who % 3 > 0 OR amount IS NULL", "page LIKE 'p%' AND slot > 2"]
VALUES = {"id": [*map(str, range(-1, 60)), "'7'"], "day": ["NULL", "'1'", *"0123456"],
          "country": ["NULL", "'se'", "'SE'", "'no'"], "who": [*map(str, range(40))],
          "page": ["'p0'", "'p1'", "'p1'", "'p2'", "NULL"], "amount": ["NULL", "1", "1.0", "2", "-3", "7", "0.25"],
          "code": [f"'{letter}'" for letter in "abcdefgABC"], "slot": ["NULL", "'4'", *map(str, range(12))],
          "mood": ["NULL", "'active'", "'idle'"], "text": ["1", "2", "3"], "note": ["NULL", "'seen'"]}


def table_sql(name, kind):
    given = {"id": "", "code": "", "slot": "", "constraint": "", "options": "", **kind}
    return """CREATE TABLE {name}(id INTEGER {id}, day INTEGER, country TEXT COLLATE NOCASE, who INTEGER, page TEXT,
              amount, code TEXT {code}, slot INTEGER {slot}, mood NOT NULL ON CONFLICT REPLACE DEFAULT active, text,
              note {constraint}) {options}""".format(name=name, **given)


def random_write(random, has_rowid):
    def value(column):
        return random.choice(VALUES[column])

    def rows(columns):
        return ", ".join(f"({', '.join(map(value, columns))})" for _ in range(random.choice([1, 1, 2, 8])))

    columns = [column for column in VALUES if column != "id" or random.random() < 0.8]
    into = f"INTO events({', '.join(columns)}) VALUES {rows(columns)}"
    changed = random.sample(list(VALUES), random.choice([1, 1, 2]))
    assignments = ", ".join(f"{column} = {value(column)}" for column in changed)
    picked = random.choice(["id", "id", "who", "slot", "day"])
    where = f"WHERE {picked} IS {value(picked)}"
    conflict = random.choice(["", "OR REPLACE", "OR REPLACE", "OR IGNORE", "OR FAIL"])
    if has_rowid and random.random() < 0.02:
        return random.choice([f"REPLACE INTO events(rowid, day, who) VALUES ({value('id')}, {value('day')}, 1)",
                              f"UPDATE OR REPLACE events SET rowid = {value('id')} {where}"])
    return random.choices([
        f"INSERT {conflict} {into}",
        f"INSERT {conflict} {into} ON CONFLICT DO UPDATE SET {assignments}",
        f"INSERT {into} ON CONFLICT DO NOTHING",
        f"UPDATE {conflict} events SET {assignments} {where}",
        f"UPDATE {conflict} events SET slot = slot + 1, amount = amount + 1 {where}",
        f"DELETE FROM events {where}",
        "DELETE FROM events"], weights=[40, 10, 5, 25, 5, 12, 0.5])[0]


@dataclass
class Output:
    name: str
    call: str
    printed: str
    generation: int = 0  # how many replacements had been made when it was added


@dataclass
class Definition:
    keys: list
    condition: str = "1"
    outputs: list = field(default_factory=list)
    is_query: bool = True

    def add_outputs(self, random, choices, generation=0):
        for call in random.sample(list(choices), random.randint(1, 3)):
            condition = random.choice(["", "", f" FILTER (WHERE {random.choice(CONDITIONS)})"])
            if all(output.call != call + condition for output in self.outputs):
                # Every group knows its number of rows.
                since = 0 if call + condition == "count(*)" else generation
                name = f"o{generation}_{len(self.outputs)}"
                self.outputs.append(Output(name, call + condition, choices[call], since))

    def key_list(self):
        return [f"{key} AS k{place}" for place, key in enumerate(self.keys)]

    def query(self, source="events"):
        columns = ", ".join(self.key_list() + [f"{output.call} AS {output.name}" for output in self.outputs])
        group_by = "GROUP BY " + ", ".join(str(place + 1) for place in range(len(self.keys))) if self.keys else ""
        return f"SELECT {columns} FROM {source} WHERE {self.condition} {group_by}"

    def select_lists(self):
        sketches = ", ".join(f"{output.call} AS {output.name}" for output in self.outputs[1:])
        return f"{quote(', '.join(self.key_list()))}, {quote(sketches)}"

    def tag(self, of_source=False):
        """One text for each group, from the roll-up's columns or from the source's."""
        values = [KEYS[key].format(key if of_source else f"k{place}") for place, key in enumerate(self.keys)]
        return f"sketch_key({', '.join(['0', *values])})"

    def random_filter(self, random):
        if not self.keys:
            return random.choice(["1", "0"])
        value = random.choice(["1", "'1'", "2", "'se'", "'SE'", "'p1'", "'a'", "NULL"])
        return f"k{random.randrange(len(self.keys))} {random.choice(['IS', 'IS', '<', '>='])} {value}"


def random_definition(random, is_query, only_sketches=False):
    definition = Definition(random.sample(list(KEYS), random.choice([0, 1, 1, 2, 2, 3])), is_query=is_query)
    if not is_query:
        definition.outputs.append(Output("row_count", "count(*)", "{}"))
    elif random.random() < 0.5:
        definition.condition = random.choice(CONDITIONS)
    definition.add_outputs(random, SKETCHES if only_sketches else OUTPUTS)
    return definition
