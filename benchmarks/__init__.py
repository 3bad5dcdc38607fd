"""paretorisk beside its rivals. Run `python -m benchmarks.run --help` from the repository's root."""
