"""The rules of a valid scenario, and its fingerprint. Nothing here opens a file."""
