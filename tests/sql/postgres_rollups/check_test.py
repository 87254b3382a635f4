"""rollup_check counts the groups that a read gets wrong, and raises no false alarm."""

import psycopg2.errors

from harness import DAILY, HISTORY, PARTITIONED, PLAIN, RESTORE_TRIGGERS, SILENCE_TRIGGERS, SchemaCase, rows, state
from support import engines
from support.engines import quote

CHECK = "SELECT rollup_check('r')"
OUTPUTS = ["count(note)", "sum(note)", "sum(note::numeric / 4)", "avg(note::float8)", "sum(note::real)", "min(note)",
           "max(note::text)", "sum(note * interval '1 s')", "sum(note * '1'::money)", "hll_distinct(note)",
           "pcsa_state(note)", "theta_state(note)", "approx_quantile(note, 0.5)", "space_saving_topk(note, 2)",
           "space_saving_topk_weighted(day, note, 2)", "quantile_state_weighted(day, note)",
           "bool_or(note > 500)", "bool_and(note < 500)"]


def unseen(sql):
    return f"{SILENCE_TRIGGERS} {sql}; {RESTORE_TRIGGERS}"


class Check(SchemaCase):
    def create(self, outputs, keys="day", table=PARTITIONED):
        self.main.run(table + rows(1, 200) + "UPDATE events SET note = id;"
                      f"SELECT rollup_create('r', {quote(f'SELECT {keys}, {outputs} FROM events GROUP BY 1')})")

    def test_it_finds_a_wrong_value_of_each_kind_of_output(self):
        for output in OUTPUTS:
            with self.subTest(output):
                self.start_afresh()
                self.create(output)
                self.assertEqual(self.main.value(CHECK), 0)
                self.main.run(unseen("UPDATE events SET note = CASE WHEN id > 9 THEN 999 END WHERE day IN (1, 7)"))
                self.assertEqual((state(self.main, "r"), self.main.value(CHECK)), ("ready", 2))
                self.assertEqual(self.main.value("SELECT rollup_rebuild('r');" + CHECK), 0)

    def test_it_counts_missing_and_invented_groups_and_passes_over_kept_ones(self):
        for key in ("day", "nullif(day, 3) AS day", "day::text::xid AS day", "repeat(day::text, 3000) AS day"):
            with self.subTest(key):
                self.start_afresh()
                self.create("count(*)", key, PLAIN)
                self.main.run("SELECT rollup_keep('r', $$left(day::text, 1) IN ('4', '5')$$);"
                              "DELETE FROM events WHERE day = 4 OR id = 5")
                self.assertEqual(self.main.value(CHECK), 0)
                self.main.run(unseen("DELETE FROM events WHERE day IN (0, 3, 9);" + rows(1, 4, "10 + n % 2")))
                self.assertEqual(self.main.value(CHECK), 5)

    def test_rounding_the_order_of_rows_and_subtraction_are_no_damage(self):
        self.create("""sum(1e20::float8 * (who % 3 - 1) + 0.1) AS a, sum(note * 0.1::real) AS b, sum(note * 1.5) AS c,
                       space_saving_state(who % 37, 4) AS d, morris_state(who) AS e, sum(note) FILTER (WHERE id = 7)""")
        for first in range(200, 3000, 400):
            self.main.run(rows(first, first + 399) + "UPDATE events SET note = nullif(id, 7) WHERE id % 400 < 200")
            self.assertEqual(self.main.value(CHECK), 0)
        self.assertEqual(self.main.value("SELECT rollup_refresh('r');" + CHECK), 0)

    def test_an_infinite_term_excuses_no_other_sum(self):
        self.create("sum(CASE WHEN note = 0 THEN 'infinity'::float8 ELSE note END)")
        self.main.run("UPDATE events SET note = 0 WHERE id = 1;" + unseen("UPDATE events SET note = 0 WHERE id = 2"))
        self.assertEqual(self.main.value(CHECK), 1)

    def test_it_uses_the_callers_snapshot_and_writes_nothing(self):
        self.create("count(*)")
        old = self.connect()
        old.run("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SELECT 1")
        self.main.run(unseen("DELETE FROM events WHERE id = 1") + rows(1, 20))
        self.assertEqual(old.run("SELECT rollup_check('r'), pg_current_xact_id_if_assigned()"), [(0, None)])
        self.assertEqual(self.main.value(CHECK), 1)

    def test_a_stale_rollup_reads_right(self):
        self.create("count(*)")
        self.main.run("ALTER TABLE events DISABLE TRIGGER USER; DELETE FROM events WHERE id = 1")
        self.assertEqual((state(self.main, "r"), self.main.value(CHECK)), ("stale", 0))

    def test_what_it_refuses(self):
        self.main.run(PLAIN + DAILY + HISTORY + "GRANT USAGE ON SCHEMA app TO public; GRANT SELECT ON daily TO public")
        for sql, message in [("SELECT rollup_check('history')", "is a history"), ("SELECT rollup_check(NULL)", "NULL"),
                             ("SELECT rollup_check('events')", "roll-up"),
                             ("SET LOCAL ROLE pg_monitor; SELECT rollup_check('daily')", "must be owner")]:
            self.assertRaisesRegex(psycopg2.Error, message, self.main.run, sql)


engines.main()
