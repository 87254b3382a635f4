"""sql/examples/dashboard.sql agrees with exact SQL."""

from support import engines
from support.engines import ROOT

EXACT = """
WITH counted AS (SELECT day AS period, requests.* FROM requests WHERE NOT is_bot
                 UNION ALL SELECT substr(day, 1, 7), requests.* FROM requests WHERE NOT is_bot),
     ranked AS (SELECT period, ms, cume_dist() OVER (PARTITION BY period ORDER BY ms) AS share FROM counted)
SELECT period, count(DISTINCT user_id), sum(cents), CAST(round(avg(cents)) AS integer),
       (SELECT min(ms) FROM ranked WHERE ranked.period = counted.period AND share >= 0.95),
       (SELECT page FROM counted AS own WHERE own.period = counted.period GROUP BY page
        ORDER BY count(*) DESC, page LIMIT 1)
FROM counted GROUP BY period ORDER BY period;
"""


class Dashboard:
    def test_each_figure_is_exact_or_within_its_bound(self):
        with self.engine_type() as db:
            name, *shown = db.run((ROOT / "sql/examples/dashboard.sql").read_text())
            exact = db.run(EXACT)
        self.assertEqual((name, len(shown), len(exact)), (["dashboard"], 6, 6))
        for row, exact_row in zip(shown, exact):
            p95, exact_p95 = int(row.pop(4)), int(exact_row.pop(4))
            # The example rounds it. So few users and pages are counted exactly.
            self.assertAlmostEqual(p95, exact_p95, delta=0.0055 * exact_p95 + 0.5)
            self.assertEqual(row, exact_row)


OnSqlite, OnPostgres = engines.on_both_engines(Dashboard)
engines.main()
