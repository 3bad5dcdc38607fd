"""Files in and out: tables, scenario folders, run files and exports."""
