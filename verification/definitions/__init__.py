"""Whether a definition is a distribution, and whether data can tell its parameters apart."""
