"""Shipments, and the nodes at which they start and end."""
