"""Doing the integrals that CDFs are usually written with, and cutting the others at their kinks.

An integrand f is known by its logarithmic derivative, however it was spelt:

| if                        | then f is a multiple of  | and its integral is       |
|---------------------------|--------------------------|---------------------------|
| f'/f = c                  | exp(c*t)                 | elementary                |
| f'/f = b - c*t            | exp(b*t - c*t^2/2)       | an error function         |
| t*f'/f = p                | t^p                      | elementary                |
| t*f'/f = p - k*r*t^k      | t^p*exp(-r*t^k)          | an incomplete gamma       |
| t*(1 - t)*f'/f = p - c*t  | t^p*(1 - t)^(c - p)      | an incomplete beta        |

A printed density is usually a chain of derivatives, so each inner function is also tried as the
variable of integration.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress

from ogive.codegen.algebra import constructors as fn
from ogive.codegen.algebra.asymptotes import MINUS_INFINITY, End, Identities, Limits, is_infinite
from ogive.codegen.algebra.constructors import call, exp, sqrt
from ogive.codegen.algebra.differentiation import NoDerivative, derivative
from ogive.codegen.algebra.expressions import (
    INFINITY,
    ONE,
    PI,
    ZERO,
    Expr,
    add,
    contains,
    distributed,
    exponent,
    number,
    ordered,
    parts,
    split,
    symbol,
    terms,
    walk,
)
from ogive.codegen.algebra.polynomials import collected, expanded
from ogive.codegen.algebra.ranges import Ranges

# A primitive's value at an end of the range, or None where it has none.
Primitive = Callable[[Expr], Expr | None]


_MOST_SUBSTITUTIONS = 5
# No name that a user can write.
_NEW = symbol("u'")


def simplified(expr: Expr, ranges: Ranges, identities: Identities) -> Expr:
    def rule(area: Expr) -> Expr:
        if area.op != "area":
            return area
        if cut := _cut_at_a_kink(area, ranges):
            return simplified(cut, ranges, identities)
        if closed := _closed(area, ranges, identities, _MOST_SUBSTITUTIONS):
            return closed
        # Each term of a mixture has a peak of its own, which the quadrature must find.
        body, *others = area.args
        if body.op == "sum" and ranges.within(area).agree(*body.args):
            return simplified(
                add(*(call("area", t, *others) for t in body.args)), ranges, identities
            )
        return area

    return fn.rewritten(expr, rule)


def _closed(area: Expr, ranges: Ranges, identities: Identities, patience: int) -> Expr | None:
    body, first, last, t = area.args
    inside = ranges.within(area)
    for whole in ([body], terms(expanded(body, lambda atom: t.label in atom.free))):
        done = [_Integrand(piece, t, inside).between(first, last) for piece in whole]
        if None not in done:
            return add(*filter(None, done))
    for inner, integrand in _substitutions(body, t) if patience else ():
        ends = (End(t, side, end) for side, end in ((-1, first), (1, last)))
        start, stop = (Limits(end, inside, identities).of(inner) for end in ends)
        if start and stop:
            front, changed = split(
                call("area", integrand, start, stop, t), lambda a: a.op == "area"
            )
            if changed.op != "area":
                return front
            # The first change that works is as good as any, since the others lead to the same.
            closed = _closed(changed, ranges, identities, patience - 1)
            return closed and front * closed
    return None


def _substitutions(f: Expr, t: Expr) -> Iterator[tuple[Expr, Expr]]:
    """Each u(t), the outermost first, with the g for which f = g(u)*u'."""

    def moves(expr: Expr) -> bool:
        return t.label in expr.free

    f = fn.rewritten(f, _with_exponents_apart)
    for inner in reversed(ordered(filter(moves, walk(f)))):
        if inner.op not in ("sum", "exp", "log") or contains(inner, "switch", "index"):
            continue
        scale, (atom,) = parts(inner)
        changes = {inner: _NEW, atom: _NEW / scale}
        if inner.op == "exp":
            # Solving for the exponent takes in its other multiples. exp(-t) has the range (0, 1).
            rate, moving = split(inner.args[0], moves)
            sign = -1 if moving is t else 1
            inner, changes = inner**sign, {moving: sign * fn.log(_NEW) / rate}
        with suppress(NoDerivative, ZeroDivisionError):
            g = fn.substituted(f / derivative(inner, t), changes)
            if not moves(g):
                yield inner, fn.substituted(g, {_NEW: t})


def _with_exponents_apart(expr: Expr) -> Expr:
    """u^(a - 1) as u^a/u, which is how a derivative has it."""
    rest, y = exponent(expr)
    return rest * exp(expanded(y, lambda atom: not any(name[0] == "#" for name in atom.free)))


