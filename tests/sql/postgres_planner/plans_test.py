"""A cached plan stays right when its roll-up changes or goes, and a query never waits or fails for a roll-up."""

from harness import COLUMNS, HISTORY, PARTITIONED, in_parallel, rows
from serving import OFF, ON, ServingCase, create, outcome
from support import engines

DEFINITION = "SELECT day, count(*) AS n, hll_state(who) AS users FROM events GROUP BY 1"
DAILY = create("daily", DEFINITION)
QUERY = "SELECT day / 2, count(*), hll_distinct(who) FROM events GROUP BY 1 ORDER BY 1"
KEEP = "SELECT rollup_keep('daily', 'day < 3');"
DELETE = "DELETE FROM events WHERE id % 7 = 0;"


def replace(query, wait=True):
    return f"SELECT rollup_replace('daily', '{query}', {wait});"


# What is done, and whether `daily` answers afterwards.
CHANGES = {
    "drop": ("SELECT rollup_drop('daily');", False),
    "drop and make again": ("SELECT rollup_drop('daily');" + DAILY, True),
    "drop the view": ("DROP VIEW daily CASCADE;", False),
    "drop a column": ("ALTER TABLE events DROP note;", True),
    "replace with more": (replace(DEFINITION.replace(" FROM", ", sum(id) AS ids FROM")), True),
    "replace with other values": (replace(DEFINITION.replace("(who)", "(id % 5)")), False),
    "replace with other keys": (replace(DEFINITION.replace("day,", "day % 3 AS day,")), False),
    "replace with fewer rows": (replace(DEFINITION.replace("GROUP", "WHERE id > 50 GROUP")), False),
    "replace the source": (f"CREATE TABLE other({COLUMNS});" + replace(DEFINITION.replace("events", "other")), False),
    "make again without waiting": (
        f"SELECT rollup_drop('daily'); SELECT rollup_create('daily', '{DEFINITION}', false);", False),
    "keep": (KEEP, False),
    "keep and forget": (KEEP + DELETE + "SELECT rollup_forget('daily', 'true');", True),
    "keep and forget some": (KEEP + "SELECT rollup_forget('daily', 'day = 1');", False),
    "rebuild": ("SELECT rollup_rebuild('daily');", True),
    "disable triggers": ("ALTER TABLE events DISABLE TRIGGER USER;", False),
    "disable a partition's triggers": ("ALTER TABLE late DISABLE TRIGGER USER;" + rows(1, 9, "7", "late"), False),
    "truncate": ("TRUNCATE events;" + rows(1, 300) + "SELECT rollup_refresh();", True),
    "detach": ("ALTER TABLE events DETACH PARTITION late; SELECT rollup_refresh();", True),
}


