"""The npm package, as one tarball around all the libraries."""

import subprocess
from pathlib import Path

from .project import PACKAGING, VERSION, copy, staging_folder


def pack(libraries: dict[str, Path], folder: Path) -> None:
    with staging_folder("package") as stage:
        copy(PACKAGING / "npm", stage)
        for platform, library in libraries.items():
            copy(library, stage / "lib" / platform / library.name)
        for arguments in ["pkg", "set", f"version={VERSION}"], ["pack", "--pack-destination", str(folder.resolve())]:
            subprocess.run(["npm", "--offline", "--no-update-notifier", "--loglevel=warn", *arguments],
                           cwd=stage, stdout=subprocess.DEVNULL, check=True)
