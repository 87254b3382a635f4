"""Roll-ups of distributed tables, on a coordinator with two workers. Skipped unless the server has Citus."""

import unittest

import psycopg2

from connection import Connection
from harness import RESTORE_TRIGGERS, SILENCE_TRIGGERS, Case, as_text, dump, pending, state
from support import citus, engines
from support.engines import quote
from support.manual import code_blocks
from support.waiting import wait_until

COLUMNS = "gone integer, site integer, day integer, who integer, cents integer"
DISTRIBUTE = """ALTER TABLE events DROP gone; ALTER TABLE events REPLICA IDENTITY FULL;
                SELECT create_distributed_table('events', 'site');"""
QUERY = """SELECT day, site, count(*) AS n, avg(cents) AS mean, hll_state(who) AS users
           FROM events WHERE who <> 13 GROUP BY 1, 2"""
WIDER = QUERY.replace(" AS users", " AS users, max(cents) AS most")


def rows(first, last, table="events"):
    return f"INSERT INTO {table} SELECT n % 7, n % 10, n, n % 100 FROM generate_series({first}, {last}) AS n;"


def create(query=QUERY, name="daily", wait=True):
    return f"SELECT rollup_create('{name}', {quote(query)}, {wait});"


def example_with(words):
    [block] = [block for block in code_blocks("docs/clusters.md", "pgsql") if words in block]
    return block


def setUpModule():
    # A session's own setting does not reach the workers.
    ClusterCase.cluster = unittest.enterModuleContext(
        citus.Cluster("ballpark.compact_rollups=off", "citus.defer_shard_delete_interval=-1"))
    ClusterCase.db = ClusterCase.cluster.coordinator


class StatementByStatement(Connection):
    """Citus sends a schema change to its workers as it came, and they take only one statement."""

    def run(self, sql):
        return [Connection.run(self, statement) for statement in sql.split(";") if statement.strip()][-1]


class ClusterCase(Case):
    table = f"CREATE TABLE events({COLUMNS});"

    def connect(self, db=None, **options):
        return self.enterContext(StatementByStatement((db or self.db).target, **options))

    def setUp(self):
        self.main = self.connect()
        self.main.run(f"DROP SCHEMA IF EXISTS app CASCADE; CREATE SCHEMA app; {self.table} {DISTRIBUTE} {rows(1, 700)}")

    def run_each(self, *statements):
        """The roll-up must be right after each, and after a refresh."""
        for sql in statements:
            for step in (sql, "SELECT rollup_refresh('daily')"):
                self.main.run(step)
                self.assert_right(self.main, exact=QUERY)
            self.assertEqual((state(self.main), pending(self.main)), ("ready", 0), sql)

    def assert_refused(self, sql, reason):
        with self.assertRaisesRegex(psycopg2.Error, reason):
            self.main.run(sql)

    def plan(self, query):
        return "\n".join(line for line, in self.main.run(f"EXPLAIN (VERBOSE, COSTS OFF) {query}"))

    def leftovers(self):
        """The relations and triggers of roll-ups, on every node."""
        return [name for node in (self.db, *self.cluster.workers) for name, in node.run("""
            CALL citus_cleanup_orphaned_resources(); SET citus.override_table_visibility = off;
            SELECT relname FROM pg_class WHERE relname ~ 'daily|ballpark_new'
            UNION SELECT tgname || ' on ' || tgrelid::regclass FROM pg_trigger WHERE tgname ~ 'daily'""")]


