"""Integrals with an error bound, or the finding that they do not exist."""
