"""Sums that are very long, that oscillate, or whose far terms are out of reach."""

from itertools import accumulate

import mpmath as mp
import pytest

from ogive.verification.numerics.outcomes import Divergent, Singular, Unresolved

VALUES = {
    "sum(k^2*poisson(k, 10^6), k, 0, inf)": lambda: 10**12 + 10**6,
    "sum(k*(exp(-2)*2^k + 1e-9*exp(-400)*400^k)/factorial(k), k, 0, inf)": lambda: mp.mpf(
        "2.0000004"
    ),
    "sum(k*binomial(10^7, k)*0.3^k*0.7^(10^7 - k), k, 0, 10^7)": lambda: 3 * 10**6,
    "sum(1/k, k, 1, 10^9)": lambda: mp.harmonic(10**9),
    # Between the integers these terms swing down to 0, so an integral would not do.
    "sum(binomial(1/4, k)^2, k, 0, 2100)": lambda: mp.fsum(
        term**2
        for term in accumulate(
            range(2100), lambda t, k: t * (0.25 - k) / (k + 1), initial=mp.mpf(1)
        )
    ),
    "sum(k*normal(k, -5000.5, 10), k, -inf, inf)": lambda: -5000.5,
    "sum(log(k)/k^(65/64), k, 1, inf)": lambda: -mp.zeta(65 / 64, derivative=1),
    "sum(sin(k/8)/k, k, 1, inf)": lambda: (mp.pi - 1 / 8) / 2,
    "sum(sin(k)^2/k^2, k, 1, inf)": lambda: (mp.pi - 1) / 2,
    "sum(exp(I*k)/k, k, 1, inf)": lambda: -mp.log(1 - mp.expj(1)),
    "sum(1/(k + I)^2, k, 1, inf)": lambda: mp.psi(1, 1 + 1j),
    "sum(exp(I*k)*besseli(abs(k), 3), k, -inf, inf)": lambda: mp.exp(3 * mp.cos(1)),
    "sum((-1)^floor(k/2)/(k + 1), k, 0, inf)": lambda: mp.pi / 4 + mp.log(2) / 2,
    "sum(if(residue(k, 3) = 0, 1/k^2, 0), k, 1, inf)": lambda: mp.pi**2 / 54,
    "sum(if(residue(k, 100) = 99, 0.9^k, 0) + 0.1^k, k, 0, inf)": lambda: (
        mp.mpf(9) ** 99 * 10 / (10**100 - 9**100) + mp.mpf(10) / 9
    ),
    "sum(sum(1/(j + k + 2)^2.25, k, 0, inf), j, 0, inf)": lambda: mp.zeta(1.25) - mp.zeta(2.25),
    "sum(sum(poisson(k, 80), k, j + 1, inf), j, 0, inf)": lambda: 80,
    "sum(convolved(k, 1/2), k, 0, inf)": lambda: mp.e,
    # Terms with a known ratio: closed, enclosed by Arb, ending, and slow.
    "sum(binomial(-2.5, k)*(-0.99999)^k, k, 0, inf)": lambda: mp.mpf(10) ** 12.5,
    "sum(k*(-500)^k/factorial(k), k, 1, inf)": lambda: -500 * mp.exp(-500),
    "sum((k + 3)*binomial(400, k)*(-exp(-1))^k, k, 0, 400)": lambda: (
        (1 - 1 / mp.e) ** 399 * (3 - 403 / mp.e)
    ),
    "sum((-9)^k/factorial(2*k), k, 0, inf)": lambda: mp.cos(3),
    "sum((I/2)^k/(3*k + pi)^2, k, 0, inf)": lambda: mp.lerchphi(0.5j, 2, mp.pi / 3) / 9,
    "sum(binomial(60, k)^2*pi^k, k, 0, 60)": lambda: mp.hyp2f1(-60, -60, 1, mp.pi),
    "sum(binomial(60, k)*pi^k, k, 0, 30)": lambda: mp.fsum(
        mp.binomial(60, k) * mp.pi**k for k in range(31)
    ),
    "sum((k - 3)/2^k, k, 0, inf)": lambda: -4,
    "sum(binomial(k, 5)/2^k, k, 0, inf)": lambda: 2,
    "sum((-1)^k*binomial(1/4, k)/(k + 2), k, 0, inf)": lambda: mp.beta(2, 1.25),
    "sum((2*k + 1)^-1.5, k, 0, inf)": lambda: (1 - mp.mpf(2) ** -1.5) * mp.zeta(1.5),
    "sum(sum(if(j + k >= 2.5, 1/2^j, 0)/2^k, j, 0, inf), k, 0, inf)": lambda: 1.25,
    "sum(integral((y/(k + 1))^2*exp(-y), y, 0, inf), k, 0, inf)": lambda: mp.pi**2 / 3,
    "sum(stepped(k, 2000), k, 0, inf)": lambda: mp.exp(2000),
}


@pytest.mark.parametrize("text", VALUES)
def test_values(check, text):
    check(text, VALUES[text])


@pytest.mark.parametrize(
    ("text", "outcome"),
    [
        ("sum(binomial(-2.5, k)*(-1.01)^k, k, 0, inf)", Divergent),
        ("sum((-1)^k*binomial(-1.25, k)/(k + 2), k, 0, inf)", Divergent),
        ("sum(1/(2^k*(k - 40)), k, 0, inf)", Singular),
        ("sum(sin(k), k, 1, inf)", Divergent),
        ("sum(sin(k)^2/k, k, 1, inf)", Divergent),
        ("sum(1/(k*log(k)), k, 2, inf)", Divergent),
        ("sum(0.1^j*Gamma(1 + j/0.9939)/factorial(j), j, 0, inf)", Divergent),  # from j = 2^540
        ("sum(sum(1/(j^2 + k^2), k, 1, inf), j, 1, inf)", Divergent),
        ("sum(sum((-1)^k/(j + k + 1)^0.9, k, 0, inf), j, 1, inf)", Divergent),
        ("sum(sum(sum(1/(i + j + k + 1)^2.95, k, 0, inf), j, 0, inf), i, 0, inf)", Divergent),
        ("sum(convolved(k, 3), k, 0, inf)", Divergent),
        # These converge, but only after longer than can be followed.
        ("sum(sum((-1)^k*binomial(j, k)*exp(-286*k), k, 0, j)/sqrt(j), j, 1, inf)", Unresolved),
        ("sum(stepped(k, 10^9), k, 0, inf)", Unresolved),
        ("sum(sin(k/10^6)/k^2, k, 1, inf)", Unresolved),
        # Its phase stands still at k = 260,000, which the first terms do not show.
        ("sum(sin(k + k^2/10^5)/k, k, 1, inf)", Unresolved),
    ],
)
def test_what_has_no_value_or_cannot_be_followed_gets_none(value_of, text, outcome):
    with pytest.raises(outcome):
        value_of(text, work=1e5)
