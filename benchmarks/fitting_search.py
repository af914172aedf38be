"""How often the search misses the maximum, over the catalogue and three units of time.

A miss is a fit that falls short of a search with five times the starts and the truth among them.

python benchmarks/fitting_search.py [SAMPLES]
"""

import sys
import time

import numpy as np

from ogive.derivations.catalogue.lookup import standard
from ogive.inference.data.samples import as_sample
from ogive.inference.optimise.axes import Axis
from ogive.inference.optimise.likelihood import Likelihood
from ogive.inference.optimise.reduction import model_of
from ogive.inference.optimise.search import default_starts, maximise

SIZE = 60


def main(samples: int) -> None:
    fits = misses = 0
    start = time.process_time()
    for name, definition in standard().items():
        model = model_of(definition)
        for seed in range(samples):
            rng = np.random.default_rng(seed)
            truth = {s.label: Axis(s.low, s.high).value(rng.normal()) for s in model.slots}
            truth |= {s.label: max(s.low, 0) + int(rng.integers(2, 20)) for s in model.integers}
            x = model.module.rvs(*model.arguments(truth), size=SIZE, rng=rng)
            is_bounded = model.module.support(*model.arguments(truth))[1] < np.inf
            for unit in (1.0,) if is_bounded or definition.is_discrete else (1.0, 1e-6, 1e6):
                likelihood = Likelihood(model, as_sample(unit * x))
                usual = maximise(likelihood, rng).best
                count = 5 * default_starts(len(model.free))
                thorough = maximise(likelihood, rng, count, [truth] if unit == 1 else []).best
                fits += 1
                if thorough.height > usual.height + 1e-3:
                    misses += 1
                    gap = thorough.height - usual.height
                    print(f"{name}, seed {seed}, unit {unit:g}: {gap:.3f} below a {thorough.kind}")
    print(f"{misses} misses in {fits} fits, {time.process_time() - start:.0f} s")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 5)
