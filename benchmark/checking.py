#!/usr/bin/env python3
"""Times the check and the repair of a covariance matrix against NumPy's factorizations."""

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

PROGRAM = Path(__file__).resolve().parent.parent / "target/release/gmesp"
# Checking and repair should each take at most this many times NumPy's time.
TARGET = 3.0


def least_seconds(work: Callable[[], object], repeats: int) -> float:
    """The best of several runs, as other work on the machine only adds time."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def correlations(order: int, rank: int) -> np.ndarray:
    points = np.random.default_rng(order).standard_normal((order, rank))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    return np.asarray(points @ points.T)


def evaluate(program: Path, path: Path) -> str:
    """The log of a run that does next to nothing after it has loaded the file."""
    command = [str(program), "evaluate", str(path), "--subset", "1", "-t", "1"]
    return subprocess.run(command, capture_output=True, text=True, check=True).stderr


def measure(program: Path, path: Path, order: int, repair: bool, repeats: int) -> float:
    """Prints one row, and gives its ratio."""
    if repair:
        matrix = correlations(order, order // 2).round(6)
    else:
        matrix = correlations(order, 2 * order)
    np.save(path, matrix)
    if ("repaired" in evaluate(program, path)) != repair:
        sys.exit(f"the matrix of order {order} did not take the path to be timed")

    ours = least_seconds(lambda: evaluate(program, path), repeats)
    numpy = least_seconds(
        lambda: np.linalg.eigh(matrix) if repair else np.linalg.cholesky(matrix),
        repeats,
    )
    step = "repair, against eigh" if repair else "check, against cholesky"
    print(
        f"| {step} | {order} | {ours:.3f} | {numpy:.3f} | {ours / numpy:.2f} |",
        flush=True,
    )
    return ours / numpy


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--program", type=Path, default=PROGRAM)
    parser.add_argument("--check", type=int, nargs="*", default=[2000, 4000, 10000])
    parser.add_argument("--repair", type=int, nargs="*", default=[1200, 1600, 4000])
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()

    print("| Step | Order | Our whole run, s | NumPy, s | Ratio |")
    print("| --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "matrix.npy"
        ratios = [
            measure(arguments.program, path, order, repair, arguments.repeats)
            for repair, orders in [(False, arguments.check), (True, arguments.repair)]
            for order in orders
        ]
    if max(ratios, default=0.0) > TARGET:
        sys.exit(f"a ratio is above {TARGET}")


if __name__ == "__main__":
    main()
