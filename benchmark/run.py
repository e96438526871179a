#!/usr/bin/env python3
"""Measures gmesp on the benchmark matrices, and prints Markdown tables. See README.md beside it."""

import argparse
import csv
import os
import re
import resource
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

from harness import (
    HERE,
    Failed,
    Run,
    add_program,
    decimals,
    measure,
    megabytes,
    print_header,
    print_row,
    processor,
    program,
)

TABLES = ["speed", "hard", "open", "constraints", "threads", "design", "replicates", "best", "synthetic"]
# Kind, n, s and t.
SYNTHETIC = [
    ("factors", 40, 12, 6),
    ("factors", 40, 15, 14),
    ("factors", 50, 20, 20),
    ("spatial", 40, 12, 6),
    ("spatial", 40, 15, 14),
    ("spatial", 60, 20, 20),
]


@dataclass(frozen=True)
class Instance:
    matrix: Path
    n: int
    s: int
    t: int
    constraints: Path | None = None
    tier: str = ""
    # The optimum is known to lie between these.
    least: float = float("-inf")
    most: float = float("inf")

    @property
    def name(self) -> str:
        constrained = ", constrained" if self.constraints else ""
        return f"{self.matrix.stem}, n={self.n}, s={self.s}, t={self.t}{constrained}"

    def arguments(self) -> list[str]:
        sizes = ["--leading", str(self.n), "-s", str(self.s), "-t", str(self.t)]
        return [str(self.matrix), *sizes, *(["--constraints", str(self.constraints)] if self.constraints else [])]


def read_optima(data: Path) -> Iterable[Instance]:
    with (HERE / "optima.csv").open(newline="") as file:
        for row in csv.DictReader(file):
            value, accuracy = float(row["objective"]), 1e-3 if row["standing"] == "published" else 1e-6
            yield Instance(
                data / row["matrix"],
                int(row["n"]),
                int(row["s"]),
                int(row["t"]),
                data / row["constraints"] if row["constraints"] else None,
                row["tier"],
                value - accuracy,
                float("inf") if row["standing"] == "best known" else value + accuracy,
            )


