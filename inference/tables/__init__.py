"""Checking the fits that a paper prints."""

from ogive.inference.tables.auditing import audit, unfinished
from ogive.inference.tables.ranking import ranking_notes
from ogive.inference.tables.results import Best, Cell, FitResult
from ogive.inference.tables.rows import validate

__all__ = ["Best", "Cell", "FitResult", "audit", "ranking_notes", "unfinished", "validate"]
