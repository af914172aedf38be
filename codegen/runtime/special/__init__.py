"""Special functions, sums and integrals, written once for every arithmetic."""

# Importing a file defines its primitives.
from . import (
    bessel,
    betas,
    error_functions,
    gammas,
    hyperbolic,
    hypergeometric,
    integers,
    inverses,
    mass_slopes,
    quotients,
    zetas,
)

__all__ = [
    "bessel",
    "betas",
    "error_functions",
    "gammas",
    "hyperbolic",
    "hypergeometric",
    "integers",
    "inverses",
    "mass_slopes",
    "quotients",
    "zetas",
]