class Benchmark:
    def __init__(self, args: argparse.Namespace, scratch: Path) -> None:
        self.args, self.scratch = args, scratch
        self.instances = list(read_optima(args.data))

    def wanted(self, instances: Iterable[Instance]) -> list[Instance]:
        return [instance for instance in instances if re.search(self.args.only, instance.name)]

    def tier(self, tier: str) -> list[Instance]:
        return self.wanted(instance for instance in self.instances if instance.tier == tier)

    def limit(self, seconds: float) -> list[str]:
        return ["--time-limit", str(self.args.time_limit or seconds)]

    def solve(self, instance: Instance, seconds: float, *options: str, gmesp: Path | None = None) -> Run:
        command = [str(gmesp or self.args.program), "solve", *instance.arguments(), *self.limit(seconds)]
        run = measure([*command, *options, "--json"])
        bound, objective = run.result["bound"], run.result["objective"]
        if bound is None or bound < instance.least or (objective is not None and objective > instance.most):
            sys.exit(
                f"{instance.name}: the optimum is in [{instance.least}, {instance.most}], but gmesp says {run.result}"
            )
        return run

    def write_matrix(self, source: str, instance: Instance) -> None:
        subprocess.run([sys.executable, HERE / "matrices.py", source, str(instance.n), instance.matrix], check=True)

    def against_baseline(self, title: str, instances: list[Instance], seconds: float) -> None:
        print_header(title, "Seconds", "Nodes", "Baseline seconds", "Baseline nodes", "Ratio", "Peak MB")
        ratios = []
        for instance in instances:
            baseline = measure([sys.executable, str(HERE / "baseline.py"), *instance.arguments(), *self.limit(seconds)])
            found, finished = baseline.result["objective"], baseline.result["status"] == "optimal"
            if found is not None:
                most = min(instance.most, found + 2e-6) if finished else instance.most
                instance = replace(instance, least=max(instance.least, found - 1e-8), most=most)
            runs = [self.solve(instance, seconds, "--threads", "1") for _ in range(self.args.repeats)]
            ours, theirs = statistics.median(run.seconds for run in runs), baseline.result["seconds"]
            proved = all(run.result["status"] == "optimal" for run in runs)
            if proved and finished:
                ratios.append(theirs / ours)
            print_row(
                instance.name,
                f"{'' if proved else '> '}{ours:.3f}",
                f"{statistics.median_low(run.nodes for run in runs):,}",
                f"{'' if finished else '> '}{theirs:.2f}",
                f"{baseline.nodes:,}",
                f"{'' if finished else '> '}{theirs / ours:.1f}" if proved else "",
                f"{max(run.megabytes for run in runs):.0f}",
            )
        if ratios:
            print(f"\nGeometric mean over the {len(ratios)} rows that both proved: ", end="")
            print(f"**{statistics.geometric_mean(ratios):.1f}**; least: {min(ratios):.1f}. ", end="")
            print(f"Our time is the median of {self.args.repeats} runs.")

    def outcomes(self, title: str, instances: list[Instance], seconds: float, *options: str) -> list[Run]:
        print_header(title, "Status", "Objective", "Bound", "Gap", "Seconds", "Nodes", "Peak MB")
        runs = []
        for instance in instances:
            run = self.solve(instance, seconds, *options)
            values = [decimals(run.result[field]) for field in ["objective", "bound", "gap"]]
            costs = [f"{run.seconds:.2f}", f"{run.nodes:,}", f"{run.megabytes:.0f}"]
            print_row(instance.name, run.result["status"], *values, *costs)
            runs.append(run)
        return runs

    def speed(self) -> None:
        self.against_baseline("One thread against the baseline", self.tier("speed"), 600)

    def hard(self) -> None:
        self.outcomes("Hard instances, on every core", self.tier("hard"), 600)

    def open(self) -> None:
        runs = self.outcomes("Open instances, on every core", self.tier("open"), 300)
        print_header("Their best subsets", "Subset")
        for instance, run in zip(self.tier("open"), runs, strict=True):
            print_row(instance.name, " ".join(map(str, run.result["subset"])))

    def constraints(self) -> None:
        print_header(
            "The cost of a node, one thread", "Nodes", "µs a node", "Unconstrained nodes", "µs a node", "Ratio"
        )
        for instance in self.wanted(instance for instance in self.instances if instance.constraints):
            cells, costs = [], []
            for variant in [instance, replace(instance, constraints=None, most=float("inf"))]:
                runs = [self.solve(variant, 5, "--threads", "1") for _ in range(self.args.repeats)]
                costs.append(statistics.median(1e6 / run.rate for run in runs))
                cells += [f"{runs[0].nodes:,}", f"{costs[-1]:.0f}"]
            print_row(instance.name, *cells, f"{costs[0] / costs[1]:.2f}")

    def threads(self) -> None:
        print_header("Nodes a second", "One thread", "Two threads", "Ratio", "Two separate runs", "Ratio")
        for instance in [instance for instance in self.tier("open") if instance.n < 2000][:2]:
            one, two = (self.solve(instance, 10, "--threads", count).rate for count in ["1", "2"])
            with ThreadPoolExecutor(2) as pool:
                pair = [pool.submit(self.solve, instance, 10, "--threads", "1") for _ in range(2)]
            apart = sum(run.result().rate for run in pair)
            print_row(
                instance.name, f"{one:,.0f}", f"{two:,.0f}", f"{two / one:.2f}", f"{apart:,.0f}", f"{apart / one:.2f}"
            )

    def design(self) -> None:
        instance = Instance(self.scratch / "synthetic design.csv", 10_000, 30, 10)
        self.write_matrix("design", instance)
        self.outcomes(
            "A design of 10 Gaussian columns, on every core", self.wanted([instance]), 10, "--input", "design"
        )

    def replicates(self) -> None:
        """A quadratic in one factor, with ever more copies allowed."""
        candidates = Instance(self.scratch / "fine grid.csv", 20_001, 3000, 3)
        candidates.matrix.write_text("dose\n" + "".join(f"{level}\n" for level in range(candidates.n)))
        print_header("3,000 runs of a quadratic, from 20,001 candidates", "Status", "Gap", "Seconds", "Peak MB")
        for limit in ["2", "100", "any"]:
            options = f"--input factors --model quadratic --replicates {limit} --gap 1e-4 --threads 1".split()
            run = self.solve(candidates, 60, *options)
            costs = [f"{run.seconds:.2f}", f"{run.megabytes:.0f}"]
            print_row(f"--replicates {limit}", run.result["status"], decimals(run.result["gap"]), *costs)

    def best(self) -> None:
        print_header("The ten best against the best, one thread", "--best 1: seconds", "--best 10", "Ratio")
        ratios = []
        for instance in self.tier("speed"):
            options = [["--threads", "1", "--best", count] for count in ["1", "10"]]
            pairs = [[self.solve(instance, 600, *words).seconds for words in options] for _ in range(self.args.repeats)]
            one, ten = map(statistics.median, zip(*pairs, strict=True))
            ratios.append(ten / one)
            print_row(instance.name, f"{one:.3f}", f"{ten:.3f}", f"{ten / one:.2f}")
        if ratios:
            print(f"\nGeometric mean: **{statistics.geometric_mean(ratios):.2f}**.")

    def other(self) -> None:
        """The speed and hard rows, against another build."""
        print_header("One thread against the other program", "Seconds", "The other's", "Speed-up")
        for tier in ["speed", "hard"]:
            ratios = []
            for instance in self.tier(tier):
                programs = [self.args.program, self.args.other] * (self.args.repeats if tier == "speed" else 1)
                times = [self.solve(instance, 600, "--threads", "1", gmesp=gmesp).seconds for gmesp in programs]
                ours, theirs = statistics.median(times[::2]), statistics.median(times[1::2])
                ratios.append(theirs / ours)
                print_row(instance.name, f"{ours:.3f}", f"{theirs:.3f}", f"{theirs / ours:.2f}")
            if ratios:
                print_row(f"**{tier}**, geometric mean", "", "", f"**{statistics.geometric_mean(ratios):.2f}**")

    def synthetic(self) -> None:
        sources = {Instance(self.scratch / f"synthetic {kind} {n}.csv", n, s, t): kind for kind, n, s, t in SYNTHETIC}
        for instance in self.instances:
            if instance.tier == "speed":
                shuffled = self.scratch / f"{instance.matrix.stem}[{instance.n}] shuffled.csv"
                sources[replace(instance, matrix=shuffled)] = str(instance.matrix)
        for instance in self.wanted(sources):
            self.write_matrix(sources[instance], instance)
        self.against_baseline("Synthetic correlation matrices and shuffled rows, one thread", self.wanted(sources), 30)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "data", type=Path, nargs="?", default=os.environ.get("GMESP_DATA"), help="the folder with data63.mat"
    )
    add_program(parser)
    parser.add_argument("--tables", nargs="+", choices=[*TABLES, "all"], default=["speed"])
    parser.add_argument("--other", type=program, metavar="PROGRAM", help="compare with a second gmesp instead")
    parser.add_argument("--only", default="", metavar="REGEX", help="keep the rows whose name matches")
    parser.add_argument("--repeats", type=int, default=5, help="runs of which a median is taken")
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="for each run, in place of its table's own")
    args = parser.parse_args()
    if args.data is None or not (args.data / "data63.mat").is_file():
        parser.error("name the folder with data63.mat, here or in GMESP_DATA")
    if args.repeats < 1:
        parser.error("--repeats must be at least 1")
    with tempfile.TemporaryDirectory() as scratch:
        benchmark = Benchmark(args, Path(scratch))
        for table in ["other"] if args.other else TABLES if "all" in args.tables else args.tables:
            getattr(benchmark, table)()
    # A child's peak starts from its parent's.
    floor = megabytes(resource.getrusage(resource.RUSAGE_SELF))
    print(
        f"\nCPU: {processor()}. A peak of {floor:.0f} MB or less is this script's own, and the program's may be lower."
    )


if __name__ == "__main__":
    try:
        main()
    except Failed as failure:
        sys.exit(str(failure))
