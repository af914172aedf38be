"""The simplest conditions that are true at some points and false at others.

A formula that is right up to where its quantity stops existing has a pole there, so one of its
own parts passes through 0 or 1. Such parts are compared first, then plain sums and products.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache, reduce
from itertools import combinations, permutations
from operator import or_

from ogive.derivations.language import tree
from ogive.derivations.language.tree import ONE, ZERO, Node, call, number, symbol
from ogive.derivations.papers.claims import Claim
from ogive.derivations.papers.definitions import generics_in
from ogive.verification.evaluation.derivatives import linear, raised
from ogive.verification.evaluation.summands import is_series
from ogive.verification.evaluation.values import evaluate
from ogive.verification.numerics.balls import as_fraction, real
from ogive.verification.numerics.effort import Effort
from ogive.verification.numerics.outcomes import NoValue
from ogive.verification.sampling.edges import ORDERS
from ogive.verification.verdicts.trials import Trial

_CONSTANTS = "0 1 -1 2 3 4 1/2 -1/2 -2 -3 -4 5 6 8"
_MAX_PARTS, _MAX_PART_SIZE, _MAX_NAMES = 80, 30, 7
_MAX_CLAUSES, _MAX_RIVALS = 3, 60
_PLAIN = 2.2  # the cost of comparing a variable with a constant or another variable
_ELEMENTARY = {"symbol", "number", "add", "mul", "pow", "sqrt", "exp", "log", "abs", "generic"}
_STRAY, _MAX_COST = 2, 9
_NOT_NUMBERS = {*ORDERS, "=", "!=", "and", "or", "vector", "inf", "rounded"}

# A condition, with its cost and a bit for each point at which it is false.
_Option = tuple[float, Node, int]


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
        options = list(self._comparisons([*outside, *inside]))
        plain = [option for option in options if option[0] <= _PLAIN]
        everywhere = (1 << len(outside)) - 1
        for (cost, first, misses), (more, second, others) in combinations(plain, 2):
            if misses > everywhere and others > everywhere and misses & others & everywhere:
                options.append((cost + more + 1, call("or", first, second), misses & others))

        usable = []
        for cost, condition, misses in options:
            strays = (misses >> len(outside)).bit_count()
            if misses & everywhere and strays <= len(inside) / 8:
                usable.append((cost + _STRAY * strays, condition, misses & everywhere))
        rivals = _undominated(sorted(usable, key=_cost))[:_MAX_RIVALS]
        covers = [
            chosen
            for count in range(1, _MAX_CLAUSES + 1)
            for chosen in combinations(rivals, count)
            if reduce(or_, (misses for _, _, misses in chosen)) == everywhere
        ]
        best = min(covers, key=lambda chosen: _cost(*chosen), default=())
        return tuple(condition for _, condition, _ in best) if _cost(*best) <= _MAX_COST else ()

    def _comparisons(self, trials: Sequence[Trial]) -> Iterator[_Option]:
        columns = {term: [self._value(term, trial) for trial in trials] for term in self._costs}
        for high, low in permutations(columns, 2):
            if high.free or low.free:
                pairs = enumerate(zip(columns[high], columns[low], strict=True))
                misses = sum(1 << k for k, (a, b) in pairs if not a > b)
                yield self._costs[high] + self._costs[low], call(">", high, low), misses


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
    for part in list(dict.fromkeys(_parts(claim, set(names))))[:_MAX_PARTS]:
        ops = [node.op for node in tree.walk(part)]
        yield part, 1.2 + len(ops) / 50 + sum(op not in _ELEMENTARY for op in ops)
    variables = list(map(symbol, names))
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
