"""Ways to build a front from calls of the core, and the proof of its tolerance."""
