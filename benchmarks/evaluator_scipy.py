"""Every catalogue family that SciPy has, and some typed densities, beside SciPy by turns.

    python benchmarks/evaluator_scipy.py [catalogue] [samplers] [densities] [--only NAME...]

The ratios are SciPy's time over Ogive's. Calls take 64 sets of parameters in turn, which is
more than is remembered, so each pays for any table or integral that it needs.
"""

import argparse
import itertools
import statistics
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
from scipy import stats
from timing import heading, race, row, timed

from ogive.codegen.package import generate, load
from ogive.derivations.catalogue.lookup import find

FUNCTIONS = ("pdf", "logpdf", "cdf", "logcdf", "sf", "logsf", "ppf", "isf")
SIZES = (100, 100_000)
DRAWS = 1_000_000
REAL = "(-inf, inf)"


@dataclass(frozen=True)
class Peer:
    """`theirs` turns our parameters into SciPy's, which end with its location and scale."""

    law: Any
    parameters: tuple[float, ...]
    theirs: Callable[..., tuple[float, ...]]


CATALOGUE = {
    "exponential": Peer(stats.expon, (1.3,), lambda r: (0, 1 / r)),
    "weibull": Peer(stats.weibull_min, (1.7, 1.3), lambda c, s: (c, 0, s)),
    "exponentiated_weibull": Peer(stats.exponweib, (2.5, 1.7, 1.3), lambda a, c, s: (a, c, 0, s)),
    "rayleigh": Peer(stats.rayleigh, (1.3,), lambda s: (0, s)),
    "gamma": Peer(stats.gamma, (2.5, 1.3), lambda a, r: (a, 0, 1 / r)),
    "erlang": Peer(stats.erlang, (1.3, 4), lambda r, n: (n, 0, 1 / r)),
    "generalized_gamma": Peer(stats.gengamma, (2.5, 1.7, 1.3), lambda a, c, s: (a, c, 0, s)),
    "inverse_gamma": Peer(stats.invgamma, (2.5, 1.3), lambda a, s: (a, 0, s)),
    "lognormal": Peer(stats.lognorm, (0.4, 0.8), lambda m, s: (s, 0, np.exp(m))),
    "half_normal": Peer(stats.halfnorm, (1.3,), lambda s: (0, s)),
    "inverse_gaussian": Peer(stats.invgauss, (1.3, 2.5), lambda m, k: (m / k, 0, k)),
    "birnbaum_saunders": Peer(stats.fatiguelife, (0.8, 1.3), lambda c, s: (c, 0, s)),
    "log_logistic": Peer(stats.fisk, (2.5, 1.3), lambda c, s: (c, 0, s)),
    "lomax": Peer(stats.lomax, (2.5, 1.3), lambda c, s: (c, 0, s)),
    "pareto": Peer(stats.pareto, (2.5, 1.3), lambda c, s: (c, 0, s)),
    "burr": Peer(stats.burr12, (2.5, 1.7, 1.3), lambda c, k, s: (c, k, 0, s)),
    "dagum": Peer(stats.burr, (2.5, 1.7, 1.3), lambda c, k, s: (c, k, 0, s)),
    "frechet": Peer(stats.invweibull, (2.5, 1.3), lambda c, s: (c, 0, s)),
    "gompertz": Peer(stats.gompertz, (0.4, 1.3), lambda c, b: (c, 0, 1 / b)),
    "half_logistic": Peer(stats.halflogistic, (1.3,), lambda s: (0, s)),
    "gumbel": Peer(stats.gumbel_r, (0.4, 1.3), lambda m, s: (m, s)),
    "logistic": Peer(stats.logistic, (0.4, 1.3), lambda m, s: (m, s)),
    "normal": Peer(stats.norm, (0.4, 1.3), lambda m, s: (m, s)),
    "beta": Peer(stats.beta, (2.5, 1.7), lambda a, b: (a, b)),
    "student": Peer(stats.t, (4.5, 0.4, 1.3), lambda n, m, s: (n, m, s)),
    "generalized_extreme_value": Peer(stats.genextreme, (0.2, 0.4, 1.3), lambda k, *r: (-k, *r)),
    "generalized_pareto": Peer(stats.genpareto, (0.2, 1.3), lambda k, s: (k, 0, s)),
    "poisson": Peer(stats.poisson, (7.5,), lambda m: (m,)),
    "geometric": Peer(stats.geom, (0.2,), lambda p: (p, -1)),
    "binomial": Peer(stats.binom, (40, 0.3), lambda n, p: (n, p)),
    "negative_binomial": Peer(stats.nbinom, (4.5, 0.3), lambda r, p: (r, p)),
}

