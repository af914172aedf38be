"""Each special function in doubles against Arb, over extreme shapes and both tails.

    python benchmarks/evaluator_primitives.py [NAME...] [--points N] [--seed N] [--short]

A value that the runtime trusts must be within 2e-13, or 4 times its condition number times epsilon
where that is larger, which leaves most of a module's promise to the formula around it. With
--short a long double is only a double, as on Windows and Apple silicon.
"""

import argparse
import math
import random
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from flint import arb, ctx
from scipy import special

TOLERANCE, CONDITION_FACTOR = 2e-13, 4
_PRECISIONS = (192, 768)
_STEP = 2.0**-60

Draw = Callable[[random.Random], tuple[float, ...]]


def size(rng: random.Random, low: float, high: float) -> float:
    return 10 ** rng.uniform(low, high)


def signed(rng: random.Random, low: float, high: float) -> float:
    return rng.choice((-1, 1)) * size(rng, low, high)


def shape(rng: random.Random, high: float) -> float:
    """Libraries take other routes for whole and half shapes, and beside them."""
    a = size(rng, -6, 0) if rng.random() < 0.15 else size(rng, -1, high)
    return rng.choice(
        (a, a, a, math.ceil(a), math.ceil(a) - 0.5, math.ceil(a) + signed(rng, -12, -2))
    )


def mass(rng: random.Random) -> float:
    return 10 ** -rng.choice(
        (rng.uniform(0.3, 3), rng.uniform(3, 40), 300 - 260 * rng.random() ** 2)
    )


def both_masses(rng: random.Random) -> tuple[float, float]:
    p = mass(rng)
    return rng.choice(((p, 1 - p), (1 - p, p)))


def gamma_point(rng: random.Random) -> tuple[float, ...]:
    a, inverse = shape(rng, 7), rng.choice((special.gammaincinv, special.gammainccinv))
    return a, inverse(a, mass(rng)) * rng.choice((1, 1, 1, size(rng, -1, 1)))


def beta_point(rng: random.Random) -> tuple[float, ...]:
    a, b, p = shape(rng, 6), shape(rng, rng.choice((2, 6))), mass(rng)
    if rng.random() < 0.25:  # Whole shapes make it a binomial sum.
        a, b = math.ceil(a), math.ceil(b)
    z, rest = special.betaincinv(a, b, p), special.betainccinv(b, a, p)
    z, rest = (z, 1 - z) if z < 0.5 else (1 - rest, rest)
    return (a, b, z, rest) if rng.random() < 0.8 else (b, a, rest, z)


def bessel_point(rng: random.Random) -> tuple[float, ...]:
    nu = rng.choice((0, 1, 1, 1, 1, -1)) * shape(rng, 3.5)
    return nu, rng.choice((size(rng, -200, 10), size(rng, -2, 4), (abs(nu) + 1) * size(rng, -1, 1)))


def erf_point(rng: random.Random) -> tuple[float, ...]:
    p, q = both_masses(rng)
    y = signed(rng, -200, -0.3)
    return rng.choice(((y, 1 + y, 1 - y), (p - q, 2 * p, 2 * q)))


def fraction(top: Callable[[int], arb], bottom: Callable[[int], arb]) -> arb:
    """b0 + a1/(b1 + ...), to a depth at which it stops changing."""
    previous = arb.nan()
    for depth in (2**k for k in range(4, 16)):
        value = bottom(depth)
        for k in range(depth, 0, -1):
            value = bottom(k - 1) + top(k) / value
        if abs(value / previous - 1) < 2.0**-100:
            return value
        previous = value
    return arb.nan()


def gamma_mass(a: arb, z: arb, *, upper: bool) -> tuple[arb, bool]:
    """The smaller of P and Q, and whether it is the one that is wanted.

    Arb's own take minutes at a large shape, so there they are summed here in its balls.
    """
    if a < 200 and z < a + 30:
        side = z.gamma_upper if z > a else z.gamma_lower
        return side(a, regularized=1), upper == (z > a)
    front = (a * z.log() - z - a.lgamma()).exp()
    if z > a:
        return front / fraction(lambda k: k * (a - k), lambda k: z - a + 2 * k + 1), upper
    return front / fraction(lambda k: k * z, lambda k: a - z + k), not upper


def gamma_value(a: arb, z: arb, *, upper: bool) -> arb:
    value, is_wanted = gamma_mass(a, z, upper=upper)
    return value if is_wanted else 1 - value


