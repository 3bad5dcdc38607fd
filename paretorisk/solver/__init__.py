"""The branch-and-price core. It knows nothing of fronts, files or terminals."""
