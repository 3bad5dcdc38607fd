"""Plans from a solution of the master: by rounding, annealing and rebalancing."""
