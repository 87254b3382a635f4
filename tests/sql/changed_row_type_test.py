"""A row that was made before its type changed gets the server's error, and is never read past its end."""

import unittest

from support import engines
from support.engines import Postgres, quote

# Gives what `reading` makes of x, an array with a row of the old type, or else the error. It leaves nothing behind.
AFTER_CHANGE = """
CREATE TYPE mood AS ENUM ('glad');
CREATE TYPE inner_row AS (x text, y bigint);
CREATE FUNCTION after_change(old text, value text, new text, reading text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
  EXECUTE format('CREATE TYPE pair AS (a integer, b %s)', old);
  EXECUTE format($do$DO $body$ DECLARE x pair[] := ARRAY[(1, %L)::pair]; found text; BEGIN
    PERFORM sketch_key(x);
    ALTER TYPE pair ALTER ATTRIBUTE b TYPE %s;
    SELECT %s INTO found;
    RAISE 'read';
  END $body$ $do$, value, new, reading);
EXCEPTION WHEN OTHERS THEN
  RETURN SQLSTATE || ' ' || SQLERRM;
END $$;"""
MISFIT = "42804 a value to count does not fit its type"
READ = "P0001 read"
# Each would be read past its end. The bytes are little-endian.
TOO_SHORT = [
    ("integer", "2", "bigint"), ("smallint", "2", "uuid"), ("integer", "2", "name"), ("integer", "2", "interval"),
    ("integer", "4000", "text"), ("integer", "255", "text"), ("smallint", "4", "text"),
    ("integer", "1", "text"),  # a pointer to a value that is out of line
    ("text", "", "numeric"), ("text", "ab", "numeric"), ("text", "abc", "inet"), ("text", "abcdefgh", "inet"),
    ("text", "ab", "jsonb"), ("text", "abcdefgh", "jsonb"), ("bytea", r"\x01000040ff000000", "jsonb"),
    ("bytea", r"\x0100004000000050", "jsonb"), ("bytea", r"\x010000400100001005", "jsonb"),
    ("text", "ab", "integer[]"), ("text", "abcdefghijklmnopqrstuvwxyz", "integer[]"),
    ("bytea", r"\x010000000000000017000000090000000100000007000000", "integer[]"),
    ("bytea", r"\x01000000000100001700000001000000010000000700000000", "integer[]"),
    ("text", "ab", "inner_row"), ("text", "abcdefghijklmnopqrstuvwxyz", "inner_row"), ("bigint", "-1", "time")]
TYPES = ("text bytea bool int2 int4 int8 float4 float8 numeric uuid date time timestamp timestamptz interval inet"
         " macaddr name jsonb mood integer[] text[] inner_row").split()


class ChangedRowType(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.db = cls.enterClassContext(Postgres())
        cls.db.run(AFTER_CHANGE)
        cls.server_can_tell = cls.db.value("SELECT current_setting('composite_type_mismatch', true)") != "NULL"

    def outcomes(self, changes, reading="sketch_key(x)", checked=False):
        setting = "SET composite_type_mismatch = disabled;" if self.server_can_tell and not checked else ""
        calls = "".join(f"SELECT after_change({', '.join(map(quote, (*change, reading)))});" for change in changes)
        return [outcome for [outcome] in self.db.run(setting + calls)]

    def test_the_error_is_the_servers(self):
        if not self.server_can_tell:
            self.skipTest("this server does not record the version of a row's type")
        changes = [("integer", "2", "real"), ("integer", "4000", "text"), ("text", "ab", "jsonb")]
        wanted = self.outcomes(changes, "x::text", checked=True)
        self.assertEqual([outcome[:5] for outcome in wanted], ["22P07"] * 3)
        for reading in ("sketch_key(x)", "sketch_key(x[1])", "sketch_add(sketch_empty('hll'), x)",
                        "(SELECT exact_topk(y, 1) FROM (SELECT x AS y) AS one)",
                        # After a row of the new type has passed.
                        "sketch_key(ARRAY[(1, NULL)::pair] || x)"):
            with self.subTest(reading):
                self.assertEqual(self.outcomes(changes, reading, checked=True), wanted)

    def test_a_change_that_keeps_the_rows_valid_is_no_error(self):
        self.assertEqual(self.db.run("""
            CREATE TYPE grown AS (a integer, b text, c integer);
            CREATE TABLE kept AS SELECT (1, 'x', 2)::grown AS g;
            ALTER TYPE grown ADD ATTRIBUTE d date, DROP ATTRIBUTE b; ALTER TYPE grown RENAME ATTRIBUTE a TO z;
            INSERT INTO kept VALUES (ROW(3, 4, '2026-01-02'));
            SELECT sketch_key(VARIADIC ARRAY[g]) = sketch_key(sketch_key((g).z, (g).c, (g).d)) FROM kept"""),
                         [["t"], ["t"]])

    def test_with_no_check_by_the_server_a_read_stops_at_the_values_end(self):
        self.assertEqual(dict(zip(TOO_SHORT, self.outcomes(TOO_SHORT))), dict.fromkeys(TOO_SHORT, MISFIT))

    def test_with_no_check_by_the_server_any_bytes_are_read_or_refused(self):
        values = [("bigint", "0"), ("bigint", "-1"), ("uuid", "ffffff7f-ffff-ff7f-ffff-ff7fffffff7f"),
                  ("bytea", r"\x0080ffffffff"), ("bytea", r"\x" + "ff" * 200), ("bytea", r"\x" + "00" * 200),
                  ("jsonb", '{"a": [1.5, "b"]}'), ("text[]", "{{a,NULL},{b,c}}"), ("inner_row", "(a,2)")]
        outcomes = self.outcomes([(old, value, new) for old, value in values for new in TYPES])
        self.assertEqual(len(outcomes), len(values) * len(TYPES))
        self.assertLessEqual({READ, MISFIT}, set(outcomes))


engines.main()
