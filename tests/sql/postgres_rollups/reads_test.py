"""What a read lets its filter see, and when a session's own writes keep it from the stored groups."""

import psycopg2.errors

from harness import DAILY, EXACT, PARTITIONED, PLAIN, SchemaCase, rows
from support import engines

SCANS = "SELECT seq_scan FROM pg_stat_xact_user_tables WHERE relid = 'events'::regclass"


class Filters(SchemaCase):
    def test_a_filter_never_sees_a_group_whose_rows_have_gone(self):
        ways = ["DELETE FROM events WHERE day = 0", "UPDATE events SET day = 1 WHERE day = 0", "DROP TABLE early",
                "TRUNCATE early", "ALTER TABLE events DETACH PARTITION early",
                "ALTER TABLE events DISABLE TRIGGER USER; DELETE FROM events WHERE day = 0"]
        for outputs in ("count(*)", "count(*), max(who)"):
            query = f"SELECT day, {outputs} FROM events GROUP BY 1"
            for way in ways:
                for is_stored in (False, True):
                    with self.subTest(way, outputs=outputs, is_stored=is_stored):
                        self.start_afresh()
                        self.main.run(f"{PARTITIONED} SELECT rollup_create('r', '{query}'); {rows(1, 50)}"
                                      + is_stored * "SELECT rollup_refresh('r');")
                        with self.assertRaises(psycopg2.errors.DivisionByZero):
                            self.main.run("SELECT FROM r WHERE 1 / day > 0")
                        self.main.run(way)
                        for condition in ("10 / day = 1", "day < 8 AND ln(day::float8) > 1", "day = 9 OR 7 % day = 0"):
                            self.assert_right(self.main, f"SELECT * FROM r WHERE {condition}",
                                              f"SELECT * FROM ({query}) AS groups WHERE {condition}")

    def test_a_filter_that_may_raise_still_uses_the_index(self):
        self.main.run(PLAIN + rows(1, 5000) + "SELECT rollup_create('r', 'events', 'id::text AS k', '')")
        fetched = """SELECT seq_tup_read + idx_tup_fetch FROM pg_stat_xact_user_tables
                     WHERE relid = 'r_ballpark_stored'::regclass"""
        before = self.main.value("BEGIN;" + fetched)
        self.assertEqual(len(self.main.run("SELECT FROM r WHERE k ~ '^777'")), 1)
        self.assertLess(self.main.value(fetched) - before, 10)

    def test_a_filter_that_may_raise_still_picks_among_kept_groups(self):
        self.main.run(PLAIN + rows(1, 50) + DAILY + "SELECT rollup_keep('daily', 'day > 5'); TRUNCATE events")
        self.assertCountEqual(self.main.run("SELECT day FROM daily WHERE 16 / day = 2"), [(6,), (7,), (8,)])


class OwnWrites(SchemaCase):
    def setUp(self):
        super().setUp()
        self.main.run(PLAIN + rows(1, 5000) + DAILY + "ANALYZE events")

    def test_an_open_cursor_or_scan_is_no_write_under_way(self):
        # A new session loads the library only when its write fires the trigger.
        for session in (self.main, self.connect()):
            session.run(f"""BEGIN; DECLARE open CURSOR FOR TABLE events; FETCH open; {rows(1, 9)}
                            SELECT rollup_refresh('daily'); {rows(1, 9)}
                            SELECT rollup_refresh('daily') FROM events LIMIT 1;
                            DO $$DECLARE found record; BEGIN FOR found IN TABLE events LIMIT 60 LOOP
                              {rows(1, 1)} PERFORM rollup_refresh('daily');
                            END LOOP; END$$""")
            before = session.value(SCANS)
            session.run("TABLE daily")
            self.assertEqual(session.value(SCANS), before)
            self.assert_right(session)
            session.run("COMMIT")

    def test_a_served_query_that_is_instrumented_does_not_scan(self):
        self.main.run("""LOAD 'auto_explain'; BEGIN; SET LOCAL auto_explain.log_min_duration = '1h';
                         SET LOCAL auto_explain.log_analyze = on; SET LOCAL ballpark.use_rollups = on;
                         SET LOCAL seq_page_cost = 1000;""" + rows(1, 9))
        before = self.main.value(SCANS)
        self.assertEqual(len(self.main.run(EXACT)), 10)
        self.assertEqual(self.main.value(SCANS), before)

    def test_a_function_that_a_write_calls_reads_right_and_cannot_refresh(self):
        self.main.run("""
            CREATE FUNCTION missed() RETURNS integer LANGUAGE plpgsql
              AS 'BEGIN RETURN (SELECT count(*) FROM events) - (SELECT sum(row_count) FROM daily); END';
            CREATE FUNCTION refreshed() RETURNS integer LANGUAGE plpgsql
              AS $$BEGIN PERFORM rollup_refresh('daily'); RETURN 0; END$$""")
        insert = "INSERT INTO events SELECT -n, 1, 1, {0}() FROM generate_series(1, 3) AS n"
        copy = ("ALTER TABLE events ALTER note SET DEFAULT {0}();"
                "COPY events(id, day) FROM PROGRAM 'echo -1,1; echo -2,1; echo -3,1' (FORMAT csv)")
        for write in (insert, f"WITH written AS ({insert}) SELECT", f"DO $$BEGIN {insert}; END$$", copy):
            for is_new in (False, True):
                with self.subTest(write, is_new=is_new):
                    (self.connect() if is_new else self.main).run(write.format("missed"))
                    self.assertEqual(self.main.run("SELECT DISTINCT note FROM events WHERE id < 0"), [(0,)])
                    with self.assertRaisesRegex(psycopg2.errors.ObjectInUse, "a statement that writes to events"):
                        (self.connect() if is_new else self.main).run(write.format("refreshed"))

    def test_a_trigger_that_fires_before_ours_reads_right_after_a_truncate(self):
        self.main.run("""
            CREATE FUNCTION look() RETURNS trigger LANGUAGE plpgsql
              AS 'BEGIN ASSERT NOT EXISTS (TABLE daily); RETURN NULL; END';
            CREATE TRIGGER a_first AFTER TRUNCATE ON events EXECUTE FUNCTION look()""")
        self.main.run("TRUNCATE events")
        self.assert_right(self.main)


engines.main()
