#!/usr/bin/env python3
"""Writes the matrices that field.csv names into FOLDER, as .npy files, and describes them as JSON.

A square one is a covariance matrix; any other needs `--input design`. See README.md beside it.
"""

import argparse
import itertools
import json
import os
import sys
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


class NoData(Exception):
    """A matrix needs someone else's file, which is not there."""


def public(name: str) -> Array:
    if "GMESP_FIELD_DATA" in os.environ:
        folder = Path(os.environ["GMESP_FIELD_DATA"])
    elif "GMESP_DATA" in os.environ:
        folder = Path(os.environ["GMESP_DATA"]).resolve().parent / "field/data"
    else:
        raise NoData(f"needs {name}.csv.gz: set GMESP_FIELD_DATA")
    path = folder / f"{name}.csv.gz"
    if not path.is_file():
        raise NoData(f"needs {path}")
    return np.loadtxt(path, delimiter=",")


def random(seed: str) -> np.random.Generator:
    return np.random.default_rng(zlib.crc32(seed.encode()))


def factorial(*levels: Sequence[float] | Array) -> Array:
    return np.array(list(itertools.product(*levels)), float)


def distances(points: Array) -> Array:
    return np.asarray(np.linalg.norm(points[:, None] - points[None], axis=2))


def exponential(points: Array, length: float, nugget: float = 0) -> Array:
    return np.exp(-distances(points) / length) + nugget * np.eye(len(points))


def matern(points: Array, length: float, nugget: float = 0.01) -> Array:
    scaled = 3**0.5 * distances(points) / length
    return (1 + scaled) * np.exp(-scaled) + nugget * np.eye(len(points))


def gaussian(points: Array, length: float, nugget: float = 1e-4) -> Array:
    return np.exp(-0.5 * (distances(points) / length) ** 2) + nugget * np.eye(len(points))


def square(side: int) -> Array:
    return factorial(*[np.linspace(0, 1, side)] * 2)


def products(x: Array) -> list[Array]:
    return [a * b for a, b in itertools.combinations(x.T, 2)]


def quadratic(levels: int, factors: int) -> Array:
    x = factorial(*[np.linspace(-1, 1, levels)] * factors)
    return np.column_stack([np.ones(len(x)), x, x * x, *products(x)])


def two_level(factors: int, interactions: bool = False) -> Array:
    x = factorial(*[(-1, 1)] * factors)
    return np.column_stack([np.ones(len(x)), x, *(products(x) if interactions else [])])


def categorical(*levels: int, interactions: bool = False) -> Array:
    x = factorial(*map(range, levels))
    dummies = [x[:, [j]] == np.arange(1, count) for j, count in enumerate(levels)]
    pairs = itertools.combinations(dummies, 2) if interactions else ()
    crossed = [(a[:, :, None] & b[:, None]).reshape(len(x), -1) for a, b in pairs]
    return np.column_stack([np.ones(len(x)), *dummies, *crossed])


def comparisons(treatments: int) -> Array:
    """Blocks of two. The determinant counts the spanning trees of the chosen edges."""
    return np.array([(a - b)[1:] for a, b in itertools.combinations(np.eye(treatments), 2)])


def mixture(parts: int, steps: int) -> Array:
    x = factorial(*[range(steps + 1)] * parts)
    x = x[x.sum(1) == steps] / steps
    return np.column_stack([x, *products(x)])


def correlated(seed: str, rows: int, columns: int) -> Array:
    """Correlated normal points, of the kind that Hendrych, Besançon and Pokutta describe."""
    draw = random(seed)
    return draw.standard_normal(columns) + draw.standard_normal((rows, columns)) @ draw.random((columns, columns))


def after_prior(seed: str, rows: int, columns: int) -> Array:
    """A weak prior's Cholesky rows, to be forced in, and then the candidates."""
    earlier = random(seed + " prior").random((2 * columns, columns))
    return np.vstack([np.linalg.cholesky(earlier.T @ earlier).T, correlated(seed, rows, columns)])


