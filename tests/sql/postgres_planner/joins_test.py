"""Drawn joins, grouping sets and subqueries give the scan's rows or its error. BALLPARK_TEST_QUERIES sets how many."""

import os
import random

import psycopg2

from drawn_joins import OTHERS, PARTITIONED, PLAIN, ROLLUP, JoinDrawer
from serving import OFF, ON, ServingCase, answer, outcome
from support import engines

SEED = int(os.environ.get("BALLPARK_TEST_SEED", 1))
QUERIES = int(os.environ.get("BALLPARK_TEST_QUERIES", 800))
QUERIES_BETWEEN_WRITES = 25
QUERIES_BETWEEN_REFRESHES = 100
# The server's own paths then stay beside the roll-up's, which mostly wins while no group is marked.
BY_COST = "SET ballpark.use_rollups = on"


class Joins(ServingCase):
    def result(self, setting, sql):
        self.reader.run(setting)
        try:
            return answer(self.reader, sql)
        except (psycopg2.DataError, psycopg2.NotSupportedError, psycopg2.ProgrammingError) as error:
            self.reader.run("ROLLBACK")
            return error.pgcode

    def is_served(self, template, number):
        """Each query runs in one of three ways: as it is, as a generic plan, or through a cursor."""
        sql = explained = template.replace("$1", str(number % 3))
        scanned = self.result(OFF, sql)
        if isinstance(scanned, list) and number % 5 == 0:
            self.reader.run(f"DEALLOCATE ALL; PREPARE drawn(integer) AS {template}")
            sql = explained = f"EXECUTE drawn({number % 3})"
            scanned = self.result(OFF, sql)
        elif number % 5 == 1:
            sql = f"CLOSE ALL; DECLARE drawn SCROLL CURSOR FOR {sql}; MOVE 2 drawn; MOVE ABSOLUTE 0 drawn;"
            sql += "FETCH ALL drawn"
        is_fresh = number % QUERIES_BETWEEN_REFRESHES < QUERIES_BETWEEN_WRITES
        for setting in (BY_COST, ON) if is_fresh or number % 4 == 0 else (ON,):
            served = self.result(setting, sql)
            if isinstance(served, str) and isinstance(scanned, list) and "SELECT EXISTS (" in template:
                # It stops at the first group, and which that is depends on the plan.
                every_group = template.replace("SELECT EXISTS (", "(").replace("$1", str(number % 3))
                self.assertEqual(served, self.result(OFF, every_group), every_group)
                return False
            # Whether a row that would raise is reached depends on the plan.
            if isinstance(scanned, list) or not any(word in template for word in ("JOIN", "EXISTS", " IN ", " AS q")):
                self.assertEqual(served, scanned, f"{template}, with {number % 3}")
        return isinstance(scanned, list) and bool(outcome(self.reader, explained).read)

    def check_drawn_queries(self, table):
        draw = JoinDrawer(random.Random(f"{SEED} {self.id()}"))
        self.main.run(table + OTHERS + draw.insert(150) + ROLLUP + "ANALYZE")
        self.reader.run("SET plan_cache_mode = force_generic_plan; SET jit = off; SET seq_page_cost = 1000;"
                        "SET random_page_cost = 1000")
        served = 0
        for number in range(QUERIES // 2):
            if number % QUERIES_BETWEEN_WRITES == 0:
                self.main.run("SELECT rollup_refresh()" if number % QUERIES_BETWEEN_REFRESHES == 0 else draw.write())
                self.reader.run("".join(f"SET enable_{method} = {draw.random.random() < 0.7};"
                                        for method in ("hashjoin", "mergejoin", "hashagg", "material")))
            if number % 1000 == 999:
                self.main.run("VACUUM")
            with self.subTest(number):
                served += self.is_served(draw.query(), number)
        print(f"{served} of {QUERIES // 2} were served")
        self.assertGreaterEqual(served, QUERIES // 4)

    def test_on_one_table(self):
        self.check_drawn_queries(PLAIN)

    def test_on_partitions(self):
        self.check_drawn_queries(PARTITIONED)


engines.main()
