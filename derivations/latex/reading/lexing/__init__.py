"""LaTeX text to a tree of tokens."""
