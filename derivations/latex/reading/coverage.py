"""Whether the conditions of `cases` leave no point out, so that the last is "otherwise"."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product

from ogive.derivations.language.vocabulary import SIGNS
from ogive.derivations.latex.reading.fragments import Fragment

_MOST_PAIRS = 8


@dataclass(frozen=True)
class Link:
    """One comparison of a condition."""

    left: Fragment
    sign: str
    right: Fragment

    @property
    def pair(self) -> frozenset[str]:
        return frozenset([self.left.text, self.right.text])

    def holds(self, order: int) -> bool:
        """`order` compares the side that is first in the alphabet with the other."""
        return (order if self.left.text < self.right.text else -order) in SIGNS[self.sign]


def is_exhaustive(options: Sequence[Sequence[Link]], is_evident: Callable[[Link], bool]) -> bool:
    """Whether all the links of some option hold, however each pair of sides is ordered.

    Pairs are taken as independent. That can refuse conditions which do cover every point, but
    never accepts any that do not.
    """
    open_links = [[link for link in option if not is_evident(link)] for option in options]
    pairs = list({link.pair for option in open_links for link in option})
    if len(pairs) > _MOST_PAIRS:
        return False
    for orders in product((-1, 0, 1), repeat=len(pairs)):
        order = dict(zip(pairs, orders, strict=True))
        if not any(all(link.holds(order[link.pair]) for link in option) for option in open_links):
            return False
    return True
