"""One search spread over the workers of a Dask cluster."""
