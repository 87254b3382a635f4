"""The PGXN source archive: the core and the PostgreSQL extension."""

from pathlib import Path

from .project import CORE_SOURCES, PACKAGING, VERSION, archive, copy, staging_folder, with_version

SOURCE = PACKAGING / "pgxn"


def pack(folder: Path) -> None:
    with staging_folder(f"ballpark-{VERSION}", [*CORE_SOURCES, "extension/postgres", "sql/extension"]) as stage:
        for name in "Makefile", "README.md":
            copy(SOURCE / name, stage / name)
        (stage / "META.json").write_text(with_version(SOURCE / "META.json.in"), "utf-8")
        archive(stage, "zip", folder)
