"""Any distribution as one of SciPy's, through `scipy.stats.make_distribution`."""

import math
from collections.abc import Callable
from typing import Any

import scipy.stats

from ogive.api.deriving import Dist, definition_of
from ogive.codegen.algebra.expressions import symbol
from ogive.codegen.package import load
from ogive.codegen.passes.parameters import Parameters
from ogive.derivations.errors import OgiveError

# SciPy's name for each function of a generated module.
_METHODS = {
    "pdf": "pdf",
    "logpdf": "logpdf",
    "cdf": "cdf",
    "logcdf": "logcdf",
    "ccdf": "sf",
    "logccdf": "logsf",
    "icdf": "ppf",
    "iccdf": "isf",
}
# SciPy passes these beside the parameters, which it passes by name too.
_RESERVED = {
    "tol",
    "validation_policy",
    "cache_policy",
    "method",
    "order",
    "kind",
    "self",
    "x",
    "p",
}


def to_scipy(distribution: Dist) -> Any:
    """A class like `scipy.stats.Normal`, whose instances have moments, entropy, sampling and more.

    Its keywords are the generated module's: `to_scipy("kw_ete")(alpha=2, ..., lambda_=1).mean()`.
    Invalid parameters give NaN.
    """
    definition = definition_of(distribution)
    parameters = Parameters(definition)
    if definition.is_joint or parameters.has_vector:
        what = "joint distribution" if definition.is_joint else "vector parameter"
        raise OgiveError(f"{definition.name}: SciPy's distributions cannot have a {what}")
    module = load(definition)
    names = [f"{name}_" if name in _RESERVED else name for name in module.PARAMETERS]

    def by_name(function: Callable[..., Any]) -> Any:
        return lambda _, at, **values: function(at, *(values[name] for name in names))

    def end(side: int) -> Callable[..., Any]:
        return lambda **values: module.support(*(values[name] for name in names))[side]

    # These are only bounds. The module itself answers NaN for all that its domain leaves out.
    bounds = [parameters.setting.ranges(symbol(name)) for name in parameters.names]
    description = {
        "__make_distribution_version__": "1.16.0",
        "parameters": {
            name: {"endpoints": ends, "inclusive": tuple(map(math.isfinite, ends))}
            for name, ends in zip(names, bounds, strict=True)
        },
        "support": {"endpoints": (end(0), end(1)), "inclusive": (True, True)},
        **{theirs: by_name(getattr(module, ours)) for theirs, ours in _METHODS.items()},
    }
    if not names:
        description["parameters"] = ()
        description["support"] = {"endpoints": tuple(map(float, module.support()))}
    return scipy.stats.make_distribution(type(definition.name, (), description)())
