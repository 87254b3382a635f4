"""The source tree, as the packages take from it."""

import re
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PACKAGING = ROOT / "packaging"
[VERSION] = re.findall(r"^project\(ballpark VERSION (\S+)", (ROOT / "CMakeLists.txt").read_text("utf-8"), re.MULTILINE)

# What CMake reads to build the core.
CORE_SOURCES = ["CMakeLists.txt", "cmake", "core", "packaging/Packaging.cmake", "tests/CMakeLists.txt"]


def with_version(template: Path) -> str:
    return template.read_text("utf-8").replace("@VERSION@", VERSION)


def built_library(build: Path) -> Path:
    [library] = (build / "sqlite").glob("ballpark.*")
    return library


def copy(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    if source.is_dir():
        shutil.copytree(source, target, ignore=shutil.ignore_patterns("__pycache__", ".*"), dirs_exist_ok=True)
    else:
        shutil.copy(source, target)


@contextmanager
def staging_folder(name: str, sources: Iterable[str] = ()) -> Iterator[Path]:
    """A temporary folder called `name`, which starts with those parts of the source tree."""
    with tempfile.TemporaryDirectory(prefix="ballpark-") as parent:
        stage = Path(parent, name)
        stage.mkdir()
        for source in sources:
            copy(ROOT / source, stage / source)
        yield stage


def archive(stage: Path, archive_format: str, folder: Path) -> Path:
    return Path(shutil.make_archive(str(folder.resolve() / stage.name), archive_format, stage.parent, stage.name))