# The density, its domains and support, and the peer. Parameters are in order of appearance.
DENSITIES: dict[str, tuple[tuple[Any, ...], Peer]] = {
    "Student's t": (
        ("Gamma((n + 1)/2)/(sqrt(n*pi)*Gamma(n/2))*(1 + x^2/n)^(-(n + 1)/2)", {}, REAL),
        Peer(stats.t, (4.5,), lambda n: (n,)),
    ),
    "beta prime": (
        ("x^(a - 1)*(1 + x)^(-a - b)/Beta(a, b)",),
        Peer(stats.betaprime, (2.5, 3.7), lambda a, b: (a, b)),
    ),
    "generalized gamma": (
        ("c*x^(c*a - 1)*exp(-x^c)/Gamma(a)",),
        Peer(stats.gengamma, (1.7, 2.5), lambda c, a: (a, c)),
    ),
    "Rice": (
        ("x/s^2*exp(-(x^2 + v^2)/(2*s^2))*besseli(0, x*v/s^2)",),
        Peer(stats.rice, (1.3, 2.5), lambda s, v: (v / s, 0, s)),
    ),
    "generalized normal": (
        ("b/(2*Gamma(1/b))*exp(-abs(x)^b)", {}, REAL),
        Peer(stats.gennorm, (1.5,), lambda b: (b,)),
    ),
    "von Mises": (
        ("exp(k*cos(x))/(2*pi*besseli(0, k))", {}, "(-pi, pi)"),
        Peer(stats.vonmises_line, (2.5,), lambda k: (k,)),
    ),
    "Nakagami": (
        ("2*m^m/Gamma(m)*x^(2*m - 1)*exp(-m*x^2)",),
        Peer(stats.nakagami, (2.5,), lambda m: (m,)),
    ),
    "skew normal": (
        ("2*exp(-x^2/2)/sqrt(2*pi)*Phi(a*x)", {"a": REAL}, REAL),
        Peer(stats.skewnorm, (2.5,), lambda a: (a,)),
    ),
    "noncentral chi-squared": (
        ("exp(-(x + m)/2)*(x/m)^(k/4 - 1/2)*besseli(k/2 - 1, sqrt(m*x))/2",),
        Peer(stats.ncx2, (2.5, 4.5), lambda m, k: (k, m)),
    ),
    "normal inverse Gaussian": (
        ("a*besselk(1, a*sqrt(1 + x^2))*exp(a)/(pi*sqrt(1 + x^2))", {}, REAL),
        Peer(stats.norminvgauss, (1.3,), lambda a: (a, 0)),
    ),
    "folded normal": (
        ("sqrt(2/pi)*cosh(c*x)*exp(-(x^2 + c^2)/2)",),
        Peer(stats.foldnorm, (1.3,), lambda c: (c,)),
    ),
    "semicircle": (
        ("2/(pi*r^2)*sqrt(r^2 - x^2)", {}, "(-r, r)"),
        Peer(stats.semicircular, (1.3,), lambda r: (0, r)),
    ),
    "Moyal": (
        ("exp(-(x/s + exp(-x/s))/2)/(s*sqrt(2*pi))", {}, REAL),
        Peer(stats.moyal, (1.3,), lambda s: (0, s)),
    ),
}

_TURNS = itertools.count()


def fresh(parameters: Sequence[float]) -> list[float]:
    shrink = 1 - 1e-13 * next(_TURNS)
    return [each if isinstance(each, int) else each * shrink for each in parameters]


