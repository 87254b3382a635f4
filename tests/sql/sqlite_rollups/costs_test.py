"""Reads, refreshes and recounts cost what they ask for, counted in the steps of SQLite's virtual machine."""

from shell import TwoShells
from support import engines
from support.engines import quote

GROUPS_A_TENANT, ROWS_A_GROUP = 10, 20
USERS = "SELECT tenant, day, count(*) AS n, sum(cents) AS cents, hll_state(who) AS users FROM {0} GROUP BY 1, 2"
ONE_TENANT = "SELECT sketch_estimate(sketch_merge(users)) FROM {0}_rollup WHERE tenant = 1"


class Costs(TwoShells):
    def steps(self, sql):
        """The progress handler also counts the statements that a function runs."""
        self.loaded.run("SELECT count(*) FROM sqlite_master")
        printed = self.loaded.output(f".progress 10\n{sql};\n.progress 0")
        self.assertNotIn("rror", printed)
        return 10 * printed.count("Progress ")

    def create(self, name, tenants, index="tenant, day", is_queued=False):
        rows = f"""INSERT INTO {name} SELECT value % {tenants}, value / {tenants} % {GROUPS_A_TENANT}, value, 1
                   FROM generate_series(0, {tenants * GROUPS_A_TENANT * ROWS_A_GROUP - 1});"""
        rollup = f"SELECT rollup_create('{name}_rollup', {quote(USERS.format(name))});"
        self.loaded.run(f"CREATE TABLE {name}(tenant integer, day integer, who integer, cents integer);"
                        + (rollup + rows if is_queued else rows + rollup)
                        + f"CREATE INDEX {name}_keys ON {name}({index});" * bool(index))

    def check_same_cost_among_more_groups(self, sql, writes="", index="tenant, day"):
        self.create("few", 10, index)
        self.create("many", 200, index)
        for name in ["few", "many"]:
            self.loaded.run(f"{ONE_TENANT}; {writes}".format(name))
        few, many = (self.steps(sql.format(name)) for name in ["few", "many"])
        self.assertGreater(few, 100)
        self.assertLess(many, 1.3 * few)

    def test_one_tenant(self):
        self.check_same_cost_among_more_groups(ONE_TENANT)

    def test_one_tenant_that_is_marked(self):
        self.check_same_cost_among_more_groups(ONE_TENANT, "UPDATE {0} SET who = -who WHERE tenant = 1")

    def test_one_tenant_that_is_marked_with_an_index_on_the_tenant_alone(self):
        self.check_same_cost_among_more_groups(ONE_TENANT, "UPDATE {0} SET who = -who WHERE tenant = 1", "tenant")

    def test_another_tenant_is_marked_and_there_is_no_index(self):
        self.check_same_cost_among_more_groups(ONE_TENANT, "DELETE FROM {0} WHERE who = 2", index=None)

    def test_a_refresh_after_an_insert_and_a_delete(self):
        self.check_same_cost_among_more_groups(
            "SELECT rollup_refresh('{0}_rollup')", "INSERT INTO {0} VALUES (1, 1, 1, 1); DELETE FROM {0} WHERE who = 2")

    def test_a_change_to_sums_alone_recounts_nothing(self):
        self.check_same_cost_among_more_groups(
            ONE_TENANT + "; SELECT rollup_refresh('{0}_rollup')", "UPDATE {0} SET cents = 5 WHERE who = 1", index=None)

    def test_counts_and_sums_after_a_delete_recount_nothing(self):
        self.check_same_cost_among_more_groups(
            "SELECT n, cents FROM {0}_rollup WHERE tenant = 1", "DELETE FROM {0} WHERE who = 1", index=None)

    def test_a_refresh_of_all_with_no_work(self):
        self.create("many", 200)
        self.assertLess(self.steps("SELECT rollup_refresh()"), self.steps("SELECT sum(who) FROM many") / 20)

    def test_marked_groups_with_no_index_share_one_pass(self):
        self.create("many", 200, index=None)
        self.loaded.run("DELETE FROM many WHERE tenant = 1 AND who < 2000")
        plain = self.steps(f"SELECT * FROM ({USERS.format('many')}) WHERE tenant = 1")
        self.assertLess(self.steps("SELECT n, cents, length(users) FROM many_rollup WHERE tenant = 1"), 1.3 * plain)

    def test_other_tenants_marks_cost_only_passes_over_the_queue(self):
        self.create("many", 200)
        self.loaded.run("DELETE FROM many WHERE tenant > 1 AND who < 2000")
        one_pass = self.steps("SELECT hll_distinct(who) FROM many_rollup_ballpark_pending WHERE tenant = 1")
        # One pass finds the changed groups, and one the stored groups that they replace.
        self.assertLess(self.steps(ONE_TENANT.format("many")), 3 * one_pass)

    def test_a_filter_reaches_the_queue(self):
        self.create("many", 200, is_queued=True)
        one_pass = self.steps("SELECT hll_distinct(who) FROM many_rollup_ballpark_pending WHERE tenant = 1")
        self.assertLess(self.steps(ONE_TENANT.format("many")), 2 * one_pass)

    def check_at_most_twice_the_query(self, name):
        read = "SELECT sum(n), sum(cents), sum(length(users)) FROM "
        self.assert_same_rows(f"{read}{name}_rollup", f"{read}({USERS.format(name)})")
        self.assertLess(self.steps(f"{read}{name}_rollup"), 2 * self.steps(f"{read}({USERS.format(name)})"))

    def test_every_row_is_queued(self):
        for name, index in [("indexed", "tenant, day"), ("unindexed", None)]:
            self.create(name, 200, index, is_queued=True)
            self.check_at_most_twice_the_query(name)

    def test_every_row_is_updated_or_half_are_deleted(self):
        self.create("many", 200, index=None)
        for write in ["UPDATE many SET cents = 2", "UPDATE many SET who = -who", "DELETE FROM many WHERE -who % 7 < 3"]:
            self.loaded.run("SELECT rollup_refresh();" + write)
            self.check_at_most_twice_the_query("many")

    def test_a_stale_read_counts_only_the_indexed_groups_that_it_asks_for(self):
        self.create("many", 20)
        self.loaded.run("INSERT INTO many SELECT many.* FROM many, generate_series(1, 20);"
                        "DROP TRIGGER many_rollup_ballpark_delete")
        whole = self.steps(f"SELECT sum(length(users)) FROM ({USERS.format('many')})")
        self.assertLess(self.steps(ONE_TENANT.format("many")), whole / 5)


engines.main()
