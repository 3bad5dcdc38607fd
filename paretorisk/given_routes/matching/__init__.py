"""From a line on the map to links."""
