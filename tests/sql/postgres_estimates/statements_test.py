"""Only a SELECT that the client sends gets estimates."""

import io

import psycopg2

from estimating import BOTH, BY_HAND, OFF, ON, QUERY, VISITS, EstimatingCase, is_estimated
from harness import in_parallel
from protocol import ProtocolSession
from support import engines, released
from support.engines import Postgres, quote

KEPT = "CREATE TABLE kept(people bigint, median float8);"
PEOPLE = "SELECT count(DISTINCT who) FROM visits"


def numbers(rows):
    return [tuple(map(float, row)) for row in rows]


class Statements(EstimatingCase):
    def assert_stores_exact(self, statement, setup=""):
        with self.subTest(statement):
            self.reader.run(f"BEGIN; {setup}")
            try:
                self.reader.run(statement)
                self.assertEqual(self.reader.run("TABLE kept"), self.exact)
            finally:
                self.reader.run("ROLLBACK")
            self.assertEqual(self.reader.run(QUERY), self.estimated)

    def test_a_select_is_estimated_however_the_client_sends_it(self):
        self.assertEqual(self.reader.run(f"SELECT 1; {QUERY}"), self.estimated)
        self.assertEqual(self.reader.run(f"PREPARE p AS {QUERY}; EXECUTE p"), self.estimated)
        self.assertEqual(self.reader.run(f"DECLARE held CURSOR WITH HOLD FOR {QUERY}"), [])
        self.assertEqual(self.reader.run("FETCH held"), self.estimated)
        self.reader.run(f"BEGIN; DECLARE c SCROLL CURSOR FOR {QUERY}; MOVE ALL c")
        self.assertEqual(self.reader.run("FETCH BACKWARD c"), self.estimated)
        for statement in (QUERY, "EXECUTE p", f"DECLARE d SCROLL CURSOR FOR {QUERY}"):
            self.assertTrue(is_estimated(self.reader, statement), statement)

    def test_the_protocols_prepared_statements(self):
        session = self.enterContext(ProtocolSession(self.db.target))
        session.run("LOAD '$libdir/ballpark'; SET search_path = app, public;" + ON)
        for name in ("", "named"):
            session.prepare(name, f"{QUERY} WHERE site < $1")
            for _ in range(7):
                self.assertEqual(numbers(session.execute(name, "3")), self.estimated)
        session.run("SET plan_cache_mode = force_generic_plan")
        session.prepare("storing", "CREATE TABLE kept AS EXECUTE named(3)")
        session.prepare("selecting_into", f"SELECT {BOTH} INTO kept FROM visits")
        session.prepare("executing", "EXECUTE named(3)")
        for send, statement in [(session.execute, "storing"), (session.run, "EXPLAIN ANALYZE EXECUTE storing"),
                                (session.execute, "selecting_into"),
                                (session.run, "EXPLAIN ANALYZE EXECUTE selecting_into"),
                                (session.run, "EXPLAIN ANALYZE CREATE TABLE kept AS EXECUTE executing")]:
            self.assertEqual(numbers(session.execute("named", "3")), self.estimated)
            send(statement)
            self.assertEqual(self.main.run("TABLE kept"), self.exact, statement)
            self.main.run("DROP TABLE kept")
        session.run(OFF)
        self.assertEqual(numbers(session.execute("named", "3")), self.exact)
        session.run(ON + "BEGIN")
        session.prepare("", f"DECLARE c CURSOR FOR {QUERY}")
        session.execute("")
        self.assertEqual(numbers(session.run("FETCH c")), self.estimated)

    def test_cached_plans_follow_the_settings(self):
        self.reader.run(f"SET plan_cache_mode = force_generic_plan; PREPARE p(integer) AS {QUERY} WHERE site < $1")
        [[people, median]], [[exact_people, exact_median]] = self.estimated, self.exact
        for change, wanted in [
            ("SELECT", (people, median)), ("SET ballpark.approximate_distinct = off", (exact_people, median)),
            ("RESET ballpark.approximate_percentiles", (exact_people, exact_median)),
            ("BEGIN; SET LOCAL ballpark.approximate_distinct = on", (people, exact_median)),
            ("COMMIT", (exact_people, exact_median)), ("BEGIN;" + ON, (people, median)),
            ("ROLLBACK", (exact_people, exact_median))
        ]:
            self.reader.run(change)
            self.assertEqual(self.reader.run("EXECUTE p(3)"), [wanted], change)

    def test_statements_that_store_or_change_data(self):
        for statement in (f"CREATE TABLE kept AS {QUERY}", f"SELECT {BOTH} INTO kept FROM visits",
                          f"CREATE MATERIALIZED VIEW kept AS {QUERY}"):
            self.assert_stores_exact(statement)
            self.assert_stores_exact("EXPLAIN ANALYZE " + statement)
        for statement in (f"INSERT INTO kept {QUERY}", f"WITH s AS ({QUERY}), i AS (INSERT INTO kept TABLE s) TABLE s",
                          f"""MERGE INTO kept USING ({QUERY}) AS s ON false
                              WHEN NOT MATCHED THEN INSERT VALUES (s.people, s.median)"""):
            self.assert_stores_exact(statement, KEPT)
            self.assert_stores_exact("EXPLAIN ANALYZE " + statement, KEPT)
        self.assert_stores_exact(f"UPDATE kept SET (people, median) = ({QUERY})",
                                 KEPT + "INSERT INTO kept VALUES (0, 0)")
        self.assert_stores_exact(f"DELETE FROM kept WHERE (people, median) <> ({QUERY})",
                                 KEPT + f"INSERT INTO kept VALUES {self.exact[0]}, {self.estimated[0]}")
        self.assert_stores_exact("REFRESH MATERIALIZED VIEW kept",
                                 f"CREATE MATERIALIZED VIEW kept AS {QUERY} WITH NO DATA")
        self.assert_stores_exact("REFRESH MATERIALIZED VIEW CONCURRENTLY kept",
                                 f"CREATE MATERIALIZED VIEW kept AS {QUERY}; CREATE UNIQUE INDEX ON kept(people)")
        self.assert_stores_exact("INSERT INTO kept TABLE totals", KEPT + f"CREATE VIEW totals AS {QUERY}; TABLE totals")

    def test_a_select_that_locks_copies_or_comes_from_a_rule(self):
        self.assertEqual(self.reader.run(f"SELECT s.* FROM visits, ({QUERY}) AS s LIMIT 1 FOR UPDATE OF visits"),
                         self.exact)
        self.assertEqual(self.reader.run(f"{QUERY} WHERE EXISTS (SELECT FROM visits FOR SHARE)"), self.exact)
        self.reader.run(KEPT + f"CREATE RULE answers AS ON INSERT TO kept DO INSTEAD {QUERY}")
        self.assertEqual(self.reader.run("INSERT INTO kept VALUES (1, 1)"), self.exact)
        connection = psycopg2.connect(self.db.target, options="-c search_path=app")
        self.addCleanup(connection.close)
        cursor, copied = connection.cursor(), io.StringIO()
        cursor.execute("LOAD '$libdir/ballpark';" + ON)
        cursor.copy_expert(f"COPY ({QUERY}) TO STDOUT", copied)
        self.assertEqual(numbers([copied.getvalue().split()]), self.exact)

    def test_an_estimate_is_not_passed_to_a_function_that_may_store_it(self):
        save = KEPT + """CREATE FUNCTION save(bigint, float8) RETURNS void LANGUAGE sql
            AS 'INSERT INTO kept VALUES ($1, $2)';"""
        self.assert_stores_exact(f"SELECT save(people, median) FROM ({QUERY}) AS s", save)
        self.assert_stores_exact(f"SELECT FROM ({QUERY}) AS s, LATERAL save(people, median)", save)
        self.assert_stores_exact("""SELECT save(count(DISTINCT who), percentile_disc(0.5) WITHIN GROUP (ORDER BY ms))
                                    FROM visits""", save)
        # As dblink_exec is declared.
        self.assert_stores_exact(f"SELECT save(people, median) FROM ({QUERY}) AS s",
                                 save + "ALTER FUNCTION save PARALLEL RESTRICTED")

    def test_an_operator_an_aggregate_and_a_domain_that_store(self):
        save = KEPT + f"""CREATE FUNCTION save(boolean, bigint) RETURNS boolean LANGUAGE sql
                AS 'INSERT INTO kept VALUES ($2, {self.exact[0][1]}) RETURNING true';
            CREATE OPERATOR === (function = save, leftarg = boolean, rightarg = bigint);
            CREATE AGGREGATE saving(bigint) (sfunc = save, stype = boolean);
            CREATE DOMAIN saved AS bigint CHECK (save(true, VALUE));"""
        for statement in (f"SELECT true === ANY ({PEOPLE})", f"SELECT saving(people) FROM ({QUERY}) AS s",
                          "SELECT saving(count(DISTINCT who)) OVER () FROM visits",
                          "SELECT count(DISTINCT who)::saved FROM visits"):
            self.assert_stores_exact(statement, save)

    def test_an_estimate_does_not_choose_what_a_function_stores(self):
        save = KEPT + f"""CREATE FUNCTION save() RETURNS integer LANGUAGE sql
            AS 'INSERT INTO kept VALUES {self.exact[0]} RETURNING 1';"""
        people = self.exact[0][0]
        for statement in (f"SELECT save() FROM visits HAVING count(DISTINCT who) = {people}",
                          f"SELECT (SELECT save()) FROM visits HAVING count(DISTINCT who) = {people}",
                          f"SELECT CASE count(DISTINCT who) WHEN {people} THEN save() END FROM visits",
                          f"SELECT FROM visits HAVING CASE count(DISTINCT who) WHEN {people} THEN save() END = 1",
                          f"SELECT save() WHERE ({PEOPLE}) = {people}"):
            self.assert_stores_exact(statement, save)

    def test_a_volatile_function_that_runs_before_the_aggregates(self):
        self.main.run("CREATE FUNCTION same(integer) RETURNS integer LANGUAGE plpgsql AS 'BEGIN RETURN $1; END'")
        for query in (f"{QUERY} WHERE same(site) < 3 ORDER BY random()", f"{QUERY} GROUP BY same(site / 3)",
                      QUERY.replace("who", "same(who)"),
                      QUERY.replace("visits", "(SELECT *, same(1) FROM visits) AS s")):
            self.assertEqual(self.reader.run(query), self.estimated, query)

    def test_a_prepared_statement_whose_result_is_stored(self):
        self.reader.run(f"PREPARE p AS {QUERY}; PREPARE selecting_into AS SELECT {BOTH} INTO kept FROM visits")
        for statement in ("CREATE TABLE kept AS EXECUTE p", "EXPLAIN ANALYZE CREATE TABLE kept AS EXECUTE p",
                          "EXECUTE selecting_into", "EXPLAIN ANALYZE EXECUTE selecting_into",
                          """DO $$ DECLARE r record; BEGIN EXECUTE 'EXECUTE p' INTO r;
                                   CREATE TABLE kept AS SELECT r.people, r.median; END $$"""):
            # With the client's plan cached, and with none.
            self.assert_stores_exact(statement, "EXECUTE p")
            self.assertEqual(self.reader.run("EXECUTE p"), self.estimated)
            self.assert_stores_exact(statement, "DISCARD PLANS")
            self.assertEqual(self.reader.run("EXECUTE p"), self.estimated)

    def test_a_failure_to_store_a_prepared_statement_leaves_no_exact_plan(self):
        self.reader.run(f"PREPARE p AS {QUERY}; DISCARD PLANS")
        with self.assertRaisesRegex(psycopg2.Error, "too many column names"):
            self.reader.run("CREATE TABLE kept(a, b, c) AS EXECUTE p")
        self.assertEqual(self.reader.run("EXECUTE p"), self.estimated)

    def test_statements_inside_functions(self):
        self.main.run(f"""
            CREATE FUNCTION inlined(OUT bigint, OUT float8) RETURNS SETOF record STABLE LANGUAGE sql AS '{QUERY}';
            CREATE FUNCTION in_sql(OUT bigint, OUT float8) STABLE LANGUAGE sql AS '{QUERY}';
            CREATE FUNCTION atomic(OUT bigint, OUT float8) STABLE LANGUAGE sql BEGIN ATOMIC {QUERY}; END;
            CREATE FUNCTION folded(OUT bigint, OUT float8) IMMUTABLE LANGUAGE sql AS '{QUERY}';
            CREATE FUNCTION in_plpgsql() RETURNS TABLE (a bigint, b float8) STABLE LANGUAGE plpgsql
                AS 'BEGIN RETURN QUERY {QUERY}; END';
            CREATE FUNCTION running(sql text) RETURNS TABLE (a bigint, b float8) STABLE LANGUAGE plpgsql
                AS 'BEGIN RETURN QUERY EXECUTE sql; END';
            CREATE FUNCTION opened() RETURNS void LANGUAGE plpgsql
                AS $$BEGIN EXECUTE 'DECLARE c CURSOR FOR {QUERY}'; END$$;
            CREATE PROCEDURE called(INOUT a bigint, INOUT b float8) LANGUAGE plpgsql
                AS 'BEGIN COMMIT; {QUERY} INTO a, b; END'""")
        for call in ("inlined()", "in_sql()", "atomic()", "folded()", "in_plpgsql()", f"running({quote(QUERY)})"):
            with self.subTest(call):
                self.assertEqual(self.reader.run(f"SELECT * FROM {call}, ({QUERY}) AS s"),
                                 [self.exact[0] + self.estimated[0]])
        self.assertEqual(self.reader.run("CALL called(0, 0)"), self.exact)
        self.assertEqual(self.reader.run("SELECT opened(); FETCH c"), self.exact)
        self.assertIn(f">{self.exact[0][0]}<", self.reader.value(f"SELECT query_to_xml('{PEOPLE}', true, true, '')"))
        self.assert_stores_exact(f"DO $$ DECLARE r kept; BEGIN {QUERY} INTO r; INSERT INTO kept SELECT r.*; END $$",
                                 KEPT)

    def test_a_function_that_runs_outside_the_executor(self):
        self.main.run(f"""{KEPT} CREATE TABLE fired(n integer);
            CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql
                AS 'DECLARE r kept; BEGIN {QUERY} INTO r; INSERT INTO kept SELECT r.*; RETURN NULL; END';
            CREATE TRIGGER at_once AFTER INSERT ON fired FOR EACH ROW EXECUTE FUNCTION note();
            CREATE CONSTRAINT TRIGGER at_commit AFTER INSERT ON fired INITIALLY DEFERRED
                FOR EACH ROW EXECUTE FUNCTION note();
            CREATE FUNCTION people() RETURNS bigint STABLE LANGUAGE sql AS '{PEOPLE}';
            CREATE DOMAIN exact_count AS bigint CHECK (VALUE = people())""")
        self.reader.run("INSERT INTO fired VALUES (1)")
        self.assertEqual(self.main.run("TABLE kept"), 2 * self.exact)
        people = self.exact[0][0]
        # The parser checks this one, and EXECUTE works out its parameter before it plans.
        self.assertEqual(self.reader.value(f"SELECT ('{{{people}}}'::exact_count[])[1]"), people)
        self.assertEqual(self.reader.run(f"PREPARE p(bigint) AS SELECT $1, ({PEOPLE}); EXECUTE p(people())"),
                         [(people, self.estimated[0][0])])

    def test_a_parallel_worker_and_an_error_leave_no_trace(self):
        with self.assertRaises(psycopg2.DataError):
            self.reader.run("DO 'BEGIN PERFORM 1 / 0; END'")
        self.assertEqual(self.reader.run(QUERY), self.estimated)
        self.main.run(f"CREATE FUNCTION people() RETURNS bigint PARALLEL SAFE LANGUAGE sql AS '{PEOPLE}'")
        in_parallel(self.reader)
        self.assertEqual(self.reader.value("SELECT people()"), self.exact[0][0])

    def test_a_statement_that_loads_the_library(self):
        session = self.connect()
        session.run(ON + f"""CREATE FUNCTION late(OUT a bigint, OUT b float8) LANGUAGE plpgsql
            AS 'BEGIN PERFORM ballpark_version(); {QUERY} INTO a, b; END'; PREPARE p AS {QUERY}""")
        self.assertEqual(session.run("EXECUTE p"), self.exact)
        self.assertEqual(session.run("SELECT * FROM late()"), self.exact)
        self.assertEqual(session.run("EXECUTE p"), self.estimated)
        # The parser loads it here, to read the constant.
        sketch = self.main.value("SELECT hll_state(1)::text")
        self.connect().run(ON + f"CREATE TABLE kept AS {QUERY} WHERE '{sketch}'::sketch IS NOT NULL")
        self.assertEqual(self.main.run("TABLE kept"), self.exact)

    def test_policies_and_security_barriers(self):
        role = self.new_role()
        self.main.run(f"""CREATE TABLE guarded AS SELECT {self.exact[0][0]} AS n;
            ALTER TABLE guarded ENABLE ROW LEVEL SECURITY;
            CREATE POLICY exactly ON guarded USING (n = ({PEOPLE}));
            CREATE VIEW barrier WITH (security_barrier) AS {QUERY}; GRANT SELECT ON guarded, barrier TO {role}""")
        self.reader.run(f"SET ROLE {role}")
        self.assertEqual(self.reader.run(f"{QUERY} WHERE EXISTS (TABLE guarded)"), self.estimated)
        self.assertEqual(self.reader.run(f"TABLE barrier UNION ALL {QUERY}"), self.exact + self.estimated)

    def test_another_servers_query_and_a_foreign_table(self):
        server = self.main.value("SHOW unix_socket_directories")
        self.main.run(f"""CREATE EXTENSION postgres_fdw SCHEMA app;
            CREATE SERVER itself FOREIGN DATA WRAPPER postgres_fdw OPTIONS (
                host '{server}', port '5432', dbname '{self.db.database}',
                options '-c session_preload_libraries=$libdir/ballpark -c ballpark.approximate_distinct=on');
            CREATE USER MAPPING FOR CURRENT_USER SERVER itself;
            CREATE FOREIGN TABLE remote(who integer) SERVER itself OPTIONS (table_name 'visits')""")
        query = "SELECT count(DISTINCT who) FROM remote"
        self.assertIn("Aggregate on (remote)", str(self.reader.run("EXPLAIN " + query)))
        self.assertEqual(self.reader.value(query), self.exact[0][0])
        self.main.run("""CREATE TABLE parted(who integer) PARTITION BY RANGE (who);
            CREATE TABLE part PARTITION OF parted DEFAULT PARTITION BY RANGE (who)""")
        self.assertTrue(is_estimated(self.reader, query.replace("remote", "parted")))
        self.main.run("ALTER TABLE part ATTACH PARTITION remote DEFAULT")
        self.assertEqual(self.reader.value(query.replace("remote", "parted")), self.exact[0][0])
        self.assertEqual(self.new_reader(application_name="citus_internal gpid=1").run(QUERY), self.exact)

    def test_a_role_with_the_settings_and_no_rights_on_the_extensions_schema(self):
        role = self.new_role()
        self.addCleanup(self.main.run, "GRANT USAGE ON SCHEMA public TO PUBLIC")
        self.main.run(f"""REVOKE USAGE ON SCHEMA public FROM PUBLIC;
            ALTER ROLE {role} SET session_preload_libraries = '$libdir/ballpark';
            {ON.replace('SET', f'ALTER ROLE {role} SET')}""")
        self.assertEqual(self.connect(user=role).run(QUERY), self.estimated)

    def test_a_role_that_may_not_call_our_functions(self):
        role = self.new_role()
        functions = "FUNCTION hll_distinct(integer), ballpark_percentile"
        self.addCleanup(self.main.run, f"GRANT EXECUTE ON {functions} TO PUBLIC")
        self.main.run(f"REVOKE EXECUTE ON {functions} FROM PUBLIC")
        self.assertEqual(self.reader.run(f"PREPARE p AS {QUERY}; EXECUTE p"), self.estimated)
        self.assertEqual(self.reader.run(f"SET ROLE {role}; EXECUTE p"), self.exact)
        self.assertEqual(self.reader.run("RESET ROLE; EXECUTE p"), self.estimated)

    def test_a_database_with_no_extension_or_an_older_one(self):
        reader = self.new_reader(self.enterContext(Postgres(extension=False)))
        self.assertEqual(reader.run(VISITS + QUERY), self.exact)
        reader.run(released.CREATE_EXTENSION_1_2 + """CREATE FUNCTION ballpark_percentile(sketch, float8, boolean,
            boolean, anyelement, integer) RETURNS anyelement LANGUAGE sql AS 'SELECT $5'""")
        self.assertEqual(reader.run(QUERY), [(self.estimated[0][0], self.exact[0][1])])
        reader.run("DROP FUNCTION ballpark_percentile;" + released.UPDATE_EXTENSION)
        self.assertEqual(reader.run(f"PREPARE p AS {QUERY}; EXECUTE p"), reader.run(BY_HAND))
        self.assertEqual(reader.run("DROP EXTENSION ballpark; EXECUTE p"), self.exact)


engines.main()
