import random
from fractions import Fraction

import mpmath as mp
import pytest

from ogive.codegen.algebra import polynomials
from ogive.codegen.algebra.constructors import exp, log, power, sqrt
from ogive.codegen.algebra.expressions import ONE, ZERO, number, symbol
from ogive.codegen.algebra.ranges import Ranges

x, a, b = map(symbol, "xab")


def test_equal_expressions_are_one_object():
    assert (a + x) * b - b * (x + a) is ZERO
    assert (2 - 2 * x) / (x - 1) is number(-2)
    assert exp(-2 * x) * exp(3 * x) is exp(x)
    assert sqrt(x) ** 3 is x * sqrt(x)
    assert power(x, a) * power(x, -a) is ONE
    assert log(exp(a * x)) is a * x


def test_a_square_keeps_its_sign_out_of_a_root_and_a_logarithm(value):
    assert value(sqrt(x**2), x=-3) == 3
    assert value(log(x**2), x=-3) == mp.log(9)


def test_zero_is_found_through_denominators():
    assert polynomials.is_zero(a / (a + b) + b / (a + b) - 1)
    assert not polynomials.is_zero(a / (a + b) + b / (a + 2 * b) - 1)


def test_a_product_of_sums_is_found_again():
    assert polynomials.grouped(x * (1 - a * b - a + b)) is x * (1 - a) * (1 + b)
    assert polynomials.grouped(a * b + a + b) is a * b + a + b


def test_bernstein_coefficients_give_the_same_polynomial(value):
    weights = polynomials.bernstein([ONE, ZERO, -3 * a, b], number(2), number(5))
    p, at = mp.mpf(1) / 4, {"a": 7, "b": 11}
    u = 2 * (1 - p) + 5 * p
    total = sum(value(w, **at) * p**j * (1 - p) ** (3 - j) for j, w in enumerate(weights))
    assert total == 1 - 21 * u**2 + 11 * u**3


def random_pair(generator, depth):
    """An expression, and the same as a function for mpmath."""
    if depth == 0:
        name = generator.choice("xab")
        scale = Fraction(generator.randint(1, 6), generator.choice([1, 2, 3]))
        return scale * symbol(name), lambda at: at[name] * scale.numerator / scale.denominator
    (one, f), (other, g) = (random_pair(generator, depth - 1) for _ in range(2))
    return generator.choice(
        [
            (one + other, lambda at: f(at) + g(at)),
            (one - other, lambda at: f(at) - g(at)),
            (one * other, lambda at: f(at) * g(at)),
            (one / (1 + other**2), lambda at: f(at) / (1 + g(at) ** 2)),
            (exp(-(one**2) / 3), lambda at: mp.exp(-(f(at) ** 2) / 3)),
            (sqrt(1 + one**2), lambda at: mp.sqrt(1 + f(at) ** 2)),
            (log(1 + one**2), lambda at: mp.log(1 + f(at) ** 2)),
        ]
    )


@pytest.mark.parametrize("seed", range(40))
def test_forms_keep_the_value_and_ranges_hold_it(value, seed):
    generator = random.Random(seed)
    expr, function = random_pair(generator, 3)
    at = {name: mp.mpf(generator.uniform(0.5, 2)) for name in "xab"}
    true = function(at)
    forms = [factor * rest for factor, rest in polynomials.unfoldings(expr, lambda _: True)]
    for form in (expr, *forms):
        assert abs(value(form, **at) - true) < 1e-90
    ranges = Ranges()
    for each in (x, a, b):
        ranges.assume(each, (0.5, 2.0))
    low, high = ranges(expr)
    assert low - 1e-9 <= true <= high + 1e-9
