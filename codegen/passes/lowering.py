"""Rewriting an expression so that its sums do not cancel.

A sum whose terms differ in sign is offered in other forms until one has terms that agree:

- two exponentials that differ become one expm1;
- a polynomial in one atom is written in that atom's distances from its two limits;
- each term is split into its limit at an end of the support and its gap from that limit;

and each of these is tried again as the sum is put over one denominator and multiplied out. A sum
for which nothing works is kept. The schedule guards it, so it costs time and never digits.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache

from ogive.codegen.algebra import constructors as fn
from ogive.codegen.algebra import polynomials
from ogive.codegen.algebra.asymptotes import (
    MINUS_INFINITY,
    End,
    Identities,
    Limits,
    is_finite,
)
from ogive.codegen.algebra.expressions import (
    ACCUMULATIONS,
    INFINITY,
    ONE,
    PI,
    ZERO,
    Expr,
    add,
    contains,
    exponent,
    mul,
    ordered,
    parts,
    terms,
    walk,
)
from ogive.codegen.algebra.ranges import Ranges
from ogive.codegen.algebra.records import main_argument, record
from ogive.codegen.passes import cases

# Terms in lowered form, to be added.
Form = list[Expr]

_LONGEST_POWER = 8
_RIPPLE = 16
_LOG_ZERO = fn.log(ZERO)
_INPUTS = ("symbol", "element", "index", "length", "pi", "inf")


class Lowering:
    """Lowers expressions in the variables of `ends`, on which `ranges` hold."""

    def __init__(self, ends: Sequence[End], ranges: Ranges, identities: Identities) -> None:
        self.ranges, self.identities, self.is_zero = ranges, identities, identities.is_zero
        self.limits = [Limits(end, ranges, identities, self) for end in ends]
        # Sums that pass through zero inside the support, where the problem is as hard as they.
        self.crossing: set[Expr] = set()
        # Where a variable is 0 or a case begins, a problem may be far easier than its formula.
        self._starts = {end.variable: {ZERO} for end in ends if not ranges.sign(end.variable)}
        self._done: dict[Expr, Expr] = {}
        self._gap = cache(self._find_gap)

    def __call__(self, expr: Expr) -> Expr:
        if expr not in self._done:
            if expr.op == "sum":
                # A form that leads back to this sum meets it with only its terms lowered.
                self._done[expr] = fn.rebuilt(expr, self)
            self._done[expr] = self._lowered(expr)
        return self._done[expr]

    def _ends_of(self, expr: Expr) -> list[Limits]:
        """The limits at both ends of the first variable that it depends on."""
        moving = [each for each in self.limits if each.end.moves(expr)]
        return [each for each in moving if each.end.variable is moving[0].end.variable]

    def _lowered(self, expr: Expr) -> Expr:
        match expr.op:
            case "sum":
                scale, (atom,) = parts(expr)
                return scale * self._sum(expr) if atom is expr else scale * self(atom)
            case "log":
                return self._log(expr.args[0])
            case "sin" | "cos":
                return self._wave(expr)
            case "switch":
                for variable, starts in self._starts.items():
                    starts.update(cases.breaks(expr, variable))
            case "exp" | "product" if self._is_power_of_zero(expr):
                return ZERO
        return fn.rebuilt(expr, self)

    def _vanishes_at_a_start(self, expr: Expr) -> bool:
        for variable, starts in self._starts.items():
            for start in starts if variable.label in expr.free else ():
                with suppress(ZeroDivisionError):
                    if polynomials.is_zero(fn.substituted(expr, {variable: start})):
                        return True
        return False

    def _is_power_of_zero(self, monomial: Expr) -> bool:
        """Such as (x - t)^a leaves at t = x, in the derivative of a convolution."""
        powers = [term for term in terms(exponent(monomial)[1]) if _LOG_ZERO in parts(term)[1]]
        return bool(powers) and self.ranges.sign(add(*(each / _LOG_ZERO for each in powers))) > 0

    def _log(self, v: Expr) -> Expr:
        """Near v = 1 a logarithm needs v - 1, unless v only passes through 1 on its way."""
        value = self(v)
        rest, y = exponent(value)
        if rest is ONE:
            return y
        limits = [each.of(v) for each in self._ends_of(v)]
        clear = all(at and _is_rational(at) and not self.is_zero(at - 1) for at in limits)
        if clear and ONE not in terms(v) and not self._vanishes_at_a_start(v - 1):
            if limits and not self._ends_of(rest):
                return y + fn.log(rest)
            if limits or all(_is_simple(term) for term in terms(value)):
                return fn.log(value)
        return fn.log_near(value, self(v - 1))

    def _wave(self, wave: Expr) -> Expr:
        """A sine or cosine that vanishes at an end is the sine of the distance from there."""
        (angle,) = wave.args
        phase = PI / 2 if wave.op == "cos" else ZERO
        zeros = [each.of(angle) for each in self._ends_of(angle) if each.of(wave) is ZERO]
        if zeros and zeros[0] and ZERO not in zeros:
            return fn.cos(zeros[0] + phase) * fn.sin(self(angle - zeros[0]))
        return fn.call(wave.op, self(angle))

    def _sum(self, total: Expr) -> Expr:
        ends = self._ends_of(total)
        varies = ends[0].end.moves if ends else lambda _: True
        if {each.of(total) for each in ends} == {INFINITY, MINUS_INFINITY}:
            return self._crossing(total)
        if self._only_ripples(total):
            return add(*map(self, total.args))
        fallback, inherited = None, set(walk(*map(self, total.args)))
        for factor, rest in polynomials.unfoldings(polynomials.with_equal_exponents(total), varies):
            if rest.op != "sum":
                return self(factor) * self(rest)
            for form, removes_zero in self._forms(rest, ends):
                lowered = polynomials.factored(add(*form))
                if self._is_safe(lowered, inherited):
                    return self(factor) * lowered
                if removes_zero and fallback is None:
                    fallback = self(factor) * lowered
        if fallback is None:
            factor, rest = polynomials.common_factor(total)
            return self(factor) * add(*self._gathered(rest, ends))
        return fallback

    def _only_ripples(self, total: Expr) -> bool:
        """Such as 2 + cos(x), whose terms differ in sign though little can cancel."""
        low, high = sorted(map(abs, self.ranges(total)))
        is_clear = bool(self.ranges.sign(total)) and high < _RIPPLE * low
        return is_clear and contains(total, "sin", "cos")

    def _crossing(self, total: Expr) -> Expr:
        lowered = add(*map(self, total.args))
        is_straight = all(atom.op == "symbol" for term in total.args for atom in parts(term)[1])
        if len(terms(lowered)) == 2 and (is_straight or not self._vanishes_at_a_start(total)):
            self.crossing.update(parts(lowered)[1])
        return lowered

    def _is_safe(self, monomial: Expr, inherited: set[Expr]) -> bool:
        """Whether no sum among its factors can cancel, apart from those that were there before."""
        sums = [atom for atom in parts(monomial)[1] if atom.op == "sum" and atom not in inherited]
        varying = [atom for atom in sums if self._ends_of(atom)]
        return all(
            is_exact(atom) or self.ranges.agree(*self._pieces(atom)) for atom in varying or sums
        )

    def _pieces(self, total: Expr) -> Sequence[Expr]:
        return polynomials.pieces(total, self._ends_of) if self._ends_of(total) else total.args

    def _gathered(self, total: Expr, ends: list[Limits]) -> Form:
        """Its terms, with the coefficients of like ones added first."""
        if not ends:
            return [*map(self, terms(total))]
        groups = polynomials.collected(total, ends[0].end.moves).items()
        return [self._constant(constant) * self(varying) for varying, constant in groups]

    def _constant(self, expr: Expr) -> Expr:
        return ZERO if self.is_zero(expr) else self(expr)

    def _forms(self, total: Expr, ends: list[Limits]) -> Iterator[tuple[Form, bool]]:
        """Ways to write a sum, each with whether it takes out a zero at an end."""
        yield self._gathered(total, ends), False
        if len(total.args) == 2:
            yield from self._as_expm1(*total.args)
            factor, rest = polynomials.common_factor(total, lambda _: True)
            if is_exact(rest):
                yield [self(factor) * rest], False
        if not ends:
            yield from self._as_complement(total)
            return
        vanishes = [each.of(total) is ZERO for each in ends]
        groups = polynomials.collected(total, ends[0].end.moves)
        polynomial = polynomials.in_one_atom(groups)
        bernstein = polynomial and self._as_bernstein(*polynomial, ends)
        # A straight line has a shorter form about either limit, if its signs allow.
        if bernstein and len(bernstein) > 2:
            yield bernstein, any(vanishes)
        for limits, zero in sorted(zip(ends, vanishes, strict=True), key=lambda pair: not pair[1]):
            yield self._about_limit(groups, limits), zero
        if bernstein and len(bernstein) == 2:
            yield bernstein, False
        if any(each.of(total) is None for each in ends):
            yield from self._as_complement(total)

    def _as_complement(self, total: Expr) -> Iterator[tuple[Form, bool]]:
        """Such as the 1 - Phi(a) that divides a truncated law."""
        for atom in ordered({atom for term in total.args for atom in parts(term)[1]}):
            for whole, other in record(atom.op).complements(*atom.args):
                form = fn.substituted(total, {atom: whole - other})
                if form.op != "sum":
                    yield [self(form)], True

    def _as_expm1(self, first: Expr, second: Expr) -> Iterator[tuple[Form, bool]]:
        (front, a), (other, b) = exponent(first), exponent(-second)
        if front is other:
            yield [self(front) * self._exp_difference(a, b)], True

    def _exp_difference(self, a: Expr, b: Expr) -> Expr:
        """exp(a) - exp(b), with the larger in front so that the rest cannot overflow."""
        y = self(a - b)
        rises = (self.ranges.sign(y) or parts(y)[0]) > 0
        if a is ZERO or (rises and b is not ZERO):
            return -self(fn.exp(a)) * fn.call("expm1", -y)
        return self(fn.exp(b)) * fn.call("expm1", y)

    def _as_bernstein(self, u: Expr, coefficients: list[Expr], ends: list[Limits]) -> Form | None:
        anchors = [(at, each) for each in ends if (at := each.of(u)) and is_finite(at)]
        gaps = [self._gap(u, limits) for _, limits in anchors]
        if not anchors or None in gaps:
            return None
        (start, _), *other = anchors
        p, *back = filter(None, gaps)
        end = other[0][0] if other and not self.is_zero(other[0][0] - start) else None
        q = ONE
        if end is not None:
            width = self(end - start)
            p, q = p / width, -back[0] / width
        weights = polynomials.bernstein(coefficients, start, end)
        degree = len(weights) - 1
        return [self._constant(w) * p**j * q ** (degree - j) for j, w in enumerate(weights)]

    def _about_limit(self, groups: dict[Expr, Expr], limits: Limits) -> Form:
        anchors: list[Expr] = []
        form: Form = []
        for varying, constant in groups.items():
            gap, at = self._gap(varying, limits), limits.of(varying)
            if gap is None or at is None:
                form.append(self._constant(constant) * self(varying))
            else:
                anchors.extend(term * at for term in terms(constant))
                form.append(self._constant(constant) * gap)
        return [each for each in (self._constant(add(*anchors)), *form) if each is not ZERO]

    def _find_gap(self, expr: Expr, limits: Limits) -> Expr | None:
        """The expression less its limit, lowered. None unless the limit is finite."""
        at = limits.of(expr)
        if at is None or not is_finite(at):
            return None
        if at is ZERO or not limits.end.moves(expr):
            return self(expr) if at is ZERO else ZERO
        match expr.op, expr.args:
            case "symbol", _:
                return expr - self(at)
            case "sum", _:
                return self(expr - at)
            case "product" | "exp", _:
                return self._product_gap(expr, limits)
            case "switch", (test, *branches):
                return fn.switch(self(test), *(self(each - at) for each in branches))
            case "total", (body, index):
                inner = self._gap(body, limits)
                return inner and fn.total(inner, self(index))
            case op, _ if op in ACCUMULATIONS:
                return self(_accumulation_gap(expr, limits))
        gaps, main = record(expr.op).gaps, limits.of(main_argument(expr))
        if main and main in gaps:
            return self(gaps[main](*expr.args))
        return self(gaps[None](*expr.args, main)) if None in gaps and is_finite(main) else None

    def _product_gap(self, monomial: Expr, limits: Limits) -> Expr | None:
        """f*g - F*G = (f - F)*g + F*(g - G), and so on through the factors."""
        rest, y = exponent(monomial)
        scale, powers = parts(rest)
        factors = [atom ** int(n) for atom, n in powers.items()]
        gaps = [self._power_gap(atom, int(n), limits) for atom, n in powers.items()]
        if y is not ZERO:
            start = limits.of(y)
            factors.append(fn.exp(y))
            gaps.append(self._exp_difference(y, start) if start and is_finite(start) else None)
        anchors = [limits.of(factor) for factor in factors]
        if None in gaps or not all(map(is_finite, anchors)):
            return self._ratio_gap(monomial, limits)
        before = [self(each) for each in filter(None, anchors)]
        after = [self(factor) for factor in factors]
        pieces = enumerate(filter(None, gaps))
        return add(*(mul(scale, *before[:k], gap, *after[k + 1 :]) for k, gap in pieces))

    def _ratio_gap(self, monomial: Expr, limits: Limits) -> Expr | None:
        """A ratio of factors that grow or vanish together is put over its denominator."""
        at = limits.of(monomial)
        below = [a ** int(-n) for a, n in parts(monomial)[1].items() if n < 0 and a.op != "exp"]
        if at is None or not below:
            return None
        return self(monomial * mul(*below) - at * mul(*below)) / self(mul(*below))

    def _power_gap(self, atom: Expr, n: int, limits: Limits) -> Expr | None:
        gap, at = self._gap(atom, limits), limits.of(atom)
        if gap is None or at is None or n == 1 or gap is ZERO:
            return gap
        if at is ZERO:
            return gap**n if n > 0 else None
        value, anchor = self(atom), self(at)
        if abs(n) > _LONGEST_POWER and self.ranges.agree(value, anchor):
            return anchor**n * fn.call("expm1", n * fn.log_near(value / anchor, gap / anchor))
        geometric = add(*(value**k * anchor ** (abs(n) - 1 - k) for k in range(abs(n))))
        return gap * geometric * (1 if n > 0 else -((value * anchor) ** n))


def _accumulation_gap(atom: Expr, limits: Limits) -> Expr:
    """For one whose limit is known, so that only its body moves, or only its ends."""
    body, first, last, variable = atom.args
    if limits.end.moves(body):
        return fn.call(
            atom.op, body - (limits.within(atom).of(body) or ZERO), first, last, variable
        )
    start, stop = limits.of(first) or first, limits.of(last) or last
    before, after = ((start, first), (last, stop))
    return -add(*(fn.call("area", body, *ends, variable) for ends in (before, after)))


def _is_rational(expr: Expr) -> bool:
    """Whether it holds no function, so that `is_zero` can be relied on to find it equal to 1."""
    return all(each.op in (*_INPUTS, "number", "sum", "product") for each in walk(expr))


def _is_simple(monomial: Expr) -> bool:
    """Whether a rounding error in it is no worse than one in an input."""
    return all(atom.op in _INPUTS for atom in parts(monomial)[1])


def is_exact(total: Expr) -> bool:
    """Whether it adds two numbers that carry no rounding, so that the result has only its own."""

    def is_input(term: Expr) -> bool:
        scale, powers = parts(term)
        dyadic = scale.denominator.bit_count() == 1 and abs(scale.numerator) < 2**53
        if not powers:
            return dyadic
        plain = [atom.op in ("symbol", "element", "index", "length") for atom in powers]
        shifts = abs(scale.numerator).bit_count() == 1
        return dyadic and shifts and plain == [True] and [*powers.values()] == [1]

    return len(terms(total)) == 2 and all(map(is_input, terms(total)))
