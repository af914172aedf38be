"""One printed fit, read from a paper file: its model, its data, and its numbers as printed."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

from ogive.derivations.errors import OgiveError, all_of, did_you_mean
from ogive.derivations.papers.loading import Paper
from ogive.derivations.papers.schema import DataTable, FitTable
from ogive.inference.data import cells
from ogive.inference.data.datafiles import read_sample
from ogive.inference.data.frames import read_memory
from ogive.inference.data.reading import ROLES, Options
from ogive.inference.data.samples import Sample
from ogive.inference.optimise.estimators import method_named
from ogive.inference.optimise.likelihood import Likelihood
from ogive.inference.optimise.models import Model, flatten, lay_out, length_names
from ogive.inference.summaries.statistics import CRITERIA, DISTANCES

CELLS = ("loglik", "m2loglik", *CRITERIA, *DISTANCES)
ERROR = "se."
OTHER = "other"  # a method that Ogive does not have
PEARSON = "chi2"  # a cell too, but one that ranks nothing, as models differ in their pooling

_DIGITS = re.compile(r"[-+]?[\d, ']*(?:\.(\d*))?(?:\s*(?:[eE]|[x\u00d7*]\s*10\^\{?)([-+]?\d+)\}?)?")


@dataclass(frozen=True)
class Printed:
    """A number whose last printed digit is worth `unit`."""

    text: str
    value: float
    unit: float

    def __float__(self) -> float:
        return self.value

    @property
    def digits(self) -> int:
        return len(str(round(abs(self.value) / self.unit)))

    @property
    def zeros(self) -> int:
        """How many of the decimals after the first are trailing zeros."""
        decimals = re.fullmatch(r"[-+]?\d*\.\d(\d*)", self.text)
        return len(decimals[1]) - len(decimals[1].rstrip("0")) if decimals else 0

    def times(self, factor: float) -> "Printed":
        value = float(Decimal(repr(self.value)) * Decimal(repr(factor)))
        return Printed(f"{value:.{self.digits}g}", value, self.unit * abs(factor))


@dataclass(frozen=True)
class Row:
    """A standard error is the cell "se.NAME"."""

    id: str
    data: str
    method: str
    model: Model
    sample: Sample
    estimates: Mapping[str, Printed]
    cells: Mapping[str, Printed]


def validate(paper: Paper, *, keep_going: bool = False) -> Paper:
    """Raise all the errors in the paper's data and fits; or note them, and keep the sound fits."""
    sound, errors = [], []
    for name in paper.data:
        try:
            sample_of(paper, name)
        except OgiveError as error:
            errors.append(str(error))
    for fit in paper.fits:
        try:
            read_row(paper, fit.id)
            sound.append(fit)
        except OgiveError as error:
            errors.append(str(error))
    errors = list(dict.fromkeys(errors))
    if errors and not keep_going:
        raise all_of(errors, paper.name)
    return replace(paper, fits=tuple(sound), errors=(*paper.errors, *errors))


def sample_of(paper: Paper, name: str) -> Sample:
    table = paper.data[name]
    try:
        return _sample(paper, table, name)
    except OgiveError as error:
        message = _as_keys(str(error))
        raise OgiveError(
            f"{paper.name}: data {name}: {message.removeprefix(f'{name}: ')}"
        ) from None


def _sample(paper: Paper, table: DataTable, name: str) -> Sample:
    roles = {role: value for role in ROLES if (value := getattr(table, role)) is not None}
    lists = {role for role, value in roles.items() if isinstance(value, list)}
    if [table.values is not None, table.file is not None, "lower" in lists].count(True) != 1:
        raise OgiveError("give either `values` or `file`, or the lists `lower` and `upper`")
    options = Options(decimal=table.decimal, sheet=table.sheet)
    if table.file is None:
        for key in sorted(roles.keys() - lists | ({"sheet"} if table.sheet else set())):
            raise OgiveError(f"columns and sheets belong to a `file`; `{key}` is no list here")
        sample = read_memory(table.values, roles, options, name)
    elif lists:
        raise OgiveError(f"with a `file`, `{min(lists)}` names one of its columns")
    else:
        sample = read_sample(paper.folder / table.file, replace(options, **roles))
    return replace(sample, warnings=tuple(map(_as_keys, sample.warnings)))


