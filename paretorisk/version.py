"""The version of the package."""

VERSION = "0.3.0"

DOUBTED_VERSION = "0.2.0"
"""Its sweeps could save a false inequality, and so state too small a tolerance."""
