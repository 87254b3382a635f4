"""A shop's events in PostgreSQL, and the queries of dashboard.sql."""

import re
from pathlib import Path


def queries_in(text):
    return [line.removesuffix(";") for line in text.splitlines() if line and not line.startswith("--")]


SERVABLE, OTHERS = map(queries_in, Path(__file__).with_suffix(".sql").read_text().split("-- # These may scan"))
ESTIMATES = "SET ballpark.approximate_distinct = {0}; SET ballpark.approximate_percentiles = {0};"
# Of the row number i, the person p, the hash h and the time t.
EVENT = """i, 1 + p % 4, md5(p::text)::uuid, i / 6, t, t AT TIME ZONE 'UTC', t + i % 90 * interval '1 s',
    (ARRAY['view', 'view', 'view', 'cart', 'buy'])[1 + h % 5], '/item/' || h / 5 % 3 * (h / 15 % 4),
    (ARRAY['', 'search', 'mail', NULL])[1 + h / 60 % 4], h % 23 = 0, CASE WHEN h % 5 = 4 THEN h % 9000 / 100.0 END,
    20 + h % 977,
    jsonb_build_object('lane', 'lane ' || h % 3, 'flags', CASE WHEN h % 7 = 0 THEN '["late"]' ELSE '[]' END::jsonb)"""


def tables(rows, days=210, end="date_trunc('minute', now())"):
    """Half the events start in October 2026, for the fixed dates, and the others run up to `end`."""
    step = days * 86400 / rows
    return f"""
        CREATE TABLE shops(shop_id integer PRIMARY KEY, label text NOT NULL, tier text NOT NULL,
          fee numeric(4,2) NOT NULL);
        CREATE TABLE people(person uuid PRIMARY KEY, shop_id integer NOT NULL, nation char(2), agent varchar(20));
        CREATE TABLE events(id bigint NOT NULL, shop_id integer NOT NULL, person uuid NOT NULL, trip integer NOT NULL,
          at timestamptz NOT NULL, at_utc timestamp NOT NULL, until timestamptz NOT NULL, kind varchar(12) NOT NULL,
          page varchar(200) NOT NULL, origin text, robot boolean NOT NULL, price numeric(10,2), millis double precision,
          extra jsonb);
        INSERT INTO shops SELECT i, 'shop ' || i, (ARRAY['free', 'paid'])[1 + i % 2], i / 100.0
          FROM generate_series(1, 4) i;
        INSERT INTO people SELECT md5(i::text)::uuid, 1 + i % 4, (ARRAY['se', 'de', 'in', 'us', NULL])[1 + i % 5],
          'agent ' || i % 3 FROM generate_series(0, 4999) i;
        INSERT INTO events SELECT {EVENT} FROM (
          SELECT i, i / 6 * 7 % 5000 AS p, abs(hashint4(i)) AS h,
                 CASE WHEN i < {rows // 2} THEN timestamptz '2026-10-01Z' + i * interval '{step * 6 / 7} s'
                      ELSE {end} - ({rows} - i) * interval '{step * 8 / 7} s' END AS t
          FROM generate_series(0, {rows - 1}) i OFFSET 0) g;
        ALTER TABLE events ADD PRIMARY KEY (id), ADD FOREIGN KEY (shop_id) REFERENCES shops;
        CREATE INDEX ON events(shop_id, at); ANALYZE shops, people, events;"""


def statements_of(advice):
    """All that rows of rollup_advise tell an operator to run."""
    return [sql for statement, *_, note in advice if statement
            for sql in (statement, *re.findall("CREATE INDEX .*", note))]
