"""Thousands of drawn queries give the same answers with the setting on and off, and those that can be served are."""

import os
import random

from drawn_queries import BOTH, PARTITIONED, PLAIN, ROLLUPS, VIEWS, Drawer
from harness import in_parallel
from serving import ANALYZE, OFF, ON, Outcome, ServingCase, answer, outcome
from support import engines
from support.engines import quote

SEED = int(os.environ.get("BALLPARK_TEST_SEED", 1))
REFRESH = "SELECT rollup_refresh();"
# Answers each query of `asked` from inside the statement that fires it.
TRIGGER = f"""
CREATE TABLE asked(number integer, query text);
CREATE TABLE answered(number integer, scanned text[], served text[], plan json);
CREATE FUNCTION lines(query text) RETURNS text[] LANGUAGE plpgsql AS $$
DECLARE result text[];
BEGIN
  EXECUTE format('SELECT array_agg(line::text ORDER BY line::text) FROM (%s) AS line', query) INTO result;
  RETURN result;
END $$;
CREATE FUNCTION ask() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE one asked; scanned text[]; plan json;
BEGIN
  FOR one IN TABLE asked LOOP
    {OFF} scanned = lines(one.query); {ON}
    EXECUTE '{ANALYZE}' || one.query INTO plan;
    INSERT INTO answered VALUES (one.number, scanned, lines(one.query), plan);
  END LOOP;
  RETURN coalesce(NEW, OLD);
END $$;"""


