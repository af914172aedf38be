"""One Gauss-Legendre panel, on mpmath's nodes, with an error estimate that a kink cannot evade."""

import math
from dataclasses import dataclass, replace
from functools import cache

import mpmath
from flint import arb, ctx
from mpmath.calculus.quadrature import GaussLegendre

from ogive.verification.numerics.balls import (
    Function,
    Number,
    from_mpf,
    magnitude,
    uncertainty,
    widened,
)
from ogive.verification.numerics.outcomes import Imprecise, Singular


@dataclass(frozen=True)
class Panel:
    value: Number
    error: float  # log2, like `noise`
    noise: float  # the error that the radii of the integrand's values would explain
    values: list[Number]  # at the nodes

    def hastily(self) -> "Panel":
        """With the error to expect of an analytic integrand: nearly the square of the miss."""
        size = magnitude(self.value)
        is_converging = -math.inf < self.error < size - 8
        return replace(self, error=size + 1.8 * (self.error - size)) if is_converging else self


@dataclass(frozen=True)
class Rule:
    """Nodes and weights on (-1, 1), and the weights that extrapolate from the nodes to 1."""

    nodes: tuple[Number, ...]
    weights: tuple[Number, ...]
    to_end: tuple[Number, ...]
    barycentric: tuple[Number, ...]

    def panel(self, f: Function, a: Number, b: Number, ends: tuple[Number, Number]) -> Panel:
        """The integral from a to b, where f takes the values `ends`.

        The error is judged by how far the polynomial through the nodes misses those two values.
        That is far more than the error of a smooth integrand, and also shows a jump beyond the
        outermost node, which comparing two rules would not.
        """
        half, middle = (b - a) / 2, (a + b) / 2
        values = [f(middle + half * node) for node in self.nodes]
        misses = [_dot(self.to_end, values[::-1]) - ends[0], _dot(self.to_end, values) - ends[1]]
        width = magnitude(half) + 2
        error = max(magnitude(miss.mid()) for miss in misses) + width
        noise = max(map(uncertainty, misses)) + width
        return Panel(half * _dot(self.weights, values), error, noise, values)

    def interpolated(self, panel: Panel, z: Number) -> Number:
        """The polynomial through a panel's values, at a place of (-1, 1) other than a node."""
        pulls = tuple(w / (z - x) for w, x in zip(self.barycentric, self.nodes, strict=True))
        return _dot(pulls, panel.values) / sum(pulls)


def across(f: Function, a: Number, b: Number, goal: int, error: float) -> Number | None:
    """The integral over a short smooth stretch, if a few panels have it to within 2^error."""
    if a > 0 and b > 0 and not b / 2 < a < 2 * b:
        return _bridged(lambda s: f(x := s.exp()) * x, a.log(), b.log(), goal, error, 2)
    return _bridged(f, a, b, goal, error, 2)


def _bridged(
    f: Function, a: Number, b: Number, goal: int, error: float, halvings: int
) -> Number | None:
    try:
        ends = f(a), f(b)
        for short in (True, False):
            panel = rule_for(goal, short).panel(f, a, b, ends)
            miss = max(panel.error, panel.noise)
            if miss <= max(error, magnitude(panel.value) - goal) and miss < math.inf:
                return widened(panel.value, miss)
    except (Singular, Imprecise):
        return None
    middle = (a + b) / 2
    first = _bridged(f, a, middle, goal, error, halvings - 1) if halvings else None
    second = None if first is None else _bridged(f, middle, b, goal, error, halvings - 1)
    return None if second is None else first + second


def rule_for(goal: float, short: bool = False) -> Rule:
    degree = 3 if goal < 28 else 4 if goal < 72 else 5 if goal < 200 else 6
    return _rule(degree - short, 128 * (int(goal + 40) // 128 + 1))


@cache
def _rule(degree: int, precision: int) -> Rule:
    """The rule with 3*2^(degree - 1) nodes."""
    with mpmath.workprec(precision), ctx.workprec(2 * precision):
        pairs = sorted(GaussLegendre(mpmath.mp).calc_nodes(degree, precision))
        nodes, weights = (tuple(map(from_mpf, column)) for column in zip(*pairs, strict=True))
        # Barycentric weights of Gauss-Legendre nodes (Wang, Huybrechs and Vandewalle 2014).
        barycentric = tuple(
            ((-1) ** k * ((1 - x * x) * w).sqrt()).mid()
            for k, (x, w) in enumerate(zip(nodes, weights, strict=True))
        )
        pulls = [w / (1 - x) for w, x in zip(barycentric, nodes, strict=True)]
        scale = sum(pulls)
        return Rule(nodes, weights, tuple((pull / scale).mid() for pull in pulls), barycentric)


def _dot(weights: tuple[Number, ...], values: list[Number]) -> Number:
    return sum((w * value for w, value in zip(weights, values, strict=True)), arb(0))
