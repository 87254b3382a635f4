"""Two shards behind postgres_fdw: each sends one sketch, and the coordinator merges them."""

import json
import unittest
import urllib.parse

from support import engines
from support.engines import Postgres

ROWS = "SELECT n % 2 AS shard, n AS user_id, 'p' || 500 / (1 + n % 499) AS page FROM generate_series(1, 100000) AS n"
STATES = "SELECT hll_state(user_id) AS users, space_saving_state(page, 100) AS pages, morris_state(page, 1.001, 1) AS views FROM events"


def foreign_scans(plan):
    if plan["Node Type"] == "Foreign Scan":
        yield plan
    for child in plan.get("Plans", []):
        yield from foreign_scans(child)


class ForeignShards(unittest.TestCase):
    def test_only_sketches_cross_the_wire(self):
        coordinator = self.enterContext(Postgres())
        coordinator.run("""CREATE EXTENSION postgres_fdw;
            CREATE TABLE events(shard int, user_id bigint, page text) PARTITION BY LIST (shard)""")
        for number in (0, 1):
            shard = self.enterContext(Postgres(variable=f"BALLPARK_TEST_SHARD_{number}"))
            shard.run(f"CREATE TABLE events AS SELECT shard, user_id::bigint, page FROM ({ROWS}) AS e WHERE shard = {number}")
            address = dict(urllib.parse.parse_qsl(urllib.parse.urlsplit(shard.target).query))
            coordinator.run(f"""
                CREATE SERVER shard_{number} FOREIGN DATA WRAPPER postgres_fdw
                  OPTIONS (host '{address["host"]}', port '{address["port"]}', dbname '{shard.database}', extensions 'ballpark');
                CREATE USER MAPPING FOR CURRENT_USER SERVER shard_{number} OPTIONS (user '{address["user"]}');
                CREATE FOREIGN TABLE events_{number} PARTITION OF events FOR VALUES IN ({number})
                  SERVER shard_{number} OPTIONS (table_name 'events')""")
        settings = "ANALYZE events; SET enable_partitionwise_aggregate = on;"
        query = f"""SELECT sketch_merge(users), sketch_topk(sketch_merge(pages), 5), sketch_estimate(sketch_merge(views))
                    FROM ({STATES} GROUP BY shard) AS per_shard"""

        plan = json.loads(coordinator.value(f"{settings} EXPLAIN (ANALYZE, VERBOSE, FORMAT JSON) {query}"))[0]["Plan"]
        scans = list(foreign_scans(plan))
        self.assertEqual([scan["Actual Rows"] for scan in scans], [1, 1])
        for scan in scans:
            self.assertRegex(scan["Remote SQL"], r"hll_state\(user_id\).*space_saving_state\(page.*morris_state\(page.* GROUP BY")

        [[users, pages, views]] = coordinator.run(settings + query)
        self.assertEqual([[users, pages]], coordinator.run(f"SELECT hll_state(user_id), exact_topk(page, 5) FROM ({ROWS}) AS e"))
        self.assertAlmostEqual(int(views) / 100000, 1, delta=4 * 0.0224)


engines.main()
