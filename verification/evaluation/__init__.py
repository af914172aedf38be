"""From a formula's tree to a ball that encloses its value."""
