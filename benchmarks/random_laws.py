"""Laws that nobody chose, each with claims whose truth follows from how it was built.

    python benchmarks/random_laws.py [--seed N] [--laws 300] [--first K] [--jobs N] [--show]

A law is a generator over a baseline, which is then left alone, reflected, truncated, mixed, shifted
far from 0 or given an atom. It gets the identity that this step implies and one that is true of any
law, each also with one slip. Its definition is checked, and its evaluator, compiled without the
self-check, is set beside the reference. The exit status is 1 if anything is wrong.
"""

import argparse
import json
import math
import random
import sys
import time
import traceback
import warnings
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from joblib import Parallel, delayed

from ogive.codegen.check.cases import across_the_support, draw_parameters
from ogive.codegen.check.comparison import POINTWISE, Comparison, Trial
from ogive.codegen.package import load
from ogive.codegen.passes.parameters import Parameters
from ogive.derivations.errors import OgiveError
from ogive.derivations.papers import loading
from ogive.derivations.papers.definitions import Definition
from ogive.verification.definitions import validity
from ogive.verification.verdicts.judge import SECONDS, judge

POSITIVE, UNIT = "(0, inf)", "(0, 1)"

# The CDF in x and c, its support, and whether all its moments exist.
BASELINES = [
    ("1 - exp(-c*x)", "0", "inf", True),
    ("1 - exp(-x^c)", "0", "inf", True),
    ("1 - exp(-c*(exp(x) - 1))", "0", "inf", True),
    ("1 - (1 + c*x/(1 + c))*exp(-c*x)", "0", "inf", True),
    ("tanh(c*x)", "0", "inf", True),
    ("1 - (1 + x)^(-c)", "0", "inf", False),
    ("x^c/(1 + x^c)", "0", "inf", False),
    ("exp(-x^(-c))", "0", "inf", False),
    ("1 - x^(-c)", "1", "inf", False),
    ("Phi(c*log(x))", "0", "inf", False),
    ("Phi(x/c)", "-inf", "inf", True),
    ("1/(1 + exp(-c*x))", "-inf", "inf", True),
    ("exp(-exp(-x/c))", "-inf", "inf", True),
    ("1/2 + atan(x/c)/pi", "-inf", "inf", False),
    ("x^c", "0", "1", True),
    ("1 - (1 - x^2)^c", "0", "1", True),
    ("sin(pi*x/2)^c", "0", "1", True),
]

# In the baseline's CDF G and a parameter a, with the domain of a.
GENERATORS = [
    ("G", None),
    ("G^a", POSITIVE),
    ("1 - (1 - G)^a", POSITIVE),
    ("1 - (1 - G^2)^a", POSITIVE),
    ("G/(a + (1 - a)*G)", POSITIVE),
    ("(1 + a)*G - a*G^2", "[-1, 1]"),
    ("(G*(2 - G))^a", POSITIVE),
    ("(1 - exp(-a*G))/(1 - exp(-a))", POSITIVE),
    ("G^a/(G^a + (1 - G)^a)", POSITIVE),
    ("log(1 + a*G)/log(1 + a)", POSITIVE),
    ("sin(pi*G/2)", None),
]


@dataclass(frozen=True)
class Law:
    """`identity` is a left side, the right side that equals it, and a right side that does not."""

    cdf: str
    lower: str
    upper: str
    parameters: dict[str, str]
    g: str  # a function of {x} whose expectation exists
    identity: tuple[str, str, str] = ("", "", "")
    has_atom: bool = False

    def table(self, name: str) -> str:
        domains = ", ".join(f'{key} = "{text}"' for key, text in self.parameters.items())
        support = f"{'[' if self.has_atom else '('}{self.lower}, {self.upper})"
        keys = f'cdf = "{self.cdf}"\nsupport = "{support}"'
        return f"[distributions.{name}]\n{keys}\nparameters = {{ {domains} }}\n"

    def expectation(self, x: str = "x", of: str = "") -> str:
        return f"{of}expect({self.g.format(x=f'({x})')})"

    def inner_point(self, dice: random.Random) -> str:
        step = dice.choice(["0.3", "0.75"] if self.upper == "1" else ["0.3", "1.25", "2"])
        return f"1 + {step}" if self.lower == "1" else step


def base_law(dice: random.Random) -> Law:
    cdf, lower, upper, is_light = dice.choice(BASELINES)
    generator, domain = dice.choice(GENERATORS)
    parameters = {"c": POSITIVE} | ({"a": domain} if domain else {})
    g = "{x}" if is_light else "atan({x})"
    return Law(generator.replace("G", f"({cdf})"), lower, upper, parameters, g)


