"""Interleaved timing, and the table that its results make."""

import statistics
from collections.abc import Callable
from dataclasses import dataclass


@dataclass
class Result:
    group: str
    name: str
    seconds: float
    ratio: float  # to the first of its group
    accuracy: str = ""
    memory_kb: int | None = None


def summarise(group: str, times: dict[str, list[float]]) -> list[Result]:
    """A ratio is the median of each round's own ratio, so that drift between rounds cancels."""
    floor = next(iter(times.values()))
    return [Result(group, name, statistics.median(runs), statistics.median(run / base for run, base in zip(runs, floor)))
            for name, runs in times.items()]


def interleave(group: str, rounds: int, contenders: dict[str, Callable[[], float]]) -> list[Result]:
    """Each contender returns its own time."""
    times: dict[str, list[float]] = {name: [] for name in contenders}
    for _ in range(rounds):
        for name, run in contenders.items():
            times[name].append(run())
    return summarise(group, times)


def table(results: list[Result]) -> str:
    lines = [f"\n{results[0].group}", f"  {'':44}{'seconds':>10}{'ratio':>10}{'memory kB':>11}  accuracy"]
    for result in results:
        memory = "" if result.memory_kb is None else f"{result.memory_kb:,}"
        lines.append(f"  {result.name:44}{result.seconds:10.4f}{result.ratio:10.2f}{memory:>11}  {result.accuracy}".rstrip())
    return "\n".join(lines)
