"""Who does a sweep's tasks: this process, local processes or a Dask cluster."""
