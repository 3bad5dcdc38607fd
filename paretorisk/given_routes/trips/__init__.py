"""From the lines of a file to the trips of shipments."""