class Writes(ClusterCase):
    def test_every_kind_of_write_is_followed(self):
        self.main.run("CREATE TABLE staged (LIKE events); SELECT create_distributed_table('staged', 'site');"
                      "CREATE TABLE by_user (LIKE events); SELECT create_distributed_table('by_user', 'who');"
                      + rows(2000, 2300, "staged") + rows(3000, 3300, "by_user"))
        self.run_each(create(), "INSERT INTO events VALUES (1, 1, 1, 1), (99, 1, NULL, NULL)", rows(600, 1400),
                      "COPY events FROM PROGRAM 'echo 3,3,5000,7 && echo 4,11,5001,8' CSV",
                      "INSERT INTO events TABLE staged", "INSERT INTO events TABLE by_user",
                      "UPDATE events SET cents = cents + 1 WHERE site = 2", "UPDATE events SET day = 3 WHERE day = 4",
                      "DELETE FROM events WHERE who % 5 = 0",
                      "MERGE INTO events USING staged ON (events.site, events.who) = (staged.site, staged.who)"
                      " WHEN MATCHED THEN DELETE",
                      "TRUNCATE events", rows(1, 90), "SELECT rollup_rebuild('daily')",
                      f"BEGIN; TRUNCATE events; {rows(1, 9)} SELECT rollup_refresh('daily'); TRUNCATE events; COMMIT")

    def test_a_worker_can_be_written_to_and_read(self):
        self.main.run(create())
        worker = self.connect(self.cluster.workers[0])
        worker.run(rows(800, 900) + "DELETE FROM events WHERE who < 50")
        self.assert_right(worker, exact=QUERY)
        self.assertEqual(worker.value("SELECT rollup_refresh()"), 1)
        self.assertEqual(pending(self.main), 0)

    def test_a_transaction_sees_its_own_writes_and_can_undo_everything(self):
        self.main.run("BEGIN;" + create() + rows(800, 900))
        self.run_each("DELETE FROM events WHERE who < 50", "TRUNCATE events;" + rows(1, 50))
        self.main.run("ROLLBACK")
        self.assertEqual(self.leftovers(), [])

    def test_disabled_triggers_and_written_parts_make_it_stale_and_leave_it_right(self):
        self.main.run(create())
        for sql in (f"ALTER TABLE events DISABLE TRIGGER USER; {rows(800, 900)} ALTER TABLE events ENABLE TRIGGER USER",
                    f"DROP TRIGGER daily_ballpark_insert ON events; {rows(900, 950)}",
                    "DELETE FROM daily_ballpark_stored", "TRUNCATE daily_ballpark_stored"):
            self.run_each(sql)


class BackgroundWorkers(ClusterCase):
    @classmethod
    def setUpClass(cls):
        cls.cluster = cls.enterClassContext(citus.Cluster())
        cls.db = cls.cluster.coordinator

    def test_the_check_adds_up_the_shards_wrong_groups(self):
        self.assertEqual(self.main.value(create() + "SELECT rollup_check('daily')"), 0)
        for node in self.cluster.workers:
            node.run(SILENCE_TRIGGERS)
        self.main.run("DELETE FROM events WHERE day = 3")
        for node in self.cluster.workers:
            node.run(RESTORE_TRIGGERS)
        self.assertEqual(self.main.value("SELECT rollup_check('daily')"), 7)

    def test_it_is_built_and_stays_compact_with_no_scheduler(self):
        self.main.run(create(wait=False))
        self.assert_right(self.main, exact=QUERY)
        wait_until(lambda: state(self.main) == "ready")
        self.main.run(rows(1, 20000) + "DELETE FROM events WHERE who % 9 = 0")
        wait_until(lambda: pending(self.main) == 0)
        self.assert_right(self.main, exact=QUERY)
        self.cluster.move("app.events", 3, "auto")
        self.assert_right(self.main, exact=QUERY)
        wait_until(lambda: state(self.main) == "ready")


