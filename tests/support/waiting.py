"""Waits for another process to reach a state."""

import time


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        if time.monotonic() > deadline:
            raise AssertionError("the awaited state never came")
        time.sleep(0.02)
