"""The oldest manylinux that a library runs on."""

import os
import re
import subprocess
from pathlib import Path

C_LIBRARY = re.compile(r"(libc|libm|libdl|libpthread|ld-linux-[\w-]+)\.so\.\d")
# pip knows no older manylinux for arm64.
OLDEST_GLIBC = (2, 17)


def manylinux(library: Path) -> str:
    elf = subprocess.check_output(["readelf", "--wide", "--dynamic", "--version-info", library],
                                  env={**os.environ, "LC_ALL": "C"}, text=True)
    for needed in re.findall(r"\(NEEDED\).*\[(.*)\]", elf):
        if not C_LIBRARY.fullmatch(needed):
            raise SystemExit(f"{library} needs {needed}, which is no part of the C library")
    major, minor = max([OLDEST_GLIBC, *map(glibc_release, re.findall(r"Name: GLIBC_(\S+)", elf))])
    return f"manylinux_{major}_{minor}"


def glibc_release(symbol_version: str) -> tuple[int, int]:
    numbers = re.match(r"(\d+)\.(\d+)", symbol_version)
    if not numbers:
        raise SystemExit(f"GLIBC_{symbol_version} names no release of glibc, so the wheel cannot be given a true tag")
    return int(numbers[1]), int(numbers[2])
