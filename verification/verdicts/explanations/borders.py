"""The simplest conditions that are true at some points and false at others.

A formula that is right up to where its quantity stops existing has a pole there, so one of its
own parts passes through 0 or 1. Such parts are compared first, then plain sums and products.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache, reduce
from itertools import combinations
from operator import or_

import numpy as np
from numpy.typing import NDArray

from ogive.derivations.language import tree
from ogive.derivations.language.tree import ONE, ZERO, Node, call, number, symbol
from ogive.derivations.papers.claims import Claim
from ogive.derivations.papers.definitions import generics_in
from ogive.verification.evaluation.derivatives import factors_of, linear, raised
from ogive.verification.evaluation.summands import is_series
from ogive.verification.evaluation.values import evaluate
from ogive.verification.numerics.balls import as_fraction, real
from ogive.verification.numerics.effort import Effort
from ogive.verification.numerics.outcomes import NoValue
from ogive.verification.sampling.edges import ORDERS
from ogive.verification.verdicts.trials import Trial

_CONSTANTS = "0 1 -1 2 3 4 1/2 -1/2 -2 -3 -4 5 6 8"
_MAX_PARTS, _MAX_PART_SIZE, _MAX_NAMES, _MAX_RATES = 80, 30, 7, 6
_MAX_CLAUSES, _MAX_RIVALS = 3, 60
_PLAIN = 2.2  # the cost of comparing a variable with a constant or another variable
_ELEMENTARY = {"symbol", "number", "add", "mul", "pow", "sqrt", "exp", "log", "abs", "generic"}
_STRAY, _MAX_COST = 2, 9
_NOT_NUMBERS = {*ORDERS, "=", "!=", "and", "or", "vector", "inf", "rounded"}

# A condition, with its cost and a bit for each point at which it is false.
_Option = tuple[float, Node, int]
_Pair = tuple[int, ...]


class Borders:
    """The conditions that could bound a claim. A cost is roughly a length in symbols.

    They are written over any general baselines, which `particular` replaces by those tried.
    """

    def __init__(self, claim: Claim, particular: Callable[[Node], Node]) -> None:
        names = [variable.name for variable in claim.variables if variable.length is None]
        self._costs: dict[Node, float] = {}
        for term, cost in sorted(_terms(claim, names), key=lambda each: each[1]):
            if not generics_in(particular(term)):
                self._costs.setdefault(term, cost)
        self._value = cache(lambda term, trial: _value(particular(term), trial))

    def simplest(self, inside: Sequence[Trial], outside: Sequence[Trial]) -> tuple[Node, ...]:
        """Conditions that are all true inside and never all true outside, if any are found.

        A few stray points inside may be left out, at a cost: just past a border, divergence can
        set in too far out to be seen.
        """
        options, everywhere = self._options(inside, outside), (1 << len(outside)) - 1
        rivals = _undominated(sorted(options, key=_cost))[:_MAX_RIVALS]
        covers = [
            chosen
            for count in range(1, _MAX_CLAUSES + 1)
            for chosen in combinations(rivals, count)
            if reduce(or_, (misses for _, _, misses in chosen)) == everywhere
        ]
        best = min(covers, key=lambda chosen: _cost(*chosen), default=())
        return tuple(condition for _, condition, _ in best) if _cost(*best) <= _MAX_COST else ()

    def _options(self, inside: Sequence[Trial], outside: Sequence[Trial]) -> Iterator[_Option]:
        """Comparisons, and pairs of plain ones, that are false outside and seldom inside."""
        terms, costs = list(self._costs), np.array(list(self._costs.values()))
        values = np.array([[self._value(t, each) for each in (*outside, *inside)] for t in terms])
        misses = ~(values[:, None] > values)
        out, strays = misses[..., : len(outside)], misses[..., len(outside) :].sum(axis=2)
        varies = np.array([bool(term.free) for term in terms])
        is_telling = out.any(axis=2) & (varies[:, None] | varies) & ~np.eye(len(terms), dtype=bool)
        prices = costs[:, None] + costs

        def comparison(pair: _Pair) -> Node:
            return call(">", terms[pair[0]], terms[pair[1]])

        usable = np.argwhere(is_telling & (strays <= len(inside) / 8))
        cheapest: dict[int, tuple[float, _Pair]] = {}
        for pair in map(tuple, usable):
            option = prices[pair] + _STRAY * strays[pair], pair
            bits = _bits(out[pair])
            cheapest[bits] = min(option, cheapest.get(bits, option))
        yield from ((cost, comparison(pair), bits) for bits, (cost, pair) in cheapest.items())

        plain = map(tuple, np.argwhere(is_telling & (prices <= _PLAIN) & (strays > 0)))
        for (a, first), (b, second) in combinations([(p, _bits(misses[p])) for p in plain], 2):
            count, both = divmod(first & second, 1 << len(outside))
            if both and count.bit_count() <= len(inside) / 8:
                cost = prices[a] + prices[b] + 1 + _STRAY * count.bit_count()
                yield cost, call("or", comparison(a), comparison(b)), both


def _bits(flags: NDArray[np.bool_]) -> int:
    return int.from_bytes(np.packbits(flags, bitorder="little").tobytes(), "little")


def _cost(*options: _Option) -> float:
    return sum(cost for cost, _, _ in options)


def _undominated(options: list[_Option]) -> list[_Option]:
    """Those that exclude something more than each cheaper one does."""
    kept: list[_Option] = []
    for option in options:
        if all(option[2] & ~misses for _, _, misses in kept):
            kept.append(option)
    return kept


def _value(term: Node, trial: Trial) -> float:
    try:
        return float(as_fraction(real(evaluate(term, trial.point, Effort(24, 5000), 256))))
    except (NoValue, OverflowError):
        return math.nan


def _terms(claim: Claim, names: list[str]) -> Iterator[tuple[Node, float]]:
    for rank, text in enumerate(_CONSTANTS.split()):
        yield number(Fraction(text)), 0.5 + rank / 20
    variables = list(map(symbol, names))
    parts = list(dict.fromkeys(_parts(claim, set(names))))[:_MAX_PARTS]
    for part in parts:
        ops = [node.op for node in tree.walk(part)]
        yield part, 1.2 + len(ops) / 50 + sum(op not in _ELEMENTARY for op in ops)
    # A tail is a rate or an exponent of the density, raised to some power.
    for rate in list(dict.fromkeys(_rates(claim, set(names))))[:_MAX_RATES]:
        yield from (
            (tree.mul(v, rate), 2.4) for v in variables[:_MAX_NAMES] if not v.free & rate.free
        )
    yield from ((v, 1) for v in variables)
    for v in variables[:_MAX_NAMES]:
        yield from ((each, 1.5) for each in (tree.negate(v), call("abs", v)))
        for step in (ONE, number(2)):
            yield from ((each, 2) for each in (tree.add(v, step), tree.mul(step, v)))
    for pair in combinations(variables[:_MAX_NAMES], 2):
        yield from ((combine(*pair), 2) for combine in (tree.mul, tree.add))
    for triple in combinations(variables[: _MAX_NAMES - 2], 3):
        yield tree.mul(*triple), 3


def _parts(claim: Claim, names: set[str]) -> Iterator[Node]:
    """Small closed parts of the claim, the printed side first."""
    sides = [side for relation in claim.relations for side in reversed(relation.args)]
    ratios = []
    for series in filter(is_series, list(tree.walk(*sides))):
        term, first, _ = series.args
        ratios += [call("abs", _ratio(term, index)) for index in series.bound]
        sides.append(tree.substitute(term, dict.fromkeys(series.bound, first)))
    for node in tree.walk(*ratios, *sides):
        constant = [arg for arg in node.args if arg.free <= names]
        is_partly_constant = node.op in ("add", "mul") and len(constant) > 1
        part = node.with_args(*constant) if is_partly_constant else node
        if part.free and part.free <= names and _is_plain(part):
            yield part


def _rates(claim: Claim, names: set[str]) -> Iterator[Node]:
    """The a of u^a and of exp(-a*u), where u varies within an integral or a sum."""
    for node in tree.walk(*claim.relations):
        if node.op in ("pow", "exp") and not node.free <= names:
            factors = factors_of(node.args[-1])
            rate = tree.mul(*(each for each in factors if each.free and each.free <= names))
            if rate.op == "symbol" and node.op == "pow":  # as in a CDF, whose density has one less
                yield tree.subtract(rate, ONE)
            elif rate.args and _is_plain(rate):
                yield rate


def _is_plain(part: Node) -> bool:
    nodes = list(tree.walk(part))
    is_numeric = not any(node.bound or node.op in _NOT_NUMBERS for node in nodes)
    return is_numeric and len(nodes) <= _MAX_PART_SIZE


def _ratio(term: Node, index: str) -> Node:
    """The ratio of successive terms, as far as plain powers of the index show it."""
    match term:
        case Node("mul", factors):
            return tree.mul(*(_ratio(factor, index) for factor in factors))
        case Node("pow", (base, exponent)) if index not in exponent.free:
            inner = _ratio(base, index)
            return ONE if inner is ONE else raised(inner, exponent)
        case Node("pow", (base, exponent)) if index not in base.free:
            slope, _ = linear(exponent, index) or (ZERO, ZERO)
            return raised(base, slope)
        case Node("exp", (exponent,)) if index in exponent.free:
            slope, _ = linear(exponent, index) or (ZERO, ZERO)
            return call("exp", slope)
    return ONE
