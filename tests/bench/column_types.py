"""hll_distinct and postgresql-hll on each type of column in PostgreSQL, as ratios to count(x)."""

from collections.abc import Iterator

from bench.results import Result
from bench.sql_timing import Query, create_table, measure
from support.engines import Engine

ROWS = 1_000_000
# `n` is a number below 2^32 that jumps about, so that no length or digit can be predicted.
MOMENT = "timestamptz '2020-01-01' + n * interval '37001 us'"
COLUMNS = {
    "text": "'user' || n",
    "varchar(20)": "'user' || n",
    "char(20)": "'user' || n",
    "name": "'user' || n",
    "smallint": "n % 30000",
    "integer": "n / 2",
    "bigint": "n",
    "oid": "n",
    "real": "n / 7.0",
    "double precision": "n / 7.0",
    "numeric(10,2)": "n / 100.0",
    "boolean": "n % 7 < 3",
    "bytea": "int8send(n)",
    "uuid": "md5(n::text)",
    "inet": "inet '0.0.0.0' + n",
    "ipv6": "'2001:db8:' || rtrim(regexp_replace(left(md5(n::text), 24), '....', '\\&:', 'g'), ':')",
    "cidr": "set_masklen(inet '0.0.0.0' + n, 24)",
    "macaddr": "left(md5(n::text), 12)",
    "macaddr8": "left(md5(n::text), 16)",
    "date": "date '1950-01-01' + (n % 30000)::int",
    "time": MOMENT,
    "timestamp": MOMENT,
    "timestamptz": MOMENT,
    "interval": "n * interval '37001 us'",
    "an_enum": "(enum_range(NULL::an_enum))[1 + n % 5]",
    "a_domain": "n",
    "jsonb": "jsonb_build_object('user', n, 'page', 'p' || n % 100)",
    "integer[]": "ARRAY[n % 1000, n / 1000]",
    "a_row": "ROW(n, 'p' || n % 100)",
}
TYPES = """CREATE TYPE an_enum AS ENUM ('new', 'paid', 'packed', 'shipped', 'returned');
    CREATE DOMAIN a_domain AS bigint; CREATE DOMAIN ipv6 AS inet; CREATE TYPE a_row AS (id bigint, page text)"""


def column_types(db: Engine, rounds: int) -> Iterator[list[Result]]:
    if db.name != "postgres":
        return
    calls = {"count(x)": "count(x)", "hll_distinct(x)": "hll_distinct(x)"}
    if db.run("SELECT 1 FROM pg_available_extensions WHERE name = 'hll'"):
        db.run("CREATE EXTENSION hll")
        calls["postgresql-hll"] = "hll_cardinality(hll_add_agg(hll_hash_any(x), 14))"
    queries = [Query(name, f"SELECT {call} FROM typed") for name, call in calls.items()]
    db.run(TYPES)
    for column, value in COLUMNS.items():
        create_table(db, "typed", f"""SELECT ({value})::{column} AS x
            FROM (SELECT hashint4(i) + 2147483648 AS n FROM generate_series(1, {ROWS}) AS i) AS numbers""")
        yield measure(f"PostgreSQL: a million of {column}", db, queries, 3 * rounds)
        db.run("DROP TABLE typed")
