"""The compiler from a definition to NumPy evaluators. `passes.pipeline` lists its passes."""