def gamma_logarithm(a: arb, z: arb, *, upper: bool) -> arb:
    value, is_wanted = gamma_mass(a, z, upper=upper)
    return value.log() if is_wanted else (-value).log1p()


def beta_value(a: arb, b: arb, z: arb, rest: arb) -> arb:
    """The smaller of z and rest is the exact one."""
    z, rest = (z, 1 - z) if z < rest else (1 - rest, rest)
    if z * (b + 1) > rest * (a + 1):
        return 1 - _beta_fraction(b, a, rest, z)
    return _beta_fraction(a, b, z, rest)


def _beta_fraction(a: arb, b: arb, z: arb, rest: arb) -> arb:
    front = a * z.log() + b * rest.log() + (a + b).lgamma() - (a + 1).lgamma() - b.lgamma()

    def top(k: int) -> arb:
        m = k // 2
        return (-(a + m) * (a + b + m) if k % 2 else m * (b - m)) * z / ((a + k - 1) * (a + k))

    return front.exp() / fraction(top, lambda _: arb(1))


def _root(miss: Callable[[arb], arb], start: float) -> arb:
    """By the secant, from a root that is good to most of a double's digits."""
    old, new = arb(start) * (1 - arb(2) ** -70), arb(start)
    for _ in range(2):
        step = miss(new) * (new - old) / (miss(new) - miss(old))
        if not abs(step) > abs(new) * 2.0**-90:
            break
        old, new = new, (new - step).mid()
    return new - step if abs(step) < abs(new) * 1e-12 else arb.nan()


def gamma_root(a: arb, p: arb, q: arb) -> arb:
    upper, least = q < p, p.min(q)
    start = (special.gammainccinv if upper else special.gammaincinv)(float(a), float(least))
    return _root(lambda z: gamma_logarithm(a, z, upper=upper) - least.log(), start)


def beta_root(a: arb, b: arb, p: arb, q: arb) -> arb:
    if q < p:
        start = special.betainccinv(float(a), float(b), float(q))
        return _root(lambda z: (beta_value(b, a, 1 - z, z) / q).log(), start)
    start = special.betaincinv(float(a), float(b), float(p))
    return _root(lambda z: (beta_value(a, b, z, 1 - z) / p).log(), start)


def beta_logit(a: arb, b: arb, p: arb, q: arb) -> arb:
    """From whichever of z and 1 - z is the smaller."""
    if special.betainc(float(a), float(b), 0.5) < p:
        rest = beta_root(b, a, q, p)
        return ((1 - rest) / rest).log()
    z = beta_root(a, b, p, q)
    return (z / (1 - z)).log()


def logit_point(rng: random.Random) -> tuple[float, ...]:
    a = shape(rng, 4)
    return a, rng.choice((a, shape(rng, 4))), *both_masses(rng)


def erf_root(y: arb, below: arb, above: arb) -> arb:
    return y.erfinv() if abs(y) < 0.5 else above.erfcinv() if y > 0 else -below.erfcinv()