def ratio(module: ModuleType, peer: Peer, name: str, size: int, *, again: bool = False) -> float:
    """Unless `again`, each of our calls has parameters of its own."""
    is_discrete, given = hasattr(module, "pmf"), peer.theirs(*peer.parameters)
    ours = getattr(module, name)
    theirs = getattr(peer.law, name.replace("pdf", "pmf") if is_discrete else name)
    at = np.random.default_rng(1).random(size)
    if name not in ("ppf", "isf"):
        at = module.ppf(at, *peer.parameters)
    true = theirs(at[:10], *given)
    np.testing.assert_allclose(ours(at, *peer.parameters)[:10], true, rtol=1e-6, atol=1e-9)
    part = at[:100]
    # Where SciPy would take long over them all, its time is scaled up from a part of the values.
    while len(part) < size and timed(lambda: theirs(part, *given)) < 0.005:  # noqa: B023
        part = at[: 10 * len(part)]
    sets = itertools.cycle(
        [peer.parameters] if again else [fresh(peer.parameters) for _ in range(64)]
    )
    own, other = race(lambda: ours(at, *next(sets)), lambda: theirs(part, *given))
    return other / own * size / len(part)


def summary(ratios: dict[str, float]) -> str:
    worst = min(ratios, key=ratios.__getitem__)
    mean = statistics.geometric_mean(ratios.values())
    return f"geometric mean {mean:.2f}; worst {ratios[worst]:.2f}, {worst}"


def catalogue(names: Sequence[str]) -> None:
    """A discrete law remembers its sums, so it is also timed with the same parameters again."""
    for size in SIZES:
        heading(f"{size} points", *FUNCTIONS)
        kinds: dict[str, dict[str, float]] = {"continuous": {}, "discrete": {}, "again": {}}
        for name in (each for each in CATALOGUE if not names or each in names):
            module = load(find(name))
            for kind in ("discrete", "again") if hasattr(module, "pmf") else ("continuous",):
                found = {
                    f"{name}.{each}": ratio(
                        module, CATALOGUE[name], each, size, again=kind == "again"
                    )
                    for each in FUNCTIONS
                }
                row(name + ", again" * (kind == "again"), *(f"{r:.2f}" for r in found.values()))
                kinds[kind] |= found
        kinds["all"] = kinds["continuous"] | kinds["discrete"]
        print("", *(f"{kind}: {summary(each)}" for kind, each in kinds.items() if each), sep="\n")


def samplers(names: Sequence[str]) -> None:
    def of(module: ModuleType, peer: Peer) -> float:
        generator, given = np.random.default_rng(1), peer.theirs(*peer.parameters)
        own, other = race(
            lambda: module.rvs(*fresh(peer.parameters), size=DRAWS, rng=generator),
            lambda: peer.law.rvs(*given, size=DRAWS, random_state=generator),
        )
        return other / own

    heading(f"rvs of {DRAWS}", "ratio")
    ratios = {}
    for name in (each for each in CATALOGUE if not names or each in names):
        ratios[name] = of(load(find(name)), CATALOGUE[name])
        row(name, f"{ratios[name]:.2f}")
    print(f"\n{summary(ratios)}")


def densities(names: Sequence[str]) -> None:
    heading("density", "seconds to generate", "cdf", "sf", "ppf")
    for name, (text, peer) in DENSITIES.items():
        if names and name not in names:
            continue
        definition = replace(find(*text), kind="pdf")
        with tempfile.TemporaryDirectory() as folder:
            start = time.process_time()
            (made,) = generate([definition], Path(folder)).modules
            seconds = time.process_time() - start
        assert not made.warnings, made.warnings
        module = load(definition, check=False)
        ratios = (ratio(module, peer, each, max(SIZES)) for each in ("cdf", "sf", "ppf"))
        row(name, f"{seconds:.1f}", *(f"{each:.2f}" for each in ratios))


if __name__ == "__main__":
    tables = {each.__name__: each for each in (catalogue, samplers, densities)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", default=list(tables))
    parser.add_argument("--only", nargs="+", default=[])
    options = parser.parse_args()
    for chosen in options.tables:
        tables[chosen](options.only)
