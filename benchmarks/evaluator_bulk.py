"""Whether the routes for one set of parameters give the values that the general route gives.

    python benchmarks/evaluator_bulk.py [named] [densities] [--sets N] [--seed N]

A long call goes through tables, panels and windows. Some of its values are then asked for again
with the parameters as arrays, which takes each by itself. Where the two differ by more than 5e-13,
the reference judges the long call's value, by the usual promise. It judges every quantile that is
tried of a law with a sum or an integral.
"""

import argparse
import random
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ogive.codegen.check.cases import Point, Values, draw_parameters
from ogive.codegen.check.comparison import Comparison, Trial, quietly
from ogive.codegen.package import load, shipped
from ogive.codegen.passes.parameters import Parameters
from ogive.codegen.runtime import Integrated
from ogive.derivations.catalogue.lookup import find
from ogive.derivations.papers.definitions import Definition

REAL, UNIT = "(-inf, inf)", "(0, 1)"
SIZE, SUSPECT = 100_000, 5e-13

# None of these has a closed CDF.
DENSITIES: list[tuple[str, str, dict[str, str], str | None]] = [
    ("pdf", "x^(p - 1)*exp(-b*(x + 1/x)/2)/(2*besselk(p, b))", {"p": REAL}, None),
    ("pdf", "a*besselk(1, a*sqrt(1 + x^2))*exp(a)/(pi*sqrt(1 + x^2))", {}, REAL),
    ("pdf", "exp(-a*sqrt(1 + (x - m)^2))/(2*besselk(1, a))", {"m": REAL}, REAL),
    ("pdf", "x^(a - 1)*(1 - x)^(b - 1)*exp(-c*x)/(Beta(a, b)*hyp1f1(a, a + b, -c))", {}, UNIT),
    ("pdf", "x^(a - 1)/((exp(x/s) - 1)*s^a*Gamma(a)*zeta(a))", {"a": "(1, inf)"}, None),
    ("pdf", "exp(k*cos(x - m))/(2*pi*besseli(0, k))", {"m": "(-1, 1)"}, "(-pi, pi)"),
    ("hazard", "a*x^b/(1 + log(1 + x))", {}, None),
    ("hazard", "a*x^b*(2 + sin(x))/(1 + x)", {}, None),
]


def trials_of(comparison: Comparison, values: Values, tally: Counter[str]) -> Iterator[Trial]:
    module, given = comparison.module, [*values.values()]
    is_slow = isinstance(module._FAMILY, Integrated) or module._FAMILY.loops
    p = np.random.default_rng(tally["values"]).random(SIZE)
    count = 2 if is_slow else 20
    some = np.array([*range(count), *np.argsort(p)[np.geomspace(1, 300, count).astype(int)]])
    some = np.append(some, np.argsort(-p)[np.geomspace(1, 300, count).astype(int)])
    spread = [each if isinstance(each, tuple) else np.full(len(some), each) for each in given]
    x = quietly(module.ppf, p, *given)
    low, high = module.support(*given)
    for name in ("ppf", "isf", "cdf", "sf", "logcdf", "logsf"):
        function, at = getattr(module, name), p if name in ("ppf", "isf") else x
        found = x if name == "ppf" else quietly(function, at, *given)
        if is_slow and at is p:
            differs = np.ones(len(some), dtype=bool)  # The general search takes seconds.
        else:
            alone = quietly(function, at[some], *spread)
            differs = ~np.isclose(found[some], alone, SUSPECT, 0, equal_nan=True)
        tally["values"] += len(some)
        for k in some[differs]:
            if at is p:
                yield from comparison.quantile(Point(found[k], name, p[k]), values)
            elif low < x[k] < high or comparison.is_discrete:
                truth = partial(comparison._value, name)
                yield from comparison._trial(name, truth, float(x[k]), values, {found[k]})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", default=["named", "densities"])
    parser.add_argument("--sets", type=int, default=3, help="sets of parameters for each family")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    groups: dict[str, list[Definition]] = {
        "named": [each for each in shipped() if not each.is_joint],
        "densities": [replace(find(*text), kind=kind) for kind, *text in DENSITIES],
    }
    generator = random.Random(options.seed)
    for group in options.groups:
        tally: Counter[str] = Counter()
        for definition in groups[group]:
            parameters, module = Parameters(definition), load(definition, check=False)
            comparison = Comparison(parameters, module)
            for turn in range(options.sets):
                values = draw_parameters(parameters, module, generator, [0.5 + turn % 3 / 2])
                for trial in trials_of(comparison, values, tally) if values else ():
                    tally["judged"] += 1
                    if not trial.passes:
                        tally["failed"] += 1
                        print(f"  {definition.text}: {trial} [{trial.error:.1e}]", flush=True)
            tally["unvouched"] += comparison.unvouched
        keys = ("values", "judged", "failed", "unvouched")
        print(f"{group}:", ", ".join(f"{tally[key]} {key}" for key in keys), flush=True)


if __name__ == "__main__":
    main()
