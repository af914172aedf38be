"""What a reader must be told about an optimum, in plain sentences."""

import math
from collections.abc import Iterator, Mapping, Sequence

from ogive.inference.optimise.diagnosis import Kind, Optimum
from ogive.inference.optimise.models import Model
from ogive.inference.optimise.search import Search
from ogive.inference.summaries.counts import LEAST_EXPECTED

# Another optimum this near in log-likelihood is inside a 95% region, and so worth knowing of.
_CLOSE = 1.92


def joined(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def assignments(values: Mapping[str, float]) -> str:
    return ", ".join(f"{name} = {value:.5g}" for name, value in values.items())


def on_identifiability(model: Model) -> Iterator[str]:
    counted = f"so the count of parameters is {model.count} and not {len(model.estimated)}"
    if model.identifiable is None:
        yield "Whether the parameters are identifiable could not be decided."
    elif model.combinations:
        only = joined([text for text, _ in model.combinations])
        merged = joined(model.entangled)
        yield f"No data can separate {merged}: only {only} can be estimated, {counted}."
    elif model.entangled:
        yield (
            f"No data can determine {joined(model.entangled)}: the values shown are one of many "
            f"with the same likelihood, {counted}."
        )


def on_search(model: Model, search: Search) -> Iterator[str]:
    best = search.best
    if best.kind is Kind.UNBOUNDED:
        yield f"The likelihood is unbounded {course(best)}, and no local maximum was found."
        yield "The values shown are only where the search stopped: they estimate nothing."
    elif search.escape:
        yield (
            f"The likelihood is unbounded {course(search.escape)}. "
            "The estimates are the best that was found away from there."
        )
    if best.kind is Kind.BOUNDARY:
        yield (
            f"The likelihood is highest on the boundary, {course(best)}. What runs there has no "
            "standard error, and any that is shown is that of the limiting model."
        )
    elif best.is_out_of_range:
        yield (
            "No maximum was reached: the likelihood was still rising steeply where the parameters "
            "became too large or small for doubles. Another unit or origin for the data may help."
        )
    elif best.kind is Kind.RISING:
        yield (
            f"No maximum was reached: the likelihood was still rising {course(best)} when the "
            "search stopped, so the log-likelihood is a lower bound, and no standard error exists."
        )
    elif best.kind is Kind.CORNER:
        yield "The likelihood is not smooth at its maximum, so it gives no standard errors."
    if best.undetermined:
        flat = joined(best.undetermined)
        yield f"At the optimum the likelihood is flat in {flat}, so there are no standard errors."
    if model.integers and best.kind in (Kind.MAXIMUM, Kind.BOUNDARY):
        known = joined([slot.label for slot in model.integers])
        yield f"Standard errors and intervals take {known} as known, and so are too narrow."

    for other in search.others:
        is_apart = all(other.point[s.label] == best.point[s.label] for s in model.integers)
        is_relevant = other.height > best.height - _CLOSE or not best.is_interior
        if other.kind is Kind.MAXIMUM and is_apart and is_relevant:
            where = assignments(model.quantities(other.point))
            yield f"There is also a local maximum of {other.height:.4f} at {where}."
            break


def on_criterion(title: str, best: Optimum) -> Iterator[str]:
    """For an estimator other than the likelihood's."""
    yield f"There are no standard errors for {title}, and AIC and its like are not for ranking."
    if best.kind is Kind.BOUNDARY:
        yield f"The best fit is on the boundary, {course(best)}."
    elif best.kind in (Kind.RISING, Kind.UNBOUNDED):
        yield f"No optimum was reached: the fit was still improving {course(best)}."
    if best.undetermined:
        yield f"At the optimum the criterion is flat in {joined(best.undetermined)}."


def on_too_few_cells(cells: int, estimated: int) -> str:
    return (
        f"There is no chi-squared test: it takes {estimated + 2} cells that each expect "
        f"{LEAST_EXPECTED} values, and this sample fills {cells}."
    )


def course(optimum: Optimum) -> str:
    """Where the parameters are heading, as in "as theta -> 0"."""
    if optimum.spike is not None:
        return f"as the density piles up on the value {optimum.spike:.10g}"
    ways = [f"{label} -> {_end(end)}" for label, end in optimum.limits.items()]
    parts = [f"as {joined(ways)}"] if ways else []
    parts += [f"where {wall.text}" for wall in optimum.summit.walls]
    return ", ".join(parts) or "along a ridge"


def _end(value: float) -> str:
    return f"{value:.6g}" if math.isfinite(value) else "infinity" if value > 0 else "-infinity"
