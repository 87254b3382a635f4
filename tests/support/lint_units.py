"""Reads names of source files, and prints what clang-tidy is to be run on.

Nearly all of clang-tidy's time goes to the library headers, so the files of each loader folder share one run, and so
do those of most of the extensions' folders.
"""

import json
import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path


def joined(files: list[Path], build: Path) -> Path:
    # The static analyzer looks into included .cpp files only under this name.
    unit = build / f"UnifiedSource-{'-'.join(files[0].parent.parts[-3:])}.cpp"
    unit.write_text("".join(f'#include "{file}"  // NOLINT(bugprone-suspicious-include)\n' for file in files))
    return unit


def compiles_alone(entry: dict[str, str]) -> bool:
    return subprocess.run(f"{entry['command']} -fsyntax-only", shell=True, cwd=entry["directory"]).returncode == 0


def main(build: Path) -> int:
    database = build / "compile_commands.json"
    # One command for each file, though the SQLite glue is compiled twice.
    entries = {Path(entry["file"]).resolve(): entry for entry in json.loads(database.read_text())}
    units: list[Path] = []
    folders: dict[Path, list[Path]] = {}
    for name in sys.stdin.read().splitlines():
        file = Path(name).resolve()
        is_joined = name.startswith("loader/") or re.search("/(adviser|estimates|rollup|planner|server|scan)/", name)
        if is_joined and file in entries:
            folders.setdefault(file.parent, []).append(file)
        else:
            units.append(file)
    for files in folders.values():
        unit, first = joined(files, build), entries[files[0]]
        entries[unit] = {**first, "file": str(unit), "command": first["command"].replace(first["file"], str(unit))}
        units.insert(0, unit)
    database.write_text(json.dumps(list(entries.values())))
    print(*units, sep="\n")

    # Beside its neighbours, a file could do without an #include that it needs.
    grouped = [entries[file] for files in folders.values() for file in files]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return 0 if all(pool.map(compiles_alone, grouped)) else 1


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve()))
