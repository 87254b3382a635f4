"""Django and Alembic migrate a table under a roll-up."""

import django.conf
import django.db
import sqlalchemy
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.operations import Operations
from django.db import migrations, models
from django.db.migrations.state import ProjectState
from psycopg2.extensions import parse_dsn

from harness import Case, state
from support import engines
from support.engines import Postgres

CREATE = "SELECT rollup_create('daily', 'shop_event', 'day', 'hll_state(who) AS users')"


class Migrations(Case):
    def setUp(self):
        self.db = self.enterContext(Postgres())
        self.main = self.connect()

    def check(self, table="shop_event", who="who"):
        self.main.run(f"INSERT INTO {table}(day, {who}, page) SELECT n % 3, n, 'p' FROM generate_series(1, 20) AS n;"
                      f"DELETE FROM {table} WHERE id % 7 = 0")
        self.assert_right(self.main, "TABLE daily", f"SELECT day, count(*), hll_state({who}) FROM {table} GROUP BY 1")

    def check_end(self, table, who):
        self.main.run("SELECT rollup_refresh('daily')")
        self.assertEqual(state(self.main), "ready")
        self.check(table, who)

    def test_django(self):
        address = parse_dsn(self.db.target)
        django.conf.settings.configure(DATABASES={"default": {"ENGINE": "django.db.backends.postgresql",
                                                              "NAME": address.pop("dbname"), "OPTIONS": address}})
        django.setup()
        connection = django.db.connection
        self.addCleanup(connection.close)
        project = ProjectState()

        def migrate(*operations):
            migration = migrations.Migration("step", "shop")
            migration.operations = operations
            with connection.schema_editor() as editor:
                migration.apply(project, editor)

        migrate(migrations.CreateModel("Event", [
            ("id", models.AutoField(primary_key=True)), ("day", models.IntegerField()),
            ("who", models.IntegerField()), ("page", models.CharField(max_length=10))]), migrations.RunSQL(CREATE))
        for operation in [migrations.AddField("Event", "note", models.TextField(null=True, default="none")),
                          migrations.AlterField("Event", "page", models.CharField(max_length=200, db_index=True)),
                          migrations.AlterField("Event", "id", models.BigAutoField(primary_key=True)),
                          migrations.AlterField("Event", "who", models.IntegerField(null=True)),
                          migrations.RunPython(lambda apps, _: apps.get_model("shop", "Event").objects.update(who=1)),
                          migrations.RemoveField("Event", "note")]:
            migrate(operation)
            self.check()
        migrate(migrations.RenameField("Event", "who", "visitor"), migrations.RenameModel("Event", "Visit"))
        self.check_end("shop_visit", "visitor")
        migrate(migrations.RunSQL("SELECT rollup_drop('daily')"), migrations.DeleteModel("Visit"))
        self.assertEqual(connection.introspection.table_names(include_views=True), [])

    def test_alembic(self):
        engine = sqlalchemy.create_engine(self.db.target)
        self.addCleanup(engine.dispose)
        integer, column = sqlalchemy.Integer, sqlalchemy.Column
        metadata = sqlalchemy.MetaData()
        sqlalchemy.Table("shop_event", metadata, column("id", integer, primary_key=True), column("day", integer),
                         column("who", integer), column("page", sqlalchemy.String(10)))
        metadata.create_all(engine)
        self.main.run(CREATE)

        def is_compared(name, kind, _parents):
            return not (kind == "table" and "_ballpark_" in name)

        with engine.connect() as link:
            context = MigrationContext.configure(link, opts={"include_name": is_compared})
            self.assertEqual(compare_metadata(context, metadata), [])

        def migrate(step):
            with engine.begin() as link, Operations(MigrationContext.configure(link)).batch_alter_table(
                    "shop_event") as table:
                step(table)

        for step in [lambda table: table.add_column(column("note", integer, server_default="1", nullable=False)),
                     lambda table: table.alter_column("id", type_=sqlalchemy.BigInteger),
                     lambda table: table.alter_column("who", nullable=False),
                     lambda table: table.create_index("by_day", ["day"]), lambda table: table.drop_column("note")]:
            migrate(step)
            self.check()
        migrate(lambda table: table.alter_column("who", new_column_name="visitor"))
        self.check_end("shop_event", "visitor")


engines.main()