class Agreement:
    def setUp(self):
        super().setUp()
        self.draw = Drawer(random.Random(f"{SEED} {self.id()}"))
        self.main.run(self.table + VIEWS + self.draw.insert(300) + "ANALYZE events")

    def write(self, connection=None):
        (connection or self.main).run(self.draw.write() + self.draw.write())

    def assert_planned(self, query, found):
        self.assertLessEqual(found.planned, query.servers, query.sql)
        self.assertEqual(len(found.planned), min(len(query.servers), 1), query.sql)

    def check(self, queries, reads=BOTH):
        """Of the roll-ups that are planned, those in `reads` must answer and the others must not."""
        self.reader.run(OFF)
        scanned = [answer(self.reader, query.sql) for query in queries]
        self.reader.run(ON)
        for query, wanted in zip(queries, scanned):
            with self.subTest(query.sql):
                self.assertEqual(answer(self.reader, query.sql), wanted)
                found = outcome(self.reader, query.sql)
                self.assert_planned(query, found)
                self.assertEqual(found.read, found.planned & reads)

    def test_between_writes(self):
        self.main.run(ROLLUPS)
        for turn in range(12):
            self.check(self.draw.queries(35))
            self.write()
            if turn % 3 == 2:
                self.main.run(REFRESH)

    def test_after_the_transaction_s_own_writes(self):
        self.main.run(ROLLUPS)
        for end in ("COMMIT", "ROLLBACK"):
            self.reader.run("BEGIN")
            self.write(self.reader)
            self.reader.run("SAVEPOINT before")
            self.write(self.reader)
            self.check(self.draw.queries(25))
            self.reader.run("ROLLBACK TO before")
            self.check(self.draw.queries(25))
            self.reader.run(end)

    def test_in_a_snapshot_older_than_writes_and_refreshes(self):
        self.main.run(ROLLUPS + self.draw.write())
        self.reader.run("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT")
        for afterwards in ("SELECT", REFRESH, REFRESH):
            self.write()
            self.main.run(afterwards)
            self.check(self.draw.queries(40))

    def test_in_a_snapshot_older_than_the_rollups(self):
        self.reader.run("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT")
        self.main.run(self.draw.insert(9) + ROLLUPS)
        for query in self.draw.queries(60):
            with self.subTest(query.sql):
                self.assertEqual(self.assert_agrees(query.sql).read, set())

    def test_inside_triggers(self):
        self.main.run(ROLLUPS + TRIGGER + "CREATE TABLE elsewhere(id integer)")
        writes = [self.draw.insert(2), "UPDATE events SET tenant = 1, cents = 7 WHERE id IN (1, 2)",
                  "DELETE FROM events WHERE id IN (SELECT id FROM events ORDER BY id DESC LIMIT 2)"]
        # Triggers fire in the order of their names, so these come before and after the roll-ups' own.
        cases = [(name, time, "events", level, write) for write in writes
                 for name, time, level in [("a", "BEFORE", "ROW"), ("a", "AFTER", "ROW"), ("a", "BEFORE", "STATEMENT"),
                                           ("a", "AFTER", "STATEMENT"), ("z", "AFTER", "STATEMENT")]]
        cases += [("a", "AFTER", "elsewhere", "ROW", "INSERT INTO elsewhere VALUES (1)")] * 3
        for name, time, table, level, write in cases:
            queries = self.draw.queries(4)
            listed = ", ".join(f"({number}, {quote(query.sql)})" for number, query in enumerate(queries))
            self.main.run(f"""DELETE FROM asked; DELETE FROM answered; INSERT INTO asked VALUES {listed};
                CREATE TRIGGER {name} {time} INSERT OR UPDATE OR DELETE ON {table} FOR EACH {level}
                  EXECUTE FUNCTION ask()""")
            self.reader.run(write)
            answers = self.main.run(f"DROP TRIGGER {name} ON {table}; TABLE answered")
            self.assertGreaterEqual(len(answers), len(queries))
            for number, scanned, served, plan in answers:
                with self.subTest(queries[number].sql, trigger=f"{name} {time} {level}", write=write[:18]):
                    self.assertEqual(served, scanned)
                    if table == "elsewhere":
                        found = Outcome.of(plan)
                        self.assert_planned(queries[number], found)
                        self.assertEqual(found.read, found.planned)

    def test_prepared(self):
        self.main.run(ROLLUPS)
        for mode in ("force_generic_plan", "force_custom_plan"):
            queries = self.draw.queries(30)
            self.reader.run(f"DEALLOCATE ALL; SET plan_cache_mode = {mode};" + "".join(
                f"PREPARE q{number}(integer) AS {query.template};" for number, query in enumerate(queries)))
            for tenant in range(3):
                for number, query in enumerate(queries):
                    query.tenant = tenant
                    with self.subTest(query.template, mode=mode, tenant=tenant):
                        execute = f"EXECUTE q{number}({tenant})"
                        self.assertEqual(answer(self.reader, execute), answer(self.main, query.sql))
                        found = outcome(self.reader, execute)
                        self.assert_planned(query, found)
                        self.assertEqual(found.read, found.planned)
                self.write()

    def test_in_parallel_plans(self):
        self.main.run(ROLLUPS + "DELETE FROM events WHERE id < 9;" + self.draw.insert(9))
        in_parallel(self.reader)
        self.check(self.draw.queries(40))

    def test_as_a_role_that_may_read_only_the_source(self):
        role = self.new_role("analyst")
        self.main.run(f"GRANT SELECT ON events, all_events, first_tenants, big_events TO {role};"
                      + ROLLUPS + "DELETE FROM events WHERE id < 9")
        self.reader.run(f"SET ROLE {role}")
        self.check(self.draw.queries(70))

    def test_as_tenants_under_row_security(self):
        role = self.new_role("tenant")
        self.main.run(f"""{ROLLUPS} GRANT SELECT ON events, all_events, first_tenants, big_events TO {role};
            ALTER VIEW all_events SET (security_invoker); ALTER TABLE events ENABLE ROW LEVEL SECURITY;
            CREATE POLICY own ON events USING (tenant % 2 = current_setting('app.parity')::integer)""")
        for parity in (0, 1):
            self.write()
            self.reader.run(f"SET ROLE {role}; SET app.parity = {parity}")
            self.check(self.draw.queries(50))


class OnOneTable(Agreement, ServingCase):
    table = PLAIN


class OnPartitions(Agreement, ServingCase):
    table = PARTITIONED

    def test_beside_aggregates_of_each_partition(self):
        self.main.run(ROLLUPS + self.draw.write())
        self.reader.run("SET enable_partitionwise_aggregate = on; SET enable_hashagg = off")
        self.check(self.draw.queries(60))


engines.main()
