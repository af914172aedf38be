import numpy as np
import pytest

from ogive.derivations.catalogue.lookup import find
from ogive.inference import fitting
from ogive.inference.data.samples import Sample, as_sample
from ogive.inference.optimise.reduction import model_of


@pytest.fixture
def rng():
    return np.random.default_rng(7)


@pytest.fixture
def fit():
    """Fits a name or a typed CDF. New code skips its self-check, as the reference confirms it."""

    def run(dist, data, event=None, *, domains=None, support=None, fix=None, **options):
        model = model_of(find(dist, domains, support), fix, check=False)
        sample = data if isinstance(data, Sample) else as_sample(data, event)
        return fitting.fit(model, sample, **{"profile": False, **options})

    return run
