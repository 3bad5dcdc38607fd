"""Refining one part of a front: for each of its corners, a plan well inside it or a proof that none is."""
