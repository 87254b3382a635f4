"""Fails if a file of an extension includes one from a folder that is not below its own."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator
from pathlib import Path

# From the top down. The folders of one floor, which are written with spaces between them, cannot include each other.
FLOORS = {
    "extension/postgres": [
        ". generate",
        "adviser",
        "planner",
        "planner/time",
        "estimates",
        "rollup/api",
        "rollup/worker",
        "rollup/citus rollup/triggers",
        "rollup/upkeep",
        "rollup/reading",
        "rollup/groups",
        "rollup/catalog",
        "rollup/wakeup",
        "scan",
        "functions",
        "values",
        "server",
    ],
    "extension/sqlite": [
        "rollup/api",
        "rollup/upkeep",
        "rollup/read",
        "rollup/schema",
        "rollup/parse",
        "rollup/database",
        ".",
    ],
}
INCLUDE = re.compile(r'\s*#\s*include\s*["<]([^">]+)[">]')


def included_files(file: Path, root: Path) -> Iterator[tuple[int, Path]]:
    """Yields the line and the path of each #include of a file under `root`, found as the compiler finds it."""
    for number, line in enumerate(file.read_text(encoding="utf-8").splitlines(), 1):
        if match := INCLUDE.match(line):
            found = [path for base in (file.parent, root) if (path := (base / match[1]).resolve()).is_file()]
            if found and root in found[0].parents:
                yield number, found[0]


def faults(root: Path, floors: list[str]) -> Iterator[str]:
    root = root.resolve()
    depths = {root / folder: depth for depth, floor in enumerate(floors) for folder in floor.split()}
    for file in sorted(path for path in root.rglob("*") if path.suffix in (".c", ".h", ".cpp", ".hpp")):
        if file.parent not in depths:
            yield f"{file}: its folder is not among the floors in tests/support/floors.py"
            continue
        for number, header in included_files(file, root):
            if header.parent != file.parent and depths.get(header.parent, -1) <= depths[file.parent]:
                yield f"{file}:{number}: includes {header.relative_to(root)}, which is not on a lower floor"


def main(project: Path) -> int:
    found = [fault for extension, floors in FLOORS.items() for fault in faults(project / extension, floors)]
    for fault in found:
        print(fault, file=sys.stderr)
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
