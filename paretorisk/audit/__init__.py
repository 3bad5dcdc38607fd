"""`check` and `verify`: plain Python that shares no arithmetic with the solver."""
