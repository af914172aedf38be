"""Where a refuted claim is right after all, or by how much it is always wrong."""

from collections.abc import Callable
from contextlib import suppress

from flint import ctx

from ogive.verification.numerics.balls import Number, accuracy, ball, magnitude
from ogive.verification.numerics.outcomes import OutOfTime, TooMuchWork
from ogive.verification.sampling import plans
from ogive.verification.sampling.draws import Style
from ogive.verification.sampling.points import Recipe
from ogive.verification.verdicts.examination import POINT_WORK, Inquiry
from ogive.verification.verdicts.explanations import regions, residuals
from ogive.verification.verdicts.trials import Finding

_WORK = 800_000
_STYLES = (Style.SMALL, Style.MODERATE, Style.SMALL, Style.WHOLE)


def describe(inquiry: Inquiry) -> str:
    """A pattern that held at every point tried, or nothing.

    It never says that a claim is right only somewhere: points cannot show that.
    """
    if not inquiry.claim.variables:
        return ""
    with suppress(OutOfTime):
        widen(inquiry)
        if ratio := factor(inquiry):
            return f"always off by the factor {ratio}, right over left"
        if term := excess(inquiry):
            size = "small" if term.startswith("-") else "large"
            return f"the right side is always too {size} by {term.removeprefix('-')}"
        found = next(regions.passing(inquiry), None)
        if places := [found] if found else regions.hiding_places(inquiry):
            verb = "true" if inquiry.is_inequality else "agrees"
            return f"{verb} at every point tried for {' or '.join(each.words for each in places)}"
    return ""


def widen(inquiry: Inquiry) -> None:
    """Try more points, of which a refutation needed only one."""
    inquiry.trusts_differences = True
    whole = dict.fromkeys(plans.exponents(inquiry.claim), Style.FEW)
    limit = inquiry.work + _WORK
    for style, level in zip(_STYLES, (0.2, 0.4, 0.6, 0.8), strict=True):
        if inquiry.work < limit:
            inquiry.visit(Recipe(style, whole, level), POINT_WORK / 2)
    for recipe in inquiry.further(200 if inquiry.is_inequality else 8, _WORK / 3):
        trial = inquiry.visit(recipe, POINT_WORK / 4)
        if trial and isinstance(trial.obstacle, TooMuchWork) and inquiry.work > limit:
            return


def factor(inquiry: Inquiry, *, inverse: bool = False) -> str:
    """The right side over the left (or the inverse), if that is one simple formula."""
    return _residual(inquiry, lambda left, right: left / right if inverse else right / left)


def excess(inquiry: Inquiry) -> str:
    """The right side less the left, if that is one simple formula."""
    return _residual(inquiry, lambda left, right: right - left)


def _residual(inquiry: Inquiry, measure: Callable[[Number, Number], Number]) -> str:
    differing = inquiry.found(Finding.DIFFERS)
    agrees_too = any(inquiry.is_generic(trial.point) for trial in inquiry.found(Finding.AGREES))
    if inquiry.is_inequality or agrees_too or len({trial.relation for trial in differing}) != 1:
        return ""
    with ctx.workprec(256):
        pairs = [
            (measure(ball(t.left), ball(t.right)), t.point) for t in differing if not t.obstacle
        ]
    pairs = [
        (value, point)
        for value, point in pairs
        if accuracy(value) > 34 and abs(magnitude(value)) < 200
    ]
    if len(pairs) < len(differing) / 2:
        return ""
    names = [variable.name for variable in inquiry.claim.variables if variable.length is None]
    values, points = zip(*pairs, strict=True)
    return next(residuals.recognised(values, points, residuals.simple_factors(names[:8])), "")
