"""A distribution as it is fitted: its parameters as a flat list, some of them fixed."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from types import ModuleType
from typing import Any

import numpy as np

from ogive.codegen.package import load
from ogive.derivations.errors import OgiveError, did_you_mean
from ogive.derivations.language import tree
from ogive.derivations.language.domains import Domain, Variable
from ogive.derivations.language.syntax import spell
from ogive.derivations.language.tree import Node
from ogive.derivations.papers.definitions import Definition
from ogive.verification.evaluation.values import evaluate
from ogive.verification.numerics.balls import as_mpf, exact, is_infinite, real
from ogive.verification.numerics.effort import Effort
from ogive.verification.numerics.outcomes import NoValue

MOST_PARAMETERS = 40

# A value for each slot, by its label.
Point = Mapping[str, float]


@dataclass(frozen=True)
class Slot:
    """One number among the parameters. A vector's entries are labelled alpha[1], alpha[2], ...

    Where an end of the domain depends on other parameters, `low` or `high` only encloses it.
    """

    label: str
    name: str
    position: int | None
    domain: Domain
    low: float
    high: float

    @property
    def node(self) -> Node:
        name = tree.symbol(self.name)
        return tree.call("element", name, tree.number(self.position)) if self.position else name

    def admits(self, value: float) -> bool:
        above = value > self.low or (value == self.low and self.domain.lower_closed)
        below = value < self.high or (value == self.high and self.domain.upper_closed)
        return above and below and math.isfinite(value) and not (self.domain.integer and value % 1)


@dataclass(frozen=True, eq=False)
class Model:
    """`fixed` is what the user set, the lengths of vectors included.

    Where only `combinations` of the `entangled` slots can be told from data, there are `surplus`
    more slots than the data determine, and `pinned` holds those still if that loses nothing.
    """

    definition: Definition
    slots: tuple[Slot, ...]
    fixed: Point
    check: bool = True
    lean: bool = False
    identifiable: bool | None = None
    entangled: tuple[str, ...] = ()
    combinations: tuple[tuple[str, Node], ...] = ()
    surplus: int = 0
    pinned: Point = field(default_factory=dict)

    @cached_property
    def module(self) -> ModuleType:
        return load(self.definition, check=self.check, lean=self.lean)

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "module"}

    @cached_property
    def estimated(self) -> tuple[Slot, ...]:
        return tuple(slot for slot in self.slots if slot.label not in self.fixed)

    @cached_property
    def free(self) -> tuple[Slot, ...]:
        """The slots that Newton's method moves."""
        continuous = (slot for slot in self.estimated if not slot.domain.integer)
        return tuple(slot for slot in continuous if slot.label not in self.pinned)

    @cached_property
    def integers(self) -> tuple[Slot, ...]:
        return tuple(slot for slot in self.estimated if slot.domain.integer)

    @cached_property
    def score_order(self) -> list[str]:
        return [slot.label for slot in self.slots if not slot.domain.integer]

    @property
    def held(self) -> dict[str, float]:
        return {**self.fixed, **self.pinned}

    @property
    def count(self) -> int:
        """How many numbers the data determine."""
        return len(self.estimated) - self.surplus

    @cached_property
    def _layout(self) -> dict[str, str | list[str]]:
        layout: dict[str, Any] = {}
        for slot in self.slots:
            if slot.position:
                layout.setdefault(slot.name, []).append(slot.label)
            else:
                layout[slot.name] = slot.label
        return layout

    def arguments(self, point: Point) -> list[Any]:
        """The parameters as the generated functions take them."""
        return [
            point[each] if isinstance(each, str) else [point[label] for label in each]
            for each in self._layout.values()
        ]

    def named(self, point: Point) -> dict[str, Any]:
        """The same by name, with whole numbers as such."""
        whole = {slot.name for slot in self.slots if slot.domain.integer}
        pairs = zip(self._layout, self.arguments(point), strict=True)
        return {name: int(value) if name in whole else value for name, value in pairs}

    def call(self, function: str, x: Any, point: Point) -> Any:
        return getattr(self.module, function)(x, *self.arguments(point))

    def contributions(self, kind: str, x: np.ndarray, point: Point) -> np.ndarray:
        """logpdf, logsf or logcdf with its derivatives, in a column for each x."""
        return self.module._FAMILY.contributions(kind, x, *self.arguments(point))

    def value(self, formula: Node, point: Point) -> float:
        """A formula of the parameters, or NaN where it has no value."""
        lengths = {name: value for name, value in self.fixed.items() if name in formula.free}
        return evaluated(formula, lengths | self.named(point))

    def quantities(self, point: Point) -> dict[str, float]:
        """What is reported: each estimated slot, with combinations for the entangled ones."""
        hidden = self.entangled if self.combinations else ()
        plain = {
            slot.label: int(point[slot.label]) if slot.domain.integer else point[slot.label]
            for slot in self.estimated
            if slot.label not in hidden
        }
        return plain | {text: self.value(node, point) for text, node in self.combinations}

    def also_fixing(self, values: Point) -> "Model":
        """A sub-model, with what is known of identifiability carried over as it is."""
        return replace(self, fixed={**self.fixed, **values})

    def restricted(self) -> Definition:
        """The definition with the fixed scalars written into it."""
        names = {each.name for each in self.definition.parameters}
        return self.definition.fix({k: Fraction(v) for k, v in self.fixed.items() if k in names})


