"""Bytes on disk: atomic writing, size limits, decoding, the bundled folders, and collecting what is wrong."""