def power_grid(buses: int) -> Array:
    """The same for a power grid: the meters that it has, and then one candidate meter for each bus."""
    gain = public(f"ieee{buses}-gain")
    return np.vstack([np.linalg.cholesky((gain + gain.T) / 2).T, np.diag(1 / public(f"ieee{buses}-sigma"))])


def items(seed: str, count: int, features: int) -> Array:
    """Items of varied quality, as a determinantal point process has them."""
    draw = random(seed)
    x = draw.standard_normal((count, features))
    return np.asarray(x / np.linalg.norm(x, axis=1)[:, None] * np.exp(0.2 * draw.standard_normal((count, 1))))


def genes(count: int) -> Array:
    x = np.log(public("colon"))
    return np.cov(x[:, np.argsort(-x.var(0), kind="stable")[:count]].T)


@dataclass(frozen=True)
class Variant:
    """Other instances of the synthetic kinds. The default gives those of field.csv."""

    seed: int = 0
    scale: float = 1

    def seeded(self, name: str) -> str:
        return f"{name} {self.seed}" if self.seed else name

    def count(self, points: int, dimensions: int = 1) -> int:
        """The points along each of some dimensions, so that their total grows by about `scale`."""
        return max(3, round(points * float(self.scale ** (1 / dimensions))))

    def normal(self, name: str, rows: int, columns: int) -> Array:
        return random(self.seeded(name)).standard_normal((self.count(rows), columns))

    def sites(self, count: int) -> Array:
        return random(self.seeded(f"matern{count}")).random((self.count(count), 2))


def as_given(name: str) -> Callable[[Variant], Array]:
    return lambda _: public(name)


def covariance(variables: Array) -> Array:
    return np.asarray(np.cov(variables))


def correlation(variables: Array) -> Array:
    return np.asarray(np.corrcoef(variables))


CORRELATIONS = ["arrhythmia", "communities", "gait", "geographic", "ionosphere", "lung", "miniboone", "voice"]
MATRICES: dict[str, Callable[[Variant], Array]] = {
    **{name: as_given(name) for name in CORRELATIONS},
    "colon500": lambda _: genes(500),
    "noise100": lambda v: covariance(v.normal("noise", 100, 20)),
    "intel": lambda _: correlation(public("intel").T),
    "ozone": lambda _: covariance(public("ozone").T),
    "ozone-correlation": lambda _: correlation(public("ozone").T),
    "ozone-stations": lambda _: exponential(public("ozone-stations"), 3, 0.05),
    "sst": lambda _: covariance(public("sst").T),
    "matern100": lambda v: matern(v.sites(100), 0.3),
    "matern200": lambda v: matern(v.sites(200), 0.3),
    "matern1000": lambda v: matern(v.sites(1000), 0.3),
    "grid10": lambda v: exponential(square(v.count(10, 2)), 0.3),
    "grid30": lambda v: exponential(square(v.count(30, 2)), 0.3),
    "grid30-smooth": lambda v: gaussian(square(v.count(30, 2)), 0.2),
    "quadratic3x4": lambda _: quadratic(3, 4),
    "quadratic3x6": lambda _: quadratic(3, 6),
    "quadratic11x4": lambda v: quadratic(v.count(11, 4), 4),
    "quadratic101x2": lambda v: quadratic(v.count(101, 2), 2),
    "two-level6": lambda _: two_level(6),
    "two-level8": lambda _: two_level(8),
    "two-level9": lambda _: two_level(9),
    "two-level10": lambda _: two_level(10),
    "two-level14": lambda _: two_level(14),
    "interactions7": lambda _: two_level(7, interactions=True),
    "categorical-crossed": lambda _: categorical(8, 8, 7, 2, interactions=True),
    "categorical-5x7": lambda _: categorical(*[5] * 7),
    "comparisons8": lambda _: comparisons(8),
    "comparisons9": lambda _: comparisons(9),
    "comparisons10": lambda _: comparisons(10),
    "mixture5": lambda v: mixture(5, v.count(6, 4)),
    "normal60x40": lambda v: v.normal("normal60x40", 60, 40),
    "normal80x20": lambda v: v.normal("normal80x20", 80, 20),
    "normal5000x30": lambda v: v.normal("normal5000x30", 5000, 30),
    "prior50x12": lambda v: after_prior(v.seeded("prior50x12"), v.count(50), 12),
    "prior80x20": lambda v: after_prior(v.seeded("prior80x20"), v.count(80), 20),
    "ieee118": lambda _: power_grid(118),
    "ieee300": lambda _: power_grid(300),
    "items400x20": lambda v: items(v.seeded("items400"), v.count(400), 20),
    "items1000x100": lambda v: items(v.seeded("items1000"), v.count(1000), 100),
    "items50000x64": lambda v: items(v.seeded("items50000"), v.count(50000), 64),
}


