#!/usr/bin/env python3
"""Writes a seeded matrix as CSV: a benchmark matrix shuffled, or a synthetic one."""

import argparse

import numpy as np
from scipy.io import loadmat  # type: ignore[import-untyped, unused-ignore]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source", help="a .mat file to shuffle, or: factors, spatial, design")
    parser.add_argument("n", type=int)
    parser.add_argument("output")
    args = parser.parse_args()
    random, n = np.random.default_rng(1), args.n
    if args.source == "design":
        matrix = random.normal(size=(n, 10))
    elif args.source == "factors":
        loadings = random.normal(size=(n, n)) / np.arange(1, n + 1)
        points = loadings @ random.normal(size=(n, 5 * n)) + 0.3 * random.normal(size=(n, 5 * n))
        matrix = np.asarray(np.corrcoef(points))
    elif args.source == "spatial":
        sites = random.random((n, 2))
        matrix = np.exp(-np.linalg.norm(sites[:, None] - sites, axis=2) / 0.3)
    else:
        order = random.permutation(n)
        matrix = loadmat(args.source)["C"][np.ix_(order, order)]
    np.savetxt(args.output, matrix, fmt="%.17g", delimiter=",")


if __name__ == "__main__":
    main()
