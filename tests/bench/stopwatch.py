"""The wall time of a call."""

import time
from collections.abc import Callable


def timed(work: Callable[[], object], times: int = 1) -> float:
    start = time.perf_counter()
    work()
    return (time.perf_counter() - start) / times
