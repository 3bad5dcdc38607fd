"""The restricted master: one program, which a dense tableau or HiGHS solves."""
