# A Dask scheduler that is running already. TLS comes from Dask's own config.
kind: remote
address: null
