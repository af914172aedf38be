"""Where a CDF jumps: at an end of its support, or where it changes case."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from ogive.derivations.language import tree
from ogive.derivations.language.tree import ZERO, Node, call, invert, negate
from ogive.derivations.language.vocabulary import SIGNS
from ogive.derivations.papers.definitions import Definition
from ogive.derivations.papers.estimates import Unknown, Values, draws, estimate, power_of_ten

_INVERSES = {"exp": "log", "log": "exp", "sinh": "asinh", "asinh": "sinh", "Phi": "Phi_inv"}
_MOST_PLACES = 40
_NEAR, _NEARER, _NEGLIGIBLE = map(power_of_ten, (-100, -200, -30))


@dataclass(frozen=True)
class Atoms:
    """`places` are formulas of the parameters. Unless `is_complete`, there may be others."""

    places: tuple[Node, ...] = ()
    is_complete: bool = True

    def __bool__(self) -> bool:
        return bool(self.places) or not self.is_complete


@lru_cache(maxsize=512)
def atoms_of(of: Definition) -> Atoms:
    """The atoms of a law that is not discrete. Their masses are its `pmf` there."""
    if of.kind not in ("cdf", "sf", "cumhazard") or of.is_joint or of.is_discrete or of.generics:
        return Atoms()
    support = of.support
    ends = {support.lower: support.lower_closed, support.upper: support.upper_closed}
    # Each place, and whether an atom there is likely enough to allow for when it cannot be seen.
    suspects = {end: is_closed for end, is_closed in ends.items() if not tree.is_infinite(end)}
    changes = list(_changes(of.expression, of.variables[0]))
    suspects |= {place: True for place in changes[:_MOST_PLACES] if place}
    is_complete = None not in changes and len(changes) <= _MOST_PLACES

    trials = list(draws(of.parameters, of.given)) if suspects else []
    places: dict[tuple[str, ...], Node] = {}
    for place, is_likely in suspects.items():
        try:
            jumps = [_jumps(of, place, values) for values in trials]
            if any(jumps):
                places.setdefault(tuple(f"{estimate(place, v)}"[:40] for v in trials), place)
            is_complete &= bool(jumps) or not is_likely
        except Unknown:
            is_complete &= not is_likely
    return Atoms(tuple(places.values()), is_complete)


def _jumps(of: Definition, place: Node, values: Values) -> bool:
    try:
        at = estimate(place, values)
    except Unknown:
        return False  # the case does not change at any real x
    lower, upper = (estimate(end, values) for end in (of.support.lower, of.support.upper))

    def cdf(x: Any) -> Any:
        if not lower < x < upper:
            return int(x >= upper)
        return estimate(of.formula("cdf"), {**values, of.variables[0]: x})

    nearer = abs(cdf(at + _NEARER) - cdf(at - _NEARER))
    # A steep rise, unlike a jump, is less over a shorter distance.
    return bool(nearer > _NEGLIGIBLE and nearer > abs(cdf(at + _NEAR) - cdf(at - _NEAR)) / 2)


def _changes(formula: Node, x: str) -> Iterator[Node | None]:
    """Each x at which the formula may be discontinuous. None stands for some that are not known."""
    for node in (each for each in tree.walk(formula) if x in each.free):
        if node.op in ("floor", "ceil"):
            yield None
        elif node.op in SIGNS or node.op in ("sign", "abs"):
            gap = tree.subtract(*node.args) if node.op in SIGNS else node.args[0]
            for place in solutions(gap, ZERO, x):
                yield place if place and place.free <= formula.free else None


def solutions(node: Node, target: Node, x: str) -> Iterator[Node | None]:
    """Where the node has the target value, by undoing it one layer at a time."""
    moving = [arg for arg in node.args if x in arg.free]
    others = [arg for arg in node.args if x not in arg.free]
    inner: list[Node] = []
    match node.op, moving:
        case "symbol", _:
            yield target
            return
        case "add", [_]:
            inner = [tree.subtract(target, tree.add(*others))]
        case "mul", [_]:
            inner = [ZERO if target is ZERO else tree.mul(target, invert(tree.mul(*others)))]
        case "pow", [base] if base is node.args[0]:
            root = call("pow", target, invert(others[0]))
            inner = [root, negate(root)]
        case "pow", [_]:
            inner = [tree.mul(call("log", target), invert(call("log", others[0])))]
        case op, _ if op in _INVERSES:
            inner = [call(_INVERSES[op], target)]
        case "sqrt", _:
            inner = [tree.mul(target, target)]
        case "abs", _:
            inner = [target, negate(target)]
        case _:
            yield None
    for each in inner:
        yield from solutions(moving[0], each, x)
