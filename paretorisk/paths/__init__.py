"""The network as arrays, and the compiled path searches over it."""
