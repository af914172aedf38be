"""A glance at a formula's values: is it a distribution, and is it the same as another?

These only settle how a document is read. They have no error bound, and no verdict rests on them.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from itertools import islice, pairwise
from typing import Any

from ogive.derivations.language import tree
from ogive.derivations.papers import estimates, loading
from ogive.derivations.papers.definitions import Definition
from ogive.derivations.papers.estimates import Unknown, Values
from ogive.derivations.papers.schema import DistributionTable, PaperTable

_DIGITS = 35
_DRAWS = 4
_STEP, _STEPS = 0.1, 45  # of a double-exponential rule, on each side of its middle
_MOST_TERMS = 150
_TOLERANCE = 0.02


def loaded(
    name: str, laws: Mapping[str, DistributionTable], define: Mapping[str, str]
) -> Definition:
    table = PaperTable(distributions=dict(laws), define=dict(define))
    return loading.read_paper(table, name, name).distributions[name]


def has_values(definition: Definition, *, series: bool = False) -> bool:
    """Whether it can be estimated: not with an integral, and with a series only sometimes."""
    binders = [node for node in tree.walk(_particular(definition).expression) if node.bound]
    is_finite = all(
        node.op in ("sum", "product", "diff") and (series or not tree.is_infinite(node.args[-1]))
        for node in binders
    )
    return is_finite and definition.kind in ("pdf", "pmf", "cdf", "sf")


def soundness(definition: Definition, tolerance: float = _TOLERANCE) -> Iterator[bool]:
    """Whether it is a distribution, at each of a few sets of parameters."""
    law = _particular(definition)
    for values in _draws(law):
        try:
            yield _is_sound(law, values, tolerance)
        except (Unknown, OverflowError):
            yield False


def are_same(first: Definition, second: Definition) -> bool:
    """Whether the second has the density of the first, where that has one."""
    one, other = _particular(first), _particular(second)
    agreements = []
    for values in _draws(one):
        with suppress(Unknown, OverflowError):
            ends = _ends(one, values)
            inner = [_mapped(*ends, t)[0] for t in (-0.9, -0.2, 0.6)]
            ours, theirs = (_density(each, values, one.is_discrete) for each in (one, other))
            pairs = [
                (ours(x), theirs(x)) for x in (_integers(*ends)[1:4] if one.is_discrete else inner)
            ]
            agreements += [abs(a - b) <= 1e-9 * abs(a) for a, b in pairs if abs(a) > 1e-9]
    return bool(agreements) and all(agreements)


def _particular(definition: Definition) -> Definition:
    return definition.instances[0].definition if definition.instances else definition


def _draws(law: Definition) -> Iterator[Values]:
    return islice(estimates.draws(law.parameters, law.given), _DRAWS)


def _formula(law: Definition, values: Values) -> Callable[[Any], Any]:
    return estimates.function_of("x", law.expression, values, _DIGITS)


def _density(law: Definition, values: Values, is_discrete: bool) -> Callable[[Any], Any]:
    formula = _formula(law, values)
    if law.kind in ("pdf", "pmf"):
        return formula
    step, sign = 1 if is_discrete else estimates.power_of_ten(-14), 1 if law.kind == "cdf" else -1
    return lambda x: sign * (formula(x) - formula(x - step)) / step


def _ends(law: Definition, values: Values) -> tuple[Any, Any]:
    lower, upper = (
        estimates.estimate(end, values) for end in (law.support.lower, law.support.upper)
    )
    if lower > upper:
        raise Unknown
    return lower, upper


def _integers(lower: Any, upper: Any) -> range:
    first = int(max(lower, -_MOST_TERMS))
    return range(first, int(min(upper, max(first, 0) + _MOST_TERMS)) + 1)


def _mapped(lower: Any, upper: Any, t: float) -> tuple[Any, Any]:
    """The point of the support that a real t stands for, and the slope of that map."""
    odds, speed = math.exp(math.sinh(t)), math.cosh(t)
    match math.isinf(lower), math.isinf(upper):
        case True, True:
            return odds - 1 / odds, (odds + 1 / odds) * speed
        case False, True:
            return lower + odds, odds * speed
        case True, False:
            return upper - 1 / odds, speed / odds
    width = upper - lower
    point = lower + width / (1 + 1 / odds) if t < 0 else upper - width / (1 + odds)
    return point, width * odds / (1 + odds) ** 2 * speed


def _is_sound(law: Definition, values: Values, tolerance: float) -> bool:
    formula, ends = _formula(law, values), _ends(law, values)
    if law.kind in ("cdf", "sf"):
        far = min(ends[1], 10**5)
        spread = [_mapped(*ends, t / 2)[0] for t in range(-9, 10)]
        spread += [ends[1]] * law.support.upper_closed
        levels = list(map(formula, [*_integers(*ends)[:20], far] if law.is_discrete else spread))
        levels = levels if law.kind == "cdf" else [1 - each for each in levels]
        starts = levels[0] > 1e-30 if law.is_discrete else abs(levels[0]) < 0.1
        starts = starts or (law.support.lower_closed and not law.is_discrete and levels[0] > 0)
        return bool(
            starts and abs(levels[-1] - 1) < 0.1 and all(b > a - 1e-20 for a, b in pairwise(levels))
        )
    total = mass = 0.0
    for mass in _masses(formula, ends) if not law.is_discrete else map(formula, _integers(*ends)):
        total += float(mass)
        if mass < -1e-20 or total > 1 + tolerance:
            return False
        if law.is_discrete and total > 1 - tolerance and 0 < mass < 1e-5:
            break
    tail = 5 * _MOST_TERMS * mass if law.is_discrete and math.isinf(ends[1]) else 0
    return bool(total > 1 - tolerance - tail)


def _masses(density: Callable[[Any], Any], ends: tuple[Any, Any]) -> Iterator[Any]:
    """The terms of the integral, outwards on each side until they have died away."""
    for steps in (range(_STEPS), range(-1, -_STEPS, -1)):
        largest = 0
        for k in steps:
            x, slope = _mapped(*ends, k * _STEP)
            try:
                mass = density(x) * slope * _STEP
            except Unknown:
                mass = math.inf
            if math.isinf(mass) and abs(k) < _STEPS / 3:
                raise Unknown
            if math.isinf(mass) or (0 <= mass < 1e-7 * largest and largest > 1e-3):
                break  # far out, digits may have run short
            largest = max(largest, mass)
            yield mass