class Reads(ClusterCase):
    def test_only_states_reach_the_coordinator_and_one_site_reads_one_shard(self):
        self.main.run(create() + rows(800, 900))
        self.main.run("SET citus.coordinator_aggregation_strategy = 'disabled'")
        whole = self.plan("SELECT sketch_estimate(sketch_merge(users)) FROM daily")
        self.assertRegex(whole, r"(?s)Task Count: 4.*Query: SELECT worker_partial_agg\(.*Roll-up shard")
        self.assertNotIn("Subplan", whole)
        self.assertIn("Task Count: 1", self.plan("SELECT * FROM daily WHERE site = 3"))
        self.assert_right(self.main, "SELECT day, sketch_merge(users), sum(n) FROM daily GROUP BY 1",
                          "SELECT day, hll_state(who), count(*) FROM events WHERE who <> 13 GROUP BY 1")

    def test_it_can_be_filtered_and_joined_with_every_kind_of_table(self):
        self.main.run(create() + rows(800, 900) + "DELETE FROM events WHERE who < 50")
        self.main.run(f"CREATE TABLE exact AS {QUERY}; SELECT create_distributed_table('exact', 'site');"
                      "CREATE TABLE here AS SELECT generate_series(5, 9) AS site")
        for table, how in (("shared", "create_reference_table('shared')"),
                           ("spread", "create_distributed_table('spread', 'site')")):
            self.main.run(f"CREATE TABLE {table} (site integer); SELECT {how}; INSERT INTO {table} TABLE here")
        reads = ["SELECT * FROM {} WHERE site = 3 AND day > 4", "SELECT min(day), max(site) FROM {}",
                 "SELECT count(*) FROM {}", "SELECT * FROM {} ORDER BY day, site LIMIT 3",
                 "SELECT site, mean FROM {} WHERE n > 10 AND day = (SELECT 2)",
                 *(f"SELECT site, day, n FROM {other} {kind} JOIN {{}} USING (site)"
                   for other in ("here", "shared", "spread") for kind in ("", "LEFT")),
                 "SELECT site, (SELECT max(n) FROM {} AS own WHERE own.site = spread.site) FROM spread"]
        for read in reads:
            with self.subTest(read):
                self.assertCountEqual(self.main.run(read.format("daily")), self.main.run(read.format("exact")))
        self.main.run("PREPARE of_site AS SELECT sum(n) FROM daily WHERE site = $1 AND day < $2")
        for site in 2 * list(range(7)):
            self.assertEqual(self.main.run(f"EXECUTE of_site({site}, {site + 1})"),
                             self.main.run(f"SELECT sum(n) FROM exact WHERE site = {site} AND day <= {site}"))
        self.assert_refused("DELETE FROM daily", "cannot delete from view|cannot modify views")

    def test_rights_are_checked_on_the_shards(self):
        self.main.run("CREATE ROLE keeper LOGIN; CREATE ROLE reader LOGIN;"
                      "CREATE ROLE watcher LOGIN IN ROLE pg_monitor")
        self.addCleanup(self.main.run, "DROP SCHEMA app CASCADE; DROP ROLE keeper, reader, watcher")
        self.main.run("GRANT ALL ON SCHEMA app TO PUBLIC; GRANT INSERT ON events TO reader;")
        self.main.run(create())
        self.main.run("ALTER TABLE events OWNER TO keeper")
        keeper, reader, watcher = (self.connect(user=role) for role in ("keeper", "reader", "watcher"))
        reader.run(rows(800, 900))
        self.assertEqual(state(watcher), "ready")
        for sql in ("TABLE daily", "SELECT rollup_refresh('daily')", "SELECT rollup_info('daily')",
                    "SELECT * FROM daily_ballpark_stored WHERE ballpark_rollup_shard_rows('{}', 2, day IS NULL)",
                    *(f"SELECT ballpark_rollup_shard_step('daily', ballpark_shard, '{step}', 'true')"
                      " FROM daily_ballpark_shards WHERE ballpark_rollup_shard_rows('{}', 0, site IS NULL)"
                      for step in ("keep", "health", "contents"))):
            with self.subTest(sql), self.assertRaises(psycopg2.errors.InsufficientPrivilege):
                reader.run(sql)
        keeper.run("GRANT SELECT ON daily, daily_ballpark_stored TO reader")
        keeper.run(f"SELECT rollup_replace('daily', {quote(WIDER)})")
        self.assertCountEqual(reader.run("TABLE daily"), keeper.run(WIDER))
        # With a column less, the view is made anew.
        keeper.run(f"SELECT rollup_replace('daily', {quote(QUERY)})")
        self.assertCountEqual(reader.run("TABLE daily"), keeper.run(QUERY))
        keeper.run("GRANT SELECT ON daily TO reader")
        on_worker = self.connect(self.cluster.workers[0], user="reader")
        self.assertCountEqual(on_worker.run("TABLE daily"), keeper.run(QUERY))


