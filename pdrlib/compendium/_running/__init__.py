"""Running notebooks: parameters, kernels, the cache and the cluster."""
