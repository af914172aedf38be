"""Paper files: their distributions and claims. The bundled papers stand beside the code."""
