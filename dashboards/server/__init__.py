"""`explore`: the Dash application, served on the loopback address."""
