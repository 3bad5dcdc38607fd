"""What the core and the strategies both speak of: goals, plans, fronts, and what is proved of them."""
