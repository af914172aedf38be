"""Conditions, and the formulas that they divide into cases."""
