"""Keeping the peak memory of a large build down."""

import ctypes
import sys


def release_freed() -> None:
    """Hand freed memory back to the system, where the C library can.

    Geometries live on its heap and Python's objects elsewhere, so the room that a million lines have left
    would otherwise lie idle while the scenario's rows are made.
    """
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
