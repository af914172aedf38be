"""Two derivatives carried through a kernel, where the compiler writes no code for them.

That is so for vector parameters, cases, integrals, infinite sums, and the shapes of special
functions.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from ..special import gammas
from ..special.primitive import Primitive
from .derived import Derived
from .protocol import Careful, Kernel, Number
from .unchecked import Unchecked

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


def _change(number: Number) -> Jet:
    """Its derivatives alone."""
    return Jet({key: part for key, part in _parts(number).items() if key})


def _composed(parts: Parts, changes: dict[int, Jet]) -> Jet:
    """The chain rule, for a function with these derivatives by arguments that change so."""
    result = Jet({(): parts[()]})
    for key, part in parts.items():
        if len(key) == 1:
            result = result + changes[key[0]] * part
        elif key:
            i, j = key
            result = result + changes[i] * changes[j] * (part / 2 if i == j else part)
    return result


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


class Jets(Derived):
    def __init__(self, base: Derived) -> None:
        self._base, self.bits, self.pi = base, base.bits, base.pi

    @property
    def base(self) -> Derived:
        return self._base

    def primal(self, value: Number) -> Number:
        return _parts(value)[()]

    def give_up(self) -> None:
        self.base.give_up()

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
        point = self.primal(z)

        def by_shape(xp: Careful, a: Number) -> Number:
            if xp is self:
                return gammas.log_incomplete_gamma(xp, a, point, upper=upper)
            return xp.log_gamma(a, point, upper=upper)

        value = self._by_shapes(by_shape, [a], is_logarithm=True)
        if not isinstance(z, Jet):
            return value
        rate = self.exp((a - 1) * self.log(point) - point - self.lgamma(a) - value)
        slope = -rate if upper else rate
        plain, rise = self.primal(slope), (self.primal(a) - 1) / point - 1
        return self._along(z, value, slope, plain * (rise - plain))

    def apply(self, function: Primitive, *arguments: Number) -> Number:
        if not any(isinstance(each, Jet) for each in arguments):
            return self.base.apply(function, *arguments)
        if function.slopes is None:
            return super().apply(function, *arguments)
        numbers = list(map(self.number, arguments))
        shapes, z = numbers[: function.shapes], numbers[function.shapes]
        point = list(map(self.primal, numbers[function.shapes :]))

        def by_shapes(xp: Careful, *shapes: Number) -> Number:
            value = (function.careful if xp is self else function)(xp, *shapes, *point)
            return xp.log(value) if function.is_mass else value

        value = self._by_shapes(by_shapes, shapes, is_logarithm=function.is_mass)
        value = self.exp(value) if function.is_mass else value
        if not isinstance(z, Jet):
            return value
        return self._along(z, value, *function.slopes(self, value, *shapes, *point))

    def _by_shapes(self, function: Kernel, shapes: list[Number], *, is_logarithm: bool) -> Number:
        """A series is differentiated by its shapes alone, however many parameters move those.

        The logarithm of a mass is so nearly straight in them that differences can steer a search.
        """
        plain = list(map(self.primal, shapes))
        if not any(isinstance(each, Jet) for each in shapes):
            return function(self.base, *plain)
        if is_logarithm and isinstance(self.base, Unchecked):
            parts = self.base.differences(function, plain)
        else:
            seeds = (
                Jet({(): plain[k], (k,): self.number(1)}) if isinstance(each, Jet) else each
                for k, each in enumerate(shapes)
            )
            parts = _parts(function(self, *seeds))
        return _composed(parts, dict(enumerate(map(_change, shapes))))

    def _along(self, z: Jet, value: Number, slope: Number, curvature: Number) -> Number:
        """With the derivatives by z, given those of the function."""
        step = _change(z)
        return value + step * slope + step * step * (self.primal(curvature) / 2)

    def number(self, value: Any) -> Number:
        return value if isinstance(value, Jet) else self.base.number(value)

    def estimate(self, value: Number) -> Any:
        return self.base.estimate(self.primal(value))

    def ceiling(self, value: Number) -> Any:
        return self.base.ceiling(self.primal(value))

    def log_size(self, value: Number) -> Any:
        return self.base.log_size(self.primal(value))

    def middle(self, value: Number) -> Number:
        return self._linear(self.base.middle, value)

    def sign(self, value: Number) -> Any:
        return self.base.sign(self.primal(value))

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

    def log_prefixes(self, nodes: Number, time: Number) -> Number:
        """A derivative by a node is, but for its sign, E with that node once more."""
        decays = nodes * time
        if not isinstance(decays, Jet):
            return self.base.log_prefixes(nodes, time)
        base, moving = self.base, range(1, len(self.estimate(nodes)))
        pairs = list(combinations_with_replacement(moving, 2))
        repeats = [(), *((i,) for i in moving), *pairs]
        tables = base.log_divided(self.primal(nodes), self.primal(time), repeats)
        logs = self._row(tables, 0)

        def ratio(*extra: int) -> Number:
            longer = base.exp(self._row(tables, repeats.index(extra)) - logs)
            return base.choose(base.later(logs, max(extra) - 1), longer, 0)

        once: Parts = {(i,): ratio(i) for i in moving}
        bends: Parts = {
            (i, j): ratio(i, j) * (1 + (i == j)) - once[i,] * once[j,] for i, j in pairs
        }
        slopes: Parts = {key: -each for key, each in once.items()}
        changes = {i: self._pruned(_change(self._row(decays, i))) for i in moving}
        return _composed({(): logs, **slopes, **bends}, changes)

    def _pruned(self, value: Jet) -> Jet:
        """Without the derivatives that are zero, as most of those of a vector's entry are."""
        return Jet({key: part for key, part in value.parts.items() if self.estimate(part).any()})

    def _linear(self, function: Kernel, value: Number) -> Number:
        return value.map(function) if isinstance(value, Jet) else function(value)

    def _paired(self, function: Kernel, first: Number, second: Number) -> Number:
        if not (isinstance(first, Jet) or isinstance(second, Jet)):
            return function(first, second)
        one, other = _parts(first), _parts(second)
        return Jet({key: function(one.get(key, 0), other.get(key, 0)) for key in one | other})


@dataclass(frozen=True)
class Differentiated:
    """A kernel for the value, the gradient and the upper triangle of the Hessian."""

    kernel: Kernel
    continuous: tuple[bool, ...]

    def __call__(self, xp: Derived, x: Number, *parameters: Number) -> list[Number]:
        seeded, count = [], 0
        for parameter, varies in zip(parameters, self.continuous, strict=True):
            shape = np.shape(xp.estimate(parameter))
            units = np.eye(*shape) if shape else [1]
            if varies:
                slopes: Parts = {(count + k,): xp.number(unit) for k, unit in enumerate(units)}
                parameter = Jet({(): parameter, **slopes})
                count += len(units)
            seeded.append(parameter)
        parts = _parts(self.kernel(Jets(xp), x, *seeded))
        keys = (combinations_with_replacement(range(count), order) for order in range(3))
        return [parts.get(key, 0) for order in keys for key in order]
