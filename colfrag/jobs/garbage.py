"""Python's garbage collector, in the processes that are colfrag's own."""

import atexit
import gc


def collect_garbage_seldom() -> None:
    """At its usual pace it takes a fifth of the time of the imports, and half a second more as the process ends."""
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
