"""Branching: on a fleet, a gate, a zone, a prefix, or the range of max_risk."""
