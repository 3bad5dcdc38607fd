"""A start for the master where shipments are very many, by the method of multipliers."""
