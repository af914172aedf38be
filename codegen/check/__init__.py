"""A new module's values against the verifier's reference."""
