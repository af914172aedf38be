"""The results of `ogive verify`, for a reader: in the terminal, HTML, LaTeX and Markdown."""
