"""Branching: on a fleet, a gate, a prefix, or the range of max_risk."""
