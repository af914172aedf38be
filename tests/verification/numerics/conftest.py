import mpmath as mp
import pytest

from ogive.derivations.papers import loading
from ogive.verification.evaluation.values import evaluate
from ogive.verification.numerics.balls import accuracy, as_mpf, ball
from ogive.verification.numerics.effort import Effort

GOAL = 48

NAMES = """
[define]
"normal(x, m, s)" = "exp(-((x - m)/s)^2/2)/(s*sqrt(2*pi))"
"poisson(k, m)" = "exp(-m)*m^k/factorial(k)"
"residue(k, n)" = "k - n*floor(k/n)"
"stepped(k, m)" = "if(k < 1, 1, stepped(k - 1, m)*m/k)"
"convolved(k, u)" = "if(k < 1, 1, sum(j*u^j*convolved(k - j, u), j, 1, k)/k)"
"""


@pytest.fixture
def formula_of():
    def read(text):
        paper = loading.loads(f'{NAMES}\n[[claims]]\nid = "1"\nstates = "{text} = 0"')
        return paper.claims[0].relations[0].args[0]

    return read


@pytest.fixture
def value_of(formula_of):
    return lambda text, work=1e6: evaluate(formula_of(text), {}, Effort(GOAL, work))


@pytest.fixture
def check(value_of):
    """The ball must be tight, and must hold the value of a closed form in mpmath."""

    def encloses(text, truth):
        found = ball(value_of(text))
        with mp.workdps(50):
            expected = mp.mpc(truth())
            for part, known in ((found.real, expected.real), (found.imag, expected.imag)):
                assert abs(as_mpf(part) - known) <= as_mpf(part.rad()) + abs(expected) * 1e-40
        assert accuracy(found) >= GOAL - 14

    return encloses
