"""Binders over the integers: recurrences, and the quantiles and mode of a discrete law."""

from collections.abc import Callable, Iterator
from functools import reduce
from itertools import count
from typing import Any

from flint import arb, ctx

from ogive.derivations.language.tree import Node
from ogive.verification.evaluation.bodies import Body
from ogive.verification.evaluation.closures import Builder, Frame, Machine, Thunk, cost
from ogive.verification.numerics import modes
from ogive.verification.numerics.balls import (
    Number,
    as_integer,
    ball,
    is_exact,
    is_infinite,
    magnitude,
    real,
    sign,
)
from ogive.verification.numerics.outcomes import Imprecise, Nonexistent, Unresolved

MAX_DEPTH = 5000  # of a recurrence: the values that may wait on one another
_FARTHEST = 2**40
_MANY = 300  # masses, after which a mode is sought on the curve through them


class _Missing(Exception):
    """A recurrence needs a value that it has not yet computed. The arguments are that value's."""


def _key(value: Any) -> Any:
    if isinstance(value, tuple):
        return tuple(map(_key, value))
    if is_exact(value):
        return value.numerator, value.denominator
    return value.repr()


def _recurrence(machine: Machine, node: Node, frame: Frame) -> Thunk:
    """Closures cannot be re-entered, so a value that needs another is dropped and begun again."""
    body, *arguments = node.args
    frames = [frame]
    for name in node.bound:
        frames.append(machine.frame(name, frames[-1]))
    itself, *formals = frames[1:]
    step, units = machine.compile(body, frames[-1]), cost(body)
    given = [machine.compile(each, frame) for each in arguments]
    owner = frame.owner(body.free.difference(node.bound))

    def value() -> Number:
        stamp = owner.stamp, ctx.prec, machine.effort.goal
        if machine.tables.get((body, owner), (None,))[0] != stamp:
            machine.tables[body, owner] = stamp, {}
        known = machine.tables[body, owner][1]

        def recall(*values: Any) -> Number:
            if (key := _key(values)) not in known:
                raise _Missing(recall, values)
            return known[key]

        wanted = tuple(each() for each in given)
        if any(is_exact(each) and abs(each) > 100 * MAX_DEPTH for each in wanted):
            raise Unresolved("a recurrence cannot be followed so far")
        waiting = [] if _key(wanted) in known else [wanted]
        while waiting:
            if len(waiting) > MAX_DEPTH:
                raise Unresolved(f"a recurrence does not end within {MAX_DEPTH:,} steps")
            machine.effort.spend(units + 10)
            itself.set(recall)
            for formal, each in zip(formals, waiting[-1], strict=True):
                formal.set(each)
            try:
                known[_key(waiting[-1])] = step()
                waiting.pop()
            except _Missing as missing:
                if missing.args[0] is not recall:  # it is an enclosing recurrence's
                    raise
                waiting.append(missing.args[1])
        return known[_key(wanted)]

    return value


def _ends(lower: Thunk, upper: Thunk) -> tuple[int | None, int | None]:
    """None is an end at infinity."""
    ends = [real(lower()), real(upper())]
    if any(as_integer(end) is None and not is_infinite(end) for end in ends):
        raise Unresolved("an end of a discrete support is not an integer")
    return as_integer(ends[0]), as_integer(ends[1])


def _nearest_zero(lower: int | None, upper: int | None) -> int:
    start = 0 if lower is None else max(0, lower)
    return start if upper is None else min(start, upper)


def _least(machine: Machine, node: Node, frame: Frame) -> Thunk:
    """The least integer at which an increasing function reaches a level."""
    f = machine.function(node.args[0], node.bound[0], frame)
    level, first, last = (machine.compile(each, frame) for each in node.args[1:])

    def least() -> Number:
        lower, upper = _ends(first, last)
        if sign(level()) < 0 or sign(level() - 1) > 0:
            raise Nonexistent("the distribution function never reaches that level")
        if level() == 0 or level() == 1:
            return first() if level() == 0 else last()

        def reaches(k: int) -> bool:
            if lower is not None and k < lower:
                return False
            return (upper is not None and k >= upper) or sign(f(k) - level()) >= 0

        return _first_true(reaches, _nearest_zero(lower, upper))

    return least


def _first_true(holds: Callable[[int], bool], start: int) -> int:
    at_start = holds(start)
    near, stride = start, -1 if at_start else 1
    while holds(near + stride) == at_start:
        near, stride = near + stride, 2 * stride
        if abs(stride) > _FARTHEST:
            raise Unresolved("a quantile is too far out")
    below, above = sorted((near, near + stride))
    while above - below > 1:
        middle = (below + above) // 2
        below, above = (below, middle) if holds(middle) else (middle, above)
    return above


def _likeliest(machine: Machine, node: Node, frame: Frame) -> Thunk:
    """The integer of greatest mass, known once what is left unseen could not outweigh it."""
    curve = Body(machine, node.args[0], node.bound[0], frame)
    first, last = (machine.compile(each, frame) for each in node.args[1:])

    def likeliest() -> Number:
        lower, upper = _ends(first, last)
        seen, left, top = {}, ball(1), ball(0)
        for k in _outwards(lower, upper):
            seen[k] = ball(real(curve.at(k)))
            left, top = left - seen[k], top.max(seen[k])
            if left < top:
                break
            if len(seen) == _MANY and curve.is_elementary and not curve.phases:
                seen |= {j: ball(real(curve.at(j))) for j in modes.summits(curve, lower, upper)}
                top = reduce(arb.max, seen.values())
                break
        rivals = [k for k, each in seen.items() if not each < top]
        if len(rivals) == 1:
            return rivals[0]
        is_tie = magnitude(top.rad()) < magnitude(top) - machine.effort.goal
        raise (Unresolved if is_tie else Imprecise)("several values are equally likely")

    return likeliest


def _outwards(lower: int | None, upper: int | None) -> Iterator[int]:
    start = _nearest_zero(lower, upper)
    yield start
    for distance in count(1):
        below = [start - distance] * (lower is None or start - distance >= lower)
        above = [start + distance] * (upper is None or start + distance <= upper)
        if not (below or above):
            return
        yield from below + above


BINDERS: dict[str, Builder] = {"recurrence": _recurrence, "least": _least, "likeliest": _likeliest}
