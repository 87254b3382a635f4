"""The packing steps of scripts/package."""

import argparse
from pathlib import Path

from . import npm, pgxn, wheel
from .project import built_library

parser = argparse.ArgumentParser(prog="packers", description=__doc__)
parser.add_argument("kind", choices=["wheel", "npm", "pgxn"])
parser.add_argument("folder", type=Path, help="where the packages go")
parser.add_argument("builds", type=Path, nargs="*", help="folders of scripts/build-portable, one for each platform")
arguments = parser.parse_args()

if arguments.kind == "pgxn":
    pgxn.pack(arguments.folder)
else:
    pack = wheel.pack if arguments.kind == "wheel" else npm.pack
    pack({build.name: built_library(build) for build in arguments.builds}, arguments.folder)
