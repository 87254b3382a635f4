"""A database of release 1.0, 1.1 or 1.2 works on this library, before and after ALTER EXTENSION ballpark UPDATE."""

import unittest

from support import engines, released, sql_script
from support.engines import ROOT, Postgres

CATALOG = """
CREATE TEMPORARY VIEW members AS
  SELECT classid, objid, pg_describe_object(classid, objid, 0) AS name FROM pg_depend
  WHERE deptype = 'e' AND refobjid = (SELECT oid FROM pg_extension WHERE extname = 'ballpark');
SELECT name, obj_description(objid, classid::regclass::name),
       to_jsonb(p) - '{oid,proargtypes,proallargtypes,prorettype,proargdefaults}'::text[],
       pg_get_function_arguments(p.oid), pg_get_function_result(p.oid),
       to_jsonb(a) - '{aggfnoid,aggtranstype}'::text[], a.aggtranstype::regtype,
       to_jsonb(t) - '{oid,typarray,typelem,typrelid}'::text[], c.castfunc::regproc, c.castcontext
FROM members LEFT JOIN pg_proc AS p ON p.oid = objid LEFT JOIN pg_aggregate AS a ON aggfnoid = objid
  LEFT JOIN pg_type AS t ON t.oid = objid LEFT JOIN pg_cast AS c ON c.oid = objid
ORDER BY name;
SELECT extversion, extrelocatable, extconfig FROM pg_extension WHERE extname = 'ballpark';
"""

# A call of each overload, its numbers written as a user writes them.
CALLS = """
SELECT format('SELECT pg_typeof(%s(%s)) FROM (SELECT 1 WHERE false) AS nothing', proname, string_agg(
         CASE WHEN place > 1 AND type IN ('int8'::regtype, 'float8'::regtype) THEN '1'
              WHEN type = 'anyelement'::regtype THEN 'NULL::oid'
              ELSE format('(SELECT NULL::%s)', type::regtype) END, ', ' ORDER BY place))
FROM pg_proc, unnest(proargtypes) WITH ORDINALITY AS argument(type, place)
WHERE pronamespace = 'public'::regnamespace AND proname NOT LIKE 'ballpark%' GROUP BY oid, proname ORDER BY 1
"""


class Upgrade:
    def setUp(self):
        self.db = self.enterContext(Postgres(extension=False))
        self.db.run(self.create_extension)

    def test_stored_sketches_and_views_answer_the_same(self):
        self.db.run(released.OBJECTS)
        before = self.db.run(released.QUESTIONS)
        self.db.run(released.UPDATE_EXTENSION)
        self.assertEqual(self.db.run(released.QUESTIONS), before)
        self.assertEqual(self.db.value("SELECT sketch_key(1, 'a')"), '[1,"a"]')

    def test_the_catalog_becomes_that_of_a_new_install(self):
        with Postgres() as new:
            wanted = new.run(CATALOG)
        self.assertNotEqual(self.db.run(CATALOG), wanted)
        self.db.run(released.OBJECTS + released.UPDATE_EXTENSION)
        found = self.db.run(CATALOG)
        self.assertEqual(len(found), len(wanted))
        for row, wanted_row in zip(found, wanted):
            self.assertEqual(row, wanted_row)

    def test_no_released_call_becomes_ambiguous(self):
        calls = ";".join(call for [call] in self.db.run(CALLS))
        self.assertGreater(calls.count(";"), 500)
        before = self.db.run(calls)
        self.db.run(released.UPDATE_EXTENSION)
        self.assertEqual(self.db.run(calls), before)

    def test_released_sql_runs_before_and_after(self):
        for stage, change in [("before", ""), ("after", released.UPDATE_EXTENSION)]:
            self.db.run(change)
            for name in self.scripts:
                with self.subTest(stage=stage, script=name):
                    script = (ROOT / f"tests/sql/scripts/{name}.sql").read_text(encoding="utf-8")
                    scratch = f"{stage}_{name}"
                    self.db.run(f"CREATE SCHEMA {scratch};"
                                f"ALTER DATABASE {self.db.database} SET search_path = {scratch}, public")
                    self.assertEqual(sql_script.failures(self.db, script), [])


class From10(Upgrade, unittest.TestCase):
    create_extension = released.CREATE_EXTENSION
    # These use only what 1.0 had.
    scripts = ["values", "parameters", "windows", "topk_rows", "sketches", "frozen_format", "postgres_only"]


class From11(Upgrade, unittest.TestCase):
    create_extension = released.CREATE_EXTENSION_1_1
    # These use what 1.1 added. postgres_rollups/upgrade_test.py has its roll-ups.
    scripts = ["frozen_1_1", "tuples", "overlap", "empty_and_add"]


class From12(Upgrade, unittest.TestCase):
    create_extension = released.CREATE_EXTENSION_1_2
    # These use what 1.2 added. postgres_rollups/upgrade_1_2_test.py has its roll-ups.
    scripts = ["frozen_1_2", "quantiles"]


engines.main()
