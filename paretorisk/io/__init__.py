"""Scenario folders, run files and networkx graphs, in and out."""
