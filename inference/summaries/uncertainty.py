"""Covariance from the observed information."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from ogive.derivations.errors import OgiveError
from ogive.derivations.language.tree import Node
from ogive.inference.optimise.confines import derivative
from ogive.inference.optimise.diagnosis import FLAT, Kind, Optimum
from ogive.inference.optimise.models import Model, Point, Slot
from ogive.inference.optimise.objective import Objective


@dataclass(frozen=True)
class Covariance:
    """Of those reported quantities that have a standard error."""

    names: tuple[str, ...] = ()
    matrix: tuple[tuple[float, ...], ...] = ()

    @property
    def errors(self) -> dict[str, float]:
        return {name: math.sqrt(self.matrix[k][k]) for k, name in enumerate(self.names)}


def check_level(level: float) -> None:
    if not 0 < level < 1:
        raise OgiveError(f"the level must be between 0 and 1, as in 0.95, and not {level}")


def critical(level: float) -> float:
    return float(ndtri((1 + level) / 2))


def covariance(likelihood: Objective, optimum: Optimum) -> Covariance:
    """At a boundary, that of the limiting model, in what does not run to the boundary."""
    model, summit = likelihood.model, optimum.summit
    if (
        optimum.kind not in (Kind.MAXIMUM, Kind.BOUNDARY)
        or optimum.undetermined
        or not summit.slots
    ):
        return Covariance()
    slopes = [axis.expand(z)[1] for axis, z in zip(summit.axes, summit.ascent.z, strict=True)]
    is_regular = optimum.kind is Kind.MAXIMUM and model.surplus == len(model.pinned)
    if is_regular:
        inverse = inverse_information(likelihood, optimum.point)
    else:
        curvatures, directions = np.linalg.eigh(-summit.ascent.hessian)
        kept = directions[:, curvatures > FLAT] * np.array(slopes)[:, None]
        inverse = kept / curvatures[curvatures > FLAT] @ kept.T
    if inverse is None:
        return Covariance()
    walled = {name for wall in summit.walls for name in wall.formula.free}
    return propagated(model, optimum.point, inverse, {*optimum.limits, *walled})


def inverse_information(likelihood: Objective, point: Point) -> np.ndarray | None:
    """Over the free slots; None unless the observed information is positive definite."""
    model = likelihood.model
    chosen = [model.score_order.index(slot.label) for slot in model.free]
    information = -likelihood.derivatives(point)[2][np.ix_(chosen, chosen)]
    if not (np.isfinite(information).all() and (information.diagonal() > 0).all()):
        return None
    # With a unit diagonal, the units of the parameters have no say in what counts as singular.
    scales = np.outer(*[np.sqrt(information.diagonal())] * 2)
    curvatures, directions = np.linalg.eigh(information / scales)
    return directions / curvatures @ directions.T / scales if curvatures[0] > 1e-11 else None


def propagated(model: Model, point: Point, inverse: np.ndarray, lost: set[str]) -> Covariance:
    """The covariance of each reported quantity that involves none of the `lost` slots."""
    rows = {}
    for name, formula in formulas(model).items():
        involved = involved_in(model, name, formula)
        if involved and all(s.label not in lost and s.name not in lost for s in involved):
            rows[name] = [slope_of(model, formula, slot, involved, point) for slot in model.free]
    jacobian = np.reshape(list(rows.values()), (len(rows), len(model.free)))
    matrix = jacobian @ inverse @ jacobian.T
    sound = np.flatnonzero((matrix.diagonal() > 0) & (matrix.diagonal() < math.inf))
    names = tuple(list(rows)[k] for k in sound)
    return Covariance(names, tuple(map(tuple, matrix[np.ix_(sound, sound)].tolist())))


def formulas(model: Model) -> dict[str, Node]:
    """Each continuous quantity that is reported, as a formula of the parameters."""
    plain = {slot.label: slot.node for slot in model.free if slot.label not in model.entangled}
    return plain | dict(model.combinations)


def involved_in(model: Model, name: str, formula: Node) -> list[Slot]:
    own = [slot for slot in model.free if slot.label == name]
    return own or [slot for slot in model.free if slot.name in formula.free]


def slope_of(model: Model, formula: Node, slot: Slot, involved: list[Slot], point: Point) -> float:
    if slot not in involved:
        return 0.0
    return 1.0 if formula is slot.node else model.value(derivative(formula, slot.node), point)