def lay_out(
    definition: Definition, fixed: Mapping[str, Any] | None = None, *, check: bool = True
) -> Model:
    """The model with these values fixed, not yet examined for identifiability."""
    if definition.is_joint:
        raise OgiveError(f"{definition.name} is a joint distribution; only one variable is fitted")
    if definition.generics:
        advice = "give it a particular one, as in kumaraswamy(weibull) or with ogive.compose"
        raise OgiveError(f"{definition.name} has a general baseline; {advice}")
    given = {label: float(value) for label, value in flatten(definition, fixed or {}).items()}
    lengths = length_names(definition)
    declared = {each.name: each for each in definition.parameters}
    slots = [
        slot
        for parameter in definition.parameters
        for slot in _slots(definition.name, parameter, declared, given)
    ]
    if len(slots) > MOST_PARAMETERS:
        raise OgiveError(f"{definition.name}: at most {MOST_PARAMETERS} parameters can be fitted")
    labelled = {slot.label: slot for slot in slots}
    for label, value in given.items():
        if label not in labelled:
            hint = did_you_mean(label, labelled) or f"; it has {', '.join(labelled) or 'none'}"
            raise OgiveError(f"{definition.name} has no parameter '{label}'{hint}")
        if not labelled[label].admits(value):
            domain = labelled[label].domain.text
            raise OgiveError(f"{definition.name}: {label} = {value:g} is outside {domain}")
    return Model(definition, tuple(s for s in slots if s.name not in lengths), given, check)


def complete_point(definition: Definition, values: Mapping[str, Any]) -> tuple[Model, Point]:
    """A model with every parameter fixed at these values, which must be valid together."""
    model = lay_out(definition, values)
    if model.estimated:
        names = ", ".join(slot.label for slot in model.estimated)
        example = f"--at {model.estimated[0].label}=1"
        raise OgiveError(f"{definition.name}: no value for {names}; give one, as in {example}")
    if math.isnan(model.module.support(*model.arguments(model.fixed))[0]):
        raise OgiveError(f"{definition.name}: these values break a condition on the parameters")
    return model, model.fixed


def flatten(definition: Definition, values: Mapping[str, Any]) -> dict[str, Any]:
    """Numbers of any type, by label. A list gives each entry of a vector, and its length."""
    declared = {each.name: each for each in definition.parameters}
    flat: dict[str, Any] = {}
    for key, value in values.items():
        name = spell(key.strip())
        name = name if name in declared else name.removesuffix("_")
        length = declared[name].length if name in declared else None
        is_list = not isinstance(value, str) and hasattr(value, "__len__")
        if name in declared and is_list != (length is not None):
            form = f"a list, as in {name}=[1, 2]" if length else "one number"
            raise OgiveError(f"{definition.name}: {name} takes {form}")
        entries = {name: value}
        if length is not None:
            entries = {f"{name}[{k}]": entry for k, entry in enumerate(value, 1)}
            if length.op == "symbol":
                entries[length.label] = len(value)
        for label, entry in entries.items():
            try:
                number = float(entry)
            except (TypeError, ValueError):
                raise OgiveError(f"{definition.name}: {label} = {entry} is not a number") from None
            if float(flat.setdefault(label, entry)) != number and not math.isnan(number):
                both = f"{float(flat[label]):g} and {number:g}"
                raise OgiveError(f"{definition.name}: {label} cannot be both {both}")
    return flat


def length_names(definition: Definition) -> set[str]:
    lengths = (each.length for each in definition.parameters)
    return {length.label for length in lengths if length and length.op == "symbol"}


def _slots(
    owner: str, parameter: Variable, declared: Mapping[str, Variable], given: Point
) -> list[Slot]:
    name, domain = parameter.name, parameter.domain
    ends = [_enclosing(domain, sign, declared, given) for sign in "><"]
    if parameter.length is None:
        return [Slot(name, name, None, domain, *ends)]
    for missing in sorted(parameter.length.free - given.keys()):
        raise OgiveError(f"{owner}: the length of {name} must be given, as in --fix {missing}=2")
    length = evaluated(parameter.length, given)
    positions = range(1, int(min(length, MOST_PARAMETERS + 1)) + 1) if length > 0 else ()
    return [Slot(f"{name}[{k}]", name, k, domain, *ends) for k in positions]


def _enclosing(domain: Domain, sign: str, declared: Mapping[str, Variable], given: Point) -> float:
    end, _ = domain.end(sign)
    if end.free <= given.keys():
        return evaluated(end, given)
    if end.op == "symbol":
        return _enclosing(declared[end.label].domain, sign, declared, given)
    return -math.inf if sign == ">" else math.inf


def evaluated(formula: Node, values: Mapping[str, Any]) -> float:
    if tree.is_infinite(formula):
        return math.inf if formula is tree.INFINITY else -math.inf
    try:
        exactly = {
            name: tuple(map(exact, value)) if isinstance(value, list) else exact(value)
            for name, value in values.items()
            if name in formula.free
        }
        number = evaluate(formula, exactly, Effort(64, work=1e5))
        return float(number) if is_infinite(number) else float(as_mpf(real(number)))
    except (NoValue, ValueError, OverflowError):
        return math.nan
