"""LaTeX to the formula language (`reading`), and back (`typesetting`)."""
