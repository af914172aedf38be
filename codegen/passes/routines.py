"""Integrals, open-ended sums and recurrences as calls to the runtime, with routines for terms.

An integral's variable becomes a function of s on the whole line. A power of the distance from an
end is then an exponential in s, and the runtime's quadrature has no singularity to meet.
"""

from ogive.codegen.algebra import constructors as fn
from ogive.codegen.algebra.asymptotes import MINUS_INFINITY, End, is_finite
from ogive.codegen.algebra.differentiation import derivative
from ogive.codegen.algebra.expressions import (
    ACCUMULATIONS,
    INFINITY,
    ONE,
    ZERO,
    Expr,
    exponent,
    number,
    ordered,
    split,
    symbol,
    walk,
)
from ogive.codegen.algebra.ranges import Ranges
from ogive.codegen.passes import schedule
from ogive.codegen.passes.context import METHODS, Routine, Setting
from ogive.codegen.passes.logarithms import Logarithms
from ogive.codegen.passes.lowering import Lowering


class FullLowering(Lowering):
    """Lowering that also takes in each accumulation, leaving a `routine` atom in its place."""

    def _lowered(self, expr: Expr) -> Expr:
        if expr.op == "recurrence":
            return self._recurred(expr)
        if expr.op not in ACCUMULATIONS:
            return super()._lowered(expr)
        return self._about_zero(expr) or self._called(expr)

    def _about_zero(self, area: Expr) -> Expr | None:
        """From far out on the whole line, the bulk near zero would be too narrow a peak to find."""
        body, first, last, t = area.args
        side, end = (1, last) if first is MINUS_INFINITY else (-1, first)
        is_half_line = area.op == "area" and is_finite(first) != is_finite(last)
        if not (is_half_line and self._ends_of(end)) or side * self.ranges.sign(end) < 0:
            return None
        # Where the second part is not wanted, it is given a harmless range.
        test = side * end
        near, far = fn.switch(test, end, ZERO, ZERO), fn.switch(test, side * ONE, side * ONE, end)
        outer, inner = ((-side * INFINITY, near)[::side], (ZERO, far)[::side])
        tail, bulk = (self._called(Expr("area", (body, *ends, t))) for ends in (outer, inner))
        return tail + fn.switch(self(test), ZERO, ZERO, ONE) * bulk

    def routines_only(self, expr: Expr) -> Expr:
        return self(expr) if expr.op in METHODS else fn.rebuilt(expr, self.routines_only)

    def _recurred(self, recurrence: Expr) -> Expr:
        body, place, sequence = recurrence.args
        term = self(body)
        given, setting = _inputs(term, sequence), self._setting(term, self.ranges)
        steps = schedule.tuple_steps(
            [Logarithms(self.ranges, setting.varies).in_range(term)], setting
        )
        names = (sequence.label, *(each.label for each in given))
        function = Expr("function", label=Routine("recurrence", steps, names, setting, False))
        return Expr("routine", (function, number(_depth(sequence.label)), self(place), *given))

    def _setting(self, term: Expr, ranges: Ranges) -> Setting:
        """Only careful arithmetics run a routine, so it needs no guards."""
        arrays = {each.end.variable.label for each in self.limits}
        arrays |= {name for name in term.free if name[0] == "#"}
        return Setting(frozenset(arrays), ranges, guards_constants=False, guards_arrays=False)

    def _called(self, accumulation: Expr) -> Expr:
        body, first, last, variable = accumulation.args
        depth, ends = _depth(variable.label), [each.end for each in self.limits]
        if accumulation.op == "area":
            # Equal integrals must come out equal, however deep they were written.
            depth = 1 + max(map(_depth, accumulation.free), default=0)
            line = symbol(f"#{depth}s")
            place = on_the_line(line, first, last)
            body, variable = fn.substituted(body, {variable: place}) * derivative(place, line), line
            along = [End(line, -1, MINUS_INFINITY), End(line, 1, INFINITY)]
            # A sum is lowered for the first variable in it.
            ends = ends + along if self._ends_of(accumulation.args[0]) else along + ends
            ranges, limits = self.ranges, []
        else:
            ranges, limits = self.ranges.within(accumulation), [self(first), self(last)]

        term = FullLowering(ends, ranges, self.identities)(body)
        outside, term = split(term, lambda atom: variable.label in atom.free)
        sign = ranges.sign(term)
        given = _inputs(term, variable)
        setting = self._setting(term, ranges)
        weight, logs = exponent(Logarithms(ranges, setting.varies).in_range(term * (sign or ONE)))
        routine = Routine(
            op=accumulation.op,
            steps=schedule.tuple_steps([logs, weight], setting),
            arguments=(variable.label, *(each.label for each in given)),
            setting=setting,
            is_positive=bool(sign),
        )
        function = Expr("function", label=routine)
        return outside * (sign or ONE) * Expr("routine", (function, number(depth), *limits, *given))


def _depth(name: str) -> int:
    """How many binders are open where this name is bound."""
    return int(name.strip("#s")) if name[0] == "#" else 0


def _inputs(term: Expr, variable: Expr) -> list[Expr]:
    """The symbols and indices that it takes from outside."""
    names = term.free - {variable.label}
    found = {e.label: e for e in walk(term) if e.op in ("symbol", "index") and e.label in names}
    return ordered(found.values())


def on_the_line(s: Expr, first: Expr, last: Expr) -> Expr:
    grown = fn.exp(s)
    if is_finite(first) and is_finite(last):
        return first + (last - first) / (1 + 1 / grown)
    if is_finite(first):
        return first + grown
    return last - 1 / grown if is_finite(last) else (grown - 1 / grown) / 2
