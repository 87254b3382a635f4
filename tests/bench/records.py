"""The command line on CSV and JSON Lines."""

from collections.abc import Callable, Iterator
from pathlib import Path

from bench.commands import in_new_database, seconds_of
from bench.corpus import load_command
from bench.files import ENGINES, LINES_IN_A_FILE
from bench.results import Result, interleave
from support.engines import BALLPARK, Engine
from support.records import as_csv, as_json_lines

FEWER_RECORDS = 20_000
COLUMN = ["--text-column", "text"]


def written(path: Path, content: str) -> Path:
    path.write_bytes(content.encode())
    return path


def counting(text: Path, rounds: int) -> list[Result]:
    lines = text.read_text().splitlines(keepends=True)
    rows = [{"id": at, "text": "".join(lines[at:at + LINES_IN_A_FILE])} for at in range(0, len(lines), LINES_IN_A_FILE)]

    def run(path: Path, *options: str) -> Callable[[], float]:
        return lambda: seconds_of([str(BALLPARK), "count", str(path), *options])

    return interleave("counting the text in records of 2 kB", 5 * rounds, {
        "a plain file": run(text),
        "--text-column, JSON Lines": run(written(text.with_name("records.jsonl"), as_json_lines(rows)), *COLUMN),
        "--text-column, CSV": run(written(text.with_name("records.csv"), as_csv(rows)), *COLUMN)})


def loading(text: Path, rounds: int, title: str) -> list[Result]:
    lines = [line for line in dict.fromkeys(text.read_text().splitlines()) if len(line) > 40]
    peak_file = text.with_name("peak")
    peaks: dict[str, int] = {}

    def contender(name: str, count: int) -> Callable[[], float]:
        # Spread over the whole text, so that both files have records of the same length.
        rows = [{"text": lines[number * len(lines) // count]} for number in range(count)]
        path = written(text.with_name(f"records-{count}.jsonl"), as_json_lines(rows))

        def run(db: Engine) -> float:
            seconds = seconds_of(["/usr/bin/time", "--format=%M", f"--output={peak_file}",
                                  *load_command(path, db), *COLUMN])
            peaks[name] = max(peaks.get(name, 0), int(peak_file.read_text()))
            return seconds
        return in_new_database(ENGINES[title], run)

    counts = {f"{count:,} records": count for count in (FEWER_RECORDS, 10 * FEWER_RECORDS)}
    results = interleave(f"{title}: loading records of one line", rounds,
                         {name: contender(name, count) for name, count in counts.items()})
    for result in results:
        result.memory_kb = peaks[result.name]
    return results


def records(text: Path, rounds: int) -> Iterator[list[Result]]:
    yield counting(text, rounds)
    for title in ENGINES:
        yield loading(text, rounds, title)
