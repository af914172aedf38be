"""Bringing integrals to the forms in `antiderivatives`, and cutting them at their kinks.

A printed density is usually a chain of derivatives, so each inner function is also tried as the
variable of integration.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache

from ogive.codegen.algebra import constructors as fn
from ogive.codegen.algebra.asymptotes import End, Identities, Limits, is_infinite
from ogive.codegen.algebra.constructors import call
from ogive.codegen.algebra.differentiation import NoDerivative, derivative
from ogive.codegen.algebra.expressions import (
    INFINITY,
    ONE,
    ZERO,
    Expr,
    add,
    contains,
    ordered,
    parts,
    split,
    symbol,
    terms,
    walk,
)
from ogive.codegen.algebra.polynomials import expanded
from ogive.codegen.algebra.ranges import Ranges
from ogive.codegen.passes.antiderivatives import Integrand, as_line, with_exponents_apart

_MOST_SUBSTITUTIONS = 5
# No name that a user can write.
_NEW = symbol("u'")


def simplified(expr: Expr, ranges: Ranges, identities: Identities) -> Expr:
    def rule(area: Expr) -> Expr:
        if area.op != "area":
            return area
        if cut := _cut_at_a_kink(area, ranges, identities):
            return simplified(cut, ranges, identities)
        for method in (_closed_either_way, _by_cases, _about_a_centre):
            if closed := method(area, ranges, identities):
                return closed
        # Each term of a mixture has a peak of its own, which the quadrature must find.
        body, *others = area.args
        if body.op == "sum" and ranges.within(area).agree(*body.args):
            return simplified(
                add(*(call("area", t, *others) for t in body.args)), ranges, identities
            )
        return area

    return _cases_outermost(fn.rewritten(expr, rule))


def _closed_either_way(area: Expr, ranges: Ranges, identities: Identities) -> Expr | None:
    """The table is for a positive variable, so a negative one is turned round."""
    body, first, last, t = area.args
    closed = _closed(area, ranges, identities, _MOST_SUBSTITUTIONS)
    if closed or ranges.within(area).sign(t) >= 0:
        return closed
    turned = Expr("area", (fn.substituted(body, {t: -t}), -last, -first, t))
    return _closed(turned, ranges, identities, _MOST_SUBSTITUTIONS)


def _by_cases(area: Expr, ranges: Ranges, identities: Identities) -> Expr | None:
    """Where the sign of a parameter decides the form. At zero, the limit of either holds."""
    body, first, last, t = area.args
    vectors = {each.args[0].label for each in walk(body) if each.op == "element"}
    for name in sorted(body.free - first.free - last.free - vectors - {t.label}):
        if name[0] == "#" or ranges.sign(parameter := symbol(name)):
            continue
        positive = _closed_either_way(area, ranges.given(parameter, 1), identities)
        negative = positive and _closed_either_way(area, ranges.given(parameter, -1), identities)
        if positive and negative:
            return fn.switch(parameter, negative, positive, positive)
    return None


def _about_a_centre(area: Expr, ranges: Ranges, identities: Identities) -> Expr | None:
    """A function of (t - m)^2 may have a closed form on each side of m."""
    for each in walk(area.args[0]):
        squared = (atom for atom, n in parts(each)[1].items() if n == 2 and atom.op != "exp")
        for line in squared:
            if (cut := _cut(area, line, ranges, identities)) and not contains(cut, "area"):
                return cut
    return None


def _cases_outermost(expr: Expr) -> Expr:
    """So that the abs(c) in front of a density cancels the 1/c of its integral."""
    switches = [each for each in parts(expr)[1] if each.op == "switch"]
    for test in ordered({each.args[0] for each in switches}):
        alike = [each for each in switches if each.args[0] is test]
        if len(alike) > 1 and all(each.args[2] is each.args[3] for each in alike):
            negative, positive = (
                fn.substituted(expr, {each: each.args[k] for each in alike}) for k in (1, 3)
            )
            return fn.switch(test, negative, positive, positive)
    return expr


def _closed(area: Expr, ranges: Ranges, identities: Identities, patience: int) -> Expr | None:
    body, first, last, t = area.args
    inside = ranges.within(area)
    for whole in ([body], terms(expanded(body, lambda atom: t.label in atom.free))):
        done = [Integrand(piece, t, inside).between(first, last) for piece in whole]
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
            if closed := _closed(changed, ranges, identities, patience - 1):
                return front * closed
            break
    return Integrand(body, t, inside).between(first, last, last_resort=True)


def _substitutions(f: Expr, t: Expr) -> Iterator[tuple[Expr, Expr]]:
    """Each u(t), the outermost first, with the g for which f = g(u)*u'."""

    def moves(expr: Expr) -> bool:
        return t.label in expr.free

    f = fn.rewritten(f, with_exponents_apart)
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


def _cut_at_a_kink(area: Expr, ranges: Ranges, identities: Identities) -> Expr | None:
    tests = (each.args[0] for each in walk(area.args[0]) if each.op == "switch")
    return next(filter(None, (_cut(area, test, ranges, identities) for test in tests)), None)


def _cut(area: Expr, test: Expr, ranges: Ranges, identities: Identities) -> Expr | None:
    """In two, where a test that is straight in the variable changes its sign."""
    body, first, last, t = area.args
    if not (is_infinite(first) or is_infinite(last) or ranges.sign(last - first) > 0):
        return None
    line = as_line(test, t)
    if line is None or line[1] is ZERO or not ranges.sign(line[1]):
        return None
    if not test.free <= area.free | {t.label}:
        return None
    kink, way = -line[0] / line[1], ranges.sign(line[1])

    @cache
    def piece(side: int, start: Expr, stop: Expr) -> Expr:
        whole = Expr("area", (_taking(body, test, positive=side == way), start, stop, t))
        is_smooth = not contains(whole.args[0], "switch")
        closed = _from_the_kink(whole, kink, side, ranges, identities) if is_smooth else None
        return closed or call("area", *whole.args)

    before, after = piece(-1, first, kink), piece(1, kink, last)
    across = _if_ordered(kink, last, (piece(-1, first, last), before, before + after), ranges)
    return _if_ordered(first, kink, (piece(1, first, last), after, across), ranges)


def _from_the_kink(
    area: Expr, kink: Expr, side: int, ranges: Ranges, identities: Identities
) -> Expr | None:
    """A piece on one side, in closed form in the distance from the kink.

    Every case of a switch is evaluated, and a distance has a logarithm on the wrong side too.
    """

    def distance(end: Expr) -> Expr:
        if is_infinite(end):
            return INFINITY
        gap = end - kink
        return ranges.sign(gap) * gap if ranges.sign(gap) else fn.switch(gap, -gap, gap, gap)

    body, first, last, t = area.args
    ends = (distance(end) for end in (first, last)[::side])
    moved = Expr("area", (fn.substituted(body, {t: kink + side * t}), *ends, t))
    return _closed(moved, ranges, identities, _MOST_SUBSTITUTIONS)


def _taking(body: Expr, test: Expr, *, positive: bool) -> Expr:
    def rule(each: Expr) -> Expr:
        is_this = each.op == "switch" and each.args[0] is test
        return each.args[3 if positive else 1] if is_this else each

    return fn.rewritten(body, rule)


def _if_ordered(low: Expr, high: Expr, cases: tuple[Expr, Expr, Expr], ranges: Ranges) -> Expr:
    """The cases are for high < low, high = low and high > low."""
    sign = 1 if is_infinite(low) or is_infinite(high) else ranges.sign(high - low)
    return fn.switch(sign * ONE if sign else high - low, *cases)
