"""Each aggregate as a ratio to count(x) on the same table, beside exact SQL and whichever peers are installed."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

from bench import duckdb
from bench.corpus import load_command
from bench.results import Result
from bench.sql_timing import PARALLEL, SERIAL, Query, create_table, measure
from support.engines import Engine, SqlError

Judge = Callable[[list[str]], str]
PEERS = ("hll", "topn", "datasketches")


def relative_error(truth: int) -> Judge:
    return lambda answer: "exact" if float(answer[0]) == truth else f"{float(answer[0]) / truth - 1:+.2%}"


def recall(truth: list[str]) -> Judge:
    return lambda answer: "same order" if answer == truth else f"recall {len(set(answer) & set(truth))}/{len(truth)}"


class Aggregates:
    def __init__(self, db: Engine, text: Path, rounds: int) -> None:
        self.db, self.rounds = db, rounds
        self.postgres = db.name == "postgres"
        self.engine = "PostgreSQL" if self.postgres else "SQLite"
        self.peers: set[str] = set()
        subprocess.run(load_command(text, db), check=True, stdout=subprocess.DEVNULL)
        if self.postgres:
            db.run("VACUUM (FREEZE, ANALYZE) tokens")
            self.peers = set(filter(self.install, PEERS))

    def install(self, peer: str) -> bool:
        try:
            # postgresql-hll and DataSketches both define hll_union.
            self.db.run(f"CREATE SCHEMA IF NOT EXISTS ds; CREATE EXTENSION {peer} SCHEMA {'ds' if peer == 'datasketches' else 'public'}")
        except SqlError as error:
            # Anything but the server's refusal, such as a lost connection, would fail the rest too.
            if "ERROR:" not in str(error):
                raise
            print(f"{peer} is left out: {str(error).partition('ERROR:')[2].splitlines()[0].strip()}", file=sys.stderr)
            return False
        return True

    def create(self, table: str, select: str) -> None:
        create_table(self.db, table, select)

    def queries(self, table: str, x: str, hll_hash: str = "text", flat: bool = False) -> dict[str, Query]:
        """Every contender on one column, by a short name. On `flat` data no top 20 is the true one."""
        def scalar(call: str, judge: Judge | None, name: str = "") -> Query:
            return Query(name or call, f"SELECT {call} FROM {table}", judge)

        def top(call: str) -> Query:
            return Query(call, f"SELECT item FROM topk_rows((SELECT {call} FROM {table}))", top_judge)

        group_by = f"SELECT {x} FROM {table} GROUP BY 1 ORDER BY count(*) DESC, 1 LIMIT 20"
        [[rows, distinct]] = self.db.run(f"SELECT count({x}), exact_distinct({x}) FROM {table}" if flat else
                                         f"SELECT count({x}), count(DISTINCT {x}) FROM {table}")
        total, unique = relative_error(int(rows)), relative_error(int(distinct))
        top_judge = None if flat else recall([item for [item] in self.db.run(group_by)])
        found = {
            "floor": scalar(f"count({x})", total),
            "hll": scalar(f"hll_distinct({x})", unique),
            "pcsa": scalar(f"pcsa_distinct({x})", unique),
            "theta": scalar(f"sketch_estimate(theta_state({x}))", unique, f"theta_state({x})"),
            "morris": scalar(f"morris_count({x})", total),
            "topk": top(f"space_saving_topk({x}, 20)"),
            "loglog": scalar(f"loglog_distinct({x})", unique),
            "linear": scalar(f"linear_distinct({x})", unique),
            "sampled": scalar(f"sampled_count({x}, 0.0625)", total),
            "exact_distinct": scalar(f"exact_distinct({x})", unique),
            "exact_topk": top(f"exact_topk({x}, 20)"),
            "distinct": scalar(f"count(DISTINCT {x})", unique),
            "group_by": Query("GROUP BY, top 20", group_by, top_judge),
        }
        if "hll" in self.peers:
            found["peer_hll"] = scalar(f"hll_cardinality(hll_add_agg(hll_hash_{hll_hash}({x}), 14))", unique, "postgresql-hll")
        if "topn" in self.peers:
            found["peer_topn"] = Query("postgresql-topn", f"SELECT item FROM topn((SELECT topn_add_agg({x}::text) FROM {table}), 20)", top_judge)
        if "datasketches" in self.peers:
            found["peer_ds_hll"] = scalar(f"ds.hll_sketch_distinct({x}, 14)", unique, "DataSketches HLL")
            found["peer_ds_top"] = Query("DataSketches frequent strings", f"""SELECT str FROM ds.frequent_strings_sketch_result_no_false_negatives(
                (SELECT ds.frequent_strings_sketch_build(11, {x}::text) FROM {table})) ORDER BY estimate DESC LIMIT 20""", top_judge)
        return found

    def compare(self, title: str, found: dict[str, Query], names: str, rounds: int = 0, settings: str = SERIAL) -> list[Result]:
        chosen = [found[name] for name in ["floor", *names.split()] if name in found]
        return measure(f"{self.engine}: {title}", self.db, chosen, rounds or 3 * self.rounds, settings)

    def words(self) -> Iterator[list[Result]]:
        # The differences are a few per cent, so these get more rounds.
        yield self.compare("words", self.queries("tokens", "word"), "hll pcsa theta morris topk", 5 * self.rounds)
        # The narrowest rows make the scan cheapest, and so the ratios highest.
        self.create("words", "SELECT word FROM tokens")
        yield self.compare("words on a table of one column", self.queries("words", "word"), "hll topk", 5 * self.rounds)
        if self.postgres:
            yield self.by_book()

    def by_book(self) -> list[Result]:
        """The words as the loader stores 100 books."""
        self.create("books_tokens", "SELECT position / 66000 AS book_id, position, word FROM tokens")
        queries = [Query(call, f"SELECT book_id, {call} FROM books_tokens GROUP BY 1")
                   for call in ("count(word)", "hll_distinct(word)", "space_saving_topk(word, 20)")]
        return measure("PostgreSQL: words by book", self.db, queries, 3 * self.rounds)

    def others(self) -> Iterator[list[Result]]:
        found = self.queries("tokens", "word")
        peers = "peer_hll peer_ds_hll peer_ds_top peer_topn"
        yield self.compare("words, other ways", found, f"loglog linear sampled exact_distinct exact_topk distinct group_by {peers}")
        if self.postgres:
            yield self.compare("words, leader and one worker", found, f"hll morris topk group_by {peers}", settings=PARALLEL)
            yield from duckdb.words(self.db, found, 3 * self.rounds)

    def shapes(self) -> Iterator[list[Result]]:
        self.create("integers", "SELECT CAST(value AS bigint) * 2654435761 AS n, CAST(1 + value * 7 % 100 AS bigint) AS weight"
                                " FROM generate_series(1, 6500000) AS value")
        found = self.queries("integers", "n", "bigint", flat=True)
        weighted = "space_saving_topk_weighted(n, weight, 20)"
        found["weighted"] = Query(weighted, f"SELECT item FROM topk_rows((SELECT {weighted} FROM integers))")
        yield self.compare("6.5 million distinct integers", found, "hll pcsa theta topk weighted peer_hll peer_ds_hll")

        uuid = "md5(value::text)::uuid" if self.postgres else "substr(sha3(value), 1, 16)"
        self.create("uuids", f"SELECT {uuid} AS id FROM generate_series(1, 3000000) AS value")
        yield self.compare("3 million distinct uuids", self.queries("uuids", "id", "any", flat=True), "hll topk peer_hll peer_ds_hll")

        padded = "rpad(word, 200, '.')" if self.postgres else "substr(word || printf('%.200c', '.'), 1, 200)"
        self.create("lines", f"SELECT {padded} AS line FROM tokens LIMIT 2000000")
        yield self.compare("2 million 200-byte strings", self.queries("lines", "line"), "hll topk peer_hll peer_ds_hll peer_topn")

        self.create("groups", "SELECT position % 20000 AS g, word FROM tokens LIMIT 60000")
        calls = {"count(word)": "", "hll_distinct(word)": "", "pcsa_distinct(word)": "", "theta_state(word)": "",
                 "space_saving_topk(word, 20)": "", "count(DISTINCT word)": ""}
        for peer, call, name in [("hll", "hll_add_agg(hll_hash_text(word), 14)", "postgresql-hll"), ("topn", "topn_add_agg(word)", "postgresql-topn"),
                                 ("datasketches", "ds.hll_sketch_distinct(word, 14)", "DataSketches HLL")]:
            if peer in self.peers:
                calls[call] = name
        queries = [Query(name or call, f"SELECT count(answer) FROM (SELECT {call} AS answer FROM groups GROUP BY g) AS each_group")
                   for call, name in calls.items()]
        yield measure(f"{self.engine}: 20,000 groups of 3 words", self.db, queries, 5 * self.rounds)
        yield from self.large_top()

    def large_top(self) -> Iterator[list[Result]]:
        self.create("pages", "SELECT '/page/' || (CAST(value AS bigint) * value % 4000037) AS page FROM generate_series(1, 3000000) AS value")
        length = "jsonb_array_length" if self.postgres else "json_array_length"
        yield measure(f"{self.engine}: the top 1,000,000 of 3 million pages", self.db, [
            Query("count(page)", "SELECT count(page) FROM pages"),
            Query("space_saving_topk(page, 1000000)", f"SELECT {length}(space_saving_topk(page, 1000000)) FROM pages"),
            Query("GROUP BY, top 1,000,000",
                  "SELECT count(*) FROM (SELECT page FROM pages GROUP BY 1 ORDER BY count(*) DESC, 1 LIMIT 1000000) AS top")], self.rounds)

    def merge_tops(self) -> Iterator[list[Result]]:
        """As a roll-up's top pages over 90 days are found. The floor is a scan of the rows that the sketches stand for."""
        self.create("daily", "SELECT space_saving_state(word, 1000) AS s FROM tokens GROUP BY position % 90")

        def repeated(name: str, call: str) -> Query:
            # The SQLite shell's timer counts whole milliseconds. Naming `value` makes the subquery run each time.
            return Query(f"{name}, 50 times", f"SELECT count((SELECT {call} FROM daily WHERE value > 0)) FROM generate_series(1, 50) AS value")

        yield measure(f"{self.engine}: 90 stored sketches of 1,000 counters", self.db, [
            Query("count(word) of their rows", "SELECT count(word) FROM tokens"),
            repeated("sketch_estimate of each", "sum(sketch_estimate(s))"),
            repeated("top 20 of sketch_merge", "sketch_topk(sketch_merge(s), 20)")], 3 * self.rounds)

    def merge(self) -> Iterator[list[Result]]:
        yield from self.merge_tops()
        # 100 different sets of 100,000 values, each stored 100 times.
        judge = relative_error(10_000_000)
        merges = []
        for kind in ("hll", "pcsa", "theta"):
            sets = f"SELECT {kind}_state(value) AS s FROM generate_series(1, 10000000) AS value GROUP BY value % 100"
            self.create(f"stored_{kind}", f"SELECT s FROM ({sets}) AS sets, generate_series(1, 100)")
            merges.append(Query(f"sketch_merge of {kind}", f"SELECT sketch_estimate(sketch_merge(s)) FROM stored_{kind}", judge))
        yield measure(f"{self.engine}: merging 10,000 stored sketches", self.db, merges, self.rounds)
        if "hll" not in self.peers:
            return
        self.create("theirs", """SELECT s FROM (SELECT hll_add_agg(hll_hash_integer(n), 14) AS s FROM generate_series(1, 10000000) AS n
                                 GROUP BY n % 100) AS sets, generate_series(1, 100)""")
        yield measure("PostgreSQL: merging 10,000 stored dense HLLs", self.db, [
            Query("postgresql-hll hll_union_agg", "SELECT hll_cardinality(hll_union_agg(s)) FROM theirs", judge),
            Query("sketch_merge", "SELECT sketch_estimate(sketch_merge(s)) FROM stored_hll", judge)], self.rounds)

    def scale(self) -> Iterator[list[Result]]:
        self.create("tenfold", "SELECT tokens.* FROM generate_series(1, 10) AS copy CROSS JOIN tokens")
        found = self.queries("tokens", "word")
        rows = relative_error(10 * int(self.db.value("SELECT count(*) FROM tokens")))
        tenfold = {name: Query(query.name, query.sql.replace("tokens", "tenfold"), rows if name in ("floor", "morris") else query.judge)
                   for name, query in found.items()}
        yield self.compare("ten times the words", tenfold, "hll morris topk", self.rounds)
        self.db.run("DROP TABLE tenfold")
