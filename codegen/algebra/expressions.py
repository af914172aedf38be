"""Expressions as sums of monomials over shared atoms, so that factors cancel before any rounding.

Equal expressions are the same object. Nothing is multiplied out unless a pass asks for it: a sum
inside a product is an atom like any other. Powers are integers, except that exp(c*m) is kept as
exp(m)^c, which makes exp(-2*x) and exp(-3*x) powers of one atom.

| op        | args    | label                                  |
|-----------|---------|----------------------------------------|
| number    |         | a Fraction                             |
| symbol    |         | its name                               |
| sum       | terms   |                                        |
| product   | atoms   | the coefficient, and each atom's power |
| all other | as the function of that name takes them          |
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from functools import lru_cache
from hashlib import blake2b
from operator import attrgetter
from threading import RLock
from typing import Any, TypeAlias
from weakref import WeakValueDictionary

Operand: TypeAlias = "Expr | int | Fraction"
Powers: TypeAlias = "dict[Expr, Fraction | int]"

# Each is (body, first, last, variable), and the runtime decides where to evaluate the body.
ACCUMULATIONS = ("area", "series", "stepwise", "compositions")
# The last argument of each of these is an index or variable, which the result no longer depends on.
REDUCTIONS = frozenset(
    {*ACCUMULATIONS, "recurrence", "total", "log_total", "least", "stage_ratio"}
    | {"stage_pdf", "stage_cdf", "stage_sf", "log_stage_pdf", "log_stage_cdf", "log_stage_sf"}
)


_UNIT = Fraction(1)
# The passes ask for the same sums and products many times, and Python's fractions are slow.
_remembered = lru_cache(maxsize=1 << 14)


class Expr:
    __slots__ = ("__weakref__", "_parts", "args", "free", "height", "key", "label", "op")

    op: str
    args: tuple["Expr", ...]
    label: Any
    free: frozenset[str]
    height: int
    key: tuple[int, str, bytes]  # an order that depends on the structure alone, not on the run
    _parts: "tuple[Fraction, Powers] | None"

    def __new__(cls, op: str, args: tuple["Expr", ...] = (), label: Any = None) -> "Expr":
        identity = op, args, _hashable(op, label)
        self = _INTERNED.get(identity)
        if self is not None:
            return self
        self = super().__new__(cls)
        self.op, self.args, self.label, self._parts = op, args, label, None
        self.free = frozenset[str]().union(*(arg.free for arg in args))
        if op in ("symbol", "index"):
            self.free |= {label}
        elif op in REDUCTIONS:
            self.free -= {args[-1].label}
        below = max((arg.height for arg in args), default=0)
        self.height = below + (op not in ("number", "product"))
        text = f"{op}{label}".encode() + b"".join(arg.key[2] for arg in args)
        name = label if op == "symbol" else args[0].key[1] if args else ""
        self.key = (self.height, name, blake2b(text, digest_size=8).digest())
        with _INTERNING:  # Another thread may be making the same expression.
            return _INTERNED.setdefault(identity, self)

    def __repr__(self) -> str:
        if self.op in ("number", "symbol", "index"):
            return str(self.label)
        if self.op == "sum":
            return f"({' + '.join(map(repr, self.args))})"
        if self.op == "product":
            scale, powers = parts(self)
            factors = [f"{atom}^{n}" if n != 1 else repr(atom) for atom, n in powers.items()]
            return "*".join(factors if scale == 1 else [str(scale), *factors])
        return f"{self.op}({', '.join(map(repr, self.args))})"

    def __add__(self, other: Operand) -> "Expr":
        return add(self, other)

    def __sub__(self, other: Operand) -> "Expr":
        return add(self, -other)

    def __rsub__(self, other: Operand) -> "Expr":
        return add(other, -self)

    def __neg__(self) -> "Expr":
        return mul(-1, self)

    def __mul__(self, other: Operand) -> "Expr":
        return mul(self, other)

    def __truediv__(self, other: Operand) -> "Expr":
        return mul(self, _lifted(other) ** -1)

    def __rtruediv__(self, other: Operand) -> "Expr":
        return mul(other, self**-1)

    def __pow__(self, n: int) -> "Expr":
        return _raised(self, n)

    __radd__ = __add__
    __rmul__ = __mul__


_INTERNED: WeakValueDictionary[tuple[Any, ...], Expr] = WeakValueDictionary()
_INTERNING = RLock()
_KEY = attrgetter("key")


def _hashable(op: str, label: Any) -> Any:
    """Integers are far quicker to hash and to compare than a fraction is."""
    if op == "number":
        return label.as_integer_ratio()
    return (label[0].as_integer_ratio(), label[1]) if op == "product" else label


@_remembered
def number(value: int | Fraction) -> Expr:
    return Expr("number", label=Fraction(value))


def symbol(name: str) -> Expr:
    return Expr("symbol", label=name)


def _lifted(value: Operand) -> Expr:
    return value if isinstance(value, Expr) else number(value)


ZERO, ONE = number(0), number(1)
PI, INFINITY = Expr("pi"), Expr("inf")


def ordered(expressions: Iterable[Expr]) -> list[Expr]:
    return sorted(expressions, key=_KEY)


def terms(expr: Expr) -> tuple[Expr, ...]:
    return expr.args if expr.op == "sum" else () if expr is ZERO else (expr,)


@_remembered
def add(*operands: Operand) -> Expr:
    scales: dict[Expr, Fraction] = {}
    for operand in operands:
        for term in terms(_lifted(operand)):
            scale, powers = parts(term)
            bare = term if scale is _UNIT else _monomial(_UNIT, powers)
            scales[bare] = scales[bare] + scale if bare in scales else scale
    kept = [_scaled(scales[each], each) for each in ordered(scales) if scales[each]]
    return Expr("sum", tuple(kept)) if len(kept) > 1 else kept[0] if kept else ZERO


def parts(expr: Expr) -> tuple[Fraction, Powers]:
    """The coefficient and the powers, which the caller must not change.

    As an atom, a sum has 1 before its last term.
    """
    if expr._parts is None:
        scale, powers = _taken_apart(expr)
        expr._parts = _UNIT if scale == 1 else scale, powers
    return expr._parts


def _taken_apart(expr: Expr) -> tuple[Fraction, Powers]:
    match expr.op:
        case "number":
            return expr.label, {}
        case "product":
            return expr.label[0], dict(zip(expr.args, expr.label[1], strict=True))
        case "sum" if (scale := parts(expr.args[-1])[0]) != 1:
            return scale, {_scaled(1 / scale, expr): 1}
    return _UNIT, {expr: 1}


@_remembered
def _raised(expr: Expr, n: int) -> Expr:
    scale, powers = parts(expr)
    return product(scale**n, {atom: power * n for atom, power in powers.items()})


@_remembered
def mul(*operands: Operand) -> Expr:
    scale = _UNIT
    powers: Powers = defaultdict(int)
    for operand in operands:
        own, factors = parts(_lifted(operand))
        if own is not _UNIT:
            scale = own if scale is _UNIT else scale * own
        for atom, power in factors.items():
            powers[atom] += power
    return product(scale, powers)


def product(scale: Fraction | int, powers: Mapping[Expr, Fraction | int]) -> Expr:
    if not scale:
        return ZERO
    kept = {atom: power for atom, power in powers.items() if power}
    for atom, power in kept.items():
        if atom.op == "sqrt" and power not in (-1, 1):
            whole = int(power / 2)
            return product(scale, kept | {atom: power - 2 * whole}) * atom.args[0] ** whole
        if atom.op == "exp" and atom.args[0].op in ("log", "log_near") and power.denominator == 1:
            return product(scale, kept | {atom: 0}) * atom.args[0].args[0] ** int(power)
    exact = scale if isinstance(scale, Fraction) else _UNIT if scale == 1 else Fraction(scale)
    if len(kept) > 1:
        return _monomial(exact, kept)
    return _scaled(exact, _monomial(_UNIT, kept))


def _monomial(scale: Fraction, powers: Powers) -> Expr:
    if not powers:
        return number(scale)
    atoms = tuple(ordered(powers))
    # Fraction(2) == 2, so only one of the two spellings may reach a label.
    exponents = tuple(int(n) if n.denominator == 1 else n for n in map(powers.__getitem__, atoms))
    if exponents == (1,) and scale == 1:
        return atoms[0]
    return Expr("product", atoms, (scale, exponents))


def _scaled(scale: Fraction, expr: Expr) -> Expr:
    if scale is _UNIT or scale == 1:
        return expr
    if expr.op == "sum":
        return Expr("sum", tuple(_scaled(scale, term) for term in expr.args))
    own, powers = parts(expr)
    return _monomial(scale * own, powers)


def split(expr: Expr, keep: Callable[[Expr], Any]) -> tuple[Expr, Expr]:
    """A product as (the coefficient and the other atoms, the atoms to `keep`)."""
    scale, powers = parts(expr)
    kept = {atom: power for atom, power in powers.items() if keep(atom)}
    return product(scale, powers | dict.fromkeys(kept, 0)), product(1, kept)


@_remembered
def exponent(expr: Expr) -> tuple[Expr, Expr]:
    """A product as (rest, y), where it is rest*exp(y)."""
    rest, exponentials = split(expr, lambda atom: atom.op == "exp")
    return rest, add(*(atom.args[0] * n for atom, n in parts(exponentials)[1].items()))


def distributed(factor: Operand, expr: Expr) -> Expr:
    """factor*expr, term by term."""
    return add(*(term * factor for term in terms(expr)))


def walk(*roots: Expr) -> Iterator[Expr]:
    """Every distinct subexpression once, each after those that it is made of."""
    seen: dict[Expr, None] = {}

    def visit(expr: Expr) -> None:
        for arg in expr.args:
            if arg not in seen:
                visit(arg)
        seen[expr] = None

    for root in roots:
        visit(root)
    return iter(seen)


def contains(expr: Expr, *ops: str) -> bool:
    return any(each.op in ops for each in walk(expr))
