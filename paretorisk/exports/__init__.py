"""Runs as tables, workbooks and GeoJSON. The HTML report is handed in from above."""
