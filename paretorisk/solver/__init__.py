"""The branch-and-price core. It knows nothing of strategies, files or terminals."""
