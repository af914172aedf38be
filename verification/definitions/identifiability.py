"""Can the parameters be told apart, and if not, which combinations of them can?

The test is local: the rank of the Jacobian of the CDF, at many values of x, by the real
parameters. It does not see a symmetry such as the exchange of two rates.
"""

import random
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations

import mpmath

from ogive.derivations.language import tree
from ogive.derivations.language.reader import Reader
from ogive.derivations.language.tree import Node, call, symbol
from ogive.derivations.papers.definitions import LEVEL, Definition
from ogive.derivations.symbolic.printing import formula_text
from ogive.derivations.symbolic.to_sympy import Translator
from ogive.verification.definitions.validity import about
from ogive.verification.evaluation.derivatives import linear, raised
from ogive.verification.evaluation.values import evaluate
from ogive.verification.numerics.balls import (
    Number,
    as_mpf,
    exact,
    finite,
    magnitude,
    real,
    uncertainty,
)
from ogive.verification.numerics.effort import Effort
from ogive.verification.numerics.outcomes import Imprecise, NoValue, OutOfTime
from ogive.verification.sampling.draws import Style
from ogive.verification.sampling.edges import comparisons
from ogive.verification.sampling.points import Point, Recipe, Sampler, is_real

_POINTS = 3
_BITS = 160
# A singular value this small beside the largest is zero; the entries are far better than that.
_NEGLIGIBLE = mpmath.mpf(2) ** -110


@dataclass(frozen=True)
class Identifiability:
    """`combinations` stand in for the `entangled` parameters, each as its text and its tree.

    `rank` is how many real numbers the data can determine, out of `count`, at the vector
    lengths that were tried.
    """

    identifiable: bool | None
    rank: int = 0
    count: int = 0
    entangled: tuple[str, ...] = ()
    combinations: tuple[tuple[str, Node], ...] = ()


@dataclass(frozen=True)
class _Blindness:
    """At one point, a basis of the directions in which the parameters can move unseen."""

    point: Point
    parameters: list[Node]
    directions: list[list[mpmath.mpf]]


def identify(definition: Definition, seed: int = 0, seconds: float = 20) -> Identifiability:
    deadline = time.thread_time() + seconds
    sampler = Sampler(about(definition, observed=True), seed)
    found: list[_Blindness] = []
    with mpmath.workprec(2 * _BITS):
        try:
            for _ in range(3 * _POINTS):
                blindness = _blindness(definition, sampler, deadline)
                # Full rank anywhere is full rank nearly everywhere.
                if blindness and not blindness.directions:
                    count = len(blindness.parameters)
                    return Identifiability(True, count, count)
                if blindness:
                    found.append(blindness)
                if len(found) == _POINTS:
                    return _explained(definition, found, deadline)
        except OutOfTime:
            pass
    return Identifiability(None)


def _blindness(of: Definition, sampler: Sampler, deadline: float) -> _Blindness | None:
    # A few trials of a discrete law leave too few values to tell anything apart.
    size = Style.HUGE if of.is_discrete else Style.FEW
    integers = {each.name: size for each in of.parameters if each.domain.integer}
    point = sampler.draw(Recipe(styles=integers))
    if point is None:
        return None
    parameters = list(_scalars(of, point))
    if not parameters:
        return _Blindness(point, [], [])
    try:
        rows = [_gradient(end, parameters, point, deadline) for end in _landmarks(of)]
        for at in _places(of, sampler, point, 2 * len(parameters) + 4):
            rows.append(_gradient(of.expression, parameters, at, deadline))
    except NoValue:
        return None
    return _Blindness(point, parameters, _null_space(rows)) if len(rows) > len(parameters) else None


def _landmarks(of: Definition) -> Iterator[Node]:
    """The ends of the support and the changes of case, which data show as surely as a slope."""
    if of.is_discrete:
        return
    argument = LEVEL if of.kind == "quantile" else of.variables[0]
    names = {parameter.name for parameter in of.parameters}
    places = [] if of.kind == "quantile" else [of.support.lower, of.support.upper]
    for test in comparisons(of.expression):
        slope, offset = linear(tree.subtract(*test.args), argument) or (tree.ZERO, tree.ZERO)
        places += [] if slope is tree.ZERO else [tree.mul(offset, tree.invert(slope))]
    # An end that may be infinite has no slope there, and the formula itself shows its parameters.
    finite_places = (place for place in places if tree.INFINITY not in tree.walk(place))
    yield from (place for place in finite_places if place.free and place.free <= names)


def _scalars(of: Definition, point: Point) -> Iterator[Node]:
    for parameter in filter(is_real, of.parameters):
        name = symbol(parameter.name)
        if parameter.length is None:
            yield name
        else:
            positions = range(1, len(point[parameter.name]) + 1)
            yield from (call("element", name, tree.number(k)) for k in positions)


def _places(of: Definition, sampler: Sampler, point: Point, count: int) -> Iterator[Point]:
    """The same parameters, with x spread over the distribution."""
    if of.kind == "quantile":
        levels = (Fraction(2 * k + 1, 2 * count + 1) for k in range(count))
        yield from ({**point, LEVEL: exact(level)} for level in levels)
    elif of.is_discrete:  # quantiles would repeat
        (name,) = of.variables
        nearby = ({**point, name: point[name] + step} for step in range(-count, count))
        yield from filter(sampler.admits, nearby)
    else:
        yield from _quantiles(of, sampler, point, count)


