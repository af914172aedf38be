"""Generated evaluators beside the reference, at many more points than the self-check tries.

    python benchmarks/evaluator_accuracy.py [named] [others] [special] [--sets N] [--seed N]

A value passes within 1e-12, or 16 times its condition number times epsilon where that is larger.
Modules for the other CDFs are compiled without the self-check, so nothing here was tuned on them.
"""

import argparse
import math
import random
import warnings
from collections import Counter
from collections.abc import Iterator

import numpy as np

from ogive.codegen.check.cases import Values, across_the_support, draw_parameters
from ogive.codegen.check.comparison import POINTWISE, Comparison, Trial
from ogive.codegen.check.selfcheck import survey_for
from ogive.codegen.package import load, shipped
from ogive.codegen.passes.parameters import Parameters
from ogive.derivations.catalogue.lookup import find
from ogive.derivations.papers.definitions import Definition

REAL, UNIT = "(-inf, inf)", "(0, 1)"

# (CDF, domains of parameters that are not positive, support)
OTHERS: list[tuple[str, dict[str, str], str | None]] = [
    ("1 - 3*exp(-2*x/t) + 2*exp(-3*x/t)", {}, None),
    ("(1 - exp(-r*x))^a/((1 - exp(-r*x))^a + exp(-r*x)^a)", {}, None),
    ("sin(pi/2*(1 - exp(-x^c)))", {}, None),
    ("1 - cos(pi/2*(1 - exp(-r*x)))", {}, None),
    ("tan(pi/4*(1 - exp(-r*x))^a)", {}, None),
    ("2/pi*atan((x/s)^a)", {}, None),
    ("1/2 + atan((x - m)/s)/pi", {"m": REAL}, REAL),
    ("2/pi*asin(x^a)", {}, UNIT),
    ("(1 - cos(pi*x/s))/2", {}, "(0, s)"),
    ("(x/t)^a", {}, "(0, t)"),
    ("1 - exp(-((x - m)/s)^k)", {"m": REAL}, "(m, inf)"),
    ("1 - (1 + k*x/s)^(-1/k)", {"k": "(-inf, 0)"}, "(0, -s/k)"),
    ("exp(-(1 + k*(x - m)/s)^(-1/k))", {"m": REAL}, "(m - s/k, inf)"),
    ("1 - log(1 - (1 - p)*exp(-b*x))/log(p)", {"p": UNIT}, None),
    ("(a^(1 - exp(-r*x)) - 1)/(a - 1)", {}, None),
    ("1 - (1 + r*x + (r*x)^2/2)*exp(-r*x)", {}, None),
    ("p*(1 - exp(-a*x)) + (1 - p)*(1 - exp(-(x/b)^c))", {"p": UNIT}, None),
    ("p*(1 - exp(-(x/b)^c))", {"p": UNIT}, None),
    ("1 - exp(-a/b*(exp(b*x) - 1))", {"b": REAL}, None),
    ("1 - exp(-exp(a*x - b/x))", {}, None),
    ("if(x < m, exp((x - m)/s)/2, 1 - exp(-(x - m)/s)/2)", {"m": REAL}, REAL),
    ("tanh(x^a)^b", {}, None),
    ("Phi(g + d*log(x/(1 - x)))", {"g": REAL}, UNIT),
    ("(Phi((x - m)/s) - Phi(-m/s))/(1 - Phi(-m/s))", {"m": REAL}, None),
    ("betainc(a, b, x/(1 + x))", {}, None),
    ("1 - (b*exp(-a*x) - a*exp(-b*x))/(b - a)", {}, None),
    ("1 - exp(-a*(exp(x) - 1)^b)", {}, None),
    ("(1 - (1 + k*x/s)^(-1/k))^a", {"k": REAL}, "(0, if(k < 0, -s/k, inf))"),
    ("1 - Ei(-a - b*x)/Ei(-a)", {}, None),
    ("1 - exp(-a*lambertw(x/s))", {}, None),
    ("1 - zeta(s, a + x)/zeta(s, a)", {"s": "(1, inf)"}, None),
    ("1 - hyp1f1(a, a + b, -x)", {}, None),
    ("1 - hyp2f1(a, b, b + c, -x)", {}, None),
    ("1/2 + x*hyp2f1(1/2, (n + 1)/2, 3/2, -x^2/n)/(sqrt(n)*Beta(n/2, 1/2))", {}, REAL),
    ("1 - polylog(s, p*exp(-b*x))/polylog(s, p)", {"p": UNIT}, None),
    ("1 - uppergamma(-k, a + x)/uppergamma(-k, a)", {}, None),
    ("integral(t^(a - 1)*exp(-t), t, 0, (x/s)^k)/Gamma(a)", {}, None),
    ("1 - exp(-integral(a*t^b/(1 + log(1 + t)), t, 0, x))", {}, None),
    ("sum((1 - p)*p^(j - 1)*(1 - exp(-r*x))^j, j, 1, inf)", {"p": UNIT}, None),
    ("sum((-1)^j*binomial(n, j)*exp(-j*r*x), j, 0, n)", {"n": "integer [1, inf)"}, None),
    ("marshall_olkin(weibull)", {}, None),
    ("transmuted(lindley)", {}, None),
    ("topp_leone(log_logistic)", {}, None),
    ("beta(weibull)", {}, None),
    ("kumaraswamy(lognormal)", {}, None),
    ("poisson(frechet)", {}, None),
    ("odd_log_logistic(burr)", {}, None),
    ("kumaraswamy(marshall_olkin(gompertz))", {}, None),
]

