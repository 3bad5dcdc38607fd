"""What a running dashboard holds: its runs, its scenarios and the sweeps that it started."""
