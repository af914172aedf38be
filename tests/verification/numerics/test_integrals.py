"""Integrals whose mass hides from a grid, or whose tails oscillate."""

import mpmath as mp
import pytest

from ogive.verification.evaluation.values import cut_points
from ogive.verification.numerics.outcomes import Divergent, Unresolved

# Each adds a mass of 1 to exp(-x), where that is far from negligible or long since so.
SPIKES = [
    "normal(x, 3, 1e-5)",
    "normal(x, 1e6, 1e-30)",
    "normal(log(x), 4, 1e-5)/x",
    "sum(normal(x, 10*j, 1e-4), j, 1, 2)/2",
    "exp(-(x^2 - 100*x + 2500)*1e8)*1e4/sqrt(pi)",
    "diff(1/(1 + (x/50)^-100000), x)",
    "exp(-x)*x^1200/factorial(1200)",
    "100*(Phi((x - 50)/1e-4) - Phi((x - 50.01)/1e-4))",
    "if(abs(x - 50)/1e-4 < 1, 5000, 0)",
    "7500*max(0, 1 - ((x - 50)/1e-4)^2)",
]


@pytest.mark.parametrize("spike", SPIKES)
def test_a_narrow_spike_is_found_however_light(check, spike):
    check(f"integral(exp(-x) + 1e-9*{spike}, x, 0, inf)", lambda: 1 + mp.mpf("1e-9"))


VALUES = {
    "integral(exp(-x) + normal(x, 1e4, 1e-3) + 1e-8*exp(-(x^2 - 2e5*x + 1e10)/3600), x, 0, inf)": (
        lambda: 2 + 60 * mp.sqrt(mp.pi) / 10**8
    ),
    "integral((1 + x^1200/factorial(1200))*exp(-x), x, 0, inf)": lambda: 2,
    "integral(1 - exp(-((x - 0.3)/1e-5)^2), x, 0, 1)": lambda: 1 - mp.sqrt(mp.pi) / 10**5,
    "integral((x - 1e6)^2*normal(x, 1e6, 1e-9), x, -inf, inf)": lambda: mp.mpf("1e-18"),
    "integral(exp(-1e6*sin(x)^2), x, 0.5, 10)": lambda: 3 * mp.pi * mp.hyp1f1(0.5, 1, -1e6),
    "integral(abs((x - 3)/pi)^-0.7, x, 0, 3 + pi)": lambda: (
        mp.pi * (1 + (3 / mp.pi) ** mp.mpf("0.3")) * 10 / 3
    ),
    "integral(sin(1e6*x)/x, x, 0, inf)": lambda: mp.pi / 2,
    "integral(sin(x^2), x, 0, inf)": lambda: mp.sqrt(mp.pi / 8),
    "integral(sin(1/x)/x, x, 0, inf)": lambda: mp.pi / 2,
    "integral(sin(x)^2/x^2, x, 0, inf)": lambda: mp.pi / 2,
    "integral(sin(3*x)*cos(1.3*x)/x, x, 0, inf)": lambda: mp.pi / 2,
    "integral(sin(x)/x + normal(x, 100, 1e-3), x, 0, inf)": lambda: mp.pi / 2 + 1,
    "integral(besselj(0, 2*x), x, 0, inf)": lambda: 0.5,
    "integral(exp(I*x/2)/(1 + (x - 3)^2), x, -inf, inf)": lambda: mp.pi * mp.exp(1.5j - 0.5),
    "integral(abs(sin(x))*exp(-x), x, 0, inf)": lambda: mp.coth(mp.pi / 2) / 2,
    "integral(floor(x^2), x, -2, 2)": lambda: 2 * (5 - mp.sqrt(2) - mp.sqrt(3)),
    "integral((x - floor(x))/x^2, x, 1, inf)": lambda: 1 - mp.euler,
    "integral(sign(x^2 - 2)*exp(-x), x, 0, inf)": lambda: 2 * mp.exp(-mp.sqrt(2)) - 1,
    "integral((1 - p)^(-64/65), p, 0, 1)": lambda: 65,
    "integral(Phi_inv(p)^2, p, 0, 1)": lambda: 1,
}


@pytest.mark.parametrize("text", VALUES)
def test_values(check, text):
    check(text, VALUES[text])


@pytest.mark.parametrize(
    ("text", "outcome"),
    [
        ("integral(cos(x), x, 0, inf)", Divergent),
        ("integral(sin(x)^2/x, x, 0, inf)", Divergent),
        ("integral(floor(x)/x^2, x, 1, inf)", Divergent),
        ("integral(exp(0.19*x)*exp(-(x/0.37)^0.9937), x, 0, inf)", Divergent),  # from x = e^420
        ("integral(x^80*normal(log(x), 0, 1e6), x, 0, inf)", Unresolved),  # finite, though vast
        ("integral(exp(-x) + sum(normal(x, 10*j, 1e-4)/2^j, j, 1, inf), x, 0, inf)", Unresolved),
    ],
)
def test_what_has_no_value_or_cannot_be_followed_gets_none(value_of, text, outcome):
    with pytest.raises(outcome):
        value_of(text)


def test_cut_points_show_plain_quadrature_a_spike_and_a_kink(formula_of):
    node = formula_of("integral(abs(x^2 - 2)*x*exp(-x^2) + normal(x, 50, 1e-3), x, 0, inf)")
    cuts = cut_points(node.args[0], "x", *node.args[1:], {})

    def integrand(x):
        return abs(x * x - 2) * x * mp.exp(-x * x) + mp.npdf(x, 50, 1e-3)

    assert abs(mp.quad(integrand, [0, *cuts, mp.inf]) - (1.5 + mp.exp(-2))) < 1e-9
