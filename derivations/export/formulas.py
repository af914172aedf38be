"""The derived formulas of a distribution, each with its left side."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement

from sympy import Expr

from ogive.derivations.errors import OgiveError, did_you_mean
from ogive.derivations.expansions.results import EXPANDABLE
from ogive.derivations.language.vocabulary import LIKELIHOOD, POINTWISE, QUANTITIES
from ogive.derivations.latex.typesetting.inline import typeset
from ogive.derivations.papers.atoms import atoms_of
from ogive.derivations.symbolic.distribution import Distribution
from ogive.derivations.symbolic.printing import formula_text

DERIVABLE = (*POINTWISE, "pmf", "quantile", *LIKELIHOOD)

_SYNONYMS = {"survival": "sf", "density": "pdf", "ppf": "quantile", "mass": "pmf"}


@dataclass(frozen=True)
class Formula:
    """`quantity(arguments) = expression`. As a string it is a claim in the formula language."""

    quantity: str
    arguments: tuple[Expr, ...]
    expression: Expr

    @property
    def left(self) -> str:
        arguments = ", ".join(map(formula_text, self.arguments))
        return f"{self.quantity}({arguments})" if arguments else self.quantity

    @property
    def right(self) -> str:
        return formula_text(self.expression)

    def __str__(self) -> str:
        return f"{self.left} = {self.right}"

    def _repr_latex_(self) -> str:
        return f"${typeset(self.right)}$"


@dataclass(frozen=True)
class Derivation:
    """Derived formulas, with notes on what could not be derived and how to read the rest."""

    distribution: Distribution
    formulas: tuple[Formula, ...]
    notes: tuple[str, ...]
    omitted: tuple[str, ...] = ()  # the quantities that the notes excuse

    def __str__(self) -> str:
        return "\n".join([*map(str, self.formulas), *(f"# {note}" for note in self.notes)])


def derive(distribution: Distribution, quantities: Sequence[str] = ()) -> Derivation:
    """The formulas asked for; with none named, all that this distribution has."""
    wanted = [_SYNONYMS.get(name, name) for name in quantities]
    for name in (name for name in wanted if name not in DERIVABLE):
        hint = did_you_mean(name, DERIVABLE) or f"; choose from {', '.join(DERIVABLE)}"
        if name in QUANTITIES:
            hint = f"; series exist for {', '.join(EXPANDABLE)} (in Python, from ogive.expand)"
        raise OgiveError(f"cannot derive '{name}'{hint}")
    own = "pmf" if distribution.definition.is_discrete else "pdf"
    if "pmf" in wanted and own != "pmf":
        raise OgiveError(f"{distribution.name} is not discrete, so it has no pmf")
    everything = [own if name == "pdf" else name for name in DERIVABLE if name != "pmf"]
    everything = ["cdf", "pdf"] if distribution.definition.is_joint else everything
    formulas: list[Formula] = []
    notes: dict[str, None] = {}
    omitted = []
    for name in wanted or everything:
        try:
            formulas.extend(_formulas(distribution, name))
        except OgiveError as error:
            if wanted:
                raise
            notes[str(error)] = None
            omitted.append(name)
        if name == "quantile" and distribution.quantile is None:
            notes["no closed form was found for the quantile"] = None
    for each in distribution.recurrences:
        notes[f"where {formula_text(each.lhs)} = {formula_text(each.rhs)}"] = None
    if atoms_of(distribution.definition).places:
        notes["the CDF jumps: these formulas hold between its atoms"] = None
    if distribution.n.name != "n" and any(each.quantity in LIKELIHOOD for each in formulas):
        size = distribution.n
        notes[f'the sample size is {size}: a claim needs sample_size = "{size}"'] = None
    return Derivation(distribution, tuple(formulas), tuple(notes), tuple(omitted))


def _formulas(of: Distribution, name: str) -> list[Formula]:
    of.require_formula(name)
    match name:
        case "quantile":
            return [] if of.quantile is None else [Formula(name, (of.p,), of.quantile)]
        case "loglik":
            return [Formula(name, (), of.loglik)]
        case "score":
            return [Formula(name, (by,), of.score(by)) for by in of.continuous_parameters]
        case "hessian":
            pairs = combinations_with_replacement(of.continuous_parameters, 2)
            return [Formula(name, pair, of.hessian(*pair)) for pair in pairs]
    return [Formula(name, of.variables, getattr(of, name))]
