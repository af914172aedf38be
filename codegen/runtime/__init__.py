"""What generated modules run on. It needs NumPy alone, and SciPy for special functions.

A kernel is straight-line code over an arithmetic `xp`. Each element is evaluated in the first
arithmetic that can vouch for its result: `doubles`, `long_doubles`, `tracked`, then
`multiprecision`.
"""

from .arithmetic.tiers import AccuracyWarning, Findings
from .distribution.family import Family
from .distribution.forms import Forms, Tail
from .distribution.joint import Joint

__all__ = ["AccuracyWarning", "Family", "Findings", "Forms", "Joint", "Tail"]
