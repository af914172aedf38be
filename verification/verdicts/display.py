"""Numbers and points as the text of a report."""

from decimal import Decimal, localcontext

from flint import acb, ctx

from ogive.derivations.language.domains import SAMPLE
from ogive.verification.numerics.balls import (
    DIGITS_PER_BIT,
    Number,
    accuracy,
    as_fraction,
    ball,
    is_exact,
    is_infinite,
)
from ogive.verification.numerics.outcomes import Divergent, Nonexistent, NoValue, Singular
from ogive.verification.results import Counterexample
from ogive.verification.sampling.points import Point
from ogive.verification.verdicts.trials import Trial

SHOWN_DIGITS = 20


def counterexample(trial: Trial) -> Counterexample:
    return Counterexample(coordinates(trial.point), side(trial.left), side(trial.right))


def coordinates(point: Point) -> dict[str, str | list[str]]:
    return {
        "x" if name == SAMPLE and "x" not in point else name: (
            list(map(number, value)) if isinstance(value, tuple) else number(value)
        )
        for name, value in point.items()
    }


def place(at: dict[str, str | list[str]]) -> str:
    shown = {
        name: value if isinstance(value, str) else f"[{', '.join(value)}]"
        for name, value in at.items()
    }
    return ", ".join(f"{name} = {value}" for name, value in shown.items())


def side(value: Number | NoValue) -> str:
    if not isinstance(value, NoValue):
        return number(value)
    words = {Divergent: "diverges", Nonexistent: "does not exist", Singular: "undefined"}
    return next((word for kind, word in words.items() if isinstance(value, kind)), "not computed")


def number(value: Number) -> str:
    """A short decimal in full; otherwise only digits that are right."""
    if type(value) is acb:
        if value.imag.contains(0):
            return number(value.real)
        return f"{number(value.real)} {'-' if value.imag < 0 else '+'} {number(abs(value.imag))}i"
    if is_infinite(value):
        return "inf" if value > 0 else "-inf"
    if is_exact(value):
        fraction = as_fraction(value)
        with localcontext(prec=4 * SHOWN_DIGITS):
            decimal = Decimal(fraction.numerator) / fraction.denominator
        if len(decimal.as_tuple().digits) < 4 * SHOWN_DIGITS:
            return f"{decimal:f}" if -7 < decimal.adjusted() < SHOWN_DIGITS else f"{decimal:e}"
        value = _sharp_ball(value)
    if value.contains(0):
        return "0"
    digits = int(min(SHOWN_DIGITS, max(accuracy(value) * DIGITS_PER_BIT + 0.7, 1)))
    return str(value.mid().str(digits, radius=False))


def _sharp_ball(value: Number) -> Number:
    with ctx.workprec(128):
        return ball(value)
