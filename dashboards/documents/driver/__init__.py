"""The parts of a driver's sheet."""
