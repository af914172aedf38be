"""What generated modules run on. It needs NumPy alone, and SciPy for special functions.

A kernel is straight-line code over an arithmetic `xp`. Each element is evaluated in the first
arithmetic that can vouch for its result: `fast`, `wide`, `tracked`, then `precise`.
"""

from .family import Family
from .forms import Forms, Tail
from .joint import Joint
from .tiers import AccuracyWarning, Findings

__all__ = ["AccuracyWarning", "Family", "Findings", "Forms", "Joint", "Tail"]
