"""Compiled path searches over arrays."""
