"""Sums and series with an error bound, or the finding that they diverge."""
