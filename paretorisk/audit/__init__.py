"""`check` and `verify`: they share no code and no arithmetic with the solver."""
