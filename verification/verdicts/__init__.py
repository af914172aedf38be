"""From trials at points to a verdict, and what is said with it."""
