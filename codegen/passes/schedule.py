"""Lowered expressions as a graph of single operations, each of which is done once.

A step is an `Expr` whose op is an operator, or a function of the runtime's arithmetic. Factors
that do not vary are multiplied first. A sum that may cancel becomes `add`, which checks it.
"""

from collections.abc import Callable, Collection, Sequence
from fractions import Fraction
from functools import cache, reduce

from ogive.codegen.algebra import constructors as fn
from ogive.codegen.algebra import polynomials
from ogive.codegen.algebra.expressions import (
    ONE,
    Expr,
    add,
    contains,
    number,
    ordered,
    parts,
    product,
    split,
    symbol,
    terms,
    walk,
)
from ogive.codegen.algebra.records import record
from ogive.codegen.passes import likelihood
from ogive.codegen.passes.context import METHODS, Setting
from ogive.codegen.passes.gamma_gaps import with_gamma_gaps
from ogive.codegen.passes.lowering import is_exact

_OPERATORS = ("+", "-", "*", "/", "neg")
_FREE = ("sums", "item")
# A function of an array takes about as long as this many multiplications.
_FUNCTION_COST = 5


def value_steps(expr: Expr, setting: Setting, *, logarithmic: bool = False) -> Expr:
    """If `logarithmic`, a small absolute error will do."""
    return _cheapest(
        [expr], setting, lambda steps: steps.log_sum(expr) if logarithmic else steps.value(expr)
    )


def tuple_steps(exprs: Sequence[Expr], setting: Setting) -> Expr:
    steps = _Steps(setting, frozenset())
    return Expr("tuple", tuple(map(steps.value, exprs)))


def sample_steps(sums: likelihood.Sums, setting: Setting) -> Expr:
    """A tuple with the terms of each entry."""
    monomials = list(dict.fromkeys(monomial for entry in sums.entries for monomial, _ in entry))
    return _cheapest(monomials, setting, lambda steps: steps.sample(sums, monomials))


def _cheapest(roots: Sequence[Expr], setting: Setting, build: Callable[["_Steps"], Expr]) -> Expr:
    """Each exp(y)/expm1(y) becomes -1/expm1(-y) where that saves a function."""
    steps = _Steps(setting, frozenset())
    best = build(steps)
    for atom in walk(*roots):
        if atom in steps.flippable and setting.varies(atom):
            other = build(rival := _Steps(setting, steps.flipped | {atom}))
            if cost(other, setting) < cost(best, setting):
                best, steps = other, rival
    return best


def array_steps(root: Expr, setting: Setting) -> list[Expr]:
    """The operations on whole arrays, with each distinct dot product counted as one."""
    summed = {step for step in walk(root) if step.op in ("dot", "sums")}
    arrays = walk(*(arg for step in summed for arg in step.args)) if summed else walk(root)
    steps = [each for each in arrays if each.args and each.op not in _FREE and setting.varies(each)]
    return steps + [step for step in summed if step.op == "dot"]


def cost(root: Expr, setting: Setting) -> int:
    cheap = (*_OPERATORS, "dot")
    return sum(1 if step.op in cheap else _FUNCTION_COST for step in array_steps(root, setting))


def _step(op: str, *args: Expr) -> Expr:
    return Expr(op, args)


def _chain(factors: Sequence[Expr]) -> Expr:
    return reduce(lambda left, right: _step("*", left, right), factors) if factors else ONE


def _literal(value: Fraction) -> Expr:
    exact = value.denominator.bit_count() == 1 and abs(value.numerator) < 2**53
    if exact and value.denominator < 2**30:
        return number(value)
    return _step("ratio", number(value.numerator), number(value.denominator))


