"""A query of a table that Citus manages stays exact, also on the workers. Skipped unless the server has Citus."""

from estimating import BY_HAND, QUERY, VISITS, is_estimated
from harness import Case
from support import citus, engines


class Citus(Case):
    def test_only_the_coordinators_own_tables_get_estimates(self):
        cluster = self.enterContext(citus.Cluster("session_preload_libraries='$libdir/ballpark'",
                                                  "ballpark.approximate_distinct=on",
                                                  "ballpark.approximate_percentiles=on"))
        reader = self.connect(cluster.coordinator)
        reader.run(VISITS + f"CREATE TABLE exact AS {QUERY}")
        exact = reader.run("TABLE exact")
        self.assertEqual(reader.run(QUERY), reader.run(BY_HAND))
        self.assertNotEqual(reader.run(QUERY), exact)
        self.assertTrue(is_estimated(reader, QUERY))
        # By `who` each worker counts its own, and with one shard or a reference table it gets the whole query.
        for name, call in [("spread", "create_distributed_table('spread', 'who')"),
                           ("single", "create_distributed_table('single', 'site', shard_count => 1)"),
                           ("copied", "create_reference_table('copied')")]:
            with self.subTest(name):
                reader.run(f"CREATE TABLE {name} (LIKE visits); SELECT {call}")
                reader.run(f"INSERT INTO {name} TABLE visits")
                query = QUERY.replace("visits", name)
                self.assertEqual(reader.run(query), exact)
                self.assertFalse(is_estimated(reader, query))
                self.assertEqual(reader.run(f"INSERT INTO exact {query} RETURNING *"), exact)
        reader.run("INSERT INTO single SELECT 9, who, ms FROM visits")
        self.assertEqual(reader.run(QUERY.replace("visits", "single WHERE site = 9")), exact)


engines.main()
