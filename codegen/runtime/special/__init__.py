"""Special functions, sums and integrals, written once for every arithmetic."""
