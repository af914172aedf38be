"""The integrals that CDFs are usually written with.

An integrand f is known by its logarithmic derivative, however it was spelt:

| if                        | then f is a multiple of  | and its integral is       |
|---------------------------|--------------------------|---------------------------|
| f'/f = c                  | exp(c*t)                 | elementary                |
| f'/f = b - c*t            | exp(b*t - c*t^2/2)       | an error function         |
| t*f'/f = p                | t^p                      | elementary                |
| t*f'/f = p - k*r*t^k      | t^p*exp(-r*t^k)          | an incomplete gamma       |
| t*(1 - t)*f'/f = p - c*t  | t^p*(1 - t)^(c - p)      | an incomplete beta        |
| t*f'/f = p - q*k*u/(1+u)  | t^p/(1 + u)^q, u = r*t^k | an incomplete beta        |
"""

from collections.abc import Callable
from contextlib import suppress

from ogive.codegen.algebra import constructors as fn
from ogive.codegen.algebra.asymptotes import MINUS_INFINITY, is_infinite
from ogive.codegen.algebra.constructors import call, exp, sqrt
from ogive.codegen.algebra.differentiation import NoDerivative, derivative
from ogive.codegen.algebra.expressions import (
    INFINITY,
    ONE,
    PI,
    ZERO,
    Expr,
    distributed,
    exponent,
    number,
    parts,
)
from ogive.codegen.algebra.polynomials import collected, expanded, pieces
from ogive.codegen.algebra.ranges import Ranges

# An antiderivative's value at an end of the range, or None where it has none.
Antiderivative = Callable[[Expr], Expr | None]


def with_exponents_apart(expr: Expr) -> Expr:
    """u^(a - 1) as u^a/u, which is how a derivative has it."""
    rest, y = exponent(expr)
    return rest * exp(expanded(y, lambda atom: not any(name[0] == "#" for name in atom.free)))


def as_line(expr: Expr, t: Expr) -> tuple[Expr, Expr] | None:
    """(b, c) if it is b + c*t."""

    def moves(atom: Expr) -> bool:
        return t.label in atom.free

    groups = collected(expanded(expr, moves), moves)
    if not groups.keys() <= {ONE, t}:
        return None
    return groups.get(ONE, ZERO), groups.get(t, ZERO)