def plain(base: Law, dice: random.Random) -> Law:
    n = dice.randint(2, 4)
    left = f"expect(cdf(x)^{n})"
    return replace(base, cdf="base.cdf(x)", identity=(left, f"1/{n + 1}", f"1/{n}"))


def reflected(base: Law, dice: random.Random) -> Law:
    about = dice.choice(["0", "3"])
    lower, upper = (
        {"inf": "-inf", "-inf": "inf"}.get(end) or str(int(about) - int(end))
        for end in (base.upper, base.lower)
    )
    right, slip = (base.expectation(f"{about} {sign} x", "base.") for sign in "-+")
    identity = base.expectation(), right, f"{slip} + 0.001"
    return replace(base, cdf=f"base.sf({about} - x)", lower=lower, upper=upper, identity=identity)


def truncated(base: Law, dice: random.Random) -> Law:
    t = base.inner_point(dice)
    if dice.random() < 0.5:
        kept, law = f"base.sf({t})", replace(base, lower=t)
        cdf = f"1 - base.sf(x)/{kept}"
    else:
        kept, law = f"base.cdf({t})", replace(base, upper=t)
        cdf = f"base.cdf(x)/{kept}"
    part = f"integral({base.g.format(x='u')}*base.pdf(u), u, {law.lower}, {law.upper})"
    return replace(law, cdf=cdf, identity=(base.expectation(), f"{part}/{kept}", part))


def mixed(base: Law, dice: random.Random) -> Law:
    """With a logistic law that may be narrow, and far from the rest."""
    centre, width = dice.choice([("2", "0.5"), ("40", "0.002"), ("-7", "1e-5"), ("3000", "1")])
    cdf = f"w*base.cdf(x) + (1 - w)/(1 + exp(-(x - {centre})/{width}))"
    own = f"w*{base.expectation(of='base.')}"
    g = base.g.format(x=f"({centre} + {width}*log(u/(1 - u)))")
    identity = base.expectation(), f"{own} + (1 - w)*integral({g}, u, 0, 1)", own
    return Law(cdf, "-inf", "inf", base.parameters | {"w": UNIT}, base.g, identity)


def shifted(base: Law, dice: random.Random) -> Law:
    by, unit = dice.choice(["1e3", "-1e5", "1e7"]), dice.choice(["1", "0.001", "50"])
    lower, upper = (
        end if "inf" in end else f"{by} + {unit}*{end}" for end in (base.lower, base.upper)
    )
    right = base.expectation(of="base.")
    identity = base.expectation(f"(x - {by})/{unit}"), right, f"{right} + 1e-6"
    cdf = f"base.cdf((x - {by})/{unit})"
    return replace(base, cdf=cdf, lower=lower, upper=upper, identity=identity)


def with_atom(base: Law, dice: random.Random) -> Law:
    ends = [end for end in (base.lower, base.upper) if "inf" not in end]
    t = dice.choice([base.inner_point(dice), *ends[:1]])
    step = "1" if t == base.lower else f"if(x < {t}, 0, 1)"
    own = f"w*{base.expectation('x + 1', 'base.')}"
    identity = base.expectation("x + 1"), f"{own} + (1 - w)*{base.g.format(x=f'({t} + 1)')}", own
    cdf, parameters = f"w*base.cdf(x) + (1 - w)*{step}", base.parameters | {"w": UNIT}
    return replace(base, cdf=cdf, parameters=parameters, identity=identity, has_atom=True)


STEPS = (plain, reflected, truncated, mixed, shifted, with_atom)

# True of every continuous law, and the first three of any: a left side, a right side and a slip.
GENERAL = [
    ("hazard(x)", "pdf(x)/(1 - cdf(x))", "pdf(x)/cdf(x)"),
    ("expect(1)", "1", "1 - 1e-9"),
    ("expect(({g} - expect({g}))^2)", "expect({g}^2) - expect({g})^2", "expect({g}^2) + 1e-6"),
    ("cdf(quantile(p))", "p", "p*(1 + 1e-8)"),
    ("integral(pdf(u), u, {lower}, x)", "cdf(x)", "cdf(x)^1.000001"),
    ("expect(sf(x)*cdf(x))", "1/6", "0.16666667"),
    ("order_pdf(2, 3, x)", "6*cdf(x)*sf(x)*pdf(x)", "6*cdf(x)*sf(x)^2*pdf(x)"),
    ("sf(median)", "1/2", "0.4999999"),
]


