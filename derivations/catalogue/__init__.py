"""Distributions by name, typed in place, or composed from a generator and a baseline."""
