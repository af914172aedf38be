"""LaTeX as papers write it, translated into the plain formula language.

Whatever could be read in two ways is an error that says how to settle it.
"""