def wide_samples(variant: Variant, samples: int, variables: int) -> Array:
    """Ten common factors and noise, in variables of unequal spread. A row is an observation."""
    draw, count = random(variant.seeded("samples")), variant.count(variables)
    common = draw.standard_normal((samples, 10)) @ draw.standard_normal((10, count)) / 10**0.5
    return np.asarray((common + draw.standard_normal((samples, count))) * np.exp(0.2 * draw.standard_normal(count)))


# For large.py, and written only when they are named.
LARGE: dict[str, Callable[[Variant], Array]] = {
    "normal500000x30": lambda v: v.normal("normal500000x30", 500_000, 30),
    "items100000x64": lambda v: items(v.seeded("items100000"), v.count(100_000), 64),
    "samples100x50000": lambda v: wide_samples(v, 100, 50_000),
}


def shuffled(matrix: Array, seed: int, kept: int) -> Array:
    """The same problem with all but its first `kept` variables in another order."""
    order = np.concatenate([np.arange(kept), kept + np.random.default_rng(seed).permutation(len(matrix) - kept)])
    return np.asarray(matrix[np.ix_(order, order)] if matrix.shape[0] == matrix.shape[1] else matrix[order])


def write(name: str, args: argparse.Namespace) -> dict[str, object]:
    make, variant = (MATRICES | LARGE)[name], Variant(args.seed, args.scale)
    try:
        matrix = make(variant)
    except NoData as reason:
        print(f"{name} {reason}", file=sys.stderr)
        return {"missing": str(reason)}
    varied = variant != Variant() and not np.array_equal(matrix, make(Variant()))
    np.save(args.folder / f"{name}.npy", shuffled(matrix, args.shuffle, args.keep) if args.shuffle else matrix)
    return {"rows": matrix.shape[0], "columns": matrix.shape[1], "varied": varied}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="*", metavar="NAME", help="the matrices to write (all of field.csv)")
    parser.add_argument("--seed", type=int, default=0, help="another draw of the random kinds")
    parser.add_argument("--scale", type=float, default=1, help="times as many variables, where a kind allows it")
    parser.add_argument("--shuffle", type=int, default=0, metavar="SEED", help="put the variables in another order")
    parser.add_argument("--keep", type=int, default=0, metavar="K", help="leave the first K where they are")
    args = parser.parse_args()
    if unknown := set(args.names) - set(MATRICES | LARGE):
        parser.error(f"there is no matrix {min(unknown)}")
    if not args.scale > 0 or args.shuffle < 0 or args.keep < 0:
        parser.error("--scale must be positive, and --shuffle and --keep not negative")
    args.folder.mkdir(parents=True, exist_ok=True)
    print(json.dumps({name: write(name, args) for name in args.names or MATRICES}))


if __name__ == "__main__":
    main()
