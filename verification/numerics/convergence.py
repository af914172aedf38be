"""Whether a series converges, and how large its tail is, from terms far beyond those summed.

Terms can shrink for a thousand places and then explode, or the reverse, so the first terms
decide nothing. Sizes are base-2 logarithms throughout.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from flint import ctx

from ogive.verification.numerics.balls import Number, accuracy, ball, log_sum, magnitude
from ogive.verification.numerics.outcomes import Divergent, NoValue, Unresolved
from ogive.verification.numerics.protocols import Evaluator, Summand

_FAR_BITS, FARTHEST = 128, 6000
NEAR, FAR = 2**64, 2**_FAR_BITS

# At such indices, a drift smaller than this is a limit that has been reached.
_SETTLED = 1e-9
_PROBE_WORK = 12_000


@dataclass(frozen=True)
class Asymptote:
    """How terms behave at a huge index."""

    size: float  # of the term at FAR
    rate: float  # the size of the ratio of successive terms
    drift: float  # how much `rate` rose between NEAR and FAR
    exponent: float  # p, where terms are like j^-p
    sign: int  # of the ratio, or 0 if that is not a real number of steady sign

    @property
    def is_algebraic(self) -> bool:
        return abs(self.rate) < _SETTLED and abs(self.exponent) < 1e6

    def check_convergence(self, terms: Summand) -> None:
        if self.exponent < _SETTLED:
            fault = "do not tend to 0"
        elif self.sign > 0 and self.exponent < 1 + _SETTLED:
            fault = f"fall only like j^-{self.exponent:.3g}"
        else:
            return
        if self.is_algebraic:
            is_lasting = self.horizon(terms, FARTHEST) == FARTHEST
        else:
            size = _farthest_size(terms, FARTHEST)
            is_lasting = self.drift > -_SETTLED and (size is None or size > self.size)
        if not is_lasting:
            raise Unresolved("a series takes too long to show whether it converges")
        raise Divergent(f"the terms of a series {fault}")

    def horizon(self, terms: Summand, wanted: float) -> int:
        """log2 of an index, the one wanted if possible, up to which terms keep to j^-exponent.

        A factor such as exp(-j/10^100) is invisible at FAR, yet it cuts off a slow tail.
        """
        bits = math.ceil(min(wanted, FARTHEST))
        if bits <= _FAR_BITS // 2 or terms.hides_a_rate():
            return _FAR_BITS // 2
        size = _farthest_size(terms, bits)
        expected = self.size - self.exponent * (bits - _FAR_BITS)
        # A power of a logarithm bends the line a little, and either way is no cut-off.
        bend = 0.1 * abs(bits - _FAR_BITS) if self.exponent < 0.8 else 0
        keeps = size is not None and size > expected - 1 - bend
        return bits if keeps else _FAR_BITS // 2


def _farthest_size(terms: Summand, bits: int) -> float | None:
    try:
        with terms.machine.effort.sparing(10 * _PROBE_WORK):
            term = terms.machine.sharply(partial(terms.at, 1 << bits), 4)
    except NoValue:
        return None
    return magnitude(term) if accuracy(term) >= 4 or magnitude(term) < 0 else None


def asymptote(machine: Evaluator, term: Callable[[int], Number]) -> Asymptote | None:
    """None where far terms vanish, or cannot be had cheaply."""
    indices = (NEAR, NEAR + 1, FAR, FAR + 1, FAR + 2, 2 * FAR)
    try:
        with machine.effort.sparing(_PROBE_WORK), machine.effort.nested():
            values = [
                ball(machine.sharply(partial(term, j), 48, most=3 * ctx.prec)) for j in indices
            ]
    except NoValue:
        return None
    if any(value == 0 or accuracy(value) < 48 for value in values):
        return None
    near, near_next, far, far_next, far_after, double = values
    ratios = near_next / near, far_next / far, far_after / far_next
    early, late, later = map(magnitude, ratios)
    if abs(late - later) > _SETTLED:
        return None  # the terms oscillate in size, so no single ratio speaks for them
    signs = {_sign(ratio) for ratio in ratios}
    sign = signs.pop() if len(signs) == 1 else 0
    return Asymptote(magnitude(far), late, late - early, -magnitude(double / far), sign)


def _sign(ratio: Number) -> int:
    real, imaginary = ratio.real, ratio.imag
    if not imaginary.contains(0):
        return 0
    return 1 if real > 0 else -1 if real < 0 else 0


def envelope(size: Callable[[int], float], start: int, first: float) -> float:
    """The size of the sum from index `start`, where terms have size `first`.

    This is Cauchy's condensation: where terms fall, those from j to 2j add up to less than j
    times the first.
    """
    previous, done = first + math.log2(start), 0
    parts = []
    for doublings in (1, 2, 4, 8, 16, 32, 64, 128):
        index = start << doublings
        current = size(index) + math.log2(index)
        parts.append(max(previous, current) + math.log2(doublings - done))
        fall = (previous - current) / (doublings - done)
        if current == -math.inf or current < parts[0] - 200:
            return log_sum(parts) + 1
        previous, done = current, doublings
    if not fall > 1e-3:
        return math.inf
    return log_sum([*parts, previous - math.log2(1 - 2**-fall)]) + 1


def size_at(machine: Evaluator, term: Callable[[int], Number], index: int) -> float:
    return magnitude(machine.sharply(partial(term, index), 4))


@dataclass(frozen=True)
class Trend:
    """The size of far terms that cannot be computed: the guide's, times what was seen of the rest.

    `sizes` are those of the true terms at `index` over 4, over 2, and at `index`.
    """

    guide: Callable[[int], float]
    index: int
    sizes: tuple[float, float, float]

    @property
    def _rest(self) -> tuple[float, float, float]:
        """The size of the rest at `index`, and its rise over each of the last two doublings."""
        a, b, c = (
            size - self.guide(self.index >> k)
            for size, k in zip(self.sizes, (2, 1, 0), strict=True)
        )
        return c, b - a, c - b

    def size(self) -> Callable[[int], float]:
        level, earlier, rise = self._rest
        if abs(rise) > max(2, 1.5 * abs(earlier)):
            return lambda j: self.guide(j) + level + 2 * rise * (j / self.index - 1)
        # Allow for a factor such as a power of a logarithm, which flatters the exponent seen.
        return lambda j: self.guide(j) + level + (rise + 0.1) * math.log2(j / self.index)

    def explodes(self) -> bool:
        """Whether the terms grow geometrically or faster, with nothing in sight to stop them."""
        earlier, rise = self.sizes[1] - self.sizes[0], self.sizes[2] - self.sizes[1]
        model = self.size()
        return rise > 8 and rise > 1.9 * earlier > 0 and model(2 * FAR) > model(FAR) > self.sizes[2]
