#!/usr/bin/env python3
"""Runs gmesp on the rows of field.csv, and prints a table against their `objective`.

It fails where a run fails, or where a bound or a proof contradicts a known subset. See README.md beside it.
"""

import argparse
import contextlib
import csv
import re
import statistics
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from harness import HERE, Failed, Run, add_program, decimals, measure, print_header, print_row, processor, program

TIERS = ["subset", "prove", "reach"]
# field.csv has six decimals, and a proof is good to 1e-6.
LEVEL = 2e-6
NOTHING = float("-inf")


@dataclass(frozen=True)
class Instance:
    tier: str
    family: str
    matrix: str
    s: int
    t: int
    forced: int
    # None where this is not the instance of field.csv.
    known: float | None
    proved: bool
    # The columns of a design; None for a covariance matrix.
    width: int | None = None

    @property
    def name(self) -> str:
        return f"{self.matrix}, s={self.s}, t={self.t}"

    @property
    def suits_exchange(self) -> bool:
        return not self.forced and self.t in (self.s, self.width)

    def arguments(self, folder: Path) -> list[str]:
        words = [str(folder / f"{self.matrix}.npy"), "-s", str(self.s), "-t", str(self.t)]
        words += ["--input", "design"] if self.width else []
        return words + (["--force-in", ",".join(map(str, range(1, self.forced + 1)))] if self.forced else [])

    def with_more(self, picks: int) -> "Instance":
        """With `picks` added to s, and to t too where the objective is the subset's own determinant."""
        t = self.t + picks if self.t == self.s != self.width else self.t
        return replace(self, s=self.s + picks, t=t, known=None) if picks else self


@dataclass(frozen=True)
class Comparison:
    instance: Instance
    ours: Run
    rivals: dict[str, float]
    # The second gmesp's time to a proof; its time limit where it has none.
    other_seconds: float | None

    @property
    def speedup(self) -> float | None:
        return None if self.other_seconds is None else self.other_seconds / self.ours.seconds

    @property
    def objective(self) -> float:
        return objective(self.ours)

    @property
    def reference(self) -> float | None:
        """The known objective, or else the best of the rivals'."""
        found = [value for value in self.rivals.values() if value > NOTHING]
        return max(found, default=None) if self.instance.known is None else self.instance.known

    @property
    def lead(self) -> float | None:
        return None if self.reference is None else self.objective - self.reference

    @property
    def is_contradicted(self) -> bool:
        bound, known = self.ours.result["bound"], self.instance.known
        best = max([*self.rivals.values(), NOTHING if known is None else known])
        beats_a_proof = known is not None and self.instance.proved and self.objective > known + LEVEL
        return beats_a_proof or (NOTHING if bound is None else bound) < best - LEVEL


def objective(run: Run) -> float:
    return NOTHING if run.result["objective"] is None else float(run.result["objective"])


def read_instances() -> Iterator[Instance]:
    with (HERE / "field.csv").open(newline="") as file:
        for row in csv.DictReader(file):
            s, t, forced = int(row["s"]), int(row["t"]), int(row["forced"])
            known, proved = float(row["objective"]), row["standing"] == "proved"
            yield Instance(row["tier"], row["family"], row["matrix"], s, t, forced, known, proved)


