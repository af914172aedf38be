"""Special functions, sums and integrals, written once for every arithmetic."""

# Importing a file defines its primitives.
from . import betas, error_functions, hypergeometric, inverses, zetas

__all__ = ["betas", "error_functions", "hypergeometric", "inverses", "zetas"]
