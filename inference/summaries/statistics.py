"""Information criteria, and statistics of the distance between a fitted CDF and its sample."""

import math

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

CRITERIA = ("aic", "aicc", "bic", "hqic")
DISTANCES = ("ks", "ad", "cvm", "a_star", "w_star")


def criteria(loglik: float, k: float, n: float) -> dict[str, float]:
    """NaN where the sample is too small for a criterion."""
    return {
        "aic": -2 * loglik + 2 * k,
        "aicc": -2 * loglik + 2 * k + correction(k, n),
        "bic": -2 * loglik + k * math.log(n),
        "hqic": -2 * loglik + 2 * k * math.log(math.log(n)) if n > 1 else math.nan,
    }


def correction(k: float, n: float) -> float:
    """What AICc adds to AIC."""
    return 2 * k * (k + 1) / (n - k - 1) if n > k + 1 else math.nan


@np.errstate(all="ignore")
def distances(
    logcdf: np.ndarray, logsf: np.ndarray, counts: np.ndarray | None = None
) -> dict[str, float]:
    """The statistics of a complete sample, from the logarithms of both tails at its sorted values.

    `ad` and `cvm` are the plain A^2 and W^2. `a_star` and `w_star` are Chen and Balakrishnan's:
    the same after standardising the normal scores, with a factor for the sample size.
    """
    counts = np.ones(len(logcdf)) if counts is None else counts
    n = float(counts.sum())
    shortfalls = counts.cumsum() / n - np.exp(logcdf)
    scores = np.where(logcdf < logsf, ndtri_exp(logcdf), -ndtri_exp(logsf))
    scores -= counts @ scores / n
    scores /= np.sqrt(counts @ scores**2 / (n - 1)) if n > 1 else math.nan
    ad, cvm = _quadratic(logcdf, logsf, counts)
    a_star, w_star = modified(*_quadratic(log_ndtr(scores), log_ndtr(-scores), counts), n)
    ks = float(max(shortfalls.max(), (counts / n - shortfalls).max()))
    return {"ks": ks, "ad": ad, "cvm": cvm, "a_star": a_star, "w_star": w_star}


def modified(ad: float, cvm: float, n: float) -> tuple[float, float]:
    return ad * (1 + 0.75 / n + 2.25 / n**2), cvm * (1 + 0.5 / n)


def _quadratic(logcdf: np.ndarray, logsf: np.ndarray, counts: np.ndarray) -> tuple[float, float]:
    """The usual sums over the ranks, with the ranks of equal values added up in closed form."""
    n = counts.sum()
    middles = (counts.cumsum() - counts / 2) / n
    ad = -n - 2 * counts @ (middles * logcdf + (1 - middles) * logsf)
    cvm = counts @ ((np.exp(logcdf) - middles) ** 2 + (counts / n) ** 2 / 12)
    return float(ad), float(cvm)
