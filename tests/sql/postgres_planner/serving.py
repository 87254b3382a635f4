"""What the tests of this folder share: a reader whose queries may find roll-ups, and what became of its queries."""

from dataclasses import dataclass

from harness import SchemaCase
from support.engines import quote

LOAD = "SELECT ballpark_version();"
# Whatever it costs, so that a table of a few hundred rows will do.
ON, OFF = "SET ballpark.use_rollups = always;", "SET ballpark.use_rollups = off;"
ANALYZE = "EXPLAIN (ANALYZE, TIMING off, FORMAT json) "


def create(name, query):
    return f"SELECT rollup_create({quote(name)}, {quote(query)});"


def nodes(plan):
    yield plan
    for child in plan.get("Plans", []):
        yield from nodes(child)


@dataclass
class Outcome:
    """The roll-ups that a plan names, and those that then answered in place of the scan beside them."""

    planned: set
    read: set

    @classmethod
    def of(cls, explained):
        def has_read(node):
            *from_rollup, scan = (child for child in node["Plans"] if "Subplan Name" not in child)
            return from_rollup and from_rollup[0]["Actual Loops"] and not scan["Actual Loops"]

        found = [node for node in nodes(explained[0]["Plan"]) if "Roll-up" in node]
        return cls({node["Roll-up"] for node in found}, {node["Roll-up"] for node in found if has_read(node)})


def answer(connection, query):
    """The columns' names and types, then the rows in any order. As text, so that 1.0 is not 1.00, and NaN is NaN."""
    rows = connection.run(query)
    return [[(column.name, column.type_code) for column in connection.cursor.description], *sorted(map(repr, rows))]


def outcome(connection, query):
    return Outcome.of(connection.value(ANALYZE + query))


def group_counts(connection, query):
    """How many groups were whole and split, and how many of the source's rows were read for the latter."""
    [read] = [node for node in nodes(connection.value(ANALYZE + query)[0]["Plan"]) if "Whole Groups" in node]
    return read["Whole Groups"], read["Split Groups"], read["Source Rows"]


class ServingCase(SchemaCase):
    """`self.main` always scans. `self.reader` may be served."""

    def setUp(self):
        super().setUp()
        self.reader = self.new_reader()

    def new_reader(self):
        reader = self.connect()
        reader.run(ON + LOAD)
        return reader

    def new_role(self, name):
        role = f"{name}_{self.db.database}"
        self.main.run(f"CREATE ROLE {role}; GRANT USAGE ON SCHEMA app TO {role}")
        self.addCleanup(self.remove_role, role)
        return role

    def remove_role(self, role):
        self.main.run(f"RESET ROLE; DROP SCHEMA IF EXISTS app CASCADE; DROP OWNED BY {role}; DROP ROLE {role}")

    def assert_agrees(self, query, reader=None):
        """With the setting on and off."""
        reader = reader or self.reader
        scanned = answer(reader, OFF + query)
        self.assertEqual(answer(reader, ON + query), scanned, query)
        return outcome(reader, query)

    def assert_served(self, query, name="daily", reader=None):
        self.assertEqual(self.assert_agrees(query, reader).read, {name}, query)

    def assert_served_whole(self, query):
        self.assert_served(query)
        self.assertEqual(group_counts(self.reader, query)[1:], (0, 0), query)

    def assert_not_planned(self, query, reader=None):
        self.assertEqual(self.assert_agrees(query, reader).planned, set(), query)

    def assert_each(self, check, template, *pieces):
        for piece in pieces:
            with self.subTest(piece):
                check(template.format(piece))
