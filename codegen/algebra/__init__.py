"""The compiler's intermediate form, and what can be known of an expression in it."""
