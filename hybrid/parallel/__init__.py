"""Running work in other processes: local ones, or those of a Dask cluster."""
