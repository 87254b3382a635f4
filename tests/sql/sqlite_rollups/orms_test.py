"""Django, Alembic and sqlite-utils rebuild a roll-up's source, with no extension loaded."""

import subprocess
import sys
from pathlib import Path

from shell import TwoShells
from support import engines
from support.manual import code_blocks

DJANGO_SETTINGS = """SECRET_KEY = "test"
INSTALLED_APPS = ["shop"]
DEFAULT_AUTO_FIELD = "django.db.models.AutoField"
DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": "test.db"}}
"""
DJANGO_MODELS = """from django.db import models
class Visit(models.Model):
    day = models.IntegerField()
    who = models.IntegerField({})
    class Meta:
        db_table = "visits"
"""
ALEMBIC_ENVIRONMENT = """import sqlalchemy as sa
from alembic import context
{filter}
metadata = sa.MetaData()
sa.Table("visits", metadata, sa.Column("id", sa.Integer, primary_key=True), sa.Column("day", sa.Integer),
         sa.Column("who", sa.Integer, nullable={nullable}))
with sa.create_engine("sqlite:///test.db").connect() as connection:
    context.configure(connection=connection, target_metadata=metadata, render_as_batch=True, include_name=include_name)
    with context.begin_transaction():
        context.run_migrations()
"""


class Tools(TwoShells):
    def setUp(self):
        super().setUp()
        self.folder = Path(self.db.target).parent

    def tool(self, *command):
        done = subprocess.run([sys.executable, "-B", "-m", *command], cwd=self.folder, capture_output=True, text=True)
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        return done.stdout

    def write_file(self, name, text):
        (self.folder / name).parent.mkdir(exist_ok=True)
        (self.folder / name).write_text(text)

    def check_survives(self, migrate):
        def write_and_compare(state):
            self.plain.run("INSERT INTO visits(day, who) VALUES (1, 7), (3, 8); DELETE FROM visits WHERE who = 8")
            self.assert_same_rows("SELECT * FROM recent", """SELECT day, count(*), hll_distinct(who) FROM visits
                                                             WHERE day > 0 GROUP BY 1""")
            self.assertEqual(self.state_of("daily"), state)

        self.loaded.run("""INSERT INTO visits(day, who) VALUES (0, 1), (1, 1), (1, 2), (2, 1);
            SELECT rollup_create('daily', 'SELECT day, count(*), hll_distinct(who) FROM visits GROUP BY 1');
            SELECT rollup_keep('daily', 'day = 0'); DELETE FROM visits WHERE day = 0;
            CREATE VIEW recent AS SELECT * FROM daily WHERE day > 0""")
        write_and_compare("ready")
        migrate()
        write_and_compare("stale")
        self.assertEqual(self.loaded.value("SELECT rollup_refresh()"), "1")
        write_and_compare("ready")
        self.assertEqual(self.loaded.run("SELECT * FROM daily WHERE day = 0"), [["0", "1", "1"]])

    def test_django(self):
        def migrate(options):
            self.write_file("shop/models.py", DJANGO_MODELS.format(options))
            self.tool("django", "makemigrations", "shop", "--settings=settings")
            self.tool("django", "migrate", "--settings=settings")

        self.write_file("settings.py", DJANGO_SETTINGS)
        self.write_file("shop/__init__.py", "")
        migrate("")
        self.check_survives(lambda: migrate("null=True"))

    def test_alembic_with_the_manual_s_filter(self):
        [name_filter] = [code for code in code_blocks("docs/rollups-in-sqlite.md", "python") if "include_name" in code]

        def migrate(nullable):
            self.write_file("migrations/env.py", ALEMBIC_ENVIRONMENT.format(filter=name_filter, nullable=nullable))
            self.tool("alembic", "revision", "--autogenerate")
            self.tool("alembic", "upgrade", "head")

        self.tool("alembic", "init", "migrations")
        migrate(False)
        self.check_survives(lambda: migrate(True))
        for revision in self.folder.glob("migrations/versions/*.py"):
            self.assertNotIn("ballpark", revision.read_text())

    def test_sqlite_utils(self):
        self.plain.run("CREATE TABLE visits(id integer PRIMARY KEY, day integer, who integer, note text)")
        self.check_survives(lambda: self.tool("sqlite_utils", "transform", "test.db", "visits", "--drop", "note"))
        self.assertIn("daily_ballpark_stored", self.tool("sqlite_utils", "tables", "test.db", "--counts", "--columns"))


engines.main()
