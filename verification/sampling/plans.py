"""Which kinds of point to try for a claim.

Convenient points hide faults: a = 1 hides a stray factor a, and integer exponents hide a
divergence. But nested series are quick and precise only where most of their exponents are
integers or large. So a plan mixes both.
"""

import random
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import cycle, filterfalse

from ogive.derivations.language import tree
from ogive.derivations.language.domains import Variable
from ogive.derivations.language.tree import Node
from ogive.derivations.papers.claims import Claim
from ogive.verification.evaluation.summands import GAMMAS, is_series
from ogive.verification.sampling.draws import DOWNWARD, FAR, SPREAD, UPWARD, Style
from ogive.verification.sampling.edges import Edge, comparisons, is_dear, steps
from ogive.verification.sampling.points import Recipe, is_real

_LEVELS = (0.3, 0.8, 0.02, 0.98, 0.6, 1e-6, 0.1, 1 - 1e-6, 0.9, 1e-3, 0.999)
_FAR_LEVELS = (Fraction(1, 10**30), Fraction(1, 10**12))
_MAX_THRESHOLDS = 8
_CLOSENESS = (Fraction(1, 10**7), Fraction(1, 10**4))

# Ever less extreme forms of one far point, to be tried until one can be evaluated.
Ladder = list[Recipe]


def nodes_of(claim: Claim) -> list[Node]:
    return list(tree.walk(*claim.relations))


def has_series(claim: Claim) -> bool:
    return any(map(is_series, nodes_of(claim)))


def has_inequality(claim: Claim) -> bool:
    return any(relation.op != "=" for relation in claim.relations)


def has_printed_limit(claim: Claim) -> bool:
    """Those that Ogive takes itself, to weigh an atom, have a private name."""
    limits = (node for node in nodes_of(claim) if node.op == "limit")
    return any(not name.rstrip("_").endswith("'") for node in limits for name in node.bound)


def is_complex(claim: Claim) -> bool:
    return Node("I") in nodes_of(claim)


def has_nested_series(claim: Claim) -> bool:
    series = filter(is_series, nodes_of(claim))
    return any(len(s.bound) > 1 or any(map(is_series, tree.walk(s.args[0]))) for s in series)


def has_nested_integrals(claim: Claim) -> bool:
    def integrals(root: Node) -> Iterator[Node]:
        return (node for node in tree.walk(root) if node.op in ("integral", "expectation"))

    outer = (node for relation in claim.relations for node in integrals(relation))
    return any(node.bound[0] in inner.free for node in outer for inner in integrals(node.args[0]))


def dearness(claim: Claim) -> int:
    """A guess at how long it takes to judge, for comparing claims."""
    nodes = nodes_of(claim)
    sums = sum(len(node.bound) for node in nodes if is_series(node))
    integrals = sum(node.op in ("integral", "expectation") for node in nodes)
    return (2 * sums + integrals + 8 * has_nested_integrals(claim)) * (len(claim.instances) or 1)


def exponents(claim: Claim) -> list[str]:
    """The real variables that decide whether, and how soon, a series ends."""
    names = set[str]()
    for series in filter(is_series, nodes_of(claim)):
        inner = list(tree.walk(series))
        indices = {name for node in inner if node.op == "sum" for name in node.bound}
        for node in inner:
            if node.op in (*GAMMAS, "factorial", "Beta") and not node.free.isdisjoint(indices):
                names |= node.free
    return [v.name for v in claim.variables if v.name in names and is_real(v)]


def with_large(claim: Claim, exponent: str) -> Recipe:
    styles = dict.fromkeys(exponents(claim), Style.FEW) | {exponent: Style.LARGE}
    return Recipe(styles=styles, level=0.6)