def _as_keys(message: str) -> str:
    """Options, and Python's keywords, as the keys of a paper file."""
    keys = "|".join(each.replace("_", "[-_]") for each in (*ROLES, "sheet", "decimal"))
    return re.sub(f"(?:--|`(?=\\w+=`))({keys})(?:=`)?", _as_key, message)


def _as_key(match: re.Match[str]) -> str:
    return f"the key `{match[1].replace('-', '_')}`"


def fit_table(paper: Paper, fit_id: str) -> FitTable:
    for fit in paper.fits:
        if fit.id == fit_id:
            return fit
    hint = did_you_mean(fit_id, [fit.id for fit in paper.fits])
    raise OgiveError(f"{paper.name}: no fit '{fit_id}'{hint}")


def subject(paper: Paper, fit: FitTable) -> str:
    return fit.of or next(iter(paper.distributions), "")


def read_row(paper: Paper, fit_id: str) -> Row:
    """The row, with a model that has not yet been examined for identifiability."""
    fit = fit_table(paper, fit_id)
    sample = sample_of(paper, fit.data)
    try:
        return _row(paper, fit, sample)
    except OgiveError as error:
        raise OgiveError(f"{paper.name}: fit {fit.id}: {error}") from None


def _row(paper: Paper, fit: FitTable, sample: Sample) -> Row:
    if not paper.distributions:
        raise OgiveError("the file defines no distribution to fit")
    try:
        method = OTHER if fit.method == OTHER else method_named(fit.method)
    except OgiveError as error:
        raise OgiveError(f"{error}, or else {OTHER}") from None
    definition = paper.distributions[subject(paper, fit)]
    lengths = length_names(definition)
    estimates = flatten(definition, _read_all(fit.estimates))
    fixed = {k: float(v) for k, v in flatten(definition, _read_all(fit.fixed)).items()}
    fixed |= {name: float(estimates.pop(name)) for name in lengths & estimates.keys()}
    # Each row is confirmed by the reference at its own points, so the self-check would add little.
    model = lay_out(definition, fixed, check=False)

    printed: dict[str, Printed] = {}
    for name, text in fit.printed.items():
        if name == "se" and isinstance(text, dict):
            errors = flatten(definition, _read_all(text))
            printed |= {ERROR + label: errors[label] for label in errors if label not in lengths}
        elif name == PEARSON and not definition.is_discrete:
            raise OgiveError(f"printed: {name} is for a discrete law, and {definition.name} is not")
        elif name in (*CELLS, PEARSON) and isinstance(text, str):
            printed[name] = _read(name, text)
        elif name in (*CELLS, PEARSON, "se"):
            raise OgiveError('printed: se is a table such as { a = "0.12" }, and the rest numbers')
        else:
            known = (*CELLS, PEARSON)
            hint = did_you_mean(name, known) or f"; choose from {', '.join(known)} and se"
            raise OgiveError(f"printed: unknown cell '{name}'{hint}")
    labels = [slot.label for slot in model.estimated]
    for label in (*estimates, *(k.removeprefix(ERROR) for k in printed if k.startswith(ERROR))):
        if label not in labels:
            hint = did_you_mean(label, labels)
            raise OgiveError(f"'{label}' is no estimated parameter of {definition.name}{hint}")
    Likelihood(model, sample)  # which refuses data that the distribution cannot have given
    return Row(fit.id, fit.data, method, model, sample, estimates, printed)


def _read_all(table: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: [_read(name, each) for each in text] if isinstance(text, list) else _read(name, text)
        for name, text in table.items()
    }


def _read(name: str, text: str) -> Printed:
    plain = cells.tidy(text).strip()
    value, shape = cells.number(plain, "."), _DIGITS.fullmatch(plain)
    if value is None or shape is None or not math.isfinite(value) or len(plain) > 60:
        raise OgiveError(f"{name} = '{text}' is not a number such as 0.0125 or 3.7e-5")
    if "," in plain and "." not in plain:
        raise OgiveError(f"{name} = '{text}' is ambiguous; write it without the comma")
    place = int(shape[2] or 0) - len(shape[1] or "")
    return Printed(plain, value, 10.0 ** min(max(place, -300), 300))
