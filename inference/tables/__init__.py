"""Checking the fits that a paper prints."""