def _quantiles(of: Definition, sampler: Sampler, point: Point, count: int) -> Iterator[Point]:
    generator = random.Random(0)
    for k in range(count):
        levels = [(k + 0.5) / count, *(generator.uniform(0.1, 0.9) for _ in of.variables[1:])]
        moved = sampler.reobserved(point, dict(zip(of.variables, levels, strict=True)))
        if moved:
            yield moved


def _gradient(formula: Node, by: Sequence[Node], point: Point, deadline: float) -> list[mpmath.mpf]:
    def slope_by(parameter: Node) -> Number:
        derivative = Reader.differentiate(formula, parameter)
        return real(finite(evaluate(derivative, point, Effort(_BITS, 2e6, deadline), 2048)))

    slopes = list(map(slope_by, by))
    scale = max(map(magnitude, slopes))
    if scale > -1000 and max(map(uncertainty, slopes)) > scale - _BITS + 24:
        raise Imprecise("a derivative is not known well enough")
    return [as_mpf(slope) if scale > -1000 else mpmath.mpf(0) for slope in slopes]


def _null_space(rows: list[list[mpmath.mpf]]) -> list[list[mpmath.mpf]]:
    size = len(rows[0])
    scaled = [[entry / (mpmath.norm(row) or 1) for entry in row] for row in rows]
    padding = [[0] * size] * max(0, size - len(rows))
    _, values, right = mpmath.svd_r(mpmath.matrix(scaled + padding))
    return [list(right[k, :]) for k in range(size) if values[k] <= _NEGLIGIBLE * values[0]]


def _explained(of: Definition, found: list[_Blindness], deadline: float) -> Identifiability:
    first = found[0]
    found = [each for each in found if each.parameters == first.parameters]
    moving = [
        parameter
        for k, parameter in enumerate(first.parameters)
        if any(abs(direction[k]) > mpmath.sqrt(_NEGLIGIBLE) for direction in first.directions)
    ]
    wanted = len(moving) - len(first.directions)
    chosen: list[Node] = []
    gradients: list[list[mpmath.mpf]] = []
    for candidate in _candidates(of, moving, first):
        if len(chosen) == wanted:
            break
        try:
            slopes = [_gradient(candidate, each.parameters, each.point, deadline) for each in found]
        except NoValue:
            continue
        is_seen = all(
            abs(mpmath.fdot(slope, direction)) <= mpmath.sqrt(_NEGLIGIBLE) * mpmath.norm(slope)
            for slope, each in zip(slopes, found, strict=True)
            for direction in each.directions
        )
        own = [slope for slope, p in zip(slopes[0], first.parameters, strict=True) if p in moving]
        if is_seen and any(own) and len(_null_space([*gradients, own])) < len(moving) - len(chosen):
            chosen.append(candidate)
            gradients.append(own)
    translate = Translator(about(of).variables)
    return Identifiability(
        identifiable=False,
        rank=len(first.parameters) - len(first.directions),
        count=len(first.parameters),
        entangled=tuple(
            dict.fromkeys((p if p.op == "symbol" else p.args[0]).label for p in moving)
        ),
        combinations=tuple((formula_text(translate(node)), node) for node in chosen),
    )


def _candidates(of: Definition, moving: list[Node], at: _Blindness) -> Iterator[Node]:
    """Parts of the definition that are free of x, and then simple ways to put those together."""
    names = {parameter.name for parameter in of.parameters}
    entangled = set[str]().union(*(each.free for each in moving))
    parts = dict.fromkeys(moving)
    for node in tree.walk(of.expression, of.support.lower, of.support.upper):
        constant = [arg for arg in node.args if arg.free and arg.free <= names]
        if node.op in ("add", "mul") and len(constant) > 1:
            constant.insert(0, node.with_args(*constant))
        for part in constant:
            is_vector = part.op == "symbol" and isinstance(at.point[part.label], tuple)
            if not is_vector and not part.free.isdisjoint(entangled):
                parts[_unsigned(part)] = None
    ordered = sorted(parts, key=lambda part: len(list(tree.walk(part))))[:24]
    yield from ordered

    others = [symbol(p.name) for p in of.parameters if p.length is None and p.name not in entangled]
    powers = [tree.ONE, tree.MINUS_ONE, *(tree.number(Fraction(k)) for k in (2, -2, "1/2", "-1/2"))]
    powers += [sign(other) for other in others for sign in (tree.add, tree.negate)]
    pairs = [(a, b) for a, b in combinations(ordered[:10], 2) if a.free != b.free]
    for a, b in pairs:
        yield from (
            tree.mul(a, b),
            tree.mul(a, tree.invert(b)),
            tree.add(a, b),
            tree.subtract(a, b),
        )
    for power in powers[2:]:
        for a, b in pairs:
            yield from (tree.mul(a, raised(b, power)), tree.mul(b, raised(a, power)))
    for triple in combinations(ordered[:8], 3):
        yield tree.mul(*triple)
        for k in range(3):
            yield tree.mul(*triple[:k], *triple[k + 1 :], tree.invert(triple[k]))


def _unsigned(node: Node) -> Node:
    return tree.mul(*(arg for arg in node.args if arg.op != "number")) if node.op == "mul" else node
