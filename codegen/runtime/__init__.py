"""What generated modules run on. It needs NumPy alone, and SciPy for special functions.

A kernel is straight-line code over an arithmetic `xp`. Each element is evaluated in the first
arithmetic that can vouch for its result: `doubles`, `long_doubles`, `tracked`, `pairs`, then
`multiprecision`.
"""

from .arithmetic.protocol import Extended as Arithmetic
from .arithmetic.tiers import AccuracyWarning, Findings
from .distribution.by_quantile import ByQuantile
from .distribution.discrete import Discrete
from .distribution.family import Family
from .distribution.forms import Forms, Tail
from .distribution.integrated import Integrated
from .distribution.joint import Joint
from .distribution.normalised import Normalised
from .distribution.observations import data_optional
from .distribution.summed import Summed

__all__ = [
    "AccuracyWarning",
    "Arithmetic",
    "ByQuantile",
    "Discrete",
    "Family",
    "Findings",
    "Forms",
    "Integrated",
    "Joint",
    "Normalised",
    "Summed",
    "Tail",
    "data_optional",
]
