"""Scheduled kernels as the text of a Python module."""
