"""Verdicts on claims that were read from a document, whose reading may itself be at fault."""
