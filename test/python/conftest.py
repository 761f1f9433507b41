"""What every Python test shares."""

import os
import pickle
import sys

import pytest

# Set before the libraries load. On tables this small, their threads only wait for each other.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ["MPLBACKEND"] = "agg"
# Where this is set, each of the tests' kernels and workers would compile the libraries again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
sys.dont_write_bytecode = False


@pytest.fixture(scope="session")
def long_job(tmp_path_factory):
    """Code that sets `path` and `cells`. With `cells` as the background too, they take hours."""
    import numpy as np
    from sklearn.ensemble import ExtraTreesRegressor

    noise = np.random.default_rng(0).normal(size=(2000, 21))
    forest = ExtraTreesRegressor(20, max_features=1, random_state=0).fit(noise[:, 1:], noise[:, 0])
    path = tmp_path_factory.mktemp("long_job") / "forest.pkl"
    path.write_bytes(pickle.dumps(forest))
    return (
        f"import numpy, shaplens; path = {str(path)!r}; "
        "cells = numpy.random.default_rng(1).normal(size=(100_000, 20))"
    )