SPECIAL: list[tuple[str, dict[str, str], str | None]] = [
    ("Phi(a + b*asinh((x - m)/s))", {"a": REAL, "m": REAL}, REAL),
    ("Phi(sinh(b*asinh(x) - a))", {"a": REAL}, REAL),
    ("1 - sech(x/s)^a", {}, None),
    ("tanh(a*atanh(x^b))", {}, UNIT),
    ("1 - exp(-a*acosh(x))", {}, "(1, inf)"),
    ("Phi(a + b*Phi_inv(1 - exp(-x)))", {"a": REAL}, None),
    ("1 - 2*(x/s)^(a/2)*besselk(a, 2*sqrt(x/s))/Gamma(a)", {}, None),
    ("(besseli(1, x/s)/besseli(0, x/s))^a", {}, None),
    ("1 - a*expint(a + 1, x/s)", {}, None),
    ("1 - rf(b, a)/rf(b + x, a)", {}, None),
]


def trials_of(definition: Definition, sets: int, seed: int, tally: Counter[str]) -> Iterator[Trial]:
    module, parameters = load(definition, check=False), Parameters(definition)
    comparison, generator = Comparison(parameters, module), random.Random(seed)
    spreads = survey_for(definition).spreads
    # The reference is slow over far derivatives of the functions for which it limits the spread.
    least = 0.1 if definition.is_discrete else 1e-20 if max(map(max, spreads)) < 8 else 0
    for turn in range(sets):
        spread = spreads[turn % min(3, len(spreads))]
        values = draw_parameters(parameters, module, generator, spread)
        if values is None:
            continue
        masses = [
            1e-300,
            *(10 ** -generator.uniform(*each) for each in ((20, 300), (2, 20), (0.3, 2))),
        ]
        with warnings.catch_warnings(record=True, action="always") as caught:
            points = across_the_support(module, values, masses)
            xs = [point.x for point in points if not math.isnan(point.x)]
            _call_everything(module, xs, values)
        tally["warnings"] += len(caught or ())
        for warning in caught or ():
            print(f"  {definition.text}: {warning.message}", flush=True)
        for point in points:
            yield from comparison.quantile(point, values)
        for name in POINTWISE if xs else ():
            yield from comparison.pointwise(name, xs, values)
        for position, point in enumerate(points):
            if point.x in xs and point.mass >= least:
                yield from comparison.derivatives(
                    point.x, values, observed=(position + turn) % 2 == 0
                )
    tally["unvouched"] += comparison.unvouched


def _call_everything(module: object, xs: list[float], values: Values) -> None:
    for name in (*POINTWISE, "loglik_score_hessian"):
        getattr(module, name)(np.array(xs), *values.values())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", default=["named", "others", "special"])
    parser.add_argument("--sets", type=int, default=6, help="sets of parameters for each family")
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    groups = {
        "named": [each for each in shipped() if not each.is_joint],
        "others": [find(*each) for each in OTHERS],
        "special": [find(*each) for each in SPECIAL],
    }
    for group in options.groups:
        tally: Counter[str] = Counter()
        for definition in groups[group]:
            for trial in trials_of(definition, options.sets, options.seed, tally):
                tally["values"] += 1
                tally["not finite"] += math.isfinite(trial.true) and not math.isfinite(trial.found)
                if not trial.passes:
                    tally["failed"] += 1
                    print(f"  {definition.text}: {trial} [{trial.error:.1e}]", flush=True)
        share = 100 * (1 - tally["failed"] / tally["values"])
        counts = ", ".join(
            f"{tally[key]} {key}"
            for key in ("values", "failed", "not finite", "warnings", "unvouched")
        )
        print(f"{group}: {len(groups[group])} families, {share:.3f}% pass ({counts})", flush=True)


if __name__ == "__main__":
    main()