def _cut_at_a_kink(area: Expr, ranges: Ranges) -> Expr | None:
    body, first, last, t = area.args
    if not (is_infinite(first) or is_infinite(last) or ranges.sign(last - first) > 0):
        return None
    for test in (each.args[0] for each in walk(body) if each.op == "switch"):
        line = _as_line(test, t)
        if line is None or not ranges.sign(line[1]) or not test.free <= area.free | {t.label}:
            continue
        kink, rises = -line[0] / line[1], ranges.sign(line[1]) > 0
        before, after = (_taking(body, test, positive=side) for side in (not rises, rises))
        both = call("area", before, first, kink, t) + call("area", after, kink, last, t)
        both = _if_ordered(kink, last, both, call("area", before, first, last, t), ranges)
        return _if_ordered(first, kink, both, call("area", after, first, last, t), ranges)
    return None


def _taking(body: Expr, test: Expr, *, positive: bool) -> Expr:
    def rule(each: Expr) -> Expr:
        is_this = each.op == "switch" and each.args[0] is test
        return each.args[3 if positive else 1] if is_this else each

    return fn.rewritten(body, rule)


def _if_ordered(low: Expr, high: Expr, yes: Expr, no: Expr, ranges: Ranges) -> Expr:
    """`yes` if low < high. Where they are equal, so are the two."""
    sign = 1 if is_infinite(low) or is_infinite(high) else ranges.sign(high - low)
    return fn.switch(sign * ONE if sign else high - low, no, no, yes)


def _as_line(expr: Expr, t: Expr) -> tuple[Expr, Expr] | None:
    """(b, c) if it is b + c*t."""

    def moves(atom: Expr) -> bool:
        return t.label in atom.free

    groups = collected(expanded(expr, moves), moves)
    if not groups.keys() <= {ONE, t}:
        return None
    return groups.get(ONE, ZERO), groups.get(t, ZERO)


class _Integrand:
    """`ranges` hold inside the range of t."""

    def __init__(self, f: Expr, t: Expr, ranges: Ranges) -> None:
        self.f, self.t, self.ranges = f, t, ranges

    def between(self, first: Expr, last: Expr) -> Expr | None:
        with suppress(NoDerivative, ZeroDivisionError):
            slope = distributed(1 / self.f, derivative(self.f, self.t, True))
            for kind in (self._exponential, self._gaussian, self._gamma, self._beta):
                primitive = kind(slope)
                low, high = (primitive and primitive(end) for end in (first, last))
                if low and high:
                    return high - low
        return None

    def _at(self, place: Expr, expr: Expr) -> Expr:
        return fn.substituted(expr, {self.t: place})

    def _sign(self, constant: Expr) -> int:
        """A range that only touches zero is an open one, as that of a positive parameter is."""
        return 0 if constant is ZERO else self.ranges.sign(constant)

    def _exponential(self, slope: Expr) -> Primitive | None:
        if self.t.label in slope.free or not self._sign(slope):
            return None
        vanishing = -self._sign(slope) * INFINITY

        def primitive(end: Expr) -> Expr | None:
            if is_infinite(end):
                return ZERO if end is vanishing else None
            return self._at(end, self.f / slope)

        return primitive

    def _gaussian(self, slope: Expr) -> Primitive | None:
        line = _as_line(slope, self.t)
        if line is None or self._sign(line[1]) >= 0:
            return None
        centre, scale = -line[0] / line[1], sqrt(-line[1] / 2)
        half = self._at(centre, self.f) * sqrt(PI) / (2 * scale)
        far = {MINUS_INFINITY: ZERO, INFINITY: 2 * half}
        return lambda end: far.get(end) or half * call("erfc", (centre - end) * scale)

    def _gamma(self, slope: Expr) -> Primitive | None:
        t = self.t
        groups = collected(distributed(t, slope), lambda atom: t.label in atom.free)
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
        front = self._at(ONE, self.f * exp(u) / fn.power(u, shape)) * fn.gamma(shape) / k
        far = {ZERO: ZERO, INFINITY: front} if self._sign(k) > 0 else {ZERO: front, INFINITY: ZERO}
        return lambda end: far.get(end) or front * call("gamma_p", shape, self._at(end, u))

    def _power(self, order: Expr) -> Primitive | None:
        if not self._sign(order):
            return None
        vanishing, growing = (ZERO, INFINITY)[:: self._sign(order)]

        def primitive(end: Expr) -> Expr | None:
            if end in (vanishing, growing):
                return ZERO if end is vanishing else None
            return self._at(end, self.f * self.t / order)

        return primitive

    def _beta(self, slope: Expr) -> Primitive | None:
        t = self.t
        line = _as_line(distributed(t * (1 - t), slope), t)
        if line is None:
            return None
        a, b = line[0] + 1, 1 - line[0] - line[1]
        if self._sign(a) <= 0 or self._sign(b) <= 0:
            return None
        kernel = fn.power(t, line[0]) * fn.power(1 - t, b - 1)
        front = self._at(number(1) / 2, fn.rewritten(self.f / kernel, _with_exponents_apart))
        front *= fn.gamma(a) * fn.gamma(b) / fn.gamma(a + b)
        return lambda end: None if is_infinite(end) else front * call("beta_i", a, b, end, 1 - end)
