"""Sizes past which `build` refuses at once. Each is far above a large city's needs."""

MAX_UNPACKED_BYTES = 4 * 10**9
"""A shapefile cannot exceed 2 GB in each of its two large parts."""

MAX_OSM_BYTES = 4 * 10**9
"""Room for the extract of any state, and of most countries. A continent would take hours to read."""

LINES_AT_ONCE = 50_000
"""Steps that make geometries only to drop them take this many links at a time, to bound memory."""

MAX_XML_DEPTH = 32
MAX_FEATURES = 5_000_000
MAX_GRID_CELLS = 250_000
MAX_RISK_ROWS = 20_000_000

MIN_RADIUS, MAX_RADIUS = 1.0, 100_000.0
"""In metres. A radius under a metre was meant in kilometres or degrees."""
