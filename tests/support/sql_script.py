"""Runs SQL with its expected output written under it, in one connection of a real shell.

    SELECT 1, 'a';          a block is SQL up to a blank line or an expectation
    --> 1|a                 each row that it must print; `true` and `false` match either engine's spelling
    --> about 500           matches a random count within a tenth, which is six standard errors of morris_count
    --! some words          or words from the error that it must raise
    -- SQLite               as a block's first line, keeps it to one engine; so does -- PostgreSQL

A block with no expectation must print nothing. So that one script serves both engines, x'00' is a bytea in
PostgreSQL, and hex() exists there.
"""

import re
import subprocess
from dataclasses import dataclass, field

from support.engines import FIELD

MARKER = "=== end of block ==="
ENGINE_LINES = {"-- SQLite": "sqlite", "-- PostgreSQL": "postgres"}
POSTGRES_PRELUDE = """\\set VERBOSITY terse
SET client_min_messages = warning;
CREATE OR REPLACE FUNCTION hex(bytea) RETURNS text LANGUAGE sql RETURN upper(encode($1, 'hex'));
"""
BOOLEANS = {"true": ("1", "t"), "false": ("0", "f")}


@dataclass
class Block:
    line: int
    engine: str = None
    sql: str = ""
    rows: list = field(default_factory=list)
    error: str = None


def parse(script):
    blocks, block = [], None
    for number, line in enumerate(script.splitlines(), 1):
        if line.startswith("-->"):
            blocks[-1].rows.append(line[4:])
            block = None
        elif line.startswith("--! "):
            blocks[-1].error = line[4:]
            block = None
        elif not line.strip():
            block = None
        else:
            if block is None or line in ENGINE_LINES:
                block = Block(number, ENGINE_LINES.get(line))
                blocks.append(block)
            block.sql += line + "\n"
    return blocks


def field_matches(wanted, found):
    if wanted.startswith("about ") and found.isdigit():
        return abs(int(found) / int(wanted.removeprefix("about ")) - 1) < 0.1
    return found == wanted or found in BOOLEANS.get(wanted, ())


def row_matches(expected, printed):
    wanted, found = expected.split("|"), printed.replace(FIELD, "|").split("|")
    return len(wanted) == len(found) and all(map(field_matches, wanted, found))


def problem_with(block, output, row_end):
    *rows, message = output.split(row_end)
    if block.error is not None:
        return None if block.error in message else f"expected an error with: {block.error}"
    if message or len(rows) != len(block.rows) or not all(map(row_matches, block.rows, rows)):
        return "expected:\n" + "\n".join(block.rows)
    return None


def failures(engine, script):
    """Runs the script, and describes each block that did not do what it says."""
    blocks = [block for block in parse(script) if block.engine in (None, engine.name)]
    echo = ".print" if engine.name == "sqlite" else "\\echo"
    text = "".join(f"{block.sql}{echo} {MARKER}\n" for block in blocks)
    if engine.name == "postgres":
        text = POSTGRES_PRELUDE + re.sub(r"\bx'([0-9A-Fa-f]*)'", r"'\\x\1'::bytea", text)
    done = subprocess.run(engine.shell(stop_on_error=False), input=text, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, encoding="utf-8", errors="replace", env=engine.environment())
    *outputs, rest = done.stdout.split(MARKER + "\n")
    if len(outputs) != len(blocks) or rest:
        return [f"the shell stopped after {len(outputs)} of {len(blocks)} blocks:\n{done.stdout[-3000:]}"]
    found = []
    for block, output in zip(blocks, outputs):
        if problem := problem_with(block, output, engine.row_end):
            printed = output.replace(FIELD, "|").replace(engine.row_end, "\n")
            found.append(f"line {block.line}:\n{block.sql}{problem}\nprinted:\n{printed[:3000]}")
    return found
