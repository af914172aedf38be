"""Integrals and roots that were found for one claim, kept for the others in this process.

Claims on one distribution meet the same references at the same seeded points, and so do the
readings and the repairs of one claim. A value that is found here is charged what it cost at first,
so that a verdict does not depend on what else a process has done.
"""

from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping
from typing import Any, TypeVar

from flint import ctx

from ogive.derivations.language.tree import Node, walk
from ogive.verification.numerics.balls import is_exact
from ogive.verification.numerics.effort import Effort

T = TypeVar("T")

_MOST = 20_000

_found: OrderedDict[Hashable, tuple[Any, float]] = OrderedDict()


def is_worth_sharing(binder: Node) -> bool:
    """With another binder inside, its cost would depend on what had been tabulated before."""
    is_dear = binder.op in ("integral", "expectation", "root", "inverse", "argmax")
    return is_dear and not any(node.bound or node.op == "noted" for node in walk(*binder.args))


def value(formula: Node, point: Mapping[str, Any], effort: Effort, compute: Callable[[], T]) -> T:
    """What `compute` makes of the formula at the point, with this effort."""
    values = [point[name] for name in sorted(formula.free)]
    if not all(is_exact(each) or isinstance(each, tuple) for each in values):
        return compute()
    # An effort that has not begun is tired at the same moment as any other of its size.
    size = None if effort.spent else effort.work
    key = (formula, str(values), ctx.prec, effort.goal, effort.hasty, effort.is_nested, size)
    if key in _found and (size or effort.can_afford(_found[key][1])):
        result: T
        result, price = _found[key]
        effort.spent += price
        return result
    before, result = effort.spent, compute()
    if size or effort.can_afford(0):  # otherwise it may have settled for less
        _found[key] = result, effort.spent - before
        if len(_found) > _MOST:
            _found.popitem(last=False)
    return result
