"""Sums whose terms have a ratio that is rational in the index. Arb encloses these, and quickly."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from flint import fmpq

from ogive.derivations.language import tree
from ogive.derivations.language.tree import ONE, Node
from ogive.verification.evaluation.closures import Frame, Machine, Thunk
from ogive.verification.evaluation.derivatives import factors_of, linear
from ogive.verification.evaluation.functions import RULES
from ogive.verification.evaluation.ratios import as_gammas, geometric_ratio
from ogive.verification.numerics.balls import (
    Number,
    accuracy,
    as_integer,
    ball,
    is_exact,
    is_zero,
    magnitude,
    power,
    reciprocal,
)
from ogive.verification.numerics.outcomes import NoValue
from ogive.verification.numerics.sums.series import MAX_EXACT_TERMS

_MAX_POWER = 8  # of a linear factor
_FEW = 12  # terms, which are quicker added
_LARGEST = 11  # log2 of a parameter or an argument, past which Arb may take long
_NEAREST = fmpq(31, 32)  # to the radius of convergence
_WORK, _WORK_IN_ARB = 25, 150


class _Series(NamedTuple):
    """The sum from k = 0 of z^k, times the rising factorials (a)_k, over the (b)_k."""

    above: list[Number]
    below: list[Number]
    z: Number


class Hypergeometric:
    """A term that is a product of c^j, Gamma(m*j + c)^n and (a*j + c)^n, for integers m and n."""

    def __init__(self, machine: Machine, body: Node, index: str, frame: Frame) -> None:
        self.machine, self.is_so = machine, True
        ratios, gammas, lines = [], [], []
        for factor in factors_of(body):
            base, exponent = factor.args if factor.op == "pow" else (factor, ONE)
            if ratio := geometric_ratio(factor, index):
                ratios.append(ratio)
            elif (found := as_gammas(factor, index)) is not None:
                gammas += found
            elif index not in exponent.free and (form := linear(base, index)):
                lines += [(*form, exponent)] if index in base.free else []
            else:
                self.is_so = False
                return
        self._ratio = machine.compile(tree.mul(*ratios), frame)
        self._gammas = [(m, machine.compile(c, frame), n) for m, c, n in gammas]
        self._lines: list[list[Thunk]] = [
            [machine.compile(part, frame) for part in line] for line in lines
        ]

    def total(self, term: Callable[[int], Number], first: int, last: float) -> Number | None:
        """The sum, if it runs to the natural end of its terms and converges briskly."""
        if not self.is_so or last - first < _FEW:
            return None
        self.machine.effort.spend(_WORK)
        with suppress(NoValue):
            series = self._from(first)
            value = None if series is None else self._value(series, last - first)
            if value is not None and not is_zero(start := term(first)):
                return start * value
        return None

    def _from(self, first: int) -> _Series | None:
        above: list[Number] = []
        below: list[Number] = []
        z = self._ratio()
        for slope, offset, count in self._gammas:
            start, step = offset() + slope * first, fmpq(1, slope)
            side = above if (slope > 0) == (count > 0) else below
            side += [(start + k) * step for k in range(min(slope, 0), max(slope, 0))] * abs(count)
            z *= power(slope, slope * count)
        for rate, offset, exponent in self._lines:
            times = as_integer(exponent())
            if times is None or abs(times) > _MAX_POWER:
                return None
            start = offset() * reciprocal(rate()) + first
            (above if times > 0 else below).extend([start + 1] * abs(times))
            (below if times > 0 else above).extend([start] * abs(times))
        if any(map(_may_be_pole, below)):
            return None
        for each in [each for each in below if is_exact(each)]:
            if each in above:
                above.remove(each)
                below.remove(each)
        return _Series(above, below, z)

    def _value(self, series: _Series, steps: float) -> Number | None:
        above, below, z = series
        ends = [-n for n in map(as_integer, above) if n is not None and n <= 0]
        if ends and min(ends) <= steps:
            closed = _closed(series)
            if closed is None and min(ends) >= (MAX_EXACT_TERMS if is_exact(z) else _FEW):
                return self._by_arb(series)
            return closed
        is_entire = len(above) < len(below)
        if steps < float("inf") or not (is_entire or (len(above) == len(below) and abs(z) < 1)):
            return None
        closed = _closed(series)
        if closed is None and (is_entire or abs(z) < _NEAREST):
            value = self._by_arb(series)
            return None if value is None or accuracy(value) < self.machine.effort.goal else value
        return closed

    def _by_arb(self, series: _Series) -> Number | None:
        above, below, z = series
        if max(map(magnitude, (*above, *below, z))) > _LARGEST:
            return None
        self.machine.effort.spend(_WORK_IN_ARB)
        hyper = RULES["hyper"].value
        assert callable(hyper)
        value = hyper(*_with_factorial(series), z)
        return value if value.is_finite() else None


def _with_factorial(series: _Series) -> tuple[list[Number], list[Number]]:
    """The parameters of pFq, whose terms have k! below."""
    above, below = list(series.above), list(series.below)
    if 1 in below:
        below.remove(1)
    else:
        above.append(1)
    return above, below


def _closed(series: _Series) -> Number | None:
    """The exponential and binomial series, also with a linear factor, hold for any size."""
    z = series.z
    match _with_factorial(series):
        case [], []:
            return ball(z).exp()
        case [a], []:
            return power(1 - z, -a)
        case [a], [c] if a == c + 1:
            return ball(z).exp() * (1 + z * reciprocal(c))
        case [a, b], [c] if c + 1 in (a, b):
            a = b if a == c + 1 else a
            return power(1 - z, -a - 1) * (1 - z + a * z * reciprocal(c))
    return None


def _may_be_pole(value: Number) -> bool:
    if is_exact(value):
        return bool(value <= 0 and value.denominator == 1)
    return not value.real > 0 and bool(value.contains_integer())
