"""The law of a sum of exponential stages, for any rates: distinct, close or equal.

It is a row of the exponential of the chain's generator. Shifted so that no entry is negative,
that needs no subtraction at all: a Taylor series for a short time, and then squaring, with the
diagonal put right at each step. The time is 1; the rates run along the first axis.
"""

import math
from collections.abc import Callable
from functools import partialmethod
from typing import Any

import numpy as np

Number = Any

_LONG = np.finfo(np.longdouble)
MOST_SQUARINGS = 20_000


def _log_stage(xp: Any, kind: str, rates: Number, index: Number) -> Number:
    return xp.log_stage(kind, rates)


# log_stage_pdf, log_stage_cdf and log_stage_sf, for an arithmetic that has log_stage.
METHODS: tuple[Any, ...] = tuple(partialmethod(_log_stage, kind) for kind in ("pdf", "cdf", "sf"))


def in_long_floats(kind: str, rates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The logarithm, NaN where it is out of reach, and a bound on the roundings in it."""
    rows = rates.reshape(len(rates), -1).T
    with np.errstate(all="ignore"):
        usable = (np.isfinite(rows) & (rows > 0)).all(axis=1)
        rows = np.where(usable[:, None], rows, 1)
        least = rows.min(axis=1) * (kind != "cdf")
        squarings = np.maximum(np.frexp(rows.max(axis=1) - least)[1] + 1, 0) * (
            rows.max(axis=1) > least
        )
        scaled = chain(kind, rows, least, squarings, -1, np.ldexp, np.exp, _LONG.nmant + 1)
        logs = np.where(usable & (scaled > _LONG.tiny**0.9), np.log(scaled) - least, np.nan)
    roundings = 8 + len(rates) * (squarings + 4) + abs(logs)
    shape = (1, *rates.shape[1:])
    return logs.reshape(shape), roundings.reshape(shape)


def chain(
    kind: str,
    rates: np.ndarray,
    least: np.ndarray,
    squarings: np.ndarray,
    top: int,
    ldexp: Callable[[Any, Any], Any],
    exp: Callable[[Any], Any],
    bits: int,
) -> np.ndarray:
    """The pdf, cdf or sf times exp(least), for each row of rates. They may be floats or balls.

    Halved `squarings` times, no rate may exceed `least` by more than 2^top, or 1/2.
    """
    decays = rates - least[:, None]
    if kind == "cdf":
        decays = np.concatenate([decays, 0 * decays[:, :1]], axis=1)
    size = decays.shape[1]
    diagonal = np.arange(size)
    short = -squarings[:, None]
    shift = ldexp(1 + 0 * decays[:1, :1], top)
    stays = (shift - ldexp(decays, short))[:, :, None]
    moves = ldexp(rates[:, : size - 1], short)[:, :, None]

    matrix = np.eye(size, dtype=int) + 0 * stays
    for order in range(size + _taylor_terms(top, bits), 0, -1):
        step = stays * matrix
        step[:, :-1] += moves * matrix[:, 1:]
        matrix = step / order
        matrix[:, diagonal, diagonal] += 1
    matrix = matrix * exp(-shift)

    for left in range(squarings.max() - 1, -1, -1):
        active = np.flatnonzero(squarings > left)
        square = matrix[active] @ matrix[active]
        square[:, diagonal, diagonal] = exp(-ldexp(decays[active], -left))
        matrix[active] = square
    if kind == "sf":
        return matrix[:, 0].sum(axis=1)
    return matrix[:, 0, -1] * (rates[:, -1] if kind == "pdf" else 1)


def _taylor_terms(top: int, bits: int) -> int:
    """The least n for which (2^top)^n/n! is lost in this precision."""
    return next(n for n in range(1, bits) if -top * n + math.lgamma(n + 1) / math.log(2) > bits + 2)
