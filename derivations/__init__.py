"""The formula language, paper files, and what SymPy derives from a definition."""
