"""A distribution of one variable, put together from its kernels."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce
from typing import Any

import numpy as np

from . import quantiles, sample, tiers
from .careful import Kernel
from .fast import BLOCK, Fast
from .jets import Differentiated
from .model import Model
from .tiers import Arguments, Findings, Plan, take

# The value of each function below and above the support.
_OUTSIDE = {
    "pdf": (0.0, 0.0),
    "logpdf": (-np.inf, -np.inf),
    "cdf": (0.0, 1.0),
    "logcdf": (-np.inf, 0.0),
    "sf": (1.0, 0.0),
    "logsf": (0.0, -np.inf),
    "hazard": (0.0, np.nan),
}
_DENSITIES = ("pdf", "logpdf", "hazard")
_DOUBLE = np.dtype(float)
_PLAIN_TYPES = frozenset({float, int, np.float64})


@dataclass(frozen=True)
class Forms:
    """Kernels that hold throughout the support.

    `observed` and `censored` give the log-likelihood with its derivatives. They, and the
    quantiles, are missing where the compiler has no closed form. A law that is only sampled from
    has just the first four.
    """

    logpdf: Kernel
    cdf: Kernel
    logcdf: Kernel
    logsf: Kernel
    pdf: Kernel | None = None
    sf: Kernel | None = None
    hazard: Kernel | None = None
    observed: Kernel | None = None
    censored: Kernel | None = None
    ppf: Kernel | None = None
    isf: Kernel | None = None


@dataclass(frozen=True)
class Tail:
    """Kernels for one end, which hold where the logarithms given by `neglected` are very low.

    `logmass` is logcdf at the lower end and logsf at the upper.
    """

    neglected: Kernel
    logpdf: Kernel
    logmass: Kernel
    loghazard: Kernel | None = None
    observed: Kernel | None = None
    censored: Kernel | None = None

    def form(self, name: str, side: int) -> Kernel:
        near, far = ("cdf", "sf") if side < 0 else ("sf", "cdf")
        return {
            "logpdf": self.logpdf,
            "pdf": lambda xp, *at: xp.fading(self.logpdf(xp, *at)),
            f"log{near}": self.logmass,
            near: lambda xp, *at: xp.fading(self.logmass(xp, *at)),
            f"log{far}": lambda xp, *at: xp.log_complement(self.logmass(xp, *at)),
            far: lambda xp, *at: xp.complement(self.logmass(xp, *at)),
            "hazard": lambda xp, *at: xp.fading(self._loghazard(xp, *at)),
        }[name]

    def _loghazard(self, xp: Any, *at: Any) -> Any:
        if self.loghazard:
            return self.loghazard(xp, *at)
        return self.logpdf(xp, *at) - xp.log(xp.complement(self.logmass(xp, *at)))


class Family(Model):
    """There is a tail for each end at which the CDF is known to reach 0 or 1."""

    def __init__(
        self,
        forms: Forms,
        *,
        kinds: Sequence[str],
        domain: Kernel,
        support: Kernel,
        loops: Kernel | None = None,
        lower: Tail | None = None,
        upper: Tail | None = None,
        findings: Findings,
    ) -> None:
        super().__init__(kinds, domain, support, loops)
        self.forms, self.distrusted = forms, findings.distrusted
        self._is_long = type(self.xp) is not Fast
        self.tails = {side: tail for side, tail in ((-1, lower), (1, upper)) if tail}
        self._plans = {name: self._plan(name) for name in _OUTSIDE if getattr(forms, name)}
        self._pointwise = {name: partial(self._block, plan) for name, plan in self._plans.items()}
        self._observed = self._sample_plan("observed", "logpdf")
        self._censored = self._sample_plan("censored", "logsf")

    def _plan(self, name: str) -> Plan:
        if name in self.distrusted:
            return Plan(name, tiers.only_with_bounds(getattr(self.forms, name)))
        tails = tuple((tail.neglected, tail.form(name, side)) for side, tail in self.tails.items())
        return Plan(name, self._body(name), tails)

    def _body(self, name: str) -> Kernel:
        """Where the form of one tail's mass cancels, that of the other's may not."""
        cdf, sf = self.forms.cdf, self.forms.sf
        if sf is None or name in _DENSITIES:
            return getattr(self.forms, name)
        own, other = (cdf, sf) if name.endswith("cdf") else (sf, cdf)
        mass = tiers.either(own, lambda xp, *at: 1 - other(xp, *at))
        rest = tiers.either(other, lambda xp, *at: 1 - own(xp, *at))
        if not name.startswith("log"):
            return mass
        return tiers.either(
            getattr(self.forms, name),
            lambda xp, *at: xp.log_near_one(mass(xp, *at), -rest(xp, *at)),
        )

    def _sample_plan(self, name: str, logarithm: str) -> Plan:
        def form(compiled: Kernel | None, plain: Kernel) -> Kernel:
            if compiled and name not in self.distrusted:
                return sample.Terms(compiled)
            return Differentiated(plain, tuple(kind != "integer" for kind in self.kinds))

        body = form(getattr(self.forms, name), getattr(self.forms, logarithm))
        tails = tuple(
            (tail.neglected, form(getattr(tail, name), tail.form(logarithm, side)))
            for side, tail in self.tails.items()
        )
        return Plan(f"a derivative of {logarithm}", body, tails)

    # Functions of x.

    @np.errstate(all="raise")
    def evaluate(self, name: str, x: Any, *parameters: Any) -> Any:
        if name == "cumhazard":
            return 0.0 - self.evaluate("logsf", x, *parameters)
        if arguments := self._plain_call(x, parameters):
            values = tiers.evaluate(self.xp, self._plans[name], arguments)
            # A kernel may give back a constant, or its own argument.
            is_new = isinstance(values, np.ndarray) and values.ndim and values is not x
            return values if is_new else np.full(len(x), values, dtype=float)
        return self.elementwise(self._pointwise[name], (x,), parameters)

    def _plain_call(self, x: Any, given: Sequence[Any]) -> Arguments | None:
        """The arguments, if they are one block inside the support and one valid set of parameters.

        Most calls are, and with few points the general route would take longer than the kernel.
        """
        if type(x) is not np.ndarray or x.dtype is not _DOUBLE or x.ndim != 1 or self._is_long:
            return None
        if not (0 < len(x) <= BLOCK and _PLAIN_TYPES.issuperset(map(type, given))):
            return None
        try:
            # Python's own floats are the quicker to compare, and NumPy's raise the flags.
            low, high = self.support(self.xp, *given)
            inside = low < x.item(x.argmin()) and x.item(x.argmax()) < high
            if inside and all(self.domain(self.xp, *given)):
                return x, *map(np.float64, given)
        except ArithmeticError:
            pass
        return None

    def _block(self, plan: Plan, arguments: Arguments) -> Any:
        x = arguments[0]
        low, high = self.ends(arguments[1:])
        if _is_inside(x, low, high):
            return tiers.evaluate(self.xp, plan, arguments)
        values = np.full(len(x), np.nan)
        inside = (low < x) & (x < high)
        if inside.any():
            values[inside] = tiers.evaluate(self.xp, plan, take(arguments, inside))
        for side, end, outside in zip((-1, 1), (low, high), _OUTSIDE[plan.name], strict=True):
            beyond = x * side >= end * side
            values[beyond] = outside
            for index in np.flatnonzero(self._takes_limit(plan.name, side, x, end) & beyond):
                values[index] = self._limit(plan, side, take(arguments, index))[0]
        return values

    def _takes_limit(self, name: str, side: int, x: np.ndarray, end: Any) -> Any:
        if name in _DENSITIES:
            return (x == end) & (np.isfinite(end) | (name == "hazard" and side > 0))
        return side not in self.tails and (side > 0 or x == end)

    def _limit(self, plan: Plan, side: int, point: Arguments) -> Sequence[float]:
        """A formula that can be run at the end itself, with no flag raised, is continuous there."""
        x, *parameters = point
        if np.isfinite(x) and x == self.ends(parameters)[side > 0]:
            try:
                return np.ravel(self.xp.run(plan.body, [np.array([x]), *parameters])).tolist()
            except FloatingPointError:
                pass
        return self.at_end(plan, (side,), point)

    # Quantiles.

    def quantile(self, name: str, probability: Any, *parameters: Any) -> Any:
        """The point that cuts off this much of the lower (ppf) or upper (isf) tail."""
        side = -1 if name == "ppf" else 1
        return self.elementwise(partial(self._quantiles, side), (probability,), parameters)

    def rvs(self, *parameters: Any, size: Any, rng: Any) -> Any:
        """The draws are made a block at a time, so that they take no memory of their own."""
        generator = np.random.default_rng(rng)

        def draw(arguments: Arguments) -> Any:
            return self._quantiles(-1, [generator.random(len(arguments[0])), *arguments[1:]])

        places = np.broadcast_to(0.0, self.batch_shape(parameters, size))
        return self.elementwise(draw, (places,), parameters)

    def _quantiles(self, side: int, arguments: Arguments) -> Any:
        p = arguments[0]
        if _is_inside(p, 0.0, 1.0):
            return self._inner_quantiles(side, arguments)
        own, other = self.ends(arguments[1:])[::-side]
        values = np.where(p == 0, own, np.where(p == 1, other, np.nan))
        inside = (p > 0) & (p < 1)
        if inside.any():
            values[inside] = self._inner_quantiles(side, take(arguments, inside))
        return values

    def _inner_quantiles(self, side: int, arguments: Arguments) -> Any:
        name = "ppf" if side < 0 else "isf"
        closed = getattr(self.forms, name)
        if closed is None or name in self.distrusted:
            return self._searched(side, arguments)
        values = tiers.attempt(self.xp, closed, arguments, thorough=False)
        # Rounding must not carry a value out of the support.
        low, high = self.ends(arguments[1:])
        values = np.minimum(np.maximum(values, low), high)
        # Where a closed form cancels, a search is quicker than more precision.
        if (lost := np.isnan(values)).any():
            values[lost] = self._searched(side, take(arguments, lost))
        return values

    def _searched(self, side: int, arguments: Arguments) -> np.ndarray:
        p, *parameters = arguments
        values = np.empty(len(p))
        for tail, half, mass in ((side, p <= 0.5, p), (-side, p > 0.5, 1 - p)):
            if half.any():
                values[half] = self._search(tail, mass[half], take(parameters, half))
        for index in np.flatnonzero(np.isnan(values)):
            tiers.complain("ppf" if side < 0 else "isf", take(arguments, index))
        return values

    def _search(self, side: int, mass: np.ndarray, parameters: Arguments) -> np.ndarray:
        def curve(name: str) -> quantiles.Curve:
            @np.errstate(all="raise")
            def values(x: np.ndarray, where: np.ndarray) -> np.ndarray:
                # A search may overshoot to where there is no value, and then it draws back.
                plan = replace(self._plans[name], quiet=True)
                result = self._block(plan, [x, *take(parameters, where)])
                return np.broadcast_to(result, x.shape)

            return values

        ends = self.ends(parameters)
        own, other = ends[::-side]
        log_density = curve("logpdf")
        solve = partial(quantiles.solve, self.xp, curve("logcdf" if side < 0 else "logsf"))
        solve = partial(solve, log_density, side=side, ends=ends)
        # The median is found first, and once if it can be, since its search starts blind.
        shared = not any(isinstance(each, np.ndarray) for each in parameters)
        half = np.full(1 if shared else len(mass), 0.5)
        with np.errstate(all="ignore"):
            anchor = np.where(np.isfinite(own), own, other)
            median = solve(probability=half, start=_somewhere(*ends), anchor=anchor)
            inside = (ends[0] < median) & (median < ends[1])
            start = np.where(inside, median, _somewhere(*ends))
            if not np.isfinite(anchor).all():
                anchor = start - side * self.xp.exp(-log_density(start, np.arange(len(half))))
        roots = solve(probability=mass, start=start, anchor=anchor)
        name = "cdf" if side < 0 else "sf"
        return (
            quantiles.polish(curve(name), log_density, side, mass, roots)
            if name in self._plans
            else roots
        )

    # Sums over a sample.

    def loglik(self, data: Any, *parameters: Any, event: Any) -> Any:
        converted, plain = self.convert(parameters)
        if not plain:
            shape, sets = self.parameter_sets(converted)
            return np.reshape([self.loglik(data, *each, event=event) for each in sets], shape)
        with np.errstate(all="raise"):
            if not self.admits(converted):
                return np.float64(np.nan)
            totals = []
            for observed, x in _blocks(data, event, self.block_length(converted)):
                values = self._pointwise["logpdf" if observed else "logsf"]([x, *converted])
                with np.errstate(all="ignore"):
                    totals.append(float(np.broadcast_to(values, x.shape).sum()))
        return np.float64(sum(totals))

    def score(self, data: Any, *parameters: Any, event: Any) -> Any:
        return self.loglik_score_hessian(data, *parameters, event=event, order=1)[1]

    def hessian(self, data: Any, *parameters: Any, event: Any) -> Any:
        return self.loglik_score_hessian(data, *parameters, event=event, order=2)[2]

    @np.errstate(all="raise")
    def loglik_score_hessian(
        self, data: Any, *parameters: Any, event: Any, order: int | None = None
    ) -> tuple[Any, Any, Any]:
        """The log-likelihood, score and Hessian. With an `order`, only that one is vouched for."""
        if event is None and (arguments := self._plain_call(data, parameters)):
            shape = sample.layout(self._reals)
            if sums := sample.Total(self.xp, shape, order).at_once(self._observed, arguments):
                return shape.unpack(sums)
        converted, plain = self.convert(parameters)
        shape = sample.layout(self.dimension(converted))
        if plain:
            return shape.unpack(self._totals(data, converted, event, shape, order))
        batch, sets = self.parameter_sets(converted)
        rows = [self._totals(data, each, event, shape, order) for each in sets]
        totals = np.reshape(rows, (*batch, shape.length))
        return totals[..., 0], totals[..., 1 : 1 + shape.count], totals[..., shape.hessian]

    def _totals(
        self, data: Any, parameters: Arguments, event: Any, shape: sample.Layout, order: int | None
    ) -> list[float]:
        if not self.admits(parameters):
            return [np.nan] * shape.length
        low, high = self.ends(parameters)
        edges: list[list[float]] = []

        def blocks() -> sample.Blocks:
            edges.clear()
            for observed, x in _blocks(data, event, self.block_length(parameters)):
                plan = self._observed if observed else self._censored
                if not _is_inside(x, low, high):
                    inside = (low < x) & (x < high)
                    values, counts = np.unique(x[~inside], return_counts=True)
                    for value, count in zip(values, counts.tolist(), strict=True):
                        row = self._edge_row(plan, [value, *parameters], shape)
                        edges.append([count * each for each in row])
                    x = x[inside]
                if len(x):
                    yield plan, [x, *parameters]

        inner = sample.Total(self.xp, shape, order).over(blocks)
        return reduce(sample.added, edges, inner)

    def _edge_row(self, plan: Plan, point: Arguments, shape: sample.Layout) -> Sequence[float]:
        """What an observation at or beyond an end of the support contributes."""
        name = "logpdf" if plan is self._observed else "logsf"
        (value,) = self._pointwise[name]([np.array(point[:1]), *point[1:]]).tolist()
        if not np.isfinite(value):
            return [value] + [np.nan] * (shape.length - 1)
        low, high = self.ends(point[1:])
        if name == "logsf" and point[0] <= low:
            return [value] + [0.0] * (shape.length - 1)
        side = 1 if point[0] >= high else -1
        if isinstance(plan.body, sample.Terms):
            return self._limit(plan, side, point)
        return self.at_end(plan, (side,), point)


def _is_inside(x: np.ndarray, low: Any, high: Any) -> bool:
    if isinstance(low, np.ndarray) or isinstance(high, np.ndarray):
        return bool(((low < x) & (x < high)).all())
    return low < x[x.argmin()] and x[x.argmax()] < high


def _somewhere(low: Any, high: Any) -> Any:
    """A point inside the support."""
    above = np.where(np.isfinite(high), low / 2 + high / 2, low + np.maximum(1, abs(low)))
    below = np.where(np.isfinite(high), high - np.maximum(1, abs(high)), 0.0)
    return np.where(np.isfinite(low), above, below)


def _blocks(data: Any, event: Any, length: int) -> Any:
    """Runs of the sample, none empty, each with whether it was observed or censored."""
    data = np.asarray(data, dtype=float)
    if event is None:
        flat = data.reshape(-1)
        for start in range(0, len(flat), length):
            yield True, flat[start : start + length]
        return
    flat, events = data.reshape(-1), np.broadcast_to(event, data.shape).reshape(-1)
    for start in range(0, len(flat), length):
        x, marks = flat[start : start + length], events[start : start + length]
        observed = marks.astype(bool, copy=False)
        if marks.dtype != bool and not (marks == observed).all():
            raise ValueError("event must be true (1) where observed and false (0) where censored")
        for kind, run in ((True, x[observed]), (False, x[~observed])):
            if len(run):
                yield kind, run
