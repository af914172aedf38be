"""Whole manuscripts, read into paper files: `sources`, then `equations`, then `meaning`."""
