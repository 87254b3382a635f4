"""A Node.js project with the npm package installed, and the programs of npm/."""

import shutil
from pathlib import Path

from packages import output


def new_project(folder, tarball):
    shutil.copytree(Path(__file__).with_name("npm"), folder)
    (folder / "package.json").write_text("{}")
    output("npm", "install", "--offline", "--no-audit", "--no-update-notifier", "--cache", folder / "cache", tarball,
           cwd=folder)
    return folder
