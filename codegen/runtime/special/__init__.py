"""Special functions, sums and integrals, written once for every arithmetic."""

# Importing a file defines its primitives.
from . import bessel, betas, error_functions, hypergeometric, inverses, zetas

__all__ = ["bessel", "betas", "error_functions", "hypergeometric", "inverses", "zetas"]
