"""The benchmark's text: Debian's dict-gcide and bible-kjv."""

import gzip
import subprocess
from pathlib import Path

from support.engines import BALLPARK, Engine


def write_text(path: Path) -> Path:
    # The dictionary has three stray bytes that are not UTF-8.
    dictionary = gzip.decompress(Path("/usr/share/dictd/gcide.dict.dz").read_bytes()).decode("utf-8", "ignore")
    bible = subprocess.run(["bible", "-f", "gen1:1-rev22:21"], check=True, capture_output=True).stdout
    path.write_bytes(dictionary.encode() + bible)
    return path


def load_command(text: Path, db: Engine) -> list[str]:
    return [str(BALLPARK), "load", str(text), "--db", db.target]
