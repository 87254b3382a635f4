"""The Python package, as a wheel around one library."""

import base64
import hashlib
import re
import zipfile
from pathlib import Path

from .manylinux import manylinux
from .project import PACKAGING, VERSION, with_version

SOURCE = PACKAGING / "python"
NAME = f"sqlite_ballpark-{VERSION}"
# As sysconfig.get_platform() names them.
PYTHON_PLATFORMS = {"linux-x64": "linux-x86_64", "linux-arm64": "linux-aarch64", "windows-x64": "win-amd64"}


def metadata() -> bytes:
    return f"{with_version(SOURCE / 'METADATA.in')}\n{(SOURCE / 'README.md').read_text('utf-8')}".encode()


def platform_tag(python_platform: str) -> str:
    return re.sub(r"[-.]", "_", python_platform)


def record_line(path: str, content: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    return f"{path},sha256={digest},{len(content)}\n"


def write(library: Path, python_platform: str, tag: str, folder: Path) -> Path:
    info = f"{NAME}.dist-info"
    files = {path.relative_to(SOURCE).as_posix(): path.read_bytes()
             for path in sorted(SOURCE.glob("sqlite_ballpark/*.*"))}
    files[f"sqlite_ballpark/lib/{python_platform}/{library.name}"] = library.read_bytes()
    files[f"{info}/METADATA"] = metadata()
    files[f"{info}/WHEEL"] = (
        f"Wheel-Version: 1.0\nGenerator: ballpark\nRoot-Is-Purelib: false\nTag: py3-none-{tag}\n".encode())
    record = "".join(record_line(path, content) for path, content in files.items())
    files[f"{info}/RECORD"] = f"{record}{info}/RECORD,,\n".encode()

    wheel = folder / f"{NAME}-py3-none-{tag}.whl"
    with zipfile.ZipFile(wheel, "w") as archive:
        for path, content in files.items():
            entry = zipfile.ZipInfo(path)
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return wheel


def pack(libraries: dict[str, Path], folder: Path) -> None:
    for platform, library in libraries.items():
        python_platform = PYTHON_PLATFORMS[platform]
        tag = platform_tag(python_platform)
        if tag.startswith("linux"):
            tag = tag.replace("linux", manylinux(library))
        write(library, python_platform, tag, folder)
