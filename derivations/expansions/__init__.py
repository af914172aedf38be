"""A distribution as a mixture of powers of its baseline, and the moments that follow from that.

Nothing here is checked: `ogive.verification.expansions` does so before a result is shown.
"""
