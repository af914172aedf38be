"""Any distribution as one of SciPy's random variables."""

import copyreg
import math
from abc import ABCMeta
from collections.abc import Callable
from functools import lru_cache, partial
from types import ModuleType
from typing import Any, ClassVar

import numpy as np
import scipy.stats

from ogive.api.characteristics import Characteristics
from ogive.api.deriving import Dist, definition_of
from ogive.codegen.algebra.expressions import symbol
from ogive.codegen.package import Keyed, load
from ogive.codegen.passes.parameters import Parameters
from ogive.derivations.errors import OgiveError
from ogive.derivations.exclusive import exclusively
from ogive.derivations.papers.definitions import Definition

# SciPy's name for each function of a generated module.
_METHODS = {
    "cdf": "cdf",
    "logcdf": "logcdf",
    "ccdf": "sf",
    "logccdf": "logsf",
    "icdf": "ppf",
    "iccdf": "isf",
}
# A parameter with one of these names has an underscore, which only SciPy's options need be given.
_RESERVED = (
    "tol",
    "validation_policy",
    "cache_policy",
    "method",
    "order",
    "kind",
    "self",
    "x",
    "p",
)
_OPTIONS = _RESERVED[:3]
_DISCRETE = scipy.stats.Binomial.__base__
# The higher moments use the lower.
_characteristics = lru_cache(maxsize=64)(Characteristics)


@exclusively
def to_scipy(distribution: Dist) -> Any:
    """A class like `scipy.stats.Normal`, whose instances have moments, entropy, sampling and more.

    Its keywords are the generated module's, and invalid parameters give NaN. A moment that does not
    exist is infinite or NaN. One that cannot be settled is NaN, with an AccuracyWarning.

    Args:
        distribution: Any distribution of one variable with scalar parameters.

    Example:
        >>> law = ogive.to_scipy("pareto")(shape=2, scale=1)
        >>> float((law + 5).mean()), float(law.variance())
        (7.0, inf)
    """
    return _class_of(Keyed(definition_of(distribution)))


def _keyword(name: str) -> str:
    return f"{name}_" if name in _RESERVED else name


class _Pickled(ABCMeta):
    """A class that is pickled as its definition, and made again from that."""

    _definition: Definition


copyreg.pickle(_Pickled, lambda made: (to_scipy, (made._definition,)))


class _Law:
    """What each class has before SciPy's methods.

    Within SciPy every parameter has a private name, since a shifted or truncated law adds some of
    its own, such as `scale`, that must not collide with ours.
    """

    _definition: ClassVar[Definition]
    _module: ClassVar[ModuleType]
    _private: ClassVar[dict[str, str]]  # for each keyword
    _original_parameters: dict[str, Any]

    def __init__(self, **keywords: Any) -> None:
        options = {name: keywords.pop(name) for name in _OPTIONS if name in keywords}
        keywords = {_keyword(name): value for name, value in keywords.items()}
        if keywords.keys() != self._private.keys():
            wanted, given = (", ".join(each) or "none" for each in (self._private, keywords))
            raise ValueError(f"{self._definition.name} has the parameters {wanted}, not {given}")
        super().__init__(**options, **{self._private[key]: each for key, each in keywords.items()})

    def __repr__(self) -> str:
        values = (f"{key}={self._original_parameters[own]}" for key, own in self._private.items())
        return f"{self._definition.name}({', '.join(values)})"

    __str__ = __repr__

    def _ordered(self, values: dict[str, Any]) -> list[Any]:
        return [values[name] for name in self._private.values()]

    def _each(self, find: Callable[[Characteristics], float], values: dict[str, Any]) -> Any:
        def one(*point: Any) -> float:
            return find(_characteristics(self._definition, self._module, tuple(map(float, point))))

        arrays = np.broadcast_arrays(*self._ordered(values))
        shape = arrays[0].shape if arrays else ()
        return np.reshape([one(*(each[at] for each in arrays)) for at in np.ndindex(shape)], shape)

    def _moment_raw_formula(self, order: int, **values: Any) -> Any:
        return self._each(lambda law: law.moment(int(order), "raw"), values)

    def _moment_central_formula(self, order: int, **values: Any) -> Any:
        return self._each(lambda law: law.moment(int(order), "central"), values)

    def _moment_standardized_formula(self, order: int, **values: Any) -> Any:
        return self._each(lambda law: law.moment(int(order), "standardized"), values)

    def _entropy_formula(self, **values: Any) -> Any:
        return self._each(Characteristics.entropy, values)

    def _mode_formula(self, **values: Any) -> Any:
        return self._each(Characteristics.mode, values)

    def _sample_formula(self, full_shape: tuple[int, ...], *, rng: Any, **values: Any) -> Any:
        return np.asarray(self._module.rvs(*self._ordered(values), size=full_shape, rng=rng))


@lru_cache(maxsize=128)
def _class_of(key: Keyed) -> type:
    definition, parameters = key.definition, Parameters(key.definition)
    if definition.is_joint or "vector" in parameters.kinds:
        what = "joint distribution" if definition.is_joint else "vector parameter"
        raise OgiveError(f"{definition.name}: SciPy's distributions cannot have a {what}")
    module = load(definition)
    keywords = map(_keyword, module.PARAMETERS)
    private = {name: f"ogive_{name}" for name in keywords}

    def formula(function: Callable[..., Any]) -> Any:
        return lambda self, at, **values: function(at, *self._ordered(values))

    def value_of(name: str) -> property:
        return property(lambda self: self._parameters[name].copy()[()])

    density = "pmf" if definition.is_discrete else "pdf"
    methods = _METHODS | {density: "pdf", f"log{density}": "logpdf"}
    continuous = _described(definition, parameters, tuple(private.values()))
    base = _DISCRETE if definition.is_discrete else continuous.__base__
    members = {
        **{name: value_of(own) for name, own in private.items() if not hasattr(base, name)},
        **{
            f"_{theirs}_formula": formula(getattr(module, ours)) for theirs, ours in methods.items()
        },
        "_parameterizations": continuous._parameterizations,
        "_variable": continuous._variable,
        "_definition": definition,
        "_module": module,
        "_private": private,
    }
    return _Pickled(definition.name, (_Law, base), members)


def _described(definition: Definition, parameters: Parameters, names: tuple[str, ...]) -> Any:
    """SciPy's own class for these parameters and this support, with no functions yet."""
    # These are only bounds. The module itself answers NaN for all that its domain leaves out.
    bounds = [parameters.setting.ranges(symbol(name)) for name in parameters.names]
    domains = {
        name: {"endpoints": ends, "inclusive": tuple(map(math.isfinite, ends))}
        for name, ends in zip(names, bounds, strict=True)
    }
    ends = [partial(_end, definition, names, side) for side in (0, 1)]
    description = {
        "__make_distribution_version__": "1.16.0",
        "parameters": domains or (),
        "support": {
            "endpoints": tuple(end if names else float(end()) for end in ends),
            "inclusive": (True, True),
        },
    }
    return scipy.stats.make_distribution(type(definition.name, (), description)())


def _end(definition: Definition, names: tuple[str, ...], side: int, **values: Any) -> Any:
    module, ordered = load(definition), [values[name] for name in names]
    end = module.support(*ordered)[side]
    if side or definition.is_discrete:
        return end
    # SciPy takes the CDF to be 0 at the lower end, so that must lie below any atom.
    return np.where(module.cdf(end, *ordered) > 0, np.nextafter(end, -np.inf), end)[()]
