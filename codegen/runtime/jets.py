"""Two derivatives carried through a kernel, where the compiler writes no code for them.

That is so for sums of any length, vector parameters, cases, and the shape of an incomplete
gamma or beta function.
"""

from collections.abc import Callable, Sequence
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from . import special
from .careful import Careful, Kernel, Number

# () is the value, (i,) a first derivative, and (i, j) with i <= j a second. Zeros are left out.
Parts = dict[tuple[int, ...], Number]


class Jet:
    __slots__ = ("parts",)
    __array_ufunc__ = None

    def __init__(self, parts: Parts) -> None:
        self.parts = parts

    def map(self, function: Kernel) -> "Jet":
        return Jet({key: function(part) for key, part in self.parts.items()})

    def through(self, value: Number, slope: Number, curvature: Number) -> "Jet":
        """The chain rule, for a function with this value and these derivatives."""
        parts = {key: slope * part for key, part in self.parts.items() if key}
        firsts = sorted(key for key in parts if len(key) == 1)
        bent = {key: curvature * self.parts[key] for key in firsts}
        for i, j in combinations_with_replacement(firsts, 2):
            _gather(parts, i + j, bent[i] * self.parts[j])
        return Jet({(): value, **parts})

    def __neg__(self) -> "Jet":
        return self.map(lambda part: -part)

    def __add__(self, other: Any) -> "Jet":
        parts = dict(self.parts)
        for key, part in _parts(other).items():
            _gather(parts, key, part)
        return Jet(parts)

    def __mul__(self, other: Any) -> "Jet":
        parts: Parts = {}
        for left, mine in self.parts.items():
            for right, theirs in _parts(other).items():
                if len(left) + len(right) <= 2:
                    term = mine * theirs
                    twice = left and left == right
                    _gather(parts, tuple(sorted(left + right)), term + term if twice else term)
        return Jet(parts)

    def __truediv__(self, other: Any) -> "Jet":
        if isinstance(other, Jet):
            return self * (1 / other)
        return self.map(lambda part: part / other)

    def __rtruediv__(self, other: Any) -> "Jet":
        inverse = 1 / self.parts[()]
        slope = -inverse * inverse
        return self.through(inverse, slope, -2 * slope * inverse) * other

    def __sub__(self, other: Any) -> "Jet":
        return self + -other

    def __rsub__(self, other: Any) -> "Jet":
        return -self + other

    __radd__ = __add__
    __rmul__ = __mul__


def _parts(number: Number) -> Parts:
    return number.parts if isinstance(number, Jet) else {(): number}


def _gather(parts: Parts, key: tuple[int, ...], term: Number) -> None:
    parts[key] = parts[key] + term if key in parts else term


def _chained(name: str, slopes: Callable[[Careful, Number, Number], tuple[Number, ...]]) -> Kernel:
    """`slopes(xp, argument, value)` gives the first two derivatives of the function."""

    def apply(self: "Jets", argument: Number) -> Number:
        inner = _parts(argument)[()]
        value = getattr(self.base, name)(inner)
        if not isinstance(argument, Jet):
            return value
        return argument.through(value, *slopes(self.base, inner, value))

    return apply


def _log_slopes(z: Number) -> tuple[Number, Number]:
    inverse = 1 / z
    return inverse, -inverse * inverse


def _atan_slopes(y: Number) -> tuple[Number, Number]:
    slope = 1 / (1 + y * y)
    return slope, -2 * y * slope * slope


