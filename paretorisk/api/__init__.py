"""`solve`, `sweep` and `pareto_routes`: arguments, resuming, warm-up, and plans in the user's ids."""
