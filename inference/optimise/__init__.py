"""The search for the best parameters, and its confirmation."""
