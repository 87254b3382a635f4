"""TimescaleDB's continuous aggregates and pg_ivm's views, for the servers that have them."""

from dataclasses import dataclass

from support.engines import Engine, SqlError


@dataclass
class Peer:
    """`create` copies {source}, whose time column is {time}, to {table}, and makes {table}_daily over the copy."""

    name: str
    table: str
    create: str
    refresh: str
    # What a reader can ask of it.
    answer: str

    def copy(self, db: Engine, source: str, time: str, keys: list[str], sketches: str) -> None:
        db.run(self.create.format(source=source, table=self.table, time=time, sketches=sketches,
                                  keys="".join(f"{key}, " for key in keys)))


# Like a roll-up, it is asked to include the rows that it has not stored yet. It holds ballpark's sketches.
TIMESCALE = Peer(
    "TimescaleDB", "timescale", """
    CREATE TABLE {table}(LIKE {source}); SELECT create_hypertable('{table}', '{time}');
    INSERT INTO {table} TABLE {source};
    CREATE MATERIALIZED VIEW {table}_daily WITH (timescaledb.continuous, timescaledb.materialized_only = false) AS
      SELECT {keys}time_bucket('1 day', {time}) AS bucket, count(*) AS row_count, {sketches}
      FROM {table} GROUP BY {keys}bucket;""",
    "CALL refresh_continuous_aggregate('timescale_daily', NULL, NULL)", "sketch_estimate(sketch_merge(users))")
# It cannot hold a sketch, and each write does its own upkeep.
PG_IVM = Peer(
    "pg_ivm, with counts only", "ivm", """
    CREATE TABLE {table} AS TABLE {source};
    SELECT pgivm.create_immv('{table}_daily', 'SELECT {keys}CAST({time} AS date) AS bucket, count(*) AS n
                                               FROM {table} GROUP BY {keys}bucket');""",
    "", "sum(n)")


def peers_of(db: Engine) -> list[Peer]:
    """Creates their extensions."""
    return [peer for peer, extension in [(TIMESCALE, "timescaledb"), (PG_IVM, "pg_ivm")] if can_create(db, extension)]


def can_create(db: Engine, extension: str) -> bool:
    try:
        db.run(f"CREATE EXTENSION IF NOT EXISTS {extension}")
    except SqlError as error:
        # One that is there and does not work must not be left out in silence.
        if "is not available" not in str(error):
            raise
        return False
    return True
