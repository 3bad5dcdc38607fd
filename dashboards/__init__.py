"""The dashboard, its figures and the one-file report."""
