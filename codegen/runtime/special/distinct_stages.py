"""A sum of exponential stages by partial fractions, which serve a search while the rates differ.

They take a sixth of the operations of `hypoexponential`, and each gives None where it would cancel
too much. The rates are a column, and the times a row.
"""

from typing import Any

import numpy as np

from ..arithmetic.protocol import Number

# This much may cancel in a value, which needs 9 digits, and in a derivative, which only steers.
_VALUE_SLACK, _SLOPE_SLACK = 1e4, 1e8


def _fractions(rates: Number, time: Number) -> tuple[np.ndarray, np.ndarray] | None:
    """1/(r[j] - r[i]) at [i, j] off the diagonal, and the weight of each exp(-r[i]*t) in the sf."""
    if rates.ndim != 2 or rates.shape[1] != 1 or np.ndim(time) != 1:
        return None
    gaps = rates.T - rates
    gaps.flat[:: len(rates) + 1] = np.inf
    if np.count_nonzero(abs(gaps) * _VALUE_SLACK < rates):
        return None
    factors = rates.T / gaps
    factors.flat[:: len(rates) + 1] = 1
    return 1 / gaps, np.multiply.reduce(factors, axis=1)


def _total(weights: np.ndarray, terms: np.ndarray) -> Any:
    """Of terms that are positive."""
    total = weights @ terms
    return None if np.count_nonzero(abs(weights) @ terms >= _VALUE_SLACK * total) else total


def _decays(rates: Number, time: Number) -> np.ndarray:
    return np.exp((rates.item(rates.argmin()) - rates) * time)


def log_cdf(rates: Number, time: Number) -> Number | None:
    if (found := _fractions(rates, time)) is None:
        return None
    cdf = _total(found[1], -np.expm1(-rates * time))
    return None if cdf is None else np.log(cdf)


def stages(rates: Number, time: Number) -> list[Number] | None:
    """As `Stages.stages`, with the chances of all the stages in one."""
    if (found := _fractions(rates, time)) is None:
        return None
    with np.errstate(under="ignore"):
        both = _total(np.array([found[1], found[1] * rates[:, 0]]), _decays(rates, time))
    return None if both is None else [np.log(both[0]), np.log(both[1] * time)]


def ratios(rates: Number, time: Number) -> Number | None:
    """As `Stages.stage_ratios`, from the residues at the double and triple poles."""
    if (found := _fractions(rates, time)) is None:
        return None
    inverses, weights = found
    squares, count = inverses * inverses, len(rates)
    lag = time - np.add.reduce(inverses, axis=1, keepdims=True)
    bend = (lag * lag + np.add.reduce(squares, axis=1, keepdims=True)) / 2
    with np.errstate(under="ignore"):
        terms = weights[:, None] * rates * _decays(rates, time)
        once, twice = inverses.T @ terms + lag * terms, squares @ terms + bend * terms
        sizes = squares @ abs(terms) + bend * abs(terms)
    if np.count_nonzero(sizes >= _SLOPE_SLACK * twice):
        return None
    table = np.empty((count + 1, count + 1, len(time)))
    table[0, 0] = np.add.reduce(terms)
    table[0, 1:] = table[1:, 0] = once / time
    table[1:, 1:] = (table[1:, :1] - table[:1, 1:]) * inverses[..., None] / time
    table.reshape(-1, len(time))[count + 2 :: count + 2] = twice / (time * time)
    return table / table[0, 0]
