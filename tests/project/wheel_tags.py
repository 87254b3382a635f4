"""The tag that a library deserves, found with other tools than those that tag the wheels."""

import io
import re

from elftools.elf.elffile import ELFFile


def true_tag(library):
    if library.startswith(b"MZ"):
        header = int.from_bytes(library[0x3c:0x40], "little")
        return {b"PE\0\0\x64\x86": "win_amd64"}[library[header:header + 6]]
    elf = ELFFile(io.BytesIO(library))
    machine = {"EM_X86_64": "x86_64", "EM_AARCH64": "aarch64"}[elf["e_machine"]]
    needs = elf.get_section_by_name(".gnu.version_r").iter_versions()
    minors = [int(re.match(r"GLIBC_2\.(\d+)", version.name)[1]) for _, versions in needs for version in versions]
    return f"manylinux_2_{max(17, *minors)}_{machine}"
