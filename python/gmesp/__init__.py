"""An exact solver for the generalized maximum-entropy sampling problem.

It chooses the s of n variables whose covariance matrix has the greatest product of its t leading eigenvalues,
and proves that no choice is better. Variables count from 0, and a data frame's labels are their names.

>>> import gmesp
>>> result = gmesp.solve([[4, 3, 0], [3, 3, 0], [0, 0, 2]], s=2)
>>> result.status, result.subset
('optimal', [0, 2])

`solve` has every option. `gmesp.sklearn` has a feature selector.
"""

from ._api import bound, estimate, evaluate, solve, sweep
from ._call import GmespWarning, last_result
from ._core import VERSION
from ._results import (
    Alternative,
    Dual,
    Estimate,
    Evaluation,
    Result,
    RootBound,
    Run,
    Seconds,
    Statistics,
    Sweep,
    SweepRow,
)

__version__ = VERSION

__all__ = [
    "Alternative",
    "Dual",
    "Estimate",
    "Evaluation",
    "GmespWarning",
    "Result",
    "RootBound",
    "Run",
    "Seconds",
    "Statistics",
    "Sweep",
    "SweepRow",
    "bound",
    "estimate",
    "evaluate",
    "last_result",
    "solve",
    "sweep",
]
