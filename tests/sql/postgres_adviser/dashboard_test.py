"""A whole dashboard gets a few roll-ups, which serve nearly all of it."""

from advising import AdvisingCase, advise, proposed
from serving import outcome
from support import dashboard, engines
from support.dashboard import ESTIMATES, OTHERS, SERVABLE


class Dashboard(AdvisingCase):
    def test_what_is_advised_is_served(self):
        self.main.run(dashboard.tables(30000, days=3, end="timestamptz '2026-11-09Z'") + ESTIMATES.format("on"))
        queries = SERVABLE + OTHERS
        advice = advise(self.main, *queries)
        self.assertEqual({position for row in advice for position in row.queries}, set(range(1, len(queries) + 1)))
        self.assertLessEqual(len(proposed(advice)), 8)
        self.follow(advice)
        self.assert_sizes_hold(advice)
        advised = {queries[position - 1] for row in proposed(advice) for position in row.queries}
        # The index that it asks for can make a short range cheaper still.
        self.assertGreaterEqual(sum(bool(outcome(self.main, query).read) for query in advised), 48)
        self.main.run("SET ballpark.use_rollups = always")
        self.assertEqual([query for query in advised if not outcome(self.main, query).read], [])


engines.main()
