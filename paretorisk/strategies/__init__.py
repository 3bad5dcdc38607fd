"""One file for each way to build a front from calls of the core, and the loop that runs them."""
