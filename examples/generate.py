#!/usr/bin/env python3
"""Writes the synthetic inputs in this folder. No number in them was measured anywhere."""

import csv
import datetime
import itertools
import math
import random
from collections.abc import Iterable, Sequence
from pathlib import Path

LANDFORMS = ["Bay", "Ridge", "Ford", "Marsh", "Heath", "Quarry"]
DISTRICTS = ["North", "East", "South", "West", "Mid"]

# Each measurement's two hidden causes, of five, and its unit's size.
MEASUREMENTS = {
    "temperature": (0, 4, 4.0),
    "oxygen": (0, 2, 1.5),
    "chlorophyll": (0, 1, 6.0),
    "pH": (0, 3, 0.3),
    "nitrate": (1, 4, 2.0),
    "phosphate": (1, 2, 0.05),
    "potassium": (1, 3, 0.8),
    "ammonium": (2, 1, 0.1),
    "coliforms": (2, 4, 90.0),
    "carbon": (2, 0, 1.2),
    "conductivity": (3, 4, 70.0),
    "calcium": (3, 0, 9.0),
    "sulfate": (3, 1, 7.0),
    "chloride": (3, 2, 11.0),
    "flow": (4, 0, 25.0),
    "turbidity": (4, 2, 8.0),
}


def write(name: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with (Path(__file__).parent / name).open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *rows])


def network(rng: random.Random) -> None:
    """Thirty stations whose correlation falls with distance, their costs, and two quotas."""
    names = [f"{district}{landform}" for district in DISTRICTS for landform in LANDFORMS]
    centres = [(0, 1), (1, 0), (0, -1), (-1, 0), (0, 0)]
    places = [(x + rng.gauss(0, 0.35), y + rng.gauss(0, 0.35)) for x, y in centres for _ in LANDFORMS]
    spreads = [rng.uniform(1.6, 2.4) for _ in names]

    def covariance(i: int, j: int) -> str:
        correlation = 1.0 if i == j else 0.92 * math.exp(-math.dist(places[i], places[j]) / 1.2)
        return f"{spreads[i] * spreads[j] * correlation:.4f}"

    stations = range(len(names))
    write("network.csv", ["station", *names], ([names[i], *(covariance(i, j) for j in stations)] for i in stations))
    write(
        "budget.csv",
        [*names, "sense", "limit"],
        [
            [*(round(8 * spread + rng.uniform(-5, 1)) for spread in spreads), "<=", 105],
            [*(int(name.startswith("Mid")) for name in names), ">=", 2],
            [*(int(name.endswith("Bay")) for name in names), "=", 1],
        ],
    )


def river(rng: random.Random) -> None:
    """Weekly samples of sixteen measurements, a few of them missing."""
    rows = []
    for week in range(120):
        causes = [rng.gauss(0, 1) for _ in range(5)]
        values = [
            f"{unit * (6 + causes[main] + 0.5 * causes[minor] + rng.gauss(0, 0.5)):.4g}"
            for main, minor, unit in MEASUREMENTS.values()
        ]
        if week % 50 == 17:
            values[rng.randrange(len(values))] = "NA"
        rows.append([str(datetime.date(2020, 1, 6) + datetime.timedelta(weeks=week)), *values])
    write("river.csv", ["date", *MEASUREMENTS], rows)


def candidates() -> None:
    """Three factors at three levels, and the ten terms of a quadratic model."""
    rows = []
    for a, b, c in itertools.product((-1, 0, 1), repeat=3):
        run = "".join("LMH"[level + 1] for level in (a, b, c))
        rows.append([run, 1, a, b, c, a * b, a * c, b * c, a * a, b * b, c * c])
    write("candidates.csv", ["run", "mean", "a", "b", "c", "ab", "ac", "bc", "aa", "bb", "cc"], rows)


def bread() -> None:
    """The bakes that could be made, as an experimenter would list them. The hottest and longest would burn."""
    bakes = itertools.product((190, 210, 230), (30, 40, 50), ("rye", "spelt", "wheat"))
    write("bread.csv", ["celsius", "minutes", "flour"], [list(bake) for bake in bakes if bake[:2] != (230, 50)])


if __name__ == "__main__":
    network(random.Random(1))
    river(random.Random(2))
    candidates()
    bread()
