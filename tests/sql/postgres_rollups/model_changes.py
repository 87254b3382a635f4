"""A source of a random shape, and random statements that change it. None of them knows of a roll-up."""

import re
from datetime import datetime, timedelta

SLOTS = range(4)
COLUMNS = """id integer, day integer, ts timestamptz, country text, who integer, page text, amount numeric(8, 2),
             ms float8, is_bot boolean, empty sketch DEFAULT sketch_empty('hll', 5), note integer"""
WRITTEN = "id, day, ts, country, who, page, amount, ms, is_bot"
# A partition of `id` says nothing about a key, and one of `day` or `ts` may. Each has this many values in a partition.
SLOT_WIDTHS = {"id": 10, "day": 3, "ts": 6}
SETTINGS = ["datestyle = 'SQL, DMY'", "datestyle = 'German'", "timezone = 'Asia/Shanghai'", "timezone = 'Asia/Kolkata'",
            "extra_float_digits = -10", "session_replication_role = replica", "enable_hashagg = off",
            "enable_seqscan = off", "enable_indexscan = off", "work_mem = 64", "quote_all_identifiers = on",
            "standard_conforming_strings = off", "transform_null_equals = on", "bytea_output = escape",
            "plan_cache_mode = force_generic_plan", "enable_partition_pruning = off", "row_security = off",
            "enable_partitionwise_aggregate = on", "search_path = public, app, pg_catalog"]
OWN_TRIGGERS = """
CREATE FUNCTION note_inserted() RETURNS trigger LANGUAGE plpgsql
  AS 'BEGIN INSERT INTO app.inserted TABLE new_rows; RETURN NULL; END';
CREATE TRIGGER unchanged BEFORE UPDATE ON events FOR EACH ROW WHEN (false)
  EXECUTE FUNCTION suppress_redundant_updates_trigger();"""


def literal(column, number):
    return f"'{datetime(2026, 1, 1) + timedelta(hours=12 * number)}+00'::timestamptz" if column == "ts" else str(number)


def note_inserts(table):
    return f"""CREATE TRIGGER note_inserted AFTER INSERT ON {table} REFERENCING NEW TABLE new_rows
               EXECUTE FUNCTION note_inserted(); ALTER TABLE {table} ENABLE ALWAYS TRIGGER note_inserted;"""


