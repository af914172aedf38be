"""The expected conditions were worked out from the exponents of each integrand or series."""

import pytest

from ogive.verification.verdicts.judge import judge

REAL, COUNT = "(-inf, inf)", "integer [1, inf)"


def law(kind, formula, names, support="(0, inf)"):
    parameters = ", ".join(f'{name} = "(0, inf)"' for name in names)
    lines = f'{kind} = "{formula}"', f'support = "{support}"', f"parameters = {{ {parameters} }}"
    return "\n".join(["[distributions.d]", *lines])


PARETO = law("sf", "x^(-a)", "a", "(1, inf)")
BURR = law("sf", "(1 + x^c)^(-k)", "ck")
GENERAL = "[distributions.G]\ngeneric = true"
EXPONENTIAL = law("sf", "exp(-l*x)", "l")


@pytest.mark.parametrize(
    ("head", "states", "where", "needs"),
    [
        (PARETO, "moment(2*r) = a/(a - 2*r)", {"r": COUNT}, {"a > 2*r"}),
        (BURR, "moment(r) = k*Beta(k - r/c, 1 + r/c)", {"r": REAL}, {"c*k > r", "c + r > 0"}),
        (EXPONENTIAL, "mgf(t) = l/(l - t)", {"t": REAL}, {"l > t"}),
        (
            law("sf", "exp(-x*log(1 + b))^a", "ab"),
            "mgf(t) = integral(exp(t*x)*pdf(x), x, 0, inf)",
            {"t": REAL},
            {"a*log(b + 1) > t"},
        ),
        (PARETO, "sum(z^j, j, 0, inf) = 1/(1 - z)", {"z": REAL}, {"abs(z) < 1"}),
        (PARETO, "zeta(a + 0.8) = sum(j^(-a - 0.8), j, 1, inf)", {}, {"a > 1/5"}),
        (
            GENERAL,
            "sum((z*G.cdf(x))^j, j, 0, inf) = 1/(1 - z*G.cdf(x))",
            {"z": "(0, inf)"},
            {"z*G.cdf(x) < 1"},
        ),
    ],
    ids=lambda value: value if "=" in str(value) and "\n" not in str(value) else "",
)
def test_a_missing_condition_is_named(claim_of, head, states, where, needs):
    result = judge(claim_of(states, head, **where), seconds=120)
    assert result.verdict in ("fails", "diverges")
    assert set(result.needs) == needs


@pytest.mark.parametrize(
    "states",
    [
        "mean = a/(a + 1)",
        "mean = if(a < 2000, a/(a - 1), 1)",
        "sum(a^j, j, 1, inf) = 1/(1 - a)",
        "sum(factorial(j)*a^j, j, 0, inf) = 1",
    ],
)
def test_a_wrong_formula_needs_nothing(claim_of, states):
    result = judge(claim_of(states, PARETO), seconds=120)
    assert result.verdict in ("fails", "diverges")
    assert result.needs == ()
