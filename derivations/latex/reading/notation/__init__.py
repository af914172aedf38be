"""Notation whose meaning is a convention, or is settled by the declared names."""
