"""What works without a server: `figure`, `export` and the report, and the pieces of HTML they share."""
