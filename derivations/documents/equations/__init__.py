"""Displayed formulas, split into rows, statements, sides and conditions."""
