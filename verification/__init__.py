"""Reference values with error bounds, and the verdicts that rest on them."""