class Upkeep(ClusterCase):
    def test_kept_groups_outlast_their_rows_a_replacement_and_moves(self):
        self.main.run(create() + "CREATE TABLE everything AS TABLE events")
        self.assertEqual(self.main.value("SELECT rollup_keep('daily', 'day < 5')"), 35)
        self.main.run("DELETE FROM events WHERE day < 5;" + rows(800, 900) + rows(800, 900, "everything"))
        exact = QUERY.replace("events", "everything")
        self.assert_right(self.main, exact=exact)
        for mode in ("block_writes", "auto"):
            self.cluster.move("app.events", 3, mode)
            self.assert_right(self.main, exact=exact)
        self.assert_refused("SELECT rollup_replace('daily', 'SELECT site, count(*) FROM events GROUP BY 1')",
                            "the keys differ")
        self.main.run(f"SELECT rollup_replace('daily', {quote(WIDER)})")
        self.assert_right(self.main, exact=exact.replace(" AS users", ", max(cents) FILTER (WHERE day >= 5)"))
        self.assertEqual(self.main.value("SELECT rollup_forget('daily', 'true')"), 35)
        self.assert_right(self.main, exact=WIDER)

    def test_a_node_that_lacks_the_placement_does_not_wait_for_a_move(self):
        """It would hold a lock on the shard's tables meanwhile, and so deadlock the move that is making them."""
        self.main.run(create())
        shard, former = self.cluster.place_of("app.daily_ballpark_shards", 3)
        every_shard = "ARRAY(SELECT shardid FROM pg_dist_shard)"
        with Connection(former.target) as mover:
            # The former node keeps the shard's tables until the next move clears them away.
            self.cluster.move("app.events", 3, "block_writes")
            mover.run(f"BEGIN; SELECT lock_shard_metadata(7, {every_shard})")
            self.assertIn("being moved", former.value(
                f"SET lock_timeout = '10s'; SELECT ballpark_rollup_shard_step('app.daily', {shard}, 'refresh', '')"))

    def test_a_replacement_may_have_other_columns(self):
        other = "SELECT site AS place, sum(cents) FROM events GROUP BY 1"
        self.main.run(create())
        self.main.run(f"SELECT rollup_replace('daily', {quote(other)}, false);" + rows(800, 900))
        self.assert_right(self.main, exact=other)

    def test_the_longest_names_work(self):
        table, name = "t" * 63, "n" * 34
        query = QUERY.replace("events", table)
        self.main.run(f"ALTER TABLE events RENAME TO {table}; {create(query, name)} {rows(800, 900, table)}")
        self.assert_right(self.main, f"TABLE {name}", query)

    def test_a_local_table_has_an_ordinary_rollup(self):
        wider = WIDER.replace("events", "here")
        self.main.run("CREATE TABLE here AS TABLE events;" + create(QUERY.replace("events", "here")))
        self.main.run(f"SELECT rollup_replace('daily', {quote(wider)});" + rows(800, 900, "here"))
        self.assert_right(self.main, exact=wider)
        self.assertEqual([notice for notice in self.main.raw.notices if "WARNING" in notice], [])

    def test_the_list_and_the_info_add_up_the_shards(self):
        self.main.run("SELECT rollup_create('daily', 'events', 'site, day', 'hll_state(who) AS users')")
        self.main.run("INSERT INTO events VALUES (1, 1, 1, 1), (2, 77, 1, 1), (3, 77, 1, 1)")
        self.assertEqual(self.main.run("SELECT source, state, problem, groups, pending, bytes > 0,"
                                       " refreshed_at < now() FROM rollup_list()"),
                         [("events", "ready", None, 70, 3, True, True)])
        self.assertEqual(self.main.value("SELECT rollup_info('daily')")["groups"], 72)
        self.main.run("BEGIN; SELECT * FROM daily WHERE site = 1")
        self.assertEqual(self.main.value("SELECT rollup_info('daily')")["reads"], 1)
        self.main.run("COMMIT")
        self.assertEqual([self.main.value("SELECT rollup_refresh()") for _ in range(2)], [1, 0])

    def test_dropping_leaves_nothing_on_any_node(self):
        for first in ("SELECT", "ALTER TABLE events DROP cents CASCADE"):
            self.main.run(create())
            self.cluster.move("app.events", 3, "block_writes")
            self.main.run("SELECT rollup_refresh('daily')")
            self.main.run(first)
            self.main.run("INSERT INTO events VALUES (1, 1, 1)")
            self.main.run("SELECT rollup_drop('daily')")
            self.assertEqual(self.leftovers(), [])

    def test_a_site_can_be_given_a_shard_of_its_own(self):
        self.run_each(create(), *(f"SELECT isolate_tenant_to_new_shard('events', {site}, 'CASCADE', '{mode}')"
                                  for site, mode in ((3, "block_writes"), (4, "auto"))), rows(800, 900))

    def test_a_dump_is_restored_as_the_manual_says(self):
        self.main.run(create() + "SELECT rollup_keep('daily', 'day < 5'); DELETE FROM events WHERE day < 5")
        before = self.main.value(f"SELECT {as_text('TABLE daily')}")
        script = dump(self.db, "--schema=app")
        self.main.run("DROP SCHEMA app CASCADE")
        self.db.run(script)
        self.assert_refused("TABLE daily", "distribute the roll-up's tables")
        self.main.run(example_with("unnest"))
        self.assertEqual(self.main.value(f"SELECT {as_text('TABLE daily')}"), before)
        self.main.run("SELECT rollup_forget('daily', 'true')")
        self.run_each(rows(800, 900))


