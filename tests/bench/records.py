"""The command line on CSV and JSON Lines. BALLPARK_BENCH_EARLIER may name an earlier release's program."""

import os
from collections.abc import Callable, Iterator
from pathlib import Path

from bench.commands import seconds_of
from bench.corpus import load_command
from bench.files import ENGINES, LINES_IN_A_FILE
from bench.results import Result, interleave, summarise
from support.engines import BALLPARK
from support.records import as_csv, as_json_lines

MANY_RECORDS = 200_000
BOOK, FEW, MANY = "the same text as one book", f"{MANY_RECORDS // 10:,} records", f"{MANY_RECORDS:,} records"
UNCHANGED, EDITED = "again, unchanged", "again, with every record edited"
COLUMN = ["--text-column", "text"]


def written(path: Path, content: str) -> Path:
    path.write_bytes(content.encode())
    return path


def counting(text: Path, rounds: int) -> Iterator[list[Result]]:
    lines = text.read_text().splitlines(keepends=True)
    rows = [{"id": at, "text": "".join(lines[at:at + LINES_IN_A_FILE])} for at in range(0, len(lines), LINES_IN_A_FILE)]
    # With no sign of markup or of escapes, the reader looks for them to the end.
    plain = str.maketrans("", "", "<&\\")
    short_rows = [{"id": at, "text": line.strip().translate(plain)} for at, line in enumerate(lines) if len(line) > 40]
    paths = {"JSON Lines": written(text.with_name("records.jsonl"), as_json_lines(rows)),
             "CSV": written(text.with_name("records.csv"), as_csv(rows))}

    def run(path: Path, *options: str, program: Path | str = BALLPARK) -> Callable[[], float]:
        return lambda: seconds_of([str(program), "count", str(path), *options])

    yield interleave("counting the text in records of 2 kB", 5 * rounds, {
        "a plain file": run(text), **{f"--text-column, {name}": run(path, *COLUMN) for name, path in paths.items()}})

    if earlier := os.environ.get("BALLPARK_BENCH_EARLIER"):
        paths["JSON Lines of one line"] = written(text.with_name("short.jsonl"), as_json_lines(short_rows))
        paths["CSV of one line"] = written(text.with_name("short.csv"), as_csv(short_rows))
        for name, path in paths.items():
            yield interleave(f"count --text-column, {name}", 5 * rounds, {
                "the earlier release": run(path, *COLUMN, program=earlier), "this build": run(path, *COLUMN)})


def loading(text: Path, rounds: int, title: str) -> Iterator[list[Result]]:
    lines = [line for line in dict.fromkeys(text.read_text().splitlines()) if len(line) > 40]

    def spread(count: int) -> list[str]:
        """Over the whole text, so that all files have records of the same length."""
        return [lines[number * len(lines) // count] for number in range(count)]

    def as_records(texts: list[str]) -> str:
        return as_json_lines({"text": line} for line in texts)

    many = spread(MANY_RECORDS)
    contents = {BOOK: "\n".join(many), FEW: as_records(spread(MANY_RECORDS // 10)), MANY: as_records(many),
                EDITED: as_records([line + " too" for line in many])}
    contents[UNCHANGED] = contents[MANY]
    times: dict[str, list[float]] = {name: [] for name in contents}
    peaks = dict.fromkeys(contents, 0)
    peak_file = text.with_name("peak")
    for _ in range(rounds):
        for names in ([BOOK], [FEW], [MANY, UNCHANGED, EDITED]):
            with ENGINES[title]() as db:
                for name in names:
                    path = written(text.with_name("book.txt" if name == BOOK else "lines.jsonl"), contents[name])
                    times[name].append(seconds_of(["/usr/bin/time", "--format=%M", f"--output={peak_file}",
                                                   *load_command(path, db), *([] if name == BOOK else COLUMN)]))
                    peaks[name] = max(peaks[name], int(peak_file.read_text()))

    for group, names in [("records against one book", [BOOK, MANY]), ("ten times the records", [FEW, MANY]),
                         ("loading records again", [MANY, UNCHANGED, EDITED])]:
        results = summarise(f"{title}: {group}", {name: times[name] for name in names})
        for result in results:
            result.memory_kb = peaks[result.name]
        yield results


def records(text: Path, rounds: int) -> Iterator[list[Result]]:
    yield from counting(text, rounds)
    for title in ENGINES:
        yield from loading(text, rounds, title)
