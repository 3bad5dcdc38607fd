"""Bytes on disk: atomic writing, locks, size limits, decoding, the bundled folders, and what is wrong."""
