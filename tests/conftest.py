import math
import os

import numpy as np
import pytest
from hypothesis import settings

from fastboil.declarations import method
from fastboil.engine.running import cost
from fastboil.evaluation.model import Model

cost.LEAST_SPENT = 1.5  # seconds; else the many small jobs would earn kernels, which round differently
os.environ["MPLBACKEND"] = "Agg"
settings.register_profile("seeded", derandomize=True, max_examples=50, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_configure(config):
    """Keep kernels and built tables out of the user's own cache, yet reuse them between runs."""
    if hasattr(config, "cache"):
        os.environ.setdefault("FASTBOIL_CACHE_DIR", str(config.cache.mkdir("fastboil")))


@pytest.fixture(autouse=True, scope="module")
def _forget_declared_methods():
    """Else what one file declares would join the families that another selects."""
    before = dict(method.USERS)
    yield
    method.USERS.clear()
    method.USERS.update(before)


@pytest.fixture
def runs(monkeypatch):
    """The number of points in each call of a model."""
    sizes, run = [], Model.run

    def counted(self, inputs, wanted=(), **how):
        results = run(self, inputs, wanted, **how)
        sizes.append(math.prod(np.shape(next(iter(results.values())))))
        return results

    monkeypatch.setattr(Model, "run", counted)
    return sizes