class Benchmark:
    def __init__(self, args: argparse.Namespace, scratch: Path) -> None:
        self.args, self.scratch = args, scratch
        self.rivals = ["exchange.py"] * args.exchange + ["other"] * bool(args.other)
        self.faults: list[str] = []

    def write(self, instance: Instance) -> Instance | None:
        """The instance as the options vary it, unless its data is missing."""
        args = self.args
        options = f"--seed {args.seed} --scale {args.scale} --shuffle {args.shuffle} --keep {instance.forced}".split()
        command = [sys.executable, str(HERE / "make.py"), str(self.scratch), instance.matrix, *options]
        made = measure(command).result[instance.matrix]
        if "missing" in made:
            print_row(instance.name, f"skipped: {made['missing']}")
            return None
        width = None if made["rows"] == made["columns"] else made["columns"]
        return replace(instance, width=width, known=None if made["varied"] else instance.known).with_more(args.more)

    def solve(self, gmesp: Path, instance: Instance, seconds: float) -> Run:
        options = ["--threads", str(self.args.threads), "--time-limit", str(seconds), "--json", "--quiet"]
        return measure([str(gmesp), "solve", *instance.arguments(self.scratch), *options])

    def compare(self, instance: Instance) -> Comparison:
        args, rivals = self.args, {}
        ours, seconds = self.solve(args.program, instance, args.seconds), args.rival_seconds or args.seconds
        if args.exchange and instance.suits_exchange:
            command = [sys.executable, str(HERE / "exchange.py"), *instance.arguments(self.scratch)]
            rivals["exchange.py"] = objective(measure([*command, "--seconds", str(seconds)]))
        other_seconds = None
        if args.other:
            rivals["other"], other_seconds = NOTHING, seconds
            with contextlib.suppress(Failed):
                run = self.solve(args.other, instance, seconds)
                rivals["other"] = objective(run)
                other_seconds = run.seconds if run.result["status"] == "optimal" else seconds
        return Comparison(instance, ours, rivals, other_seconds)

    def table(self, tier: str, instances: list[Instance]) -> None:
        columns = ["Status", "Objective", "Reference", "Lead", "Gap", "Seconds", "CPU seconds", "Nodes"]
        columns += [f"Lead over {rival}" for rival in self.rivals] + ["Speed-up"] * bool(self.args.other)
        print_header(f"{tier}, {self.args.seconds:g} s", *columns)
        rows = []
        for instance in filter(None, map(self.write, instances)):
            try:
                row = self.compare(instance)
            except Failed as failure:
                print_row(instance.name, "failed")
                self.faults.append(str(failure))
                continue
            self.show(row)
            rows.append(row)
            if row.is_contradicted:
                self.faults.append(f"{instance.name}: {row.ours.result} contradicts {instance.known}, {row.rivals}")
        self.summarize(rows)

    def show(self, row: Comparison) -> None:
        run, result = row.ours, row.ours.result
        values = [decimals(result["objective"]), decimals(row.reference), signed(row.lead), decimals(result["gap"])]
        costs = [f"{run.seconds:.2f}", f"{run.cpu_seconds:.2f}", f"{run.nodes:,}"]
        leads = [signed(row.objective - row.rivals[rival]) if rival in row.rivals else "" for rival in self.rivals]
        speedup = [] if row.speedup is None else [f"{row.speedup:.1f}"]
        print_row(row.instance.name, result["status"], *values, *costs, *leads, *speedup)

    def summarize(self, rows: list[Comparison]) -> None:
        print(f"\nProved: {sum(row.ours.result['status'] == 'optimal' for row in rows)} of {len(rows)}.")
        if leads := [(row.lead, row.instance.t) for row in rows if row.lead is not None]:
            level, worst = sum(lead >= -LEVEL for lead, _ in leads), max(0, *(-lead / t for lead, t in leads))
            print(f"Level with the reference or above: {level} of {len(leads)}. Greatest shortfall: {worst:.5f}·t.")
        for rival in self.rivals:
            met = [row.objective >= row.rivals[rival] - LEVEL for row in rows if rival in row.rivals]
            print(f"Level with {rival} or above: {sum(met)} of {len(met)}.")
        for family in dict.fromkeys(row.instance.family for row in rows):
            if speedups := [row.speedup for row in rows if row.instance.family == family and row.speedup]:
                print(f"Speed-up on {family}: {statistics.geometric_mean(speedups):.1f} in the geometric mean.")


def signed(value: float | None) -> str:
    return "" if value is None else "0" if abs(value) <= LEVEL else f"{value:+.6f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_program(parser)
    parser.add_argument("--tiers", nargs="+", choices=TIERS, default=["subset"])
    parser.add_argument("--only", type=re.compile, default="", metavar="REGEX", help="keep the rows whose name matches")
    parser.add_argument("--seconds", type=float, default=2, help="the time limit of each run (2)")
    parser.add_argument("--threads", type=int, default=1, help="the threads of each run (1)")
    parser.add_argument("--exchange", action="store_true", help="run exchange.py too, on the rows that it takes")
    parser.add_argument("--other", type=program, metavar="PROGRAM", help="run a second gmesp too")
    parser.add_argument("--rival-seconds", type=float, help="the time limit of those two (that of --seconds)")
    parser.add_argument("--shuffle", type=int, default=0, metavar="SEED", help="put the variables in another order")
    parser.add_argument("--seed", type=int, default=0, help="another draw of the random kinds")
    parser.add_argument("--scale", type=float, default=1, help="times as many variables, where a kind allows it")
    parser.add_argument("--more", type=int, default=0, metavar="K", help="choose K more variables")
    args = parser.parse_args()
    wanted = [row for row in read_instances() if row.tier in args.tiers and args.only.search(row.name)]
    if not wanted:
        parser.error("no row of these tiers matches --only")
    with tempfile.TemporaryDirectory() as scratch:
        benchmark = Benchmark(args, Path(scratch))
        for tier in dict.fromkeys(row.tier for row in wanted):
            benchmark.table(tier, [row for row in wanted if row.tier == tier])
    print(f"\nCPU: {processor()}.")
    if benchmark.faults:
        sys.exit("\n".join(benchmark.faults))


if __name__ == "__main__":
    try:
        main()
    except Failed as failure:
        sys.exit(str(failure))
