"""Reading any CSV file or workbook as typed columns. It knows nothing of scenarios."""
