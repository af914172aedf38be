"""Numerical methods on balls, each with a bound on its error. They know nothing of formulas."""
