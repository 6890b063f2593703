# A running Dask cluster, whose scheduler is at executor.address.
name: dask
