"""The public functions of `ogive`."""