class _Steps:
    def __init__(self, setting: Setting, flipped: frozenset[Expr]) -> None:
        self.setting, self.ranges, self.flipped = setting, setting.ranges, flipped
        self.flippable: set[Expr] = set()
        self._exponentials: dict[Expr, Expr] = {}
        self._monomials: dict[Expr, tuple[int, Expr]] = {}
        self._atom = cache(self._signed_atom)

    def value(self, expr: Expr) -> Expr:
        if expr.op == "sum":
            return self._sum(expr, "add")
        sign, step = self._signed(expr, 1)
        return step if sign > 0 else _step("neg", step)

    def log_sum(self, expr: Expr) -> Expr:
        return self._sum(expr, "add_logs") if expr.op == "sum" else self.value(expr)

    # Products.

    def _signed(self, expr: Expr, wanted: int) -> tuple[int, Expr]:
        """A sign and a step. A constant factor takes the sign in, if one is `wanted`."""
        if expr.op == "number":
            return (
                (1, _literal(expr.label))
                if wanted or expr.label >= 0
                else (-1, _literal(-expr.label))
            )
        expr = self._flip(expr)
        scale, powers = parts(expr)
        has_array = any(map(self.setting.varies, powers))
        joins = any(atom.op == "exp" and self.setting.varies(atom) for atom in powers)
        constant, array = split(
            expr, lambda a: not has_array or self.setting.varies(a) or (joins and a.op == "exp")
        )
        sign, step = self._monomial(array)
        constant *= sign
        if constant in (ONE, -ONE):
            return int(constant.label), step
        if not has_array and step.op == "/" and step.args[0] is ONE:
            own, front = self._signed(constant, wanted)
            return own, _step("/", front, step.args[1])
        scale, powers = parts(constant)
        if abs(scale.numerator) == 1 and all(n < 0 and a.op != "exp" for a, n in powers.items()):
            own, divisor = self._signed(1 / constant, wanted)
            if own < 0 and wanted and has_array:
                own, divisor = 1, _step("neg", divisor)
            return own, _step("/", step, divisor)
        own, front = self._signed(constant, wanted)
        if own < 0 and wanted:
            own, front = 1, _step("neg", front)
        if step.op == "/" and step.args[0] is ONE:
            return own, _step("/", front, step.args[1])
        return own, _step("*", front, step)

    def _flip(self, monomial: Expr) -> Expr:
        for atom, power in parts(monomial)[1].items():
            if atom.op == "expm1" and power < 0:
                (y,) = atom.args
                own, powers = parts(fn.exp(y))[1], parts(monomial)[1]
                count = int(min(-power, *(powers.get(a, 0) / n for a, n in own.items())))
                if count > 0:
                    self.flippable.add(atom)
                if count > 0 and atom in self.flipped:
                    monomial *= (-atom / (fn.exp(y) * fn.call("expm1", -y))) ** count
        return monomial

    def _monomial(self, monomial: Expr) -> tuple[int, Expr]:
        if monomial in self._monomials:
            return self._monomials[monomial]
        powers = parts(monomial)[1]
        for atom in powers:
            self._prepare(atom)
        sign = 1
        above: list[Expr] = []
        below: list[Expr] = []
        for known in sorted(self._monomials, key=lambda each: -len(each.args)):
            own = parts(known)[1]
            if len(own) > 1 and all(powers.get(a, 0) / n >= 1 for a, n in own.items()):
                sign *= self._monomials[known][0]
                above.append(self._monomials[known][1])
                powers = parts(product(1, powers) / known)[1]
        fresh = []
        for atom, power in powers.items():
            if atom.op != "exp":
                own_sign, step = self._atom(atom)
                sign *= own_sign ** abs(int(power))
                (above if power > 0 else below).append(_raised(step, abs(int(power))))
            elif (y := atom.args[0] * power) in self._exponentials:
                above.append(self._exponentials[y])
            elif -y in self._exponentials:
                below.append(self._exponentials[-y])
            else:
                fresh.append(y)
        if fresh:
            y = add(*fresh)
            above.append(self._exponentials.setdefault(y, _step("exp", self.log_sum(y))))
        step = _step("/", _chain(above), _chain(below)) if below else _chain(above)
        self._monomials[monomial] = sign, step
        return sign, step

    def _prepare(self, atom: Expr) -> None:
        """Schedule what an atom is made of, so that exponentials within it can be used again."""
        if atom.op != "exp":
            self._atom(atom)
            return
        for inner, power in parts(atom.args[0])[1].items():
            if inner.op == "exp":
                self._monomial(product(1, {inner: power}))
            else:
                self._atom(inner)

    def _signed_atom(self, atom: Expr) -> tuple[int, Expr]:
        match atom.op, atom.args:
            case "sum", _:
                return 1, self._sum(atom, "add")
            case "symbol", _ if atom.label in self.setting.integers:
                return 1, _step("whole", atom)
            case "log_near", (v, excess):
                # With no rounding in one of them, that one is enough.
                if v.op == "symbol":
                    return 1, _step("log", self.value(v))
                if "symbol" in (excess.op, (-excess).op):
                    return 1, _step("log1p", self.value(excess))
                if self.ranges.sign(excess) > 0:
                    return 1, _step("log1p", self.value(excess))
                # In one case of a switch, v may be exactly zero; and of two integrals, only the
                # smaller need be accurate.
                if self.ranges.sign(excess) < 0 and not contains(v, "switch", "log_routine"):
                    return -1, _step("log1p", self.value(-excess / v))
                return 1, _step("log_near_one", self.value(v), self.value(excess))
            case "index", (first, last):
                return 1, Expr("index", (self.value(first), self.value(last)), atom.label)
            case "log_total" | "share", (logs, index):
                return 1, _step(atom.op, self.log_sum(logs), self.value(index))
            case "log_stage_pdf" | "log_stage_sf", (rates, time, _):
                return 1, _step(atom.op, _step("stages", self.value(rates), self.value(time)))
            case "stage_ratio", (rates, time, first, second, _):
                table = _step("stage_ratios", self.value(rates), self.value(time))
                return 1, _step(atom.op, table, self.value(first), self.value(second))
            case "expanded", (mass,):
                return self._atom(mass)
            case "slope", (mass, row, column) if expansion := record(mass.op).expansion:
                table = self.value(expansion(*mass.args).table)
                return 1, Expr("item", (table,), (row.label, column.label))
            case "routine" | "log_routine", (function, *given):
                method = atom.op.replace("routine", METHODS[function.label.op])
                return 1, _step(method, function, *map(self.value, given))
            case "times" | "over", (left, right):
                (one, first), (other, second) = self._signed(left, 0), self._signed(right, 0)
                return one * other, _step("*" if atom.op == "times" else "/", first, second)
        return 1, Expr(atom.op, tuple(map(self.value, atom.args)), atom.label)

    # Sums.

    def _sum(self, total: Expr, guard: str) -> Expr:
        on_data = self.setting.on_data
        if (total := with_gamma_gaps(total, self.setting)).op != "sum":
            return self.value(total)
        pieces = polynomials.pieces(total, on_data) if on_data(total) else total.args
        if len(pieces) == 1:
            return self.value(pieces[0])

        def step(piece: Expr, wanted: int) -> tuple[int, Expr]:
            return (
                (1, self._sum(piece, guard)) if piece.op == "sum" else self._signed(piece, wanted)
            )

        if self._may_cancel(total, pieces):
            return self._guarded(guard, {piece: step(piece, 1) for piece in pieces})
        signed_steps = [step(piece, 0) for piece in pieces]
        leader = next((k for k, (sign, _) in enumerate(signed_steps) if sign > 0), 0)
        sign, result = signed_steps.pop(leader)
        if sign < 0:
            sign, result = step(pieces[leader], 1)
            result = result if sign > 0 else _step("neg", result)
        for sign, each in signed_steps:
            result = _step("+" if sign > 0 else "-", result, each)
        return result

    def _guarded(self, guard: str, signed: dict[Expr, tuple[int, Expr]]) -> Expr:
        steps = {
            key: each if sign > 0 else _step("neg", each) for key, (sign, each) in signed.items()
        }
        for piece, (sign, loss) in signed.items() if guard == "add_logs" else ():
            if sign < 0 and self.ranges.sign(piece) < 0 and self.setting.varies(piece):
                del steps[piece]
                return _step("net_logs", loss, *steps.values())
        return _step(guard, *steps.values())

    def _may_cancel(self, total: Expr, pieces: Sequence[Expr]) -> bool:
        setting = self.setting
        wanted = setting.guards_arrays if setting.varies(total) else setting.guards_constants
        if not wanted or is_exact(total) or self.ranges.agree(*pieces):
            return False
        whole = all(_is_whole(term, self.setting.integers) for term in terms(total))
        return not whole and next(iter(parts(total)[1])) not in self.setting.crossing

    # Sums over a sample.

    def sample(self, sums: likelihood.Sums, monomials: Sequence[Expr]) -> Expr:
        flips = {monomial: parts(self._flip(monomial)) for monomial in monomials}
        pairs = likelihood.as_pairs([product(1, powers) for _, powers in flips.values()])
        features = [
            f for f in dict.fromkeys(f for pair in pairs.values() for f in pair) if f is not ONE
        ]
        signed = {feature: self._signed(feature, 0) for feature in ordered(features)}
        steps = list(dict.fromkeys(step for _, step in signed.values()))
        # With no feature at all, the data still give the number of observations.
        table = _step("sums", *(steps or map(symbol, self.setting.variables)))
        places = {ONE: (1, 0)} | {f: (s, steps.index(step) + 1) for f, (s, step) in signed.items()}

        def term(monomial: Expr, coefficient: Expr) -> Expr:
            scale, powers = flips[monomial]
            (one, i), (other, j) = (places[each] for each in pairs[product(1, powers)])
            dot = Expr("dot", (table,), (min(i, j), max(i, j)))
            coefficient *= scale * one * other
            if coefficient in (ONE, -ONE):
                return dot if coefficient is ONE else _step("neg", dot)
            return _step("*", self.value(coefficient), dot)

        rows = (_step("tuple", *(term(*each) for each in entry)) for entry in sums.entries)
        return _step("tuple", *rows)


def _is_whole(term: Expr, integers: Collection[str]) -> bool:
    """Whether it is an integer by its make, so that adding it is exact."""
    scale, powers = parts(term)
    counts = all(
        n > 0
        and (atom.op in ("index", "length") or (atom.op == "symbol" and atom.label in integers))
        for atom, n in powers.items()
    )
    return scale.denominator == 1 and counts


def _raised(step: Expr, power: int) -> Expr:
    if power == 1:
        return step
    half = _raised(step, power // 2)
    square = _step("*", half, half)
    return _step("*", square, step) if power % 2 else square
