"""After every random change a roll-up equals its GROUP BY, and so it does after a dump is restored."""

import random
import subprocess

from support import engines, rollups
from support.rollups import COLUMNS, DISAGREEMENTS, REFRESH, Changes

STEPS = 150
# Before these minor versions, a MERGE that inserts and then updates in partitions shows triggers the wrong row.
FIRST_WITH_SOUND_MERGE = {15: 20, 16: 16, 17: 12, 18: 7}
PLAIN = f"CREATE TABLE events({COLUMNS});"
PARTITIONED = f"""CREATE TABLE events({COLUMNS}) PARTITION BY RANGE (id);
    CREATE TABLE low PARTITION OF events FOR VALUES FROM (0) TO (200);
    CREATE TABLE high PARTITION OF events DEFAULT;"""


def sqlite_changes(changes):
    return [f"REPLACE INTO events VALUES {changes.rows()};",
            f"UPDATE OR REPLACE events SET id = id + 1 WHERE {changes.some()};",
            f"INSERT OR IGNORE INTO events VALUES {changes.rows()};"]


def postgres_changes(changes, matched="UPDATE SET day = given.day"):
    first = changes.random.randrange(100)
    copied = "".join(f"{id}\t{id % 5}\t\\N\t{id}\tp{id % 3}\n" for id in range(first, first + 250))
    return [f"""MERGE INTO events USING (VALUES {changes.rows()}) AS given(id, day, country, who, page)
                ON events.id = given.id WHEN MATCHED AND given.who % 2 = 0 THEN DELETE
                WHEN MATCHED THEN {matched}
                WHEN NOT MATCHED THEN INSERT VALUES (given.id, given.day, given.country, given.who, given.page);""",
            f"DELETE FROM events WHERE id BETWEEN {first} AND {first + 249}; COPY events FROM STDIN;\n{copied}\\.",
            f"""WITH moved AS (DELETE FROM events WHERE {changes.some()} RETURNING *)
                INSERT INTO events SELECT id, day + 1, country, who, page FROM moved;"""]


def partition_changes(changes):
    return [f"UPDATE low SET day = {changes.day()} WHERE {changes.some()};",
            f"DELETE FROM high WHERE {changes.some()};",
            "INSERT INTO low VALUES (1, 1, 'se', 1, 'p1') ON CONFLICT DO NOTHING;",
            f"DELETE FROM events WHERE id >= 1000; UPDATE events SET id = id + 1000 WHERE {changes.some()};",
            "TRUNCATE high;",
            "ALTER TABLE events DETACH PARTITION high; UPDATE high SET who = who + 1;"
            "ALTER TABLE events ATTACH PARTITION high DEFAULT;"]


class Properties:
    def setUp(self):
        self.db = self.enterContext(self.engine_type())
        self.is_sqlite = self.db.name == "sqlite"

    def step(self, changes, more):
        def change():
            return changes.random.choice(more(changes)) if changes.random.random() < 0.3 else changes.any()

        return changes.random.choices([
            change(),
            f"BEGIN; {change()}\n{DISAGREEMENTS} ROLLBACK;",
            f"BEGIN; {change()}\nSAVEPOINT s; {change()}\n{REFRESH} ROLLBACK TO s; {change()}\nCOMMIT;",
            REFRESH,
            "VACUUM;" if self.is_sqlite else "VACUUM FULL events;",
            "DELETE FROM events;" if self.is_sqlite else "TRUNCATE events;",
        ], weights=[70, 5, 5, 20, 1, 1])[0]

    def check_random_changes(self, table, more):
        changes = Changes(random.Random(1), range(400))
        self.db.run(table + changes.insert() + rollups.CREATE)
        steps = [self.step(changes, more) for _ in range(STEPS)]
        script = "".join(f"{step}\n{DISAGREEMENTS} SELECT 'done';\n" for step in steps)
        script = "PRAGMA synchronous = off;" * self.is_sqlite + script
        printed = " ".join(value for [value] in self.db.run(script)).split("done")[:-1]
        self.assertEqual(len(printed), STEPS)
        for step, values in zip(steps, printed):
            self.assertEqual(set(values.split()), {"0"}, step)

    def test_random_changes(self):
        self.check_random_changes(PLAIN, sqlite_changes if self.is_sqlite else postgres_changes)
        # The comparison can fail.
        self.db.run("INSERT INTO events VALUES (-1, 1, 'se', 1, 'p1')")
        self.assertNotEqual(self.db.value(DISAGREEMENTS.replace("FROM events", "FROM events WHERE id >= 0")), "0")

    def test_random_changes_of_partitions(self):
        if self.is_sqlite:
            self.skipTest("SQLite has no partitions")
        major, minor = divmod(int(self.db.value("SHOW server_version_num")), 10000)
        matched = [] if minor >= FIRST_WITH_SOUND_MERGE[major] else ["DELETE"]
        self.check_random_changes(
            PARTITIONED, lambda changes: partition_changes(changes) + postgres_changes(changes, *matched))

    def test_a_dump_restores_with_its_pending_work(self):
        changes = Changes(random.Random(2), range(400))
        # The worker would empty the queue, here or after the restore.
        no_worker = "" if self.is_sqlite else "SET ballpark.compact_rollups = off;\n"
        self.db.run(no_worker + (PLAIN if self.is_sqlite else PARTITIONED)
                    + changes.insert() + rollups.CREATE + "".join(changes.any() for _ in range(30)))
        dump = subprocess.run(["sqlite3", self.db.target, ".dump"] if self.is_sqlite else ["pg_dump", self.db.target],
                              capture_output=True, text=True, check=True).stdout
        with self.engine_type() as restored:
            restored.run(no_worker + dump)
            self.assertNotEqual(restored.value("SELECT rollup_info('daily') ->> 'pending'"), "0")
            self.assertEqual(restored.value(DISAGREEMENTS), "0")
            more = "".join(changes.any() for _ in range(30))
            if self.is_sqlite:
                # This shell has not loaded the extension.
                subprocess.run(["sqlite3", "-bail", restored.target, more], check=True)
            else:
                restored.run(more + "DELETE FROM low WHERE id % 2 = 0; TRUNCATE high")
            self.assertEqual(restored.run(DISAGREEMENTS + REFRESH + DISAGREEMENTS), [["0"]] * 3)


OnSqlite, OnPostgres = engines.on_both_engines(Properties)
engines.main()
