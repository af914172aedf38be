"""Where a comparison changes its truth. A threshold that is a little off shows only there."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, pairwise

from ogive.derivations.language import tree
from ogive.derivations.language.tree import ZERO, Node, call
from ogive.verification.sampling.draws import Interval, short

ORDERS = ("<", "<=", ">", ">=")


@dataclass(frozen=True)
class Edge:
    """The place where `comparison` only just has the value `truth`, to a relative `closeness`."""

    comparison: Node
    truth: bool = True
    closeness: Fraction = Fraction(1, 2000)


def comparisons(*formulas: Node) -> Iterator[Node]:
    """Each comparison in the formulas, and each on which a function in them changes case."""
    for node in tree.walk(*formulas):
        if node.op in ORDERS:
            yield node
        elif node.op in ("abs", "sign"):
            yield call(">", node.args[0], ZERO)
        elif node.op in ("min", "max"):
            yield from (call(">", a, b) for a, b in combinations(node.args, 2))


def steps(*formulas: Node) -> Iterator[Node]:
    """Comparisons that change at the first steps of each floor and ceiling."""
    for node in tree.walk(*formulas):
        if node.op in ("floor", "ceil"):
            yield from (call(">", node.args[0], tree.number(level)) for level in (1, 2, 0))


def is_dear(comparison: Node) -> bool:
    """Whether each look at it takes an integral, a sum or a search."""
    return any(node.bound and node.op != "diff" for node in tree.walk(comparison))


def just_inside(
    meets: Callable[[Fraction], bool],
    values: Sequence[Fraction],
    interval: Interval,
    closeness: Fraction | None,
) -> Fraction | None:
    """A value that only just `meets`, between two of `values`; an integer if no `closeness`.

    The crossing taken is the nearest to the first of the values.
    """
    ordered = sorted(set(values))
    start = ordered.index(values[0])
    gaps = sorted(enumerate(pairwise(ordered)), key=lambda gap: abs(gap[0] + 0.5 - start))
    for _, (low, high) in gaps:
        if meets(low) != meets(high):
            inside, outside = (low, high) if meets(low) else (high, low)
            return _bisected(meets, inside, outside, interval, closeness)
    return None


def _bisected(
    meets: Callable[[Fraction], bool],
    inside: Fraction,
    outside: Fraction,
    interval: Interval,
    closeness: Fraction | None,
) -> Fraction:
    while True:
        middle = (inside + outside) / 2
        step = abs(inside - outside)
        if closeness is None:
            if step <= 1:
                return inside
            middle = Fraction(round(middle))
        elif step <= (width := closeness * max(interval.room(middle), closeness)) / 2:
            return short(inside + (width if inside > outside else -width), width)
        inside, outside = (middle, outside) if meets(middle) else (inside, middle)
