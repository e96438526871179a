#!/usr/bin/env python3
"""A plain tabu search over single exchanges: the baseline for the quality of a subset. It proves nothing.

The objective must be a determinant: t is s, or a design's width.

    exchange.py MATRIX.npy -s 40 [-t 28] [--input design] [--seconds 10]
"""

import os

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import argparse
import json
import time

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Subset = NDArray[np.int64]
PATIENCE = 300  # exchanges without a better subset, before starting afresh


class Problem:
    def __init__(self, matrix: Array, design: bool, t: int) -> None:
        self.matrix, self.design, self.t = matrix, design, t
        self.variances = (matrix**2).sum(1) if design else matrix.diagonal()

    def rows(self, subset: Subset) -> Array:
        """The subset's rows of C."""
        return self.matrix[subset] @ self.matrix.T if self.design else self.matrix[subset]

    def value(self, subset: Subset) -> float:
        chosen = self.matrix[subset]
        if self.design:
            spectrum = np.linalg.svd(chosen, compute_uv=False) ** 2
        else:
            spectrum = np.linalg.eigvalsh(chosen[:, subset])[::-1]
        return float(np.log(spectrum[: self.t]).sum()) if spectrum[self.t - 1] > 1e-12 * spectrum[0] else -np.inf

    def ratios(self, subset: Subset) -> Array:
        """The factor by which each exchange, of a chosen variable for any other, changes the product."""
        if self.design and self.t == self.matrix.shape[1]:
            solved = self.matrix @ np.linalg.inv(self.matrix[subset].T @ self.matrix[subset])
            leverage = (solved * self.matrix).sum(1)
            return np.asarray(np.outer(1 - leverage[subset], 1 + leverage) + (solved[subset] @ self.matrix.T) ** 2)
        rows = self.rows(subset)
        inverse = np.linalg.inv(rows[:, subset])
        solved = inverse @ rows
        return np.asarray(np.outer(inverse.diagonal(), self.variances - (solved * rows).sum(0)) + solved**2)


def search(problem: Problem, s: int, seconds: float, seed: int) -> tuple[float, Subset]:
    draw, n, deadline = np.random.default_rng(seed), len(problem.matrix), time.process_time() + seconds
    best = -np.inf, np.arange(s)
    while time.process_time() < deadline:
        subset, frozen_until = draw.choice(n, s, replace=False), np.zeros(n)
        step, improved, record = 0, 0, -np.inf
        while step - improved < PATIENCE and time.process_time() < deadline:
            step, value = step + 1, problem.value(subset)
            if value == -np.inf:
                break
            if value > record + 1e-9:
                record, improved = value, step
            if value > best[0]:
                best = value, np.sort(subset)
            ratios = problem.ratios(subset)
            ratios[:, subset] = 0
            if ratios.max() <= np.exp(record + 1e-9 - value):
                ratios[:, frozen_until > step] = ratios[frozen_until[subset] > step] = 0
            out, into = np.unravel_index(ratios.argmax(), ratios.shape)
            frozen_until[subset[out]], frozen_until[into] = (
                step + draw.integers(5, 15),
                step + draw.integers(2, 3 + s // 4),
            )
            subset[out] = into
    return best


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("matrix")
    parser.add_argument("-s", type=int, required=True)
    parser.add_argument("-t", type=int)
    parser.add_argument("--input", default="covariance")
    parser.add_argument("--seconds", type=float, default=10)
    parser.add_argument("--seed", type=int, default=1)
    given = parser.parse_args()
    matrix, design = np.load(given.matrix), given.input == "design"
    problem = Problem(matrix, design, given.t or (matrix.shape[1] if design else given.s))
    objective, subset = search(problem, given.s, given.seconds, given.seed)
    print(json.dumps({"objective": objective, "subset": (subset + 1).tolist()}))
