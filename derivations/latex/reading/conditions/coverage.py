"""Whether the conditions of cases leave no point out, and whether they overlap.

Both are decided by trying each way in which the sides that are compared can be ordered. Pairs of
sides are taken as independent, but for one side against several numbers. That can overlook that
conditions cover every point, or are disjoint, but never says so wrongly.
"""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product

from ogive.derivations.language.vocabulary import SIGNS
from ogive.derivations.latex.reading.fragments import Fragment

_MOST_PAIRS = 8
_MIRRORED = str.maketrans("<>", "><")

Pair = tuple[Fragment, Fragment]
Ordering = Mapping[Pair, int]  # the sign of the first side less the second


@dataclass(frozen=True)
class Link:
    """One comparison of a condition."""

    left: Fragment
    sign: str
    right: Fragment

    @property
    def mirrored(self) -> "Link":
        return Link(self.right, self.sign.translate(_MIRRORED), self.left)

    @property
    def pair(self) -> Pair:
        """The sides in a fixed order, with any number last."""
        first, second = sorted((self.left, self.right), key=lambda s: (is_number(s), s.text))
        return first, second

    def holds(self, ordering: Ordering) -> bool:
        order = ordering[self.pair]
        return (order if self.pair[0] == self.left else -order) in SIGNS[self.sign]


Options = Sequence[Sequence[Link]]  # all the links of some option must hold


def is_number(value: Fragment) -> bool:
    return re.fullmatch(r"-?(\d{1,20}(/[1-9]\d{0,20})?|\d{0,20}\.\d{1,20})", value.text) is not None


def is_exhaustive(
    options: Options, is_evident: Callable[[Link], bool], is_whole: Callable[[Fragment], bool]
) -> bool:
    open_links = [[link for link in option if not is_evident(link)] for option in options]
    pairs = {link.pair for option in open_links for link in option}
    orders = {pair: _possible_orders(pair, is_evident) for pair in pairs}
    return len(pairs) <= _MOST_PAIRS and all(
        _holds(open_links, ordering) for ordering in _orderings(orders, is_whole)
    )


def are_disjoint(first: Options, second: Options) -> bool:
    """Whether two conditions share at most the end of a range."""
    both = [[[_strict(link) for link in option] for option in each] for each in (first, second)]
    orders = {link.pair: (-1, 0, 1) for each in both for option in each for link in option}
    return len(orders) <= _MOST_PAIRS and not any(
        all(_holds(each, ordering) for each in both)
        for ordering in _orderings(orders, lambda value: False)
    )


def _strict(link: Link) -> Link:
    return replace(link, sign={"<=": "<", ">=": ">"}.get(link.sign, link.sign))


def _holds(options: Options, ordering: Ordering) -> bool:
    return any(all(link.holds(ordering) for link in option) for option in options)


def _possible_orders(pair: Pair, is_evident: Callable[[Link], bool]) -> list[int]:
    links = (Link(pair[0], sign, pair[1]) for sign in ("<", "<=", ">", ">="))
    known = [SIGNS[link.sign] for link in links if is_evident(link)]
    return [order for order in (-1, 0, 1) if all(order in each for each in known)]


def _orderings(
    orders: Mapping[Pair, Sequence[int]], is_whole: Callable[[Fragment], bool]
) -> Iterator[Ordering]:
    subjects = {first: is_whole(first) for first, second in orders if is_number(second)}
    for chosen in product(*orders.values()):
        ordering = dict(zip(orders, chosen, strict=True))
        if all(_has_room(subject, whole, ordering) for subject, whole in subjects.items()):
            yield ordering


def _has_room(subject: Fragment, is_whole: bool, ordering: Ordering) -> bool:
    """Whether some value of `subject` lies as the ordering says against all the numbers."""
    numbers: dict[int, set[Fraction]] = {-1: set(), 0: set(), 1: set()}
    for (first, second), order in ordering.items():
        if first == subject and is_number(second):
            numbers[order].add(Fraction(second.text))
    lower, upper = max(numbers[1], default=-math.inf), min(numbers[-1], default=math.inf)
    if numbers[0]:
        return len(numbers[0]) == 1 and lower < min(numbers[0]) < upper
    return (math.floor(lower) + 1 if is_whole and numbers[1] else lower) < upper
