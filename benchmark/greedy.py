#!/usr/bin/env python3
"""The objective of a greedy subset of a large design, or of wide samples: the baseline of large.py."""

import argparse
import json

import numpy as np
from make import Array


def greedy(points: Array, s: int) -> list[int]:
    """Adds the point that raises the determinant most, s times. For samples or items, s must not exceed the rank."""
    width = points.shape[1]
    chosen: list[int] = []
    # Up to the width, that is the point furthest from the span of those chosen.
    distances, basis = (points**2).sum(1), np.zeros((0, width))
    while len(chosen) < min(s, width):
        chosen.append(int(distances.argmax()))
        residual = points[chosen[-1]] - basis.T @ (basis @ points[chosen[-1]])
        basis = np.vstack([basis, residual / np.linalg.norm(residual)])
        distances -= (points @ basis[-1]) ** 2
        distances[chosen] = -np.inf
    if s <= width:
        return chosen
    # Beyond it, the point of greatest leverage, which Sherman and Morrison's formula keeps up to date.
    inverse = np.linalg.inv(points[chosen].T @ points[chosen])
    leverages = ((points @ inverse) * points).sum(1)
    while len(chosen) < s:
        leverages[chosen] = -np.inf
        chosen.append(int(leverages.argmax()))
        solved = inverse @ points[chosen[-1]]
        growth = 1 + solved @ points[chosen[-1]]
        leverages -= (points @ solved) ** 2 / growth
        inverse -= np.outer(solved, solved) / growth
    return chosen


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("matrix", help="a .npy file")
    parser.add_argument("--input", choices=["design", "samples"], required=True)
    parser.add_argument("-s", type=int, required=True)
    parser.add_argument("-t", type=int, required=True)
    args = parser.parse_args()
    points = np.load(args.matrix)
    if args.input == "samples":
        points = (points - points.mean(0)).T / np.sqrt(len(points) - 1)
    subset = sorted(greedy(points, args.s))
    singular_values = np.linalg.svd(points[subset], compute_uv=False)[: args.t]
    print(json.dumps({"objective": 2 * float(np.log(singular_values).sum()), "subset": [i + 1 for i in subset]}))


if __name__ == "__main__":
    main()
