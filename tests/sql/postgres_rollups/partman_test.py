"""pg_partman makes, fills and drops the partitions under a roll-up."""

from harness import Case
from support import engines
from support.engines import Postgres

QUERY = "SELECT id / 50 AS batch, count(*) AS n, hll_state(who) AS users FROM events GROUP BY 1"
ROWS = "INSERT INTO events SELECT n, n % 17 FROM generate_series({}, {}) AS n"
PARTITIONS = "SELECT count(*) FROM pg_inherits WHERE inhparent = 'events'::regclass"


class Partman(Case):
    def setUp(self):
        self.db = self.enterContext(Postgres())
        self.main = self.connect()
        versions = self.main.run("SELECT default_version FROM pg_available_extensions WHERE name = 'pg_partman'")
        if not versions:
            self.skipTest("this server has no pg_partman")
        kind = "native" if versions[0][0].startswith("4.") else "range"
        self.main.run(f"""
            CREATE SCHEMA partman; CREATE EXTENSION pg_partman SCHEMA partman;
            CREATE TABLE events(id integer NOT NULL, who integer) PARTITION BY RANGE (id);
            SELECT rollup_create('batches', 'events', 'id / 50 AS batch', 'hll_state(who) AS users');
            SELECT partman.create_parent('public.events', 'id', p_type => '{kind}', p_interval => '100',
                                         p_premake => 2)""")

    def check(self, sql):
        self.main.run(sql)
        self.assert_right(self.main, "TABLE batches", QUERY)

    def test_maintenance_with_retention_by_dropping_and_by_detaching(self):
        for first, keeps_table in [(0, False), (200, False), (400, True), (600, False)]:
            self.check(ROWS.format(first, first + 199))
            self.main.run(f"UPDATE partman.part_config SET retention = '250', retention_keep_table = {keeps_table}")
            self.check("CALL partman.run_maintenance_proc()")
            self.check("SELECT rollup_refresh('batches')")
        self.assertEqual(self.main.value("SELECT min(batch) FROM batches"), 10)

    def test_rows_are_moved_out_of_the_default_partition_and_kept_before_they_expire(self):
        self.check(ROWS.format(0, 699))
        before = self.main.value(PARTITIONS)
        self.main.run("SELECT partman.partition_data_id('public.events', p_batch_count => 10)")
        self.check("SELECT")
        self.assertEqual(self.main.value(PARTITIONS), before + 4)
        whole = self.main.run("SELECT batch, row_count FROM batches")
        self.main.run("SELECT rollup_keep('batches', 'batch < 10');"
                      "UPDATE partman.part_config SET retention = '250', retention_keep_table = false")
        self.main.run("CALL partman.run_maintenance_proc()")
        self.assertEqual(self.main.value("SELECT min(id) FROM events"), 400)
        self.assertCountEqual(self.main.run("SELECT batch, row_count FROM batches"), whole)


engines.main()
