"""Derived formulas and tables, as text and LaTeX for a manuscript."""