class Jets(Careful):
    def __init__(self, base: Careful) -> None:
        self.base, self.bits, self.pi = base, base.bits, base.pi

    exp = _chained("exp", lambda _, __, value: (value, value))
    expm1 = _chained("expm1", lambda xp, y, _: (xp.exp(y),) * 2)
    log = _chained("log", lambda _, z, __: _log_slopes(z))
    log1p = _chained("log1p", lambda _, y, __: _log_slopes(1 + y))
    sqrt = _chained("sqrt", lambda _, z, root: (0.5 / root, -0.25 / (root * z)))
    sin = _chained("sin", lambda xp, y, value: (xp.cos(y), -value))
    cos = _chained("cos", lambda xp, y, value: (-xp.sin(y), -value))
    atan = _chained("atan", lambda _, y, __: _atan_slopes(y))

    def polygamma(self, order: int, a: Number) -> Number:
        if not isinstance(a, Jet):
            return self.base.polygamma(order, a)
        return a.through(*(self.base.polygamma(order + k, a.parts[()]) for k in range(3)))

    def log_gamma(self, a: Number, z: Number, *, upper: bool) -> Number:
        """Only a derivative by the shape needs the series themselves to carry it."""
        if isinstance(a, Jet):
            return special.log_incomplete_gamma(self, a, z, upper=upper)
        base, point = self.base, _parts(z)[()]
        value = base.log_gamma(a, point, upper=upper)
        if not isinstance(z, Jet):
            return value
        rate = base.exp((a - 1) * base.log(point) - point - base.lgamma(a) - value)
        slope = -rate if upper else rate
        return z.through(value, slope, slope * ((a - 1) / point - 1 - slope))

    def number(self, value: Any) -> Number:
        return value if isinstance(value, Jet) else self.base.number(value)

    def estimate(self, value: Number) -> Any:
        return self.base.estimate(_parts(value)[()])

    def sign(self, value: Number) -> Any:
        return self.base.sign(_parts(value)[()])

    def choose(self, mask: Any, yes: Number, no: Number) -> Number:
        if not np.ndim(mask):
            return yes if mask else no
        return self._paired(lambda one, other: self.base.choose(mask, one, other), yes, no)

    def widen(self, value: Number, by: Number) -> Number:
        return self._paired(self.base.widen, value, by)

    def settled(self, change: Number, value: Number) -> bool:
        whole = _parts(value)
        steps = _parts(change).items()
        return all(self.base.settled(step, whole.get(key, whole[()])) for key, step in steps)

    def rearrange(self, value: Number, move: Callable[[np.ndarray], Any]) -> Number:
        return self._linear(lambda part: self.base.rearrange(part, move), value)

    def total(self, terms: Number, index: Number) -> Number:
        return self._linear(lambda part: self.base.total(part, index), terms)

    def log_total(self, logs: Number, index: Number) -> Number:
        """The Hessian of a mixture holds a covariance, which must be taken about the mean."""
        if not isinstance(logs, Jet):
            return self.base.log_total(logs, index)
        value = self.base.log_total(logs.parts[()], index)
        weights = self.base.exp(logs.parts[()] - value)
        firsts: Parts = {key: part for key, part in logs.parts.items() if len(key) == 1}
        means = {key: self.base.total(weights * part, index) for key, part in firsts.items()}
        centred = (logs - Jet(means)).through(value, weights, weights)
        seconds = Jet({key: part for key, part in centred.parts.items() if len(key) == 2})
        return Jet({(): value, **means}) + self.total(seconds, index)

    def log_divided(self, decays: Number) -> Number:
        """A derivative by a node is, but for its sign, E with that node once more."""
        if not isinstance(decays, Jet):
            return self.base.log_divided(decays)
        base, nodes = self.base, decays.parts[()]
        count, *shape = np.shape(base.estimate(nodes))
        logs = base.log_divided(nodes)

        def ratio(*extra: int) -> Number:
            longer = base.rearrange(nodes, lambda array: array[[*extra, *range(count)]])
            rows = base.rearrange(base.log_divided(longer), lambda array: array[len(extra) :])
            has_them = np.arange(count + 1).reshape(-1, *[1] * len(shape)) > max(extra)
            return base.choose(has_them, base.exp(rows - logs), 0)

        changes = [self._change(row) for row in self._rows(decays)]
        once = [ratio(i) for i in range(count)]
        result = Jet({(): logs}) - sum(each * once[i] for i, each in enumerate(changes))
        for i, j in combinations_with_replacement(range(count), 2):
            bend = ratio(i, j) - once[i] * once[j] * (0.5 if i == j else 1)
            result = result + changes[i] * changes[j] * bend
        return result

    def _change(self, value: Jet) -> Jet:
        """Its derivatives alone, without those that are zero."""
        parts = value.parts.items()
        return Jet({key: part for key, part in parts if key and self.base.estimate(part).any()})

    def _linear(self, function: Kernel, value: Number) -> Number:
        return value.map(function) if isinstance(value, Jet) else function(value)

    def _paired(self, function: Kernel, first: Number, second: Number) -> Number:
        if not (isinstance(first, Jet) or isinstance(second, Jet)):
            return function(first, second)
        one, other = _parts(first), _parts(second)
        return Jet({key: function(one.get(key, 0), other.get(key, 0)) for key in one | other})


def differentiated(kernel: Kernel, continuous: Sequence[bool]) -> Kernel:
    """A kernel for the value, the gradient and the upper triangle of the Hessian."""

    def derivatives(xp: Careful, x: Number, *parameters: Number) -> list[Number]:
        seeded, count = [], 0
        for parameter, varies in zip(parameters, continuous, strict=True):
            shape = np.shape(xp.estimate(parameter))
            units = np.eye(*shape) if shape else [1]
            if varies:
                slopes: Parts = {(count + k,): xp.number(unit) for k, unit in enumerate(units)}
                parameter = Jet({(): parameter, **slopes})
                count += len(units)
            seeded.append(parameter)
        parts = _parts(kernel(Jets(xp), x, *seeded))
        keys = (combinations_with_replacement(range(count), order) for order in range(3))
        return [parts.get(key, 0) for order in keys for key in order]

    return derivatives
