"""Running an experiment's layers in worker processes or on a Dask cluster."""