class Partitions(ClusterCase):
    table = f"""CREATE TABLE events({COLUMNS}) PARTITION BY RANGE (day);
        CREATE TABLE early PARTITION OF events FOR VALUES FROM (0) TO (5);
        CREATE TABLE late PARTITION OF events FOR VALUES FROM (5) TO (10);"""

    def test_partitions_come_and_go_with_no_new_count_of_the_others(self):
        self.main.run(create())
        for sql in ("CREATE TABLE later PARTITION OF events FOR VALUES FROM (10) TO (15)",
                    "INSERT INTO later VALUES (1, 11, 1, 1), (2, 12, 2, 2)", "DELETE FROM early WHERE who < 99",
                    "ALTER TABLE events DETACH PARTITION late", "INSERT INTO late VALUES (1, 6, 9000, 1)",
                    "ALTER TABLE events ATTACH PARTITION late FOR VALUES FROM (5) TO (10)",
                    "INSERT INTO late VALUES (2, 6, 9001, 1)", "TRUNCATE later", "DROP TABLE early",
                    "CREATE TABLE loaded (LIKE events); INSERT INTO loaded VALUES (1, 1, 1, 1), (5, 2, 2, 2);"
                    "ALTER TABLE events ATTACH PARTITION loaded FOR VALUES FROM (0) TO (5)",
                    "INSERT INTO loaded VALUES (3, 1, 1, 1)"):
            self.main.run(sql)
            self.assertEqual(state(self.main), "ready", sql)
            self.run_each("SELECT")
        for mode in ("block_writes", "force_logical"):
            self.cluster.move("app.events", 2, mode)
            self.run_each("INSERT INTO late VALUES (2, 6, 9002, 1)", "DELETE FROM late WHERE who = 9002")
        self.main.run("SELECT rollup_drop('daily')")
        self.assertEqual(self.leftovers(), [])


class Refusals(ClusterCase):
    def test_what_cannot_be_kept_right_is_refused_with_the_reason(self):
        self.main.run("CREATE TABLE shared(n integer); SELECT create_reference_table('shared')")
        for sql, reason in (
                (create("SELECT day, count(*) FROM events GROUP BY 1"), "by site, unless that column is one"),
                (create("SELECT site + 1, count(*) FROM events GROUP BY 1"), "distributed by site"),
                (create("SELECT n, count(*) FROM shared GROUP BY 1"), "does not distribute by a column's hash"),
                ("SELECT rollup_create('daily', 'events', 'site', '', true)", "use rollup_keep"),
                (create(name="public.daily"), "call the roll-up app.daily"), (create(name="d" * 35), "34 bytes")):
            self.assert_refused(sql, reason)

    def test_each_node_that_lacks_the_setting_is_named(self):
        worker = self.cluster.workers[1]

        def set_triggers(value):
            worker.run(f"ALTER SYSTEM SET citus.enable_unsafe_triggers = {value}; SELECT pg_reload_conf()")
            wait_until(lambda: worker.value("SHOW citus.enable_unsafe_triggers") == value)

        set_triggers("off")
        self.addCleanup(set_triggers, "on")
        self.assert_refused("SET citus.enable_unsafe_triggers = off;" + create(),
                            f"On the coordinator, {worker.host}:5432, run ALTER SYSTEM SET citus.enable_unsafe")

    def test_a_source_keeps_its_distribution(self):
        self.main.run(create() + "CREATE TABLE here(n integer)")
        self.main.run(create("SELECT n, count(*) FROM here GROUP BY 1", "counted"))
        self.assert_refused("SELECT create_distributed_table('here', 'n')", "counted_ballpark_")
        for sql in ("SELECT undistribute_table('events')", "SELECT alter_distributed_table('events', 'who')",
                    "SELECT alter_distributed_table('events', shard_count => 6, cascade_to_colocated => false)",
                    "SELECT alter_distributed_table('events', shard_count => 6, cascade_to_colocated => true)",
                    "SELECT undistribute_table('daily_ballpark_pending')", "ALTER TABLE events SET SCHEMA public"):
            with self.subTest(sql):
                self.assert_refused(sql, "roll-up daily needs")
        self.run_each(rows(800, 900), "ALTER TABLE events ADD extra integer")


class Manual(ClusterCase):
    def test_its_example_runs(self):
        self.main.run("DROP TABLE events")
        self.main.run(example_with("rollup_create"))
        self.main.run("INSERT INTO events SELECT n % 7, date '2026-01-01' + n % 3, n FROM generate_series(1, 900) AS n")
        self.assertEqual(self.main.value(example_with("FROM daily")), 900)


engines.main()
