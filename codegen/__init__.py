"""The compiler from a definition to NumPy evaluators. `compiler` lists its passes in order."""
