"""Waits for another process to reach a state."""

import time

PATIENCE_SECONDS = 120


def wait_until(condition, pause=0.02):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        if time.monotonic() > deadline:
            raise AssertionError("the awaited state never came")
        time.sleep(pause)
