"""What the statements of a document say: its distributions, defined names and claims."""