class Source:
    """The partition for each slot, such as p2, is `attached`, `detached` or absent, as last seen by the caller.

    The table `inserted` gets a copy of each new row. It is exact unless `reuses_detached` is set, which lets a detached
    partition take rows and be attached again.
    """

    def __init__(self, random, reuses_detached):
        self.random, self.reuses_detached = random, reuses_detached
        self.column = random.choice(list(SLOT_WIDTHS))
        self.is_partitioned = random.random() < 0.75
        self.has_default = self.is_partitioned and random.random() < 0.25
        self.unique = ", ".join(dict.fromkeys(["id", self.column]))
        self.attached, self.detached = list(SLOTS), []
        # The slot of a partition that the present session writes to with no lock on the parent.
        self.own_slot = None

    def create(self):
        sql = f"CREATE TABLE events({COLUMNS}, PRIMARY KEY ({self.unique}))"
        sql += f" PARTITION BY RANGE ({self.column});" if self.is_partitioned else ";"
        sql += "CREATE TABLE inserted(LIKE events); CREATE TABLE kept(key jsonb, calls integer);"
        sql += OWN_TRIGGERS + note_inserts("events")
        sql += "".join(self.create_partition(slot) for slot in SLOTS if self.is_partitioned)
        sql += "CREATE TABLE rest PARTITION OF events DEFAULT;" * self.has_default
        sql += "CREATE INDEX ON events(day);" * self.random.randrange(2)
        return sql + self.insert(40)

    def bounds(self, slot):
        first, end = (literal(self.column, SLOT_WIDTHS[self.column] * edge) for edge in (slot, slot + 1))
        return f"FOR VALUES FROM ({first}) TO ({end})"

    def writable_slot(self):
        return self.random.choice(SLOTS if self.has_default else self.attached or SLOTS)

    def value(self, column, slot=None):
        pick = self.random.choice
        if column in SLOT_WIDTHS:
            width = SLOT_WIDTHS[column]
            if column != self.column:
                slot = pick(SLOTS)
            elif slot is None:
                slot = self.writable_slot()
            return literal(column, width * slot + self.random.randrange(width))
        number = self.random.randrange(40)
        return {"country": pick(["NULL", "'se'", "'SE'", "'no'"]), "page": f"'p{number % 8 // pick([1, 4])}'",
                "who": pick(["NULL::integer", *3 * [str(number)]]), "note": str(number),
                "amount": pick(["NULL::numeric", *3 * [f"{number - 9}.{number}"]]),
                "ms": f"{number / 4 - 2}::float8", "is_bot": pick(["true", "false", "false"])}[column]

    def rows(self, count, slot=None):
        """No two have the same id."""
        drawn = ([self.value(column, slot) for column in WRITTEN.split(", ")] for _ in range(count))
        return ", ".join(f"({', '.join(row)})" for row in {row[0]: row for row in drawn}.values())

    def some(self):
        first = self.random.randrange(40)
        return self.random.choice([f"id BETWEEN {first} AND {first + self.random.choice([0, 1, 3, 10])}",
                                   f"day = {first % 12}"])

    def target(self):
        """A table to write to, and its slot if it is a partition."""
        if self.own_slot in self.attached and self.random.random() < 0.8:
            return f"p{self.own_slot}", self.own_slot
        slots = self.attached + self.detached if self.is_partitioned else []
        if slots and self.random.random() < 0.3:
            slot = self.random.choice(slots)
            return f"p{slot}", slot
        return "events", None

    def insert(self, count=None):
        table, slot = self.target() if count is None else ("events", None)
        if slot in self.detached and not self.reuses_detached:
            table, slot = "events", None
        count = count or self.random.choice([1, 1, 3, 20])
        return f"INSERT INTO {table}({WRITTEN}) VALUES {self.rows(count, slot)} ON CONFLICT DO NOTHING;"

    def bulk_insert(self):
        """Large enough to be planned apart from the small ones."""
        table, slot = self.target()
        if self.column == "id" or slot in self.detached:
            return self.insert()
        others = ", ".join(self.value(column, slot) for column in WRITTEN.split(", ")[1:])
        first = self.random.randrange(100, 10**6)
        return f"""INSERT INTO {table}({WRITTEN}) SELECT n, {others} FROM generate_series({first}, {first + 299}) AS n
                   ON CONFLICT DO NOTHING;"""

    def upsert(self):
        return (f"INSERT INTO events({WRITTEN}) VALUES {self.rows(4)} ON CONFLICT ({self.unique})"
                " DO UPDATE SET who = excluded.who, country = excluded.country, amount = excluded.amount;")

    def update(self):
        table, slot = self.target()
        column = self.random.choice([*WRITTEN.split(", ")[1:], "note"])
        change = self.random.choice([*3 * [f"{column} = {self.value(column, slot)}"], "who = who + 1", "who = who"])
        return f"UPDATE {table} SET {change} WHERE {self.some()};"

    def delete(self):
        return f"DELETE FROM {self.target()[0]} WHERE {self.some()};"

    def merge(self):
        # No MERGE here both inserts and updates: see FIRST_WITH_SOUND_MERGE in rollup_property_test.py.
        given = ", ".join(f"given.{column}" for column in WRITTEN.split(", "))
        return f"""MERGE INTO events USING (VALUES {self.rows(3)}) AS given({WRITTEN}) ON events.id = given.id
                   WHEN MATCHED THEN DELETE WHEN NOT MATCHED THEN INSERT ({WRITTEN}) VALUES ({given});"""

    def move(self):
        return f"""WITH moved AS (DELETE FROM events WHERE {self.some()} RETURNING *)
                   INSERT INTO events(id, day, ts, who, page, ms) SELECT id, day, ts, who + 1, page, ms FROM moved;"""

    def write(self):
        sql = self.random.choice([*3 * [self.insert], *2 * [self.update, self.delete], self.upsert, self.merge,
                                  self.move, self.bulk_insert])()
        # The server locks the parent unless it has cached the partition's bounds. That must not decide who waits.
        may_lock_parent = re.match(r"\w+( \w+)? p\d", sql) and f" p{self.own_slot}" not in sql
        return "LOCK ONLY events IN ACCESS SHARE MODE; " * bool(may_lock_parent) + sql

    def undone_write(self):
        return f"SAVEPOINT s; {self.write()} ROLLBACK TO s;"

    def setting(self):
        return f"SET LOCAL {self.random.choice(SETTINGS)};"

    def truncate(self):
        return f"TRUNCATE {self.target()[0]};"

    def rewrite(self):
        return f"ALTER TABLE events ALTER note TYPE {self.random.choice(['integer', 'bigint'])} USING note + 1;"

    def add_and_drop_column(self):
        return "ALTER TABLE events ADD extra integer; ALTER TABLE events DROP extra;"

    def create_partition(self, slot):
        return f"CREATE TABLE p{slot} PARTITION OF events {self.bounds(slot)}; {note_inserts(f'p{slot}')}"

    def attach_new_partition(self, slot):
        return f"""CREATE TABLE p{slot}(LIKE events INCLUDING DEFAULTS); {note_inserts(f'p{slot}')}
                   INSERT INTO p{slot}({WRITTEN}) VALUES {self.rows(8, slot)};
                   ALTER TABLE events ATTACH PARTITION p{slot} {self.bounds(slot)};"""

    def change_partition(self):
        slot = self.random.choice(SLOTS)
        if slot in self.attached:
            # The session that detaches it may yet write to it.
            stops_noting = "" if self.reuses_detached else f" DROP TRIGGER note_inserted ON p{slot};"
            return self.random.choice([f"DROP TABLE p{slot};",
                                       f"ALTER TABLE events DETACH PARTITION p{slot};{stops_noting}"])
        if slot not in self.detached:
            return self.random.choice([self.create_partition, self.attach_new_partition])(slot)
        if self.reuses_detached and self.random.random() < 0.8:
            return f"ALTER TABLE events ATTACH PARTITION p{slot} {self.bounds(slot)};"
        return f"DROP TABLE p{slot};"
