"""The parts of the report for the council."""
