"""The hypergeometric factors of a term, and stepping from one term to the next by their ratio."""

from collections.abc import Iterator, Sequence
from itertools import count, repeat
from operator import mul
from typing import NamedTuple

from ogive.derivations.language.tree import ONE, Node, call, negate
from ogive.verification.evaluation.derivatives import linear, plus, raised
from ogive.verification.numerics.balls import Number, is_exact

MAX_SLOPE = 4

# Gamma(slope*j + offset)^power, with the offset still a formula.
_Gamma = tuple[int, Node, int]

# Factors slope*j + offset, in integers.
_Linear = list[tuple[int, int]]


class Step(NamedTuple):
    """The ratio of successive terms: ratio*up/down*product(rising)/product(falling)."""

    ratio: Number | None
    up: int
    down: int
    rising: _Linear
    falling: _Linear

    @staticmethod
    def of(ratio: Number, gammas: Sequence[tuple[int, Number, int]]) -> "Step | None":
        """For ratio^j times some Gamma(slope*j + offset)^power, if the offsets are exact."""
        sides: tuple[_Linear, _Linear] = [], []
        scales = [int(ratio.numerator), int(ratio.denominator)] if is_exact(ratio) else [1, 1]
        for slope, offset, power in gammas:
            if not is_exact(offset):
                return None
            p, q = int(offset.numerator), int(offset.denominator)
            side = 0 if (slope > 0) == (power > 0) else 1
            for shift in [*range(min(slope, 0), max(slope, 0))] * abs(power):
                sides[side].append((slope * q, p + shift * q))
                scales[1 - side] *= q
        return Step(None if is_exact(ratio) else ratio, scales[0], scales[1], *sides)

    def run(self, value: Number, j: int) -> Iterator[Number]:
        """The terms from this one, at index j, to the `end`."""
        ratio = self.ratio
        yield value
        ups, downs = _products(self.up, self.rising, j), _products(self.down, self.falling, j)
        for up, down in zip(ups, downs, strict=True):
            if not (up and down):
                return
            value = value * up / down if ratio is None else value * up / down * ratio
            yield value

    def end(self, j: int) -> int:
        """The first index from j on at which the ratio is zero or infinite, given that one is."""
        factors = (*self.rising, *self.falling)
        zeros = (-offset // slope for slope, offset in factors if offset % slope == 0)
        return min(zero for zero in zeros if zero >= j) if self.up else j


def _products(scale: int, factors: _Linear, j: int) -> Iterator[int]:
    products: Iterator[int] = repeat(scale)
    for slope, offset in factors:
        products = map(mul, products, count(slope * j + offset, slope))
    return products


def geometric_ratio(factor: Node, index: str) -> Node | None:
    match factor:
        case Node("pow", (base, exponent)) if index not in base.free:
            form = linear(exponent, index)
            return form and raised(base, form[0])
        case Node("exp", (exponent,)):
            form = linear(exponent, index)
            return form and call("exp", form[0])
    return None


def as_gammas(factor: Node, index: str) -> list[_Gamma] | None:
    """The factor as powers of Gammas of linear arguments, if it is that."""
    match factor:
        case Node("Gamma" | "rgamma", (z,)):
            parts = [(z, 1 if factor.op == "Gamma" else -1)]
        case Node("binomial", (n, k)):
            parts = [(plus(n, ONE), 1), (plus(k, ONE), -1), (plus(n, negate(k), ONE), -1)]
        case Node("pow", (base, Node("number", _, n))) if n.denominator == 1 and 0 < n <= MAX_SLOPE:
            inner = as_gammas(base, index)
            return inner and [(slope, offset, power * int(n)) for slope, offset, power in inner]
        case _:
            return None
    gammas = []
    for argument, power in parts:
        form = integer_form(argument, index)
        if form is None:
            return None
        if form[0]:
            gammas.append((*form, power))
    return gammas


def integer_form(node: Node, index: str) -> tuple[int, Node] | None:
    form = linear(node, index)
    if form and form[0].op == "number":
        slope = form[0].label
        if slope.denominator == 1 and abs(slope) <= MAX_SLOPE:
            return int(slope), form[1]
    return None
