"""The files that routes come in."""
