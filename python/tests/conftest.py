"""These tests are of the installed package, and find the examples and the manual in the checkout."""

import itertools
import shutil
import signal
import sysconfig
from pathlib import Path

import numpy as np
import pytest

CHECKOUT = Path(__file__).resolve().parents[2]
EXAMPLES = CHECKOUT / "examples"
COMMAND = shutil.which("gmesp", path=sysconfig.get_path("scripts"))


def covariance(n, seed=0):
    points = np.random.default_rng(seed).normal(size=(n, n + 2))
    return points @ points.T


def objective(matrix, subset, t):
    return np.log(np.linalg.eigvalsh(matrix[np.ix_(subset, subset)])[-t:]).sum()


def ranked(matrix, s, t, allowed=lambda subset: True):
    """Every allowed subset, the best first."""
    subsets = map(list, itertools.combinations(range(len(matrix)), s))
    return sorted(filter(allowed, subsets), key=lambda subset: -objective(matrix, subset, t))


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def ctrl_c():
    """A shell starts its background jobs with SIGINT ignored."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def endless():
    """The arguments of a search that would take years."""
    return {"matrix": covariance(80), "s": 40, "t": 30, "bound": "spectral"}
