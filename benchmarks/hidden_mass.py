"""Integrals and sums of seeded mixtures with narrow parts, whose totals are known exactly.

python benchmarks/hidden_mass.py [COUNT [SEED]]
"""

import random
import sys
import time
from collections import Counter

from flint import ctx

from ogive.derivations.errors import Source
from ogive.derivations.papers.resolver import Resolver
from ogive.derivations.papers.scopes import Library, Scope
from ogive.verification.evaluation.values import evaluate
from ogive.verification.numerics.balls import Number, accuracy, ball
from ogive.verification.numerics.effort import Effort
from ogive.verification.numerics.outcomes import NoValue, Unresolved

GOAL, WORK = 48, 2e6

# Densities on (0, inf), to far more digits than the goal. The narrow ones lie at {m} with a width
# of about {s}; {z} is (x - m)/s and {k} is m/s.
BROAD = (
    "exp(-x/{c})/{c}",
    "0.3*x^-0.7*exp(-x^0.3/{c})/{c}",
    "{c}/({c} + x)^2",
    "exp(-log(x/{c})^2/2)/(x*sqrt(2*pi))",
    "diff((1 - (1 + x/{c})*exp(-x/{c}))^2.5, x)",
)
NARROW = (
    "exp(-{z}^2/2)/({s}*sqrt(2*pi))",
    "exp(-(x^2 - 2*{m}*x + {m}^2)/(2*{s}^2))/({s}*sqrt(2*pi))",
    "{s}/({s}^2 + (x - {m})^2)/(pi/2 + atan({k}))",
    "diff(1/(1 + exp(-{z})), x)",
    "diff(exp(-exp(-{z})), x)",
    "diff(1 - exp(-(x/{m})^{k}), x)",
    "diff(1/(1 + (x/{m})^-{k}), x)",
    "diff(Phi({k}*log(x/{m})), x)",
    "diff(Phi({k}*(sqrt(x/{m}) - sqrt({m}/x))), x)",
    "x^({k}^2 - 1)*exp(-x*{k}/{s})*({k}/{s})^({k}^2)/Gamma({k}^2)",
    "sqrt({k}^2*{m}/(2*pi*x^3))*exp(-{k}^2*(x - {m})^2/(2*{m}*x))",
    "exp(-abs({z}))/(2*{s})",
    "if(abs({z}) < 1, 1/(2*{s}), 0)",
    "max(0, 1 - {z}^2)*3/(4*{s})",
    "(Phi({z}) - Phi({z} - 5))/(5*{s})",
    "1/(pi*{s}*cosh({z}))",
)
MASSES = (
    "exp(-{m})*{m}^x/factorial(x)",
    "{m}^x/(1 + {m})^(x + 1)",
    "binomial(x + 19.5, x)*(20.5/(20.5 + {m}))^20.5*({m}/(20.5 + {m}))^x",
    "2.5*Beta(x + 1, 3.5)",
    "exp(-(x/{m})^7) - exp(-((x + 1)/{m})^7)",
)


def number(draw: random.Random, lowest: float, highest: float) -> str:
    return f"({10 ** draw.uniform(lowest, highest):.3g})"


def narrow(draw: random.Random) -> str:
    m, k = number(draw, -3, 6), number(draw, 2.5, 8)
    s = f"({m}/{k})"
    return draw.choice(NARROW).format(m=m, k=k, s=s, z=f"((x - {m})/{s})")


def case(draw: random.Random) -> tuple[str, str]:
    """A formula, and its value. A negative weight makes a dip."""
    weights = ["1", *(draw.choice(("", "", "-")) + number(draw, -9, -0.5) for _ in range(3))]
    weights = weights[: draw.randint(2, 4)]
    if draw.random() < 0.25:
        binder = "sum"
        parts = [draw.choice(MASSES).format(m=number(draw, -1, 6)) for _ in weights]
    else:
        binder = "integral"
        parts = [draw.choice(BROAD).format(c=number(draw, -2, 3))]
        parts += [narrow(draw) for _ in weights[1:]]
    if draw.random() < 0.3:  # as a factor, rather than as terms
        others = " + ".join(f"({w})*({p})" for w, p in zip(weights[1:], parts[1:], strict=True))
        body = f"(1 + ({others})/({parts[0]}))*({parts[0]})"
    else:
        body = " + ".join(f"({w})*({p})" for w, p in zip(weights, parts, strict=True))
    return f"{binder}({body}, x, 0, inf)", " + ".join(f"({w})" for w in weights)


def value(text: str) -> Number:
    formula = Resolver(Scope(frozenset()), Library()).formula(Source(text))
    return evaluate(formula, {}, Effort(GOAL, WORK))


def outcome(text: str, total: str) -> str:
    try:
        found = ball(value(text))
    except NoValue as error:
        return "unresolved" if isinstance(error, Unresolved) else "wrong"
    with ctx.workprec(256):
        if not found.overlaps(ball(value(total))):
            return "wrong"
    return "right" if accuracy(found) >= GOAL - 12 else "blunt"


def main(count: int = 200, seed: int = 0) -> None:
    draw, outcomes, times = random.Random(seed), Counter[str](), []
    for _ in range(count):
        text, total = case(draw)
        start = time.process_time()
        result = outcome(text, total)
        times.append(time.process_time() - start)
        outcomes[result] += 1
        if result != "right":
            print(f"{result}: {text} == {total}", flush=True)
    times.sort()
    print(f"{dict(outcomes)}; median {times[count // 2]:.2f} s, slowest {times[-1]:.1f} s")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
