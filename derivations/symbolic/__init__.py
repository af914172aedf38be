"""What SymPy derives from a definition, and the way from trees to SymPy and back."""
