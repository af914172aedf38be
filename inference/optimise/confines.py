"""The region in which the parameters may lie: their domains, and a support that holds the data."""

import math
import operator
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache, reduce
from itertools import product
from typing import Any

import numpy as np

from ogive.codegen.runtime.arithmetic.jets import Jet
from ogive.derivations.language import tree
from ogive.derivations.language.reader import Reader
from ogive.derivations.language.tree import Node
from ogive.derivations.language.vocabulary import SIGNS
from ogive.inference.data.samples import Sample
from ogive.inference.optimise.models import Model, Point
from ogive.inference.optimise.newton import Expansion


@dataclass(frozen=True)
class Wall:
    """A condition on several parameters at once: `side*(formula - level)` must be positive."""

    formula: Node
    side: int
    level: float
    scale: float
    text: str


class Confines:
    """Unless `holds_data`, an end of the support that moves may pass some of the values."""

    def __init__(self, model: Model, sample: Sample, *, holds_data: bool = True) -> None:
        self.model, self.holds_data = model, holds_data
        self.bounds = {slot.label: (slot.low, slot.high) for slot in model.slots}
        self.walls = list(_declared_walls(model))
        self.thresholds: dict[str, int] = {}  # slots that are an end of the support, with its side
        support, movable = model.definition.support, {slot.name for slot in model.estimated}
        for end, side in ((support.lower, -1), (support.upper, 1)):
            if tree.is_infinite(end):
                continue
            # A value censored below the support says nothing, but is no contradiction.
            reach = sample.upper if side < 0 else sample.lower
            outside = f"outside the support {support.text} of {model.definition.name}"
            if not end.free & movable:
                sample.refuse(side * reach > side * fixed_end(model, end), outside)
            # A count may lie on the very end, and beyond it the likelihood is zero.
            elif holds_data and not model.definition.is_discrete:
                self._keep_inside(sample, end, side, reach, outside)

    def _keep_inside(
        self, sample: Sample, end: Node, side: int, reach: np.ndarray, outside: str
    ) -> None:
        extreme = side * float((side * reach).max())
        if end.op == "symbol" and not self.model.integers:
            low, high = self.bounds[end.label]
            low, high = (low, min(high, extreme)) if side < 0 else (max(low, extreme), high)
            if not low < high:
                sample.refuse(reach == extreme, f"{outside} for every {end.label}")
            self.bounds[end.label], self.thresholds[end.label] = (low, high), side
        else:
            support = self.model.definition.support.text
            text = f"the support {support} ends at the observation {extreme:g}"
            self.walls.append(Wall(end, side, extreme, sample.spread, text))

    def gap(self, wall: Wall, point: Point) -> float:
        try:
            value = _in_floats(wall.formula, {**self.model.fixed, **point})
        except (KeyError, ArithmeticError, ValueError):
            value = self.model.value(wall.formula, point)
        return wall.side * (value - wall.level)

    def barrier(self, point: Point) -> Expansion:
        """The sum of log(gap/(gap + scale)), which fades far from a wall, so pulls nothing away."""
        size = len(self.model.score_order)
        height, push, bend = 0.0, np.zeros(size), np.zeros((size, size))
        for wall in self.walls:
            gap = self.gap(wall, point)
            if not gap > 0:
                return math.nan, push, bend
            if gap < math.inf:
                first, second = (wall.side * each for each in self._slopes(wall.formula, point))
                near, far = 1 / gap, 1 / (gap + wall.scale)
                height += math.log(gap * far)
                push += (near - far) * first
                bend += (near - far) * (second - (near + far) * np.outer(first, first))
        return height, push, bend

    def _slopes(self, formula: Node, point: Point) -> tuple[np.ndarray, np.ndarray]:
        slots = [slot for slot in self.model.slots if not slot.domain.integer]
        moving = [k for k, slot in enumerate(slots) if slot.name in formula.free]
        seeds = {slots[k].label: Jet({(): point[slots[k].label], (k,): 1.0}) for k in moving}
        try:
            found = _in_floats(formula, {**self.model.fixed, **point, **seeds})
            parts = found.parts if isinstance(found, Jet) else {}
        except (KeyError, ArithmeticError, ValueError):
            keys = [*product(moving), *product(moving, repeat=2)]
            formulas = (derivative(formula, *(slots[k].node for k in key)) for key in keys)
            parts = {key: self.model.value(f, point) for key, f in zip(keys, formulas, strict=True)}
        first, second = np.zeros(len(slots)), np.zeros((len(slots), len(slots)))
        for key, part in parts.items():
            if len(key) == 1:
                first[key] = part
            elif key:
                second[key] = second[key[::-1]] = part
        return first, second


def fixed_end(model: Model, end: Node) -> float:
    """An end of the support, or NaN if it depends on what is estimated."""
    if end.op == "number":
        return float(end.label)
    if any(slot.name in end.free for slot in model.estimated):
        return math.nan
    return model.value(end, {slot.label: 1.0 for slot in model.slots} | model.held)


def _in_floats(node: Node, values: Mapping[str, Any]) -> Any:
    """Most walls are rational, and balls would take longer over them than the likelihood takes.

    A value may be a `Jet`. Any other kind of formula raises KeyError.
    """
    if node.op == "symbol":
        return values[node.label]
    if node.op in ("number", "inf"):
        return math.inf if node.label is None else float(node.label)
    if node.op == "if":
        return _in_floats(node.args[1 if _in_floats(node.args[0], values) else 2], values)
    if node.op not in (*SIGNS, "add", "mul", "pow"):
        raise KeyError(node.op)
    operands = [_in_floats(each, values) for each in node.args]
    if node.op in ("add", "mul"):
        return reduce(getattr(operator, node.op), operands)
    left, right = (each.parts[()] if isinstance(each, Jet) else each for each in operands)
    if node.op in SIGNS:
        return (left > right) - (left < right) in SIGNS[node.op]
    if isinstance(operands[1], Jet):
        raise KeyError(node.op)
    value = math.pow(left, right)
    if not isinstance(operands[0], Jet):
        return value
    slope = right * value / left
    return operands[0].through(value, slope, (right - 1) * slope / left)


def _declared_walls(model: Model) -> Iterator[Wall]:
    for slot in model.slots:
        for end, side in ((slot.domain.lower, 1), (slot.domain.upper, -1)):
            if not end.free <= model.fixed.keys():
                text = f"{slot.label} is at an end of {slot.domain.text}"
                yield Wall(tree.subtract(slot.node, end), side, 0.0, 1.0, text)
    conditions = list(model.definition.given)
    for condition in conditions:
        if condition.op == "and":
            conditions.extend(condition.args)
        elif condition.op in ("<", "<=", ">", ">="):
            text = f"the condition on {', '.join(sorted(condition.free))} is only just met"
            yield Wall(tree.subtract(*condition.args), 1 if ">" in condition.op else -1, 0, 1, text)


@cache
def derivative(formula: Node, *by: Node) -> Node:
    for each in by:
        formula = Reader.differentiate(formula, each)
    return formula
