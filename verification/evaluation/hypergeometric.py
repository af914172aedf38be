"""Recognising a term whose ratio to the one before is known, whatever its index."""

from typing import NamedTuple

from flint import fmpq

from ogive.derivations.language import tree
from ogive.derivations.language.tree import ONE, Node
from ogive.verification.evaluation.closures import Frame, Machine, Thunk
from ogive.verification.evaluation.derivatives import factors_of, linear
from ogive.verification.evaluation.ratios import as_gammas, geometric_ratio
from ogive.verification.numerics.balls import Number, as_integer, is_exact, power, reciprocal
from ogive.verification.numerics.sums.hypergeometric import Ratio

_MAX_POWER = 8  # of a linear factor, for it to count as so many rising factorials


class Hypergeometric(NamedTuple):
    """A product of z^j, of Gamma(m*j + c)^n for integers m and n, and of (a*j + c)^p."""

    z: Thunk
    gammas: list[tuple[int, Thunk, int]]
    lines: list[list[Thunk]]

    @staticmethod
    def of(body: Node, index: str, machine: Machine, frame: Frame) -> "Hypergeometric | None":
        ratios, gammas, lines = [], [], []
        for factor in (each for each in factors_of(body) if index in each.free):
            base, exponent = factor.args if factor.op == "pow" else (factor, ONE)
            if ratio := geometric_ratio(factor, index):
                ratios.append(ratio)
            elif found := as_gammas(factor, index):
                gammas += found
            elif index not in exponent.free and (form := linear(base, index)):
                lines.append((*form, exponent))
            else:
                return None
        return Hypergeometric(
            machine.compile(tree.mul(*ratios), frame),
            [(slope, machine.compile(offset, frame), n) for slope, offset, n in gammas],
            [[machine.compile(part, frame) for part in line] for line in lines],
        )

    def ratio(self, first: int) -> Ratio | None:
        """From this index on, unless the ratio may have a pole there."""
        z = self.z()
        above: list[Number] = []
        below: list[Number] = []
        powers = []
        for slope, offset, count in self.gammas:
            start, step = offset() + slope * first, fmpq(1, slope)
            side = above if (slope > 0) == (count > 0) else below
            side += [(start + k) * step for k in range(min(slope, 0), max(slope, 0))] * abs(count)
            z *= power(slope, slope * count)
        for rate, offset, exponent in self.lines:
            start, times = offset() * reciprocal(rate()) + first, as_integer(exponent())
            if times is not None and abs(times) <= _MAX_POWER:
                (above if times > 0 else below).extend([start + 1] * abs(times))
                (below if times > 0 else above).extend([start] * abs(times))
                if _may_be_pole(start):
                    return None
            elif _is_positive(start) and _is_positive(rate()) and start < 2**20:
                powers.append(exponent())
            else:
                return None
        if any(map(_may_be_pole, below)):
            return None
        for each in [each for each in below if is_exact(each)]:
            if each in above:
                above.remove(each)
                below.remove(each)
        return Ratio(z, above, below, powers)


def _is_positive(value: Number) -> bool:
    return bool(value > 0 if is_exact(value) else value.imag == 0 and value.real > 0)


def _may_be_pole(value: Number) -> bool:
    if is_exact(value):
        return bool(value <= 0 and value.denominator == 1)
    return not value.real > 0 and bool(value.contains_integer())
