"""Scoring routes that were not found here: from tables, from lines on a map, or from another run."""
