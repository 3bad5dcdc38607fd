"""The cost of each link, and its risk to each region."""
