"""Closures and caps in a planner's words: finding the roads and regions meant, and saying what was done."""

from paretorisk.what_ifs.describing import described

__all__ = ["described"]
