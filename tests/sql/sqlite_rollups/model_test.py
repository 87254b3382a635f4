"""After every random step, a roll-up gives what its query gives. Most writes come from a shell with no extension.

The model is the query itself, run on the source's rows, with a copy of their rows in place of the kept groups'.
BALLPARK_TEST_SECONDS runs more seeds for that long. BALLPARK_TEST_AS_1_1 draws only what release 1.1 has.
"""

import itertools
import os
import random
import time
import unittest

import grammar
from grammar import COLUMNS
from shell import Shell
from support import engines
from support.engines import SqlError, quote

SEEDS, STEPS = 16, 50
SECONDS = float(os.environ.get("BALLPARK_TEST_SECONDS", 0))
AS_1_1 = bool(os.environ.get("BALLPARK_TEST_AS_1_1"))
NEW_VALUES = ", ".join("new." + column for column in COLUMNS.split(", "))
LOG_INSERTS = f"""CREATE TRIGGER IF NOT EXISTS log AFTER INSERT ON events
                  BEGIN INSERT INTO inserted VALUES ({NEW_VALUES}); END"""
USER_TRIGGERS = ["AFTER INSERT ON events BEGIN UPDATE events SET who = who + 1 WHERE id = new.id; END",
                 "AFTER UPDATE OF slot ON events BEGIN UPDATE events SET note = 'moved' WHERE id = new.id; END",
                 "AFTER DELETE ON events WHEN old.day = 1 BEGIN DELETE FROM events WHERE who = old.who; END",
                 "AFTER UPDATE ON events WHEN new.day = 2 BEGIN SELECT RAISE(IGNORE); END"]


