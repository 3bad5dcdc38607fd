"""Bans that make carriers, who each take their own cheapest route, drive a plan."""
