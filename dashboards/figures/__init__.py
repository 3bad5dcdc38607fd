"""Plot data, and figures as plain dictionaries. Pure functions that know no page."""
