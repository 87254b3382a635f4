"""The hooks by which pip builds the Python package from source (PEP 517)."""

import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

from . import wheel
from .project import CORE_SOURCES, ROOT, archive, built_library, staging_folder

SOURCES = [*CORE_SOURCES, "extension/sqlite", "packaging/packers", "packaging/python", "pyproject.toml"]

# By the word in CMake's complaint: what is missing, and its Debian package.
NEEDS = {
    "CMAKE_MAKE_PROGRAM": ("make", "make"),
    "_COMPILER": ("C and C++20 compilers", "g++"),
    "XXHASH": ("xxHash's header", "libxxhash-dev"),
    "SQLite3": ("SQLite's headers", "libsqlite3-dev"),
    "nlohmann_json": ("nlohmann/json's headers", "nlohmann-json3-dev"),
}


def missing(what: str, debian_package: str) -> SystemExit:
    return SystemExit(f"Building sqlite-ballpark needs {what}. On Debian: apt-get install {debian_package}")


def configure(build: Path) -> None:
    if not shutil.which("cmake"):
        raise missing("CMake", "cmake")
    # macOS cannot link its C++ library statically.
    portable = "OFF" if sys.platform == "darwin" else "ON"
    options = [f"-DBALLPARK_PORTABLE={portable}", "-DBALLPARK_POSTGRES=OFF", "-DBALLPARK_LOADER=OFF"]
    done = subprocess.run(["cmake", "-S", str(ROOT), "-B", str(build), *options], stderr=subprocess.PIPE, text=True)
    print(done.stderr, file=sys.stderr)
    if done.returncode != 0:
        for word, need in NEEDS.items():
            if word in done.stderr:
                raise missing(*need)
        raise SystemExit("CMake could not configure sqlite-ballpark, for the reason above")


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    with staging_folder("build") as build:
        configure(build)
        jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or str(os.cpu_count() or 1)
        subprocess.run(["cmake", "--build", build, "--parallel", jobs], check=True)
        # The plain tag, which promises nothing about other machines.
        platform = sysconfig.get_platform()
        return wheel.write(built_library(build), platform, wheel.platform_tag(platform), Path(wheel_directory)).name


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    with staging_folder(wheel.NAME, SOURCES) as stage:
        (stage / "PKG-INFO").write_bytes(wheel.metadata())
        return archive(stage, "gztar", Path(sdist_directory)).name
