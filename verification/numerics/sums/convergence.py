"""Whether a series converges, and how large its tail is, from terms far beyond those summed.

Terms can shrink for a thousand places and then explode, or the reverse, so the first terms
decide nothing. Sizes are base-2 logarithms throughout.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from flint import arb, ctx

from ogive.verification.numerics.balls import Number, accuracy, ball, log_sum, magnitude, real, sign
from ogive.verification.numerics.outcomes import Divergent, NoValue, Suspect, Unresolved
from ogive.verification.numerics.protocols import Evaluator, Summand
from ogive.verification.numerics.sums.hypergeometric import Decay

_FAR_BITS, FARTHEST = 128, 6000
NEAR, FAR = 2**64, 2**_FAR_BITS

# At such indices, a drift smaller than this is a limit that has been reached.
_SETTLED = 1e-9
_PROBE_WORK = 12_000


@dataclass(frozen=True)
class Asymptote:
    """How terms behave at a huge index."""

    size: float | None  # of the term at FAR; none if it was their form that showed this
    rate: float  # the size of the ratio of successive terms
    drift: float  # how much `rate` rose between NEAR and FAR
    exponent: float  # p, where terms are like j^-p
    sign: int  # of the ratio, or 0 if that is not a real number of steady sign

    @staticmethod
    def of(decay: Decay) -> "Asymptote":
        rate = decay.rate - decay.order * _FAR_BITS
        exponent = -rate * FAR if rate else decay.exponent
        return Asymptote(None, rate, -decay.order * _FAR_BITS / 2, exponent, decay.sign)

    @property
    def is_algebraic(self) -> bool:
        return abs(self.rate) < _SETTLED and abs(self.exponent) < 1e6

    def check_convergence(self, terms: Summand) -> None:
        if self.size is None:
            return
        if self.exponent < _SETTLED:
            fault = "do not tend to 0"
        elif self.sign > 0 and self.exponent < 1 + _SETTLED:
            fault = f"fall only like j^-{self.exponent:.3g}"
        elif self._ratio_keeps_rising(terms):
            raise Divergent("the ratio of the terms of a series grows without bound")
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

    def _ratio_keeps_rising(self, terms: Summand) -> bool:
        """Whether it is just like a power of j or of log j, and so must pass 1, however late."""
        if self.drift < 1e-6:
            return False

        def ratio(bits: int) -> float:
            j = 1 << bits
            return magnitude(terms.machine.sharply(lambda: terms.at(j + 1) / terms.at(j), 48))

        try:
            with terms.machine.effort.sparing(10 * _PROBE_WORK):
                growth = (ratio(512) - ratio(256)) / self.drift
        except NoValue:
            return False
        return min(abs(growth - 4), abs(growth - 1)) < 1e-6 + 2e-8 / self.drift

    def horizon(self, terms: Summand, wanted: float) -> int:
        """log2 of an index, the one wanted if possible, up to which terms keep to j^-exponent.

        A factor such as exp(-j/10^100) is invisible at FAR, yet it cuts off a slow tail.
        """
        bits = math.ceil(min(wanted, FARTHEST))
        if self.size is None:
            return max(bits, _FAR_BITS // 2)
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
    steady = signs.pop() if len(signs) == 1 else 0
    return Asymptote(magnitude(far), late, late - early, -magnitude(double / far), steady)


def _sign(ratio: Number) -> int:
    if not ratio.imag.contains(0) and magnitude(ratio.imag) > magnitude(ratio) - 40:
        return 0
    return 1 if ratio.real > 0 else -1 if ratio.real < 0 else 0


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


def size_at(machine: Evaluator, term: Callable[[int], Number], index: int, bits: int = 4) -> float:
    return magnitude(machine.sharply(partial(term, index), bits))


def size_near(terms: Summand, index: int, width: int) -> float:
    return max(size_at(terms.machine, terms.at, index + k) for k in range(width))


def least_sum(term: Callable[[int], Number], first: int, last: float) -> Number:
    """A lower bound, in size, on a sum of smooth terms of one sign: its best block of a few."""
    count = last - first + 1
    starts = [1 << bits for bits in (32, 64, 128, 256, 512) if 4 << bits < count]
    starts += [] if count == math.inf else [int(count) // 4]
    blocks = [(k, k, 1) for k in range(4) if k < count] + [(k, 2 * k + 1, k) for k in starts if k]
    signs: set[int] = set()
    bounds = []
    for start, end, length in blocks:
        ends = [ball(real(term(first + k))) for k in {start, end}]
        signs.update(sign(each) for each in ends if not each.contains(0))
        if len(signs) > 1:
            raise Unresolved("the terms of a sum change sign")
        bounds.append(length * min(each.abs_lower() for each in ends))
    return signs.pop() * max(bounds) if signs else 0


def check_far_integrals(terms: Summand) -> None:
    """For slow terms that hold an integral, which can be had far out at some cost.

    A power of log j flatters a slow series, but it bends the line, as a pure power does not.
    """
    effort = terms.machine.effort
    try:
        with effort.sparing(20 * _PROBE_WORK), effort.aiming(24):
            values = [ball(real(terms.at(1 << bits))) * (1 << bits) for bits in (24, 48, 72)]
    except NoValue:
        return
    if min(map(accuracy, values)) < 16 or not values[0] * values[2] > 0:
        return
    near, far, farthest = (float((abs(value).log() / arb(2).log()).mid()) for value in values)
    if farthest > far - 1e-4 and abs(farthest - 2 * far + near) < 1e-3:
        # The integral may hide a cut-off still further out, so this is a doubt and no finding.
        raise Suspect("the terms of an outer sum fall no faster than 1/j, as far as they were seen")


def check_minorant(terms: Summand) -> bool:
    """Terms too far out to compute may still be shown too large. False if nothing can be shown."""
    if not terms.minorant:
        return False
    try:
        with terms.machine.effort.sparing(2 * _PROBE_WORK), ctx.workprec(ctx.prec + 512):
            values = [ball(terms.minorant(j)) * j for j in (NEAR, NEAR + 1)]
            if not values[0] * values[1] > 0:
                return False
            values[1:] = [ball(terms.minorant(j)) * j for j in (FAR, FAR * FAR)]
    except NoValue:
        return False
    near, far, farthest = map(magnitude, values)
    is_lasting = farthest > max(far, near) - 1e-7 and far > near - 1e-7 and farthest > -64
    if is_lasting and values[0] * values[2] > 0 and terms.is_transparent():
        raise Divergent("the terms of an outer sum fall no faster than 1/j")
    return True