class Integrand:
    """`ranges` hold inside the range of t."""

    def __init__(self, f: Expr, t: Expr, ranges: Ranges) -> None:
        self.f, self.t, self.ranges = f, t, ranges

    def between(self, first: Expr, last: Expr, *, last_resort: bool = False) -> Expr | None:
        """The last row of the table also holds many that a change of variable makes elementary."""
        usual = (self._exponential, self._gaussian, self._gamma, self._beta)
        with suppress(NoDerivative, ZeroDivisionError):
            slope = distributed(1 / self.f, derivative(self.f, self.t, True))
            for kind in (self._pearson,) if last_resort else usual:
                at_end = kind(slope)
                low, high = (at_end and at_end(end) for end in (first, last))
                if low and high:
                    return high - low
        return None

    def _moves(self, expr: Expr) -> bool:
        return self.t.label in expr.free

    def _at(self, place: Expr, expr: Expr) -> Expr:
        return fn.substituted(expr, {self.t: place})

    def _sign(self, constant: Expr) -> int:
        """A range that only touches zero is an open one, as that of a positive parameter is."""
        return 0 if constant is ZERO else self.ranges.sign(constant)

    def _exponential(self, slope: Expr) -> Antiderivative | None:
        if self.t.label in slope.free or not self._sign(slope):
            return None
        vanishing = -self._sign(slope) * INFINITY

        def at_end(end: Expr) -> Expr | None:
            if is_infinite(end):
                return ZERO if end is vanishing else None
            return self._at(end, self.f / slope)

        return at_end

    def _gaussian(self, slope: Expr) -> Antiderivative | None:
        line = as_line(slope, self.t)
        if line is None or self._sign(line[1]) >= 0:
            return None
        centre, scale = -line[0] / line[1], sqrt(-line[1] / 2)
        half = self._at(centre, self.f) * sqrt(PI) / (2 * scale)
        far = {MINUS_INFINITY: ZERO, INFINITY: 2 * half}
        return lambda end: far.get(end) or half * call("erfc", (centre - end) * scale)

    def _gamma(self, slope: Expr) -> Antiderivative | None:
        t = self.t
        groups = collected(distributed(t, slope), self._moves)
        order = groups.pop(ONE, ZERO) + 1
        if len(groups) > 1 or self.ranges.sign(t) <= 0:
            return None
        if not groups:
            return self._power(order)
        ((moving, coefficient),) = groups.items()
        k = distributed(t / moving, derivative(moving, t, True))
        if t.label in k.free or not self._sign(k):
            return None
        u, shape = -coefficient * moving / k, distributed(1 / k, order)
        if self._sign(u) <= 0 or self._sign(shape) <= 0:
            return None
        # f*t*u^-shape*exp(u) does not depend on t.
        front = self._at(ONE, self.f * exp(u) / fn.power(u, shape)) / k
        if shape is ONE / 2:
            front, mass = front * sqrt(PI), call("erf", sqrt(u))
        else:
            front, mass = front * fn.gamma(shape), call("gamma_p", shape, u)
        far = {ZERO: ZERO, INFINITY: front} if self._sign(k) > 0 else {ZERO: front, INFINITY: ZERO}
        return lambda end: far.get(end) or front * self._at(end, mass)

    def _pearson(self, slope: Expr) -> Antiderivative | None:
        """His type VI, which has Student's and Fisher's laws among its cases."""
        t = self.t
        groups = collected(distributed(t, slope), self._moves)
        order = groups.pop(ONE, ZERO) + 1
        if len(groups) != 1 or self.ranges.sign(t) <= 0:
            return None
        ((moving, coefficient),) = groups.items()
        below = [atom for atom, n in parts(moving)[1].items() if atom.op == "sum" and n == -1]
        if len(below) != 1 or len(halves := pieces(below[0], self._moves)) != 2:
            return None
        u = halves[1] / halves[0]
        k = distributed(t / u, derivative(u, t, True))
        q = -coefficient * moving * below[0] / (k * halves[1])
        if any(map(self._moves, (halves[0], k, q))) or not self._sign(k):
            return None
        a = distributed(1 / k, order)
        b = expanded(q - a, lambda _: True)
        if min(map(self._sign, (u, a, b))) <= 0:
            return None
        # f*t*u^-a*(1 + u)^q does not depend on t.
        log_sum = fn.log(below[0] / halves[0])
        front = self.f * t / fn.power(u, a) * exp(distributed(log_sum, q))
        front = self._at(ONE, fn.rewritten(front, with_exponents_apart))
        if a is b is ONE / 2:
            front, mass = front * PI / k, 2 * call("atan", sqrt(u)) / PI
        else:
            front *= fn.gamma(a) * fn.gamma(b) / (fn.gamma(q) * k)
            mass = call("beta_i", a, b, u / (1 + u), 1 / (1 + u))
        far = {ZERO: ZERO, INFINITY: front} if self._sign(k) > 0 else {ZERO: front, INFINITY: ZERO}
        return lambda end: far.get(end) or front * self._at(end, mass)

    def _power(self, order: Expr) -> Antiderivative | None:
        if not self._sign(order):
            return None
        vanishing, growing = (ZERO, INFINITY)[:: self._sign(order)]

        def at_end(end: Expr) -> Expr | None:
            if end in (vanishing, growing):
                return ZERO if end is vanishing else None
            return self._at(end, self.f * self.t / order)

        return at_end

    def _beta(self, slope: Expr) -> Antiderivative | None:
        t = self.t
        line = as_line(distributed(t * (1 - t), slope), t)
        if line is None:
            return None
        a, b = line[0] + 1, 1 - line[0] - line[1]
        if self._sign(a) <= 0 or self._sign(b) <= 0:
            return None
        kernel = fn.power(t, line[0]) * fn.power(1 - t, b - 1)
        front = self._at(number(1) / 2, fn.rewritten(self.f / kernel, with_exponents_apart))
        front *= fn.gamma(a) * fn.gamma(b) / fn.gamma(a + b)
        return lambda end: None if is_infinite(end) else front * call("beta_i", a, b, end, 1 - end)
