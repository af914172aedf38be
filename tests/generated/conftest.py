"""An oracle kept plain, so that it is evidently right: a CDF in mpmath, at very high precision."""

import sys
import warnings

import mpmath as mp
import numpy as np
import pytest

KNOWN = {}


class Oracle:
    def __init__(self, cdf, parameters, digits=900):
        self.cdf, self.parameters, self.digits = cdf, parameters, digits

    def _pdf(self, x, *parameters):
        step = abs(x or 1) * mp.mpf(10) ** (-self.digits // 6)
        return (self.cdf(x + step, *parameters) - self.cdf(x - step, *parameters)) / (2 * step)

    def values(self, x):
        if (key := (self.cdf, *self.parameters, self.digits, x)) not in KNOWN:
            with mp.workdps(self.digits):
                arguments = [mp.mpf(each) for each in (x, *self.parameters)]
                cdf, pdf = self.cdf(*arguments), self._pdf(*arguments)
                plain = {"pdf": pdf, "cdf": cdf, "sf": 1 - cdf}
                logs = {f"log{name}": mp.log(value) for name, value in plain.items()}
                KNOWN[key] = plain | logs | {"hazard": pdf / (1 - cdf), "cumhazard": -logs["logsf"]}
        return KNOWN[key]

    def likelihood(self, data, events):
        """The log-likelihood, score and Hessian, by central differences."""
        with mp.workdps(self.digits):
            step, count = mp.mpf(10) ** -20, len(self.parameters)

            def loglik(*moves):
                at = [mp.mpf(each) for each in self.parameters]
                for position, sign in moves:
                    at[position] += sign * step * abs(self.parameters[position])
                return mp.fsum(
                    mp.log(self._pdf(mp.mpf(x), *at) if event else 1 - self.cdf(mp.mpf(x), *at))
                    for x, event in zip(data, events, strict=True)
                )

            widths = [2 * step * abs(each) for each in self.parameters]
            middle, sides = loglik(), [(loglik((i, 1)), loglik((i, -1))) for i in range(count)]
            score = [(up - down) / width for (up, down), width in zip(sides, widths, strict=True)]
            bends = [up - 2 * middle + down for up, down in sides]
            hessian = np.empty((count, count))
            for i, j in zip(*np.triu_indices(count), strict=True):
                bend = bends[i]
                if i != j:
                    diagonal = loglik((i, 1), (j, 1)) - 2 * middle + loglik((i, -1), (j, -1))
                    bend = (diagonal - bends[i] - bends[j]) / 2
                hessian[i, j] = hessian[j, i] = 4 * bend / (widths[i] * widths[j])
            return float(middle), np.array(score, dtype=float), hessian

    def check(self, module, xs, arguments=None, tolerance=1e-12):
        """Every pointwise function, at the points together and at each alone."""
        arguments = arguments or self.parameters
        truths = [self.values(x) for x in xs]
        for name in truths[0]:
            function, true = getattr(module, name), [float(each[name]) for each in truths]
            for found in (
                function(np.array(xs), *arguments),
                [function(x, *arguments) for x in xs],
            ):
                np.testing.assert_allclose(found, true, tolerance, sys.float_info.min, err_msg=name)

    def check_likelihood(self, module, data, events, arguments=None, tolerance=1e-12):
        arguments = arguments or self.parameters
        together = module.loglik_score_hessian(data, *arguments, event=events)
        alone = [
            f(data, *arguments, event=events) for f in (module.loglik, module.score, module.hessian)
        ]
        for true, *found in zip(self.likelihood(data, events), together, alone, strict=True):
            for each in found:
                np.testing.assert_allclose(each, true, tolerance, 1e-30)


@pytest.fixture
def oracle():
    return Oracle


@pytest.fixture(autouse=True)
def no_warnings():
    with warnings.catch_warnings(action="error"):
        yield
