"""Pricing: the lightest routes at given multipliers, and the bound that follows."""
