"""Where a script splits its integrals: at the places where the verifier found their mass."""

import math
from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise

from ogive.derivations.language import tree
from ogive.derivations.language.tree import Node
from ogive.verification.evaluation.values import cut_points
from ogive.verification.numerics.outcomes import NoValue, OutOfWork
from ogive.verification.sampling.points import Point

_MOST_CUTS = 24


def of(relations: Sequence[Node], point: Point) -> list[str]:
    """The cuts of each integral that can be taken as it stands, as short decimals."""
    found: set[float] = set()
    for node in tree.walk(*relations):
        if node.op in ("integral", "expectation", "argmax") and node.free.issubset(point):
            with suppress(NoValue, OutOfWork):
                body, lower, upper = node.args
                found.update(map(float, cut_points(body, node.bound[0], lower, upper, point)))
    cuts = sorted({float(f"{cut:.13g}") for cut in found if math.isfinite(cut)})
    return list(dict.fromkeys(_shortened(cut, cuts) for cut in _thinned(cuts)))


def _thinned(cuts: Sequence[float]) -> list[float]:
    """Those between even gaps are dropped first, since a sudden change marks a narrow feature."""
    kept = list(cuts)
    while len(kept) > _MOST_CUTS:
        gaps = [right - left for left, right in pairwise(kept)]
        evenness = [min(pair) / max(pair) for pair in pairwise(gaps)]
        del kept[1 + evenness.index(max(evenness))]
    return kept


def _shortened(cut: float, cuts: Sequence[float]) -> str:
    gap = min((abs(cut - other) for other in cuts if other != cut), default=abs(cut))
    texts = (f"{cut:.{digits}g}" for digits in range(2, 18))
    return next(text for text in texts if abs(float(text) - cut) <= gap / 20)