def essential(claim: Claim) -> list[Recipe]:
    """The points that every run tries, the simplest first."""
    whole = dict.fromkeys(exponents(claim), Style.FEW)
    recipes = [
        Recipe(Style.SMALL, whole) if whole else Recipe(Style.WHOLE),
        Recipe(styles=whole, level=0.75),
    ]
    recipes.append(Recipe(level=0.4))
    recipes += [with_large(claim, name) for name in whole]
    recipes += [Recipe(Style.SMALL, level=0.7), Recipe(Style.BIG, whole, level=0.2)]
    if whole:
        recipes.append(Recipe(Style.WHOLE, level=0.9))
    if any(v.domain.lower_closed or v.domain.upper_closed for v in claim.variables):
        for style in (Style.LOWEST, Style.HIGHEST):
            closed = {
                v.name: style
                for v in claim.variables
                if v.domain.lower_closed or v.domain.upper_closed
            }
            recipes.append(Recipe(styles=closed | whole, level=0.55))
    names = {tree.symbol(variable.name) for variable in claim.variables}
    for node in nodes_of(claim):  # a case of its own, as in if(a = 1, ...), needs a point
        case = node.args[0] if node.op == "if" else node
        is_case = node.op == "if" and case.op in ("=", "!=")
        if (
            is_case
            and names.intersection(case.args)
            and case.free <= {v.name for v in claim.variables}
        ):
            recipes.append(Recipe(styles=whole, pinned=(tree.call("=", *case.args),)))
    return recipes


def further(claim: Claim, generator: random.Random) -> Iterator[Recipe]:
    """Endless points in which each variable runs through its sizes, in its own order."""
    names = [variable.name for variable in claim.variables]
    levels = cycle(_LEVELS)
    whole = exponents(claim)
    # An inequality with a threshold that is a little off is false only just inside it.
    conditions = _thresholds(claim, *claim.given) if has_inequality(claim) else []
    edges = cycle([each for test in conditions for each in (None, Edge(test))] or [None])
    while True:
        columns = {name: generator.sample(SPREAD, len(SPREAD)) for name in names}
        for row in range(len(SPREAD)):
            styles = {name: column[row] for name, column in columns.items()}
            if whole:  # one exponent at a time leaves the integers, except in every third row
                kept = whole if row % 3 == 2 else [generator.choice(whole)]
                styles |= {name: Style.FEW for name in whole if name not in kept}
            yield Recipe(styles=styles, level=next(levels), edge=next(edges))


def ladders(claim: Claim) -> Iterator[Ladder]:
    """Both sides of each threshold, each variable far out in turn, and then all at once."""
    plain = Recipe(styles=dict.fromkeys(exponents(claim), Style.FEW))
    sides = [side for relation in claim.relations for side in relation.args]
    for test in filterfalse(is_dear, _thresholds(claim, *sides)):
        for truth in (True, False):
            yield [replace(plain, edge=Edge(test, truth, each)) for each in _CLOSENESS]
    for test in _thresholds(claim, *claim.given):
        yield [replace(plain, edge=Edge(test, True, each)) for each in _CLOSENESS]

    lengths = set[str]().union(*(v.length.free for v in claim.variables if v.length))
    varying = [v for v in claim.variables if v.domain.lower is not v.domain.upper]
    for variable in varying:
        runs = [[Style.AMPLE]] if variable.name in lengths else [UPWARD, DOWNWARD]
        for styles in runs[: 1 if variable.domain.integer else 2]:
            for pinned in _signs(variable):
                changes = ({**plain.styles, variable.name: style} for style in styles)
                yield [Recipe(styles=each, pinned=pinned) for each in changes]
    if claim.observed:
        yield [replace(plain, level=level) for level in _FAR_LEVELS]
        yield [replace(plain, level=1 - level) for level in _FAR_LEVELS]
    together = [v.name for v in varying if v.name not in {*lengths, *claim.observed}]
    for styles in (UPWARD, DOWNWARD) if len(together) > 1 else ():
        yield [Recipe(styles=dict.fromkeys(together, style)) for style in styles]


def corners(claim: Claim, generator: random.Random) -> Iterator[Ladder]:
    """Endless points in which any of the variables may be far out."""
    for recipe in further(claim, generator):
        far = {name: generator.choice(FAR) for name in recipe.styles if generator.random() < 0.5}
        yield [replace(recipe, styles={**recipe.styles, **far})]


def _thresholds(claim: Claim, *formulas: Node) -> list[Node]:
    """The comparisons in the formulas that a point can be moved across."""
    names = {variable.name for variable in claim.variables}
    tests = (*comparisons(*formulas), *steps(*formulas))
    found = (test for test in tests if test.free and test.free <= names)
    return list(dict.fromkeys(found))[:_MAX_THRESHOLDS]


def _signs(variable: Variable) -> list[tuple[Node, ...]]:
    """Conditions that send a variable each way, if its domain has no end to start from."""
    ends = variable.domain.lower, variable.domain.upper
    if variable.length or not all(tree.INFINITY in tree.walk(end) for end in ends):
        return [()]
    return [(tree.call(op, tree.symbol(variable.name), tree.ZERO),) for op in "><"]