class Model:
    def __init__(self, test, seed, loaded, plain):
        self.test, self.random, self.loaded, self.plain = test, random.Random(seed), loaded, plain
        self.kind = self.random.choice(grammar.TABLE_KINDS)
        self.definition = grammar.random_definition(self.random, not AS_1_1 and self.random.random() < 0.7, AS_1_1)
        self.is_history = not self.definition.is_query and self.random.random() < 0.4
        self.generation = 0
        self.steps = []
        model_tables = [grammar.table_sql(name, {}).replace("NOT NULL", "NULL") for name in ("inserted", "frozen")]
        self.run(plain, ";".join([grammar.table_sql("events", self.kind), *model_tables,
                                  "CREATE TABLE kept(tag PRIMARY KEY, generation)"]))
        for _ in range(self.random.choice([0, 20])):
            self.attempt(plain, self.random_write())
        if self.definition.is_query:
            self.run(loaded, f"SELECT rollup_create('r', {quote(self.definition.query())}, {self.flip()})")
        else:
            lists = self.definition.select_lists()
            self.run(loaded, f"SELECT rollup_create('r', 'events', {lists}, {self.is_history})")
        self.run(plain, LOG_INSERTS)
        if self.is_history:
            self.run(plain, f"INSERT INTO inserted SELECT {COLUMNS} FROM events")
            self.take_inserts()

    def flip(self):
        return self.random.random() < 0.5

    def run(self, shell, sql):
        self.steps.append(sql)
        return shell.run(sql)

    def attempt(self, shell, sql):
        """Only the table's own constraints may refuse it."""
        try:
            self.run(shell, sql)
        except SqlError as error:
            self.test.assertRegex(str(error), r"constraint failed: (events\.|visits\.|index 'u)")

    def random_write(self):
        return grammar.random_write(self.random, "options" not in self.kind)

    def take_inserts(self):
        tag, condition = self.definition.tag(of_source=True), self.definition.condition
        new_groups = f"INSERT OR IGNORE INTO kept SELECT {tag}, {self.generation} FROM inserted WHERE {condition};"
        self.loaded.run(f"""{new_groups * self.is_history}
            INSERT INTO frozen SELECT * FROM inserted WHERE {tag} IN (SELECT tag FROM kept); DELETE FROM inserted""")

    def expected_groups(self):
        rows = f"""(SELECT * FROM frozen UNION ALL SELECT {COLUMNS} FROM events WHERE NOT {self.is_history}
                    AND {self.definition.tag(of_source=True)} NOT IN (SELECT tag FROM kept))"""
        groups = f"({self.definition.query(rows)})"
        return groups if self.definition.is_query else f"(SELECT * FROM {groups} WHERE row_count > 0)"

    def check(self):
        tag = self.definition.tag()
        outputs = self.random.sample(self.definition.outputs, self.random.randint(1, len(self.definition.outputs)))
        where = self.random.choice(["1", self.definition.random_filter(self.random)])
        found = ", ".join(output.printed.format(output.name) for output in outputs)
        expected = ", ".join(output.printed.format(
            f"iif(generation < {output.generation}, NULL, {output.name})") for output in outputs)
        self.test.assertCountEqual(
            self.run(self.loaded, f"SELECT {tag}, {found} FROM r WHERE {where}"),
            self.loaded.run(f"""SELECT {tag}, {expected} FROM {self.expected_groups()}
                                LEFT JOIN kept ON tag = {tag} WHERE {where}"""))
        if not self.is_history and not AS_1_1:
            self.test.assertEqual(self.run(self.loaded, "SELECT rollup_check('r')"), [["0"]])

    def write(self, shell=None):
        self.attempt(shell or self.random.choice([self.plain, self.plain, self.loaded]), self.random_write())
        self.take_inserts()

    def lengthen_queue(self):
        """A read then chooses between the queue and the source."""
        self.attempt(self.plain, self.random.choice([
            "UPDATE events SET who = (who + 1) % 40, amount = -amount, day = day + day % 2;" * 15,
            """INSERT OR IGNORE INTO events(id, day, who, page, code, slot)
               SELECT value, value % 5, value % 40, 'p1', 'c' || value, value FROM generate_series(100, 700)"""]))
        self.take_inserts()

    def refresh(self):
        calls = ["rollup_refresh('r')"] * 3 + ["rollup_rebuild('r')"] + ["rollup_refresh()"] * (not AS_1_1)
        self.run(self.loaded, f"SELECT {self.random.choice(calls)}; {LOG_INSERTS}")
        if not AS_1_1:
            self.test.assertEqual(self.loaded.run("SELECT state, pending FROM rollup_list()"), [["ready", "0"]])

    def roll_back(self):
        self.run(self.loaded, "BEGIN")
        for step in [lambda: self.write(self.loaded), self.refresh, lambda: self.write(self.loaded)]:
            step()
            self.check()
        self.run(self.loaded, "ROLLBACK")

    def change_settings(self):
        self.run(self.random.choice([self.plain, self.loaded]), self.random.choice(
            ["VACUUM", "ANALYZE", *(f"PRAGMA {name} = {self.flip()}" for name in (
                "recursive_triggers", "reverse_unordered_selects", "automatic_index"))]))

    def change_indexes(self):
        name = self.random.randrange(2)
        if self.flip():
            self.attempt(self.plain, f"CREATE UNIQUE INDEX IF NOT EXISTS u{name} ON events"
                         + self.random.choice(grammar.UNIQUE_INDEXES))
        elif self.flip() and self.definition.keys:
            keys = self.random.sample(self.definition.keys, self.random.randint(1, len(self.definition.keys)))
            self.run(self.plain, f"DROP INDEX IF EXISTS by_keys; CREATE INDEX by_keys ON events({', '.join(keys)})")
        else:
            # An index that comes and goes between two refreshes leaves no trace.
            self.refresh()
            self.run(self.plain, f"DROP INDEX IF EXISTS u{name}")

    def change_user_trigger(self):
        # Nor does a trigger.
        self.refresh()
        self.run(self.plain, "DROP TRIGGER IF EXISTS mine")
        if self.flip() and not self.is_history:
            self.run(self.plain, "CREATE TRIGGER mine " + self.random.choice(USER_TRIGGERS))

    def rename_and_back(self):
        # Only a trigger can follow a rename.
        if not self.plain.run("SELECT 1 FROM sqlite_master WHERE name = 'r_ballpark_insert'"):
            self.refresh()
        self.run(self.plain, "ALTER TABLE events RENAME COLUMN slot TO place; ALTER TABLE events RENAME TO visits")
        write = self.random_write().replace("events", "visits").replace("slot", "place")
        self.attempt(self.plain, write)
        self.run(self.loaded, "SELECT count(*) FROM r")
        self.run(self.plain, "ALTER TABLE visits RENAME COLUMN place TO slot; ALTER TABLE visits RENAME TO events")
        self.take_inserts()

    def rebuild_source(self):
        # The manual of SQLite has a migration make the triggers again, and ORMs do not.
        restores_triggers = self.flip()
        triggers = self.plain.run("SELECT sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name = 'events'")
        if not restores_triggers:
            self.kind = self.random.choice(grammar.TABLE_KINDS)
        values = COLUMNS.replace("who", "who + 1").replace("slot", "ifnull(slot, 0)").replace("code", "ifnull(code, 1)")
        self.run(self.plain, f"""{grammar.table_sql("rebuilt", self.kind)};
            INSERT OR IGNORE INTO rebuilt({COLUMNS}) SELECT {values} FROM events;
            DROP TABLE events; ALTER TABLE rebuilt RENAME TO events;
            {"".join(f"{sql};" for [sql] in triggers) * restores_triggers}""")
        if self.is_history:
            with self.test.assertRaisesRegex(SqlError, "rollup_rebuild"):
                self.run(self.loaded, "SELECT * FROM r")
            self.run(self.loaded, f"SELECT rollup_rebuild('r'); {LOG_INSERTS}")

    def drop_trigger(self):
        if not self.is_history:
            suffix = self.random.choice(["update", "delete", "replace", "collide"])
            self.run(self.plain, f"DROP TRIGGER IF EXISTS r_ballpark_{suffix}")

    def matching_groups(self, condition):
        has_rows = f"SELECT {self.definition.tag(of_source=True)} FROM events WHERE {self.definition.condition}"
        tag = self.definition.tag()
        self.loaded.run(f"""CREATE TEMP TABLE matching AS SELECT {tag} AS tag FROM {self.expected_groups()}
                            WHERE ({condition}) AND {tag} IN (SELECT tag FROM kept UNION {has_rows})""")

    def freeze_matching_rows(self):
        self.loaded.run(f"""
            INSERT INTO frozen SELECT {COLUMNS} FROM events
            WHERE {self.definition.tag(of_source=True)} IN (SELECT tag FROM matching EXCEPT SELECT tag FROM kept);
            INSERT OR IGNORE INTO kept SELECT tag, {self.generation} FROM matching WHERE tag IN (
              SELECT {self.definition.tag(of_source=True)} FROM frozen WHERE {self.definition.condition})""")

    def keep(self):
        condition = self.definition.random_filter(self.random)
        self.matching_groups(condition)
        self.test.assertEqual(self.run(self.loaded, f"SELECT rollup_keep('r', {quote(condition)}); {LOG_INSERTS}"),
                              self.loaded.run("SELECT count(*) FROM matching"))
        self.freeze_matching_rows()
        self.loaded.run("DROP TABLE matching")

    def forget(self):
        condition = self.definition.random_filter(self.random)
        self.matching_groups(condition)
        self.test.assertEqual(self.run(self.loaded, f"SELECT rollup_forget('r', {quote(condition)})"),
                              self.loaded.run("SELECT count(*) FROM matching JOIN kept USING (tag)"))
        self.loaded.run(f"""DELETE FROM frozen WHERE {self.definition.tag(of_source=True)} IN matching;
                            DELETE FROM kept WHERE tag IN matching""")
        if self.is_history:
            self.freeze_matching_rows()
        self.loaded.run("DROP TABLE matching")

    def replace(self):
        self.generation += 1
        other = grammar.random_definition(self.random, is_query=True)
        if self.loaded.value("SELECT count(*) FROM kept") == "0":
            self.loaded.run("DELETE FROM frozen")
            self.definition = other
        elif len(other.keys) != len(self.definition.keys) and self.flip():
            with self.test.assertRaisesRegex(SqlError, "kept groups would be lost"):
                self.run(self.loaded, f"SELECT rollup_replace('r', {quote(other.query())})")
            return
        else:
            self.definition.is_query = True
            self.definition.add_outputs(self.random, grammar.OUTPUTS, self.generation)
            if len(self.definition.outputs) > 4:
                del self.definition.outputs[self.random.randrange(len(self.definition.outputs))]
        self.run(self.loaded, f"SELECT rollup_replace('r', {quote(self.definition.query())}, {self.flip()});"
                 + LOG_INSERTS)

    def step(self):
        weights = {self.write: 70, self.refresh: 10, self.roll_back: 2, self.change_settings: 3,
                   self.change_indexes: 6, self.change_user_trigger: 1.5, self.rename_and_back: 1,
                   self.rebuild_source: 1.5, self.drop_trigger: 1, self.lengthen_queue: 2}
        if not AS_1_1:
            weights |= {self.keep: 3, self.forget: 2, self.replace: 2}
        self.random.choices(list(weights), list(weights.values()))[0]()
        self.check()


class RandomSteps(unittest.TestCase):
    def test_every_read_equals_the_query(self):
        deadline = time.monotonic() + SECONDS
        seeds = itertools.takewhile(lambda seed: seed < SEEDS or time.monotonic() < deadline, itertools.count())
        for seed in seeds:
            with self.subTest(seed=seed), engines.Sqlite() as db, Shell(db) as loaded, Shell(db, False) as plain:
                model = Model(self, seed, loaded, plain)
                try:
                    for _ in range(STEPS):
                        model.step()
                except (AssertionError, SqlError) as error:
                    error.add_note("after:\n" + ";\n".join(model.steps))
                    raise
        print(f"{seed + 1} seeds of {STEPS} steps")


engines.main()
