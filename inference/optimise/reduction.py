"""Taking out the parameters that data cannot determine."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from ogive.codegen.package import Keyed
from ogive.derivations.papers.definitions import Definition
from ogive.inference.optimise.axes import Axis, placed
from ogive.inference.optimise.models import Model, Point, lay_out
from ogive.verification.definitions.identifiability import identify

# A product is spanned with a factor pinned anywhere, but a sum only with a term pinned near zero.
_PIN_COORDINATES = (0.0, -100.0)
_CORNER = 6.0
_MOST_ENTANGLED = 5


def model_of(
    definition: Definition,
    fixed: Mapping[str, Any] | None = None,
    *,
    check: bool = True,
    lean: bool = False,
) -> Model:
    """The model to fit. `check` and `lean` say how new code is generated, as for `load`."""
    given = lay_out(definition, fixed).fixed
    return _examined(Keyed(definition), definition.text, tuple(given.items()), check, lean)


@lru_cache(maxsize=128)
def _examined(
    key: Keyed, _text: str, fixed: tuple[tuple[str, float], ...], check: bool, lean: bool
) -> Model:
    model = replace(lay_out(key.definition, dict(fixed), check=check), lean=lean)
    found = identify(model.restricted())
    if found.identifiable is not False:
        return replace(model, identifiable=found.identifiable)
    entangled = [slot.label for slot in model.slots if slot.name in found.entangled]
    if not model.fixed.keys().isdisjoint(entangled):
        return model  # a fixed entry of a vector, which the test of rank knows nothing of
    surplus = found.count - found.rank
    is_explained = len(found.combinations) == len(entangled) - surplus
    model = replace(
        model,
        identifiable=False,
        entangled=tuple(entangled),
        combinations=found.combinations if is_explained else (),
        surplus=surplus,
    )
    return _pinned(model) if is_explained and len(entangled) <= _MOST_ENTANGLED else model


def equivalent(model: Model, point: Point) -> dict[str, float] | None:
    """The same distribution with the pinned slots at their pins, if there is such a point."""
    moved = {**point, **model.pinned}
    slots = [slot for slot in model.free if slot.label in model.entangled]
    axes = [Axis(slot.low, slot.high) for slot in slots]
    if not (model.pinned and slots):
        return moved
    targets = [(node, model.value(node, point)) for _, node in model.combinations]

    def at(z: np.ndarray) -> dict[str, float]:
        return placed(moved, slots, axes, z)

    def misses(z: np.ndarray) -> np.ndarray:
        # On this scale, a product is linear in the coordinates until it is far too small.
        ratios = [model.value(node, at(z)) / (target or 1e-300) for node, target in targets]
        scaled = 1e30 * np.clip(ratios, -1e200, 1e200)
        return np.nan_to_num(np.arcsinh(scaled) - math.asinh(1e30), nan=1e3)

    start = [axis.locate(point[slot.label]) for slot, axis in zip(slots, axes, strict=True)]
    for guess in (start, np.negative(start)):
        solved = least_squares(misses, guess, xtol=1e-14, gtol=1e-14, max_nfev=30)
        if solved.cost < 1e-20:
            return at(solved.x)
    return None


def _pinned(model: Model) -> Model:
    """Pin slots only if the others still reach every value of the combinations.

    In beta*(1 - exp(-lambda)) that allows lambda, but not beta, which would cap the product.
    """
    axes = {slot.label: Axis(slot.low, slot.high) for slot in model.slots}
    middle = {label: axis.value(0) for label, axis in axes.items()} | dict(model.fixed)
    corners = [
        middle | {label: axes[label].value(z) for label, z in zip(model.entangled, zs, strict=True)}
        for zs in itertools.product((_CORNER, -0.9 * _CORNER), repeat=len(model.entangled))
    ]
    for z in _PIN_COORDINATES:
        for labels in itertools.combinations(reversed(model.entangled), model.surplus):
            trial = replace(model, pinned={label: axes[label].value(z) for label in labels})
            if all(equivalent(trial, corner) for corner in corners):
                return trial
    return model