# Each method of the arithmetic, with its value by Arb and a way to draw its arguments.
FUNCTIONS: dict[str, tuple[Callable[..., arb], Draw]] = {
    "lgamma": (arb.lgamma, lambda rng: (size(rng, *rng.choice(((-300, 300), (-1, 2)))),)),
    "rgamma": (arb.rgamma, lambda rng: (signed(rng, -8, 2.3),)),
    "polygamma": (
        lambda n, a: a.digamma() if n == 0 else (-1) ** (n + 1) * (n + 1).gamma() * (n + 1).zeta(a),
        lambda rng: (rng.randrange(4), size(rng, -20, 20)),
    ),
    "gamma_p": (lambda a, z: gamma_value(a, z, upper=False), gamma_point),
    "gamma_q": (lambda a, z: gamma_value(a, z, upper=True), gamma_point),
    "log_gamma_p": (lambda a, z: gamma_logarithm(a, z, upper=False), gamma_point),
    "log_gamma_q": (lambda a, z: gamma_logarithm(a, z, upper=True), gamma_point),
    "beta_i": (beta_value, beta_point),
    "erf": (arb.erf, lambda rng: (signed(rng, rng.choice((-300, -1)), 1),)),
    "erfc": (arb.erfc, lambda rng: (signed(rng, -2, 1.5),)),
    "erfcx": (
        lambda y: y.erfc() * (y * y).exp(),
        lambda rng: (signed(rng, -2, rng.choice((1.5, 12))),),
    ),
    "log_half_erfc": (
        lambda y: (y.erfc() / 2).log() if y > 0 else ((-y).erfc() / -2).log1p(),
        lambda rng: (signed(rng, -2, rng.choice((1.5, 6))),),
    ),
    "beta_logit": (beta_logit, logit_point),
    "erf_inv": (erf_root, erf_point),
    "gamma_inv": (gamma_root, lambda rng: (shape(rng, 6), *both_masses(rng))),
    "beta_inv": (beta_root, lambda rng: (shape(rng, 4), shape(rng, 4), *both_masses(rng))),
    "eix": (lambda z: z.ei() * (-z).exp(), lambda rng: (-size(rng, rng.choice((-300, -1)), 3),)),
    "expintx": (
        lambda n, z: z.expint(n) * z.exp(),
        lambda rng: (math.floor(size(rng, -0.3, 2.5)), size(rng, rng.choice((-300, -1, -1)), 3)),
    ),
    "zeta": (arb.zeta, lambda rng: (1 + shape(rng, 2.5), size(rng, -6, 9))),
    "lambertw": (
        arb.lambertw,
        lambda rng: (rng.choice((size(rng, -300, 300), -rng.random() / math.e)),),
    ),
    "lambertw_lower": (
        lambda z: z.lambertw(-1),
        lambda rng: (-rng.choice((size(rng, -300, -1), (1 - size(rng, -8, 0)) / math.e)),),
    ),
    "asinh": (arb.asinh, lambda rng: (signed(rng, *rng.choice(((-300, 300), (-2, 2)))),)),
    "besselj": (lambda nu, z: z.bessel_j(nu), bessel_point),
    "bessely": (lambda nu, z: z.bessel_y(nu), bessel_point),
    "besselix": (lambda nu, z: z.bessel_i(nu, scaled=True), bessel_point),
    "besselkx": (lambda nu, z: z.bessel_k(nu, scaled=True), bessel_point),
}


def error_of(found: Any, truth: Callable[..., arb], point: tuple[float, ...]) -> float | None:
    """As a share of what is allowed. None where Arb gives no value in good time."""
    for ctx.prec in _PRECISIONS:
        true = truth(*map(arb, point))
        if true.rel_accuracy_bits() > 80:
            break
    else:
        return None
    top, bottom = found.as_integer_ratio()
    error = float(abs(arb(top) / bottom - true) / abs(true).max(arb(sys.float_info.min)))
    if error <= TOLERANCE / 4:
        return error / TOLERANCE
    changes = [0.0]
    for k, each in enumerate(point):
        if not isinstance(each, int):
            moved = truth(*map(arb, point[:k]), each * (1 - arb(_STEP)), *map(arb, point[k + 1 :]))
            changes.append(float(abs(moved / true - 1).abs_lower()) / _STEP)
    return error / max(TOLERANCE, CONDITION_FACTOR * max(changes) * sys.float_info.epsilon)


def sweep(xp: Any, name: str, count: int, seed: int) -> bool:
    (truth, draw), rng = FUNCTIONS[name], random.Random(f"{name} {seed}")
    errors, refused = [], 0
    for _ in range(count):
        point = draw(rng)
        try:
            with np.errstate(all="raise"):
                given = (
                    each if name == "polygamma" and k == 0 else np.float64(each)
                    for k, each in enumerate(point)
                )
                found = getattr(xp, name)(*given)
        except FloatingPointError:
            refused += 1
            continue
        errors.append((error_of(found, truth, point), tuple(map(float, point))))
    known = sorted((each for each in errors if each[0] is not None), reverse=True)
    failed = [each for each in known if each[0] > 1]
    cells = [name, len(known), refused, len(errors) - len(known), f"{known[0][0]:.2f}", len(failed)]
    print("|", " | ".join(map(str, cells)), "|", flush=True)
    for error, point in failed[:8]:
        print(f"  {name}{point} has {error:.3g} times the error allowed", flush=True)
    return not failed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=list(FUNCTIONS))
    parser.add_argument("--points", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--short", action="store_true", help="make a long double a double")
    options = parser.parse_args()
    if options.short:
        np.longdouble = np.float64
    # The runtime reads the long double as it is imported.
    from ogive.codegen.runtime.arithmetic.doubles import Doubles

    print("| function | trusted | refused | beyond Arb | worst share of the allowance | failed |")
    print("|---|---|---|---|---|---|")
    results = [sweep(Doubles(), name, options.points, options.seed) for name in options.names]
    sys.exit(not all(results))


if __name__ == "__main__":
    main()