def paper_text(seed: int, number: int) -> str:
    dice = random.Random(f"{seed} {number}")
    base = base_law(dice)
    law = STEPS[number % len(STEPS)](base, dice)
    general = dice.choice(GENERAL[:3] if law.has_atom else GENERAL)
    claims = []
    for k, (left, *rights) in enumerate((law.identity, general), 1):
        for kind, right in zip(("true", "slip"), rights, strict=True):
            states = json.dumps(
                f"{left} = {right}".format(lower=law.lower, g=law.g.format(x="(x)"))
            )
            claims.append(f'[[claims]]\nid = "{kind} {k}"\nstates = {states}\n')
    return "\n".join([law.table("law"), base.table("base"), *claims])


@dataclass
class Outcome:
    tally: Counter[str] = field(default_factory=Counter)
    remarks: list[str] = field(default_factory=list)
    seconds: float = 0

    def note(self, kind: str, detail: str = "") -> None:
        self.tally[kind] += 1
        self.remarks += [f"{kind}: {detail}"] if detail else []


def examine(seed: int, number: int) -> Outcome:
    outcome, start = Outcome(), time.process_time()
    for stage in (check_claims, check_evaluator):
        try:
            stage(loading.loads(paper_text(seed, number)), seed, outcome)
        except Exception:
            outcome.note("TRACEBACK", traceback.format_exc(limit=-4))
    outcome.seconds = time.process_time() - start
    return outcome


def check_claims(paper: loading.Paper, seed: int, outcome: Outcome) -> None:
    soundness = validity.check(paper.distributions["law"], seed, SECONDS / 2)
    if soundness.valid is False:
        outcome.note("WRONG VERDICT", f"called invalid: {soundness.notes}")
    for claim in paper.claims:
        result = judge(claim, seed, explain=False)
        detail = f"{claim.id} {result.verdict}: {result.reason} {result.counterexample or ''}"
        if result.verdict == "undecided":
            outcome.note("undecided", detail)
        elif result.verdict == ("holds" if claim.id.startswith("true") else "fails"):
            outcome.note("right verdicts")
        else:
            outcome.note("WRONG VERDICT", detail)


def check_evaluator(paper: loading.Paper, seed: int, outcome: Outcome) -> None:
    try:
        for trial, warns in trials(paper.distributions["law"], seed):
            if trial.passes:
                outcome.note("right values")
            else:
                outcome.note("values with a warning" if warns else "WRONG VALUE", str(trial))
    except OgiveError as error:
        outcome.note("evaluators refused", str(error))


def trials(definition: Definition, seed: int) -> Iterator[tuple[Trial, bool]]:
    """Each comparison, and whether a value that fails it comes with a warning."""
    module, parameters = load(definition, check=False), Parameters(definition)
    comparison, dice = Comparison(parameters, module), random.Random(f"{seed} {definition.text}")
    values = draw_parameters(parameters, module, dice, (1.0,))
    assert values, "no valid parameters were found"
    masses = [10 ** -dice.uniform(*decades) for decades in ((20, 250), (2, 12), (0.3, 1.5))]
    with warnings.catch_warnings(action="ignore"):
        points = across_the_support(module, values, masses)
    xs = [point.x for point in points if not math.isnan(point.x)]
    found = [trial for point in points for trial in comparison.quantile(point, values)]
    for name in POINTWISE if xs else ():
        found += comparison.pointwise(name, xs, values)
    for trial in found:
        with warnings.catch_warnings(record=True, action="always") as caught:
            if not trial.passes:
                getattr(module, trial.function)(trial.x, *values.values())
        yield trial, bool(caught)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--laws", type=int, default=300)
    parser.add_argument("--first", type=int, default=0, help="the number of the first law")
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--show", action="store_true", help="only print the paper files")
    options = parser.parse_args()
    numbers = range(options.first, options.first + options.laws)
    if options.show:
        print(*(paper_text(options.seed, number) for number in numbers), sep="\n")
        return
    run = Parallel(options.jobs, return_as="generator")
    outcomes = run(delayed(examine)(options.seed, number) for number in numbers)
    tally: Counter[str] = Counter()
    for number, outcome in zip(numbers, outcomes, strict=True):
        tally += outcome.tally
        step = STEPS[number % len(STEPS)].__name__
        print(f"law {number} ({step}): {outcome.seconds:.1f} s", flush=True)
        for remark in outcome.remarks:
            print(f"  {remark}", flush=True)
    print(", ".join(f"{count} {kind}" for kind, count in sorted(tally.items())))
    sys.exit(any(kind.isupper() for kind in tally))


if __name__ == "__main__":
    main()
