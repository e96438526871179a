#!/usr/bin/env python3
"""Measures gmesp on large input: its subset, its bound, its wall time and its peak memory. See README.md beside it."""

import argparse
import re
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from harness import HERE, Failed, add_program, decimals, measure, print_header, print_row, processor


@dataclass(frozen=True)
class Instance:
    matrix: str
    kind: str
    s: int
    t: int

    @property
    def name(self) -> str:
        return f"{self.matrix}, s={self.s}, t={self.t}"


INSTANCES = [
    Instance("normal500000x30", "design", 400, 30),
    Instance("items100000x64", "design", 50, 50),
    Instance("samples100x50000", "samples", 30, 30),
    Instance("samples100x50000", "samples", 30, 10),
]
COLUMNS = ["Status", "Objective", "Greedy", "Bound", "Gap", "Seconds", "CPU seconds", "Peak MB", "Numbers MB", "Ratio"]


def as_csv(array: Path) -> Path:
    """Saves the array with NumPy's %.18e, in another process: gmesp would inherit this one's peak memory."""
    table = array.with_suffix(".csv")
    script = "import sys, numpy; numpy.savetxt(sys.argv[2], numpy.load(sys.argv[1]), delimiter=',')"
    if subprocess.run([sys.executable, "-c", script, str(array), str(table)], check=False).returncode:
        raise Failed(f"cannot write {table}")
    return table


def run(instance: Instance, args: argparse.Namespace, scratch: Path) -> None:
    variant = ["--seed", str(args.seed), "--scale", str(args.scale)]
    made = measure([sys.executable, str(HERE / "make.py"), str(scratch), instance.matrix, *variant])
    shape = made.result[instance.matrix]
    array = scratch / f"{instance.matrix}.npy"
    file = as_csv(array) if args.csv else array
    problem = ["--input", instance.kind, "-s", str(instance.s), "-t", str(instance.t)]
    threads = ["--threads", str(args.threads)] if args.threads else []
    limit = ["--time-limit", str(args.seconds)]
    ours = measure([str(args.program), "solve", str(file), *problem, *threads, *limit, "--json"])
    greedy = measure([sys.executable, str(HERE / "greedy.py"), str(array), *problem]).result["objective"]
    result, numbers = ours.result, 8 * shape["rows"] * shape["columns"] / 2**20
    values = map(decimals, [result["objective"], greedy, result["bound"], result["gap"]])
    times = [f"{ours.seconds:.2f}", f"{ours.cpu_seconds:.2f}"]
    memory = [f"{ours.megabytes:.0f}", f"{numbers:.0f}", f"{ours.megabytes / numbers:.2f}"]
    print_row(instance.name, result["status"], *values, *times, *memory)
    if result["bound"] is None or result["bound"] < greedy - 1e-6:
        raise Failed(f"{instance.name}: the bound is below the greedy subset's objective")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    add_program(parser)
    parser.add_argument("--only", type=re.compile, default="", metavar="REGEX", help="keep the rows whose name matches")
    parser.add_argument("--seconds", type=float, default=20, help="the time limit of each run (20)")
    parser.add_argument("--threads", type=int, default=0, help="(every core)")
    parser.add_argument("--seed", type=int, default=0, help="another draw")
    parser.add_argument("--scale", type=float, default=1, help="times as many variables")
    parser.add_argument("--csv", action="store_true", help="give gmesp CSV files in place of .npy")
    args = parser.parse_args()
    wanted = [instance for instance in INSTANCES if args.only.search(instance.name)]
    if not wanted:
        parser.error("no row matches --only")
    print_header(f"Large input{' as CSV' if args.csv else ''}, {args.seconds:g} s", *COLUMNS)
    faults = []
    for instance in wanted:
        with tempfile.TemporaryDirectory() as scratch:
            try:
                run(instance, args, Path(scratch))
            except Failed as failure:
                print_row(instance.name, "failed")
                faults.append(str(failure))
    print(f"\nCPU: {processor()}.")
    if faults:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main()
