"""Formulas of the plain language as LaTeX, exactly as written, in lines that fit a page."""