class Plans(ServingCase):
    def fill(self, rollup=DAILY):
        self.start_afresh()
        self.main.run(PARTITIONED + rows(1, 300) + rollup + "ANALYZE events")
        self.reader.run(f"DEALLOCATE ALL; PREPARE cached AS {QUERY}")

    def assert_cached(self, is_served):
        self.assertEqual(self.reader.run("EXECUTE cached"), self.main.run(QUERY))
        self.assertEqual(outcome(self.reader, "EXECUTE cached").read, {"daily"} if is_served else set())

    def test_across_changes_by_another_session_and_by_its_own(self):
        for name, (change, is_served) in CHANGES.items():
            for changer in (self.main, self.reader):
                with self.subTest(name, own=changer is self.reader):
                    self.fill()
                    self.assert_cached(True)
                    changer.run(change)
                    self.main.run("DELETE FROM events WHERE id IN (1, 2, 7)")
                    self.assert_cached(is_served)

    def test_across_changes_after_its_snapshot(self):
        for name, (change, _) in CHANGES.items():
            with self.subTest(name):
                self.fill()
                self.assert_cached(True)
                self.reader.run("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT")
                try:
                    self.main.run(change + DELETE)
                    self.assertEqual(self.reader.run("EXECUTE cached"), self.reader.run(OFF + QUERY))
                finally:
                    self.reader.run("ROLLBACK")

    def test_a_snapshot_from_when_groups_were_kept(self):
        self.fill(DAILY + KEEP + DELETE)
        self.reader.run("BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT")
        self.main.run("SELECT rollup_forget('daily', 'true')")
        self.assertEqual(self.assert_agrees(QUERY).read, set())

    def test_across_changes_that_are_rolled_back(self):
        self.fill()
        for name, (change, _) in CHANGES.items():
            with self.subTest(name):
                try:
                    self.reader.run(f"BEGIN; {change} EXECUTE cached")
                finally:
                    self.reader.run("ROLLBACK")
                self.assert_cached(True)

    def test_a_rollup_that_comes_after_the_plan(self):
        self.fill("")
        self.assert_cached(False)
        self.main.run(f"SELECT rollup_create('daily', '{DEFINITION}', false)")
        self.assert_cached(False)
        self.main.run("SELECT rollup_refresh('daily')")
        self.assert_cached(True)

    def test_a_plan_that_was_made_at_a_bad_moment_is_served_later(self):
        self.fill()
        self.reader.run("""CREATE FUNCTION plan() RETURNS integer LANGUAGE plpgsql
                           AS 'BEGIN EXECUTE ''EXPLAIN EXECUTE cached''; RETURN 1; END';
                           INSERT INTO events(id, day) VALUES (1, 1), (2, 1) RETURNING plan()""")
        self.assert_cached(True)

    def test_the_setting_reaches_a_cached_plan(self):
        self.fill()
        for setting in (ON, OFF, ON):
            self.reader.run(setting)
            self.assert_cached(setting == ON)

    def test_a_history_is_never_served(self):
        self.fill(HISTORY)
        self.assert_not_planned(QUERY)
        self.main.run(DELETE)
        self.assert_not_planned(QUERY)

    def test_a_query_does_not_wait_for_a_lock_on_the_rollup(self):
        holder = self.connect()
        for part in ("stored", "pending", "about"):
            self.fill()
            self.assert_cached(True)
            holder.run(f"BEGIN; LOCK daily_ballpark_{part}")
            try:
                for reader, sql in [(self.reader, "EXECUTE cached"), (self.reader, QUERY), (self.new_reader(), QUERY)]:
                    with self.subTest(part, sql=sql):
                        self.assertEqual(self.assert_goes_ahead(reader, sql, holder), self.main.run(QUERY))
            finally:
                holder.run("ROLLBACK")
                self.reader.wait()
            self.assert_served(QUERY)

    def test_a_cached_plan_inside_a_row_trigger_sees_the_statement_s_rows(self):
        self.fill()
        self.reader.run("""
            CREATE FUNCTION total() RETURNS bigint LANGUAGE plpgsql
              AS 'BEGIN RETURN (SELECT count(*) FROM events); END';
            CREATE FUNCTION number() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NEW.note = total(); RETURN NEW; END';
            CREATE TRIGGER number BEFORE INSERT ON events FOR EACH ROW EXECUTE FUNCTION number();
            SELECT total()""")
        self.reader.run(rows(1, 3) + rows(4, 5, "7", "late"))
        self.assertEqual(self.main.run("SELECT note FROM events WHERE note > 0 ORDER BY id"),
                         [(total,) for total in range(300, 305)])
        self.assertEqual(self.reader.run("DELETE FROM events WHERE id = 1 RETURNING total()"), [(304,), (303,)])
        self.assert_cached(True)

    def test_a_write_that_failed_does_not_end_the_serving(self):
        self.fill()
        self.reader.run("""BEGIN; DO 'BEGIN
            INSERT INTO events(id, day) SELECT 1 / n, 1 FROM generate_series(-1, 0) AS n;
            EXCEPTION WHEN division_by_zero THEN END'""")
        self.assert_cached(True)

    def test_a_function_that_runs_in_a_parallel_worker(self):
        self.fill(DAILY + DELETE)
        self.main.run("""CREATE FUNCTION users(wanted integer) RETURNS bigint LANGUAGE plpgsql STABLE PARALLEL SAFE
                         AS 'BEGIN RETURN (SELECT hll_distinct(who) FROM events WHERE day = wanted); END'""")
        in_parallel(self.reader)
        self.assert_agrees("SELECT id, users(day) FROM events WHERE id < 9")
        self.assert_served(f"SELECT count(*) FROM events JOIN ({QUERY}) AS halves(day) USING (day) WHERE who > 5")

    def test_serializable_readers_conflict_with_writers_as_scans_do(self):
        self.fill()
        other = self.new_reader()
        for connection in (self.reader, other):
            connection.run("BEGIN ISOLATION LEVEL SERIALIZABLE;" + QUERY)
        self.reader.run(rows(1, 1))
        with self.assertRaisesRegex(Exception, "could not serialize"):
            other.run(rows(2, 2))
            self.reader.run("COMMIT")
            other.run("COMMIT")


engines.main()
