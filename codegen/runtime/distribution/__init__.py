"""A distribution's functions, quantiles and likelihood, assembled from its kernels."""
