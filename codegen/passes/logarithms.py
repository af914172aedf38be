"""The logarithm of a lowered product as a sum, which neither overflows nor underflows."""

from collections.abc import Callable
from fractions import Fraction

from ogive.codegen.algebra import constructors as fn
from ogive.codegen.algebra.expressions import (
    ONE,
    ZERO,
    Expr,
    add,
    contains,
    exponent,
    number,
    ordered,
    parts,
    split,
    terms,
    walk,
)
from ogive.codegen.algebra.ranges import Ranges
from ogive.codegen.algebra.records import record

# No round number, which a mass might equal exactly.
_FAR_FROM_ONE = Fraction(937, 1024)


class Logarithms:
    def __init__(self, ranges: Ranges, varies: Callable[[Expr], bool]) -> None:
        self.ranges, self.varies = ranges, varies

    def of(self, monomial: Expr, *, absolute: bool = False) -> Expr:
        """log(monomial), or log(abs(monomial)), with a small absolute error in each term."""
        rest, y = exponent(monomial)
        pieces = [y]
        for known in reversed(ordered(walk(y))):
            if count := self._times_within(known, rest):
                rest, more = exponent(rest / known.args[0] ** count)
                pieces += [count * known, more]
        for atom, power in parts(rest)[1].items():
            if (sign := self.ranges.sign(atom)) and self.varies(atom):
                pieces.append(power * self._of_atom(atom, sign))
                rest /= (sign * atom) ** int(power)
        if absolute and not self.ranges.sign(rest):
            scale, powers = parts(rest)
            sizes = (n * fn.log(fn.call("abs", atom)) for atom, n in powers.items())
            return add(*pieces, fn.log(number(abs(scale))), *sizes)
        return add(*pieces, fn.log(rest * self.ranges.sign(rest) if absolute else rest))

    def _times_within(self, known: Expr, monomial: Expr) -> int:
        """The power to which the monomial holds the argument of a logarithm already at hand."""
        if known.op not in ("log", "log_near"):
            return 0
        own = parts(split(exponent(known.args[0])[0], self.varies)[1])[1]
        powers = parts(monomial)[1]
        counts = {powers.get(atom, 0) / power for atom, power in own.items()}
        return int(counts.pop()) if len(counts) == 1 and min(counts) % 1 == 0 else 0

    def _of_atom(self, atom: Expr, sign: int) -> Expr:
        if logarithm_of := record(atom.op).logarithm:
            return logarithm_of(*atom.args)
        if atom.op == "routine":
            return fn.call("log_routine", *atom.args)
        if atom.op == "sqrt":
            return self.of(atom.args[0]) / 2
        if atom.op == "total" and contains(atom, "exp"):
            weight, logarithm = self._about_largest(atom, sign)
            return logarithm + fn.log(weight)
        return fn.log(sign * atom)

    def _about_largest(self, total: Expr, sign: int) -> tuple[Expr, Expr]:
        """(w, y) where sign*total = w*exp(y). A factor such as i, which may be 0, goes into w."""
        body, index = total.args
        _, counts = split(
            body,
            lambda atom: atom is index or (atom.op in ("sum", "in_range") and index in atom.args),
        )
        counts *= self.ranges.sign(counts)
        if self.ranges(counts)[0] > 0 or counts is ZERO:
            counts = ONE
        logs = terms(self.of(sign * body / counts))
        inside = add(*(term for term in logs if index.label in term.free))
        weight = fn.total(fn.call("share", inside, index) * counts, index)
        return weight, add(*logs) - inside + fn.call("log_total", inside, index)

    def in_range(self, expr: Expr) -> Expr:
        """With long sums of exponentials taken about their largest term, and stages by logs."""

        def rule(each: Expr) -> Expr:
            if record(each.op).is_only_logarithm or (
                each.op == "routine" and self.ranges.sign(each) and self.varies(each)
            ):
                return fn.exp(self._of_atom(each, 1))
            sign = each.op == "total" and self.ranges.sign(each)
            if not sign or not contains(each, "exp") or contains(each, "share"):
                return each
            weight, logarithm = self._about_largest(each, sign)
            return sign * weight * fn.exp(logarithm)

        by_logs = any(record(each.op).is_only_logarithm for each in walk(expr))
        return fn.rewritten(expr, rule) if by_logs or contains(expr, "total", "routine") else expr

    def at_once(self, expr: Expr) -> Expr:
        """With the logarithm of a mass as one operation, where it would take two values."""
        found: dict[Expr, Expr] = {}
        for each in (each for each in walk(expr) if each.op == "log_near"):
            for atom in parts(each.args[0])[1]:
                if (log_mass := record(atom.op).log_mass) and self.varies(atom):
                    mass, logarithm = log_mass(*atom.args)
                    found |= {each: logarithm} if mass is each.args[0] else {}
        return fn.substituted(expr, found) if found else expr

    def near_one(self, value: Expr, excess: Expr) -> Expr:
        """log(value) with a small relative error, given excess = value - 1."""
        rest, y = exponent(value)
        if rest is ONE and y.op != "sum":
            return y
        near = fn.log_near(value, excess)
        if not any(atom.op == "routine" and self.varies(atom) for atom in parts(value)[1]):
            return near
        # Plain floats cannot tell that a quadrature is in a tail, so the choice is made here.
        return fn.switch(excess + _FAR_FROM_ONE, self.of(value), near, near)
