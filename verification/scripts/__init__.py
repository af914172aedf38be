"""A second opinion: for each verdict, a script that computes both sides with mpmath alone."""
