"""The estimators of a complete sample that papers set beside maximum likelihood.

Each is a criterion in F, the CDF at the order statistics. Two are likelihoods in disguise: the
spacings are intervals, and Anderson and Darling's statistic has each value censored both ways.
"""

import re
from abc import abstractmethod
from functools import cached_property

import numpy as np

from ogive.codegen.runtime.distribution import observations
from ogive.codegen.runtime.distribution.sample import layout
from ogive.derivations.errors import OgiveError
from ogive.inference.data.samples import Sample
from ogive.inference.optimise.likelihood import Likelihood, inner_likelihood
from ogive.inference.optimise.models import Model, Point
from ogive.inference.optimise.newton import Expansion
from ogive.inference.optimise.objective import Objective

LIKELIHOOD, MOMENTS = "likelihood", "moments"
TITLES = {
    LIKELIHOOD: "maximum likelihood",
    MOMENTS: "the method of moments",
    "mps": "maximum product of spacings",
    "ols": "least squares",
    "wls": "weighted least squares",
    "cvm": "the Cramer-von Mises distance",
    "ad": "the Anderson-Darling distance",
}
_SPELLINGS = {
    LIKELIHOOD: "ml mle maximumlikelihood",
    MOMENTS: "mm mme mom",
    "mps": "mpse msp spacing spacings maximumproductofspacings",
    "ols": "ls lse olse leastsquares ordinaryleastsquares",
    "wls": "wlse weightedleastsquares",
    "cvm": "cvme cramervonmises",
    "ad": "ade andersondarling",
}
_MOST_RANKS = 10_000_000


def method_named(name: str) -> str:
    key = re.sub(r"[-_ ]", "", str(name).lower().replace("\u00e9", "e"))
    for method, spellings in _SPELLINGS.items():
        if key in (method, *spellings.split()):
            return method
    others = ", ".join(_CRITERIA)
    raise OgiveError(f"unknown method '{name}'; choose likelihood or moments, or one of {others}")


def check_sample(method: str, sample: Sample) -> None:
    if method != LIKELIHOOD and not sample.is_complete:
        problem = f"{TITLES[method]} cannot use censored values or late entry; the likelihood can"
        raise OgiveError(f"{sample.name}: {problem}")
    if method in _CRITERIA and ((sample.counts % 1).any() or sample.size > _MOST_RANKS):
        problem = f"ranks the values, so the counts must be whole, and at most {_MOST_RANKS} in all"
        raise OgiveError(f"{sample.name}: {TITLES[method]} {problem}")


def objective_for(method: str, model: Model, sample: Sample) -> Objective:
    """What the method maximises. For the moments that is only a first guess."""
    check_sample(method, sample)
    if method == MOMENTS:
        return inner_likelihood(model, sample)
    return _CRITERIA.get(method, Likelihood)(model, sample)


class Criterion(Objective):
    """The distinct values `x` have the ranks above `before` and up to `after`."""

    holds_data = True

    def __init__(self, model: Model, sample: Sample) -> None:
        self._guide = inner_likelihood(model, sample)
        super().__init__(model, sample, holds_data=self.holds_data)
        self.x, which = np.unique(sample.values, return_inverse=True)
        counts = np.bincount(which, sample.counts).round()
        self.after = counts.cumsum()
        self.before, self.n = self.after - counts, float(self.after[-1])

    @property
    def guide(self) -> Likelihood:
        return self._guide

    def written(self, point: Point) -> float:
        """The criterion as papers write it."""
        return self(point)


class _Disguised(Criterion):
    @abstractmethod
    def _rows(self) -> tuple[list[np.ndarray], ...]:
        """Lower ends, upper ends and weights, each in pieces."""

    @cached_property
    def _inner(self) -> Likelihood:
        lower, upper, weights = map(np.concatenate, self._rows())
        rows = Sample(lower, upper, weights=weights, name=self.sample.name)
        return Likelihood(self.model, rows.take(np.flatnonzero(weights)))

    def raw(self, point: Point) -> float:
        return self._inner.raw(point)

    def derivatives(self, point: Point) -> Expansion:
        return self._inner.derivatives(point)


class Spacings(_Disguised):
    """The sum of log(F[i] - F[i - 1]). At a tie the density stands in, after Cheng and Amin."""

    def _rows(self) -> tuple[list[np.ndarray], ...]:
        cuts = np.concatenate([[-np.inf], self.x, [np.inf]])
        weights = [np.ones(len(self.x) + 1), self.after - self.before - 1]
        return [cuts[:-1], self.x], [cuts[1:], self.x], weights


class AndersonDarling(_Disguised):
    def written(self, point: Point) -> float:
        return -self(point) - self.n

    def _rows(self) -> tuple[list[np.ndarray], ...]:
        far = np.full(len(self.x), np.inf)
        below = (self.after**2 - self.before**2) / self.n
        above = 2 * (self.after - self.before) - below
        return [-far, self.x], [self.x, far], [below, above]


class _Squares(Criterion):
    """A weighted sum of squares of F[i] less a level. It need not keep the data in the support."""

    holds_data = False

    def __init__(self, model: Model, sample: Sample) -> None:
        super().__init__(model, sample)
        weights, levels = self._by_rank(np.arange(1, self.n + 1))
        starts = self.before.astype(int)
        self.weights = np.add.reduceat(weights, starts)
        self.levels = np.add.reduceat(weights * levels, starts) / self.weights
        within = levels - np.repeat(self.levels, (self.after - self.before).astype(int))
        self.among_ties = float(weights @ within**2)
        # This gives it about the curvature of a log-likelihood.
        self.factor = -float(weights @ (levels * (1 - levels))) / self.n
        self.weights /= -self.factor

    def written(self, point: Point) -> float:
        return self.factor * self(point) + self.among_ties

    def _by_rank(self, ranks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return np.ones(len(ranks)), ranks / (self.n + 1)

    def raw(self, point: Point) -> float:
        return -float(self.weights @ (self.model.call("cdf", self.x, point) - self.levels) ** 2)

    def derivatives(self, point: Point) -> Expansion:
        shape = layout(len(self.model.score_order))
        logs = self.model.contributions(observations.RIGHT, self.x, point)
        left = np.exp(logs[0])
        logs[1:, left == 0] = 0
        misses, slopes = -np.expm1(logs[0]) - self.levels, logs[1 : 1 + shape.count]
        pulls = 2 * self.weights * misses * left
        outer = (slopes * (pulls - 2 * self.weights * left**2)) @ slopes.T
        return -self.weights @ misses**2, slopes @ pulls, (logs @ pulls)[shape.hessian] + outer


class _WeightedSquares(_Squares):
    """Each weight is the inverse of the variance of a uniform order statistic."""

    def _by_rank(self, ranks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        n = self.n
        return (n + 1) ** 2 * (n + 2) / (ranks * (n + 1 - ranks)), ranks / (n + 1)


class _CramerVonMises(_Squares):
    def written(self, point: Point) -> float:
        return super().written(point) + 1 / (12 * self.n)

    def _by_rank(self, ranks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return np.ones(len(ranks)), (ranks - 0.5) / self.n


_CRITERIA: dict[str, type[Objective]] = {
    "mps": Spacings,
    "ols": _Squares,
    "wls": _WeightedSquares,
    "cvm": _CramerVonMises,
    "ad": AndersonDarling,
}
