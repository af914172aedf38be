"""Generated evaluators beside lambdify, jitted JAX and SciPy, taking turns on one core.

pip install -e ".[benchmarks]"
python benchmarks/evaluator_speed.py [likelihood] [pointwise] [tail] [sums]
"""

import os
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

# These must come before NumPy and JAX start their threads.
os.environ |= {"JAX_ENABLE_X64": "1", "JAX_PLATFORMS": "cpu"}
if hasattr(os, "sched_setaffinity"):
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})

import numpy as np
import scipy.stats
import sympy
import timing
from timing import heading, row, shown

from ogive.codegen.package import load
from ogive.derivations.catalogue.lookup import find
from ogive.derivations.symbolic.distribution import Distribution

FAMILIES = {
    "exponentiated_weibull": (2.5, 1.7, 1.3),
    "kw_ete": (2.5, 1.7, 1.3, 0.8),
    "peete": (2.5, 1.7, 1.3, 0.8),
    "ztptlew": (2.5, 1.7, 1.3, 0.8),
}
SIZES = (100, 1_000_000)
# JAX frees its buffers on other threads, which must not be charged to the next turn.
race = partial(timing.race, seconds=0.4, pause=0.02)


def by_lambdify(family: Distribution, logpdf: sympy.Expr) -> Callable[..., Any]:
    count = len(family.parameters)
    score = [logpdf.diff(each) for each in family.parameters]
    upper = [score[i].diff(family.parameters[j]) for i in range(count) for j in range(i, count)]
    terms = sympy.lambdify((family.x, *family.parameters), [logpdf, *score, *upper], cse=True)

    def sums(x: np.ndarray, *parameters: float) -> list[float]:
        return [
            each.sum() if each.ndim else each * len(x)
            for each in map(np.asarray, terms(x, *parameters))
        ]

    return sums


def by_jax(family: Distribution, logpdf: sympy.Expr, x: np.ndarray, parameters: Any) -> list[Any]:
    """Forward over reverse, and forward over forward, with the data already on the device."""
    import jax

    terms = sympy.lambdify((family.x, *family.parameters), logpdf, "jax", cse=True)

    def loglik(theta: Any, data: Any) -> Any:
        return terms(data, *theta).sum()

    def jitted(gradient: Any) -> Callable[[], Any]:
        def everything(theta: Any, data: Any) -> Any:
            score = gradient(loglik)
            return loglik(theta, data), score(theta, data), jax.jacfwd(score)(theta, data)

        compiled, arguments = jax.jit(everything), jax.device_put((np.array(parameters), x))
        return lambda: jax.block_until_ready(compiled(*arguments))

    return [jitted(jax.grad), jitted(jax.jacfwd)]


def likelihood() -> None:
    """The peers get log(diff(cdf)) as it comes, and also the log-density as Ogive tidies it."""
    ratios = ("lambdify", "JAX", "lambdify, tidied", "JAX, tidied")
    heading("loglik_score_hessian", "points", "Ogive", *ratios)
    for name, parameters in FAMILIES.items():
        module, family = load(find(name)), Distribution(find(name))
        forms = (sympy.log(family.cdf.diff(family.x)), family.logpdf)
        lambdified = [by_lambdify(family, form) for form in forms]
        for size in SIZES:
            x = module.rvs(*parameters, size=size, rng=1)
            ours = partial(module.loglik_score_hessian, x, *parameters)
            peers = []
            for form, sums in zip(forms, lambdified, strict=True):
                peers += [partial(sums, x, *parameters), *by_jax(family, form, x, parameters)]
                np.testing.assert_allclose(ours()[2][-1, -1], peers[-3]()[-1], rtol=1e-6)
                np.testing.assert_allclose(ours()[2], peers[-1]()[2], rtol=1e-6)
            own, *times = race(ours, *peers)
            best = (times[0], min(times[1:3]), times[3], min(times[4:]))
            row(name, size, shown(own), *(f"{each / own:.1f}x" for each in best))


def pointwise() -> None:
    definition = find("exponentiated_weibull")
    module, family, (a, c, scale) = (
        load(definition),
        Distribution(definition),
        FAMILIES[definition.name],
    )
    peer = scipy.stats.exponweib
    theirs = {name: getattr(peer, name) for name in ("pdf", "logpdf", "cdf", "sf")}
    theirs["hazard"] = lambda *given, scale: (
        peer.pdf(*given, scale=scale) / peer.sf(*given, scale=scale)
    )
    heading("function", "points", "Ogive", "SciPy", "lambdify", "SciPy / Ogive", "lambdify / Ogive")
    for size in SIZES:
        x = module.rvs(a, c, scale, size=size, rng=1)
        for name, function in theirs.items():
            plain = sympy.lambdify((family.x, *family.parameters), getattr(family, name), cse=True)
            ours = partial(getattr(module, name), x, a, c, scale)
            np.testing.assert_allclose(ours(), function(x, a, c, scale=scale), rtol=1e-6)
            times = race(
                ours, partial(function, x, a, c, scale=scale), partial(plain, x, a, c, scale)
            )
            row(name, size, *map(shown, times), *(f"{each / times[0]:.1f}" for each in times[1:]))


def tail() -> None:
    heading("100 points, one beyond underflow", "function", "without it", "with it", "ratio")
    for name, parameters in FAMILIES.items():
        module = load(find(name))
        x = module.rvs(*parameters, size=100, rng=1)
        far = np.append(x[1:], 3 * module.isf(1e-300, *parameters))
        for function in (module.logsf, module.hazard, module.loglik_score_hessian):
            times = race(partial(function, x, *parameters), partial(function, far, *parameters))
            row(name, function.__name__, *map(shown, times), f"{times[1] / times[0]:.1f}")


def sums() -> None:
    heading("100 points", "parameters", "logpdf", "logsf", "loglik_score_hessian")
    cases: list[tuple[str, tuple[Any, ...]]] = [
        ("mixed_erlang", (2.0, 1.5, n)) for n in (5, 100, 10_000)
    ]
    cases += [("ehypo", (rates, 1.5)) for rates in ([1.0, 2.0], [1.0, 1.0, 3.0, 5.0])]
    for name, parameters in cases:
        module = load(find(name))
        x = module.rvs(*parameters, size=100, rng=1)
        functions = (module.logpdf, module.logsf, module.loglik_score_hessian)
        row(name, parameters, *map(shown, race(*(partial(f, x, *parameters) for f in functions))))


if __name__ == "__main__":
    tables = {each.__name__: each for each in (likelihood, pointwise, tail, sums)}
    for chosen in sys.argv[1:] or tables:
        tables[chosen]()
