"""What the tests of this folder share: a reader who has asked for estimates, and a table on which they show."""

from harness import SchemaCase

ON = "SET ballpark.approximate_distinct = on; SET ballpark.approximate_percentiles = on;"
OFF = "SET ballpark.approximate_distinct = off; SET ballpark.approximate_percentiles = off;"
# Each value comes twice, so count(*) is no limit on an estimate.
VISITS = """CREATE TABLE visits AS
    SELECT n % 3 AS site, n / 2 AS who, 1 + n / 2 * 0.37::float8 AS ms FROM generate_series(0, 11999) AS n;
    ANALYZE visits;"""
BOTH = "count(DISTINCT who) AS people, percentile_disc(0.5) WITHIN GROUP (ORDER BY ms) AS median"
QUERY = f"SELECT {BOTH} FROM visits"
BY_HAND = "SELECT hll_distinct(who), approx_quantile(ms, 0.5) FROM visits"


def top_of(connection, statement, options=""):
    return connection.value(f"EXPLAIN (FORMAT json {options}) {statement}")[0]["Plan"]


def is_estimated(connection, statement):
    return top_of(connection, statement).get("Custom Plan Provider") == "Estimate"


class EstimatingCase(SchemaCase):
    """`self.main` gets exact answers, and `self.reader` estimates. For QUERY they are `exact` and `estimated`."""

    def setUp(self):
        super().setUp()
        self.main.run(VISITS)
        self.reader = self.new_reader()
        self.exact, self.estimated = self.main.run(QUERY), self.main.run(BY_HAND)
        for exact, estimated in zip(self.exact[0], self.estimated[0]):
            self.assertNotEqual(exact, estimated)

    def new_reader(self, db=None, **options):
        reader = self.connect(db, **options)
        reader.run("LOAD '$libdir/ballpark';" + ON)
        return reader

    def new_role(self):
        role = f"reader_{self.db.database}"
        self.main.run(f"""CREATE ROLE {role} LOGIN; GRANT USAGE ON SCHEMA app TO {role};
                          GRANT SELECT ON visits TO {role}""")
        self.addCleanup(self.main.run, f"DROP SCHEMA app CASCADE; DROP OWNED BY {role}; DROP ROLE {role}")
        return role
