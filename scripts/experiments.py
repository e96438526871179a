#!/usr/bin/env python3
"""Repeats the experiments of Ponte, Fampa and Lee (arXiv 2404.01390) on any matrix, by `gmesp sweep`.

    scripts/experiments.py MATRIX FOLDER [--only figures] [-- OPTIONS FOR READING MATRIX]

FOLDER gets the gap figures (SVG, PNG and CSV) and Tables 1 and 2 (CSV and Markdown). The tables
are saved after each s, and a later run with the same matrix and seed solves only what is not yet
proved. See docs/experiments.md.
"""

import argparse
import csv
import json
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Row = dict[str, Any]
Table = dict[tuple[int, int], Row]

PAPER_SEARCH = ["--bound", "ddgfact", "--branching", "most-fractional", "--exact-relaxations"]
PAPER_ORDER = 32
PAPER_SIZES = (10, 20, 40)
FINISHED = ("optimal", "infeasible")

# The paper's heading for each of the result's fields.
HEADINGS = {
    "root_gap": "root gap",
    "heuristic_gap": "heur gap",
    "improvements": "imp inc",
    "nodes": "nodes",
    "pruned": "tot prun",
    "integer_pruned": "int prun",
    "integer_optima": "tot int",
    "excess_mean": "rel avg",
    "excess_std": "rel std",
    "fixed_to_zero": "var fix 0",
    "fixed_to_one": "var fix 1",
    "seconds": "time",
}
# Where t = s the relaxation is exact at integer points, and the paper has no such columns.
ONLY_BELOW_S = ("integer_pruned", "integer_optima", "excess_mean", "excess_std")
ONLY_CONSTRAINED = ("heuristic_gap", "improvements")
FRACTIONS = ("root_gap", "heuristic_gap", "excess_mean", "excess_std", "seconds")
DEFAULT_SOLVER = ("status", "nodes", "seconds")


@dataclass
class Study:
    """One matrix, and where its results go."""

    program: str
    matrix: list[str]
    folder: Path
    seed: int
    time_limit: float

    def gmesp(self, command: str, *options: object) -> Row:
        words = [self.program, command, *map(str, options), "--json", "--quiet", *self.matrix]
        try:
            done = subprocess.run(words, stdout=subprocess.PIPE, check=False)
        except OSError as error:
            sys.exit(f"error: cannot run {self.program} ({error.strerror}): install it, or give its path in GMESP")
        if done.returncode != 0:
            sys.exit(done.returncode)
        result: Row = json.loads(done.stdout)
        return result

    def sweep(self, constrained: bool, *options: object) -> list[Row]:
        constraints = ["--random-constraints", 10, "--seed", self.seed] if constrained else []
        rows: list[Row] = self.gmesp("sweep", "--time-limit", self.time_limit, *constraints, *options)["rows"]
        return rows


def make_figures(study: Study, n: int, step: int) -> None:
    fixed = [s for s in PAPER_SIZES if s < n] or [n // 2]
    sweeps = {"gap-against-s": (f"1..n-2:{step}", "s-3..s"), "gap-against-t": (",".join(map(str, fixed)), "1..s")}
    for name, (s, t) in sweeps.items():
        for constrained in (False, True):
            stem = study.folder / (f"{name}-constrained" if constrained else name)
            print(f"{stem}.svg", file=sys.stderr)
            files = ["--csv", f"{stem}.csv", "--plot", f"{stem}.svg", "--plot", f"{stem}.png"]
            study.sweep(constrained, "-s", s, "-t", t, *files)


def read_table(path: Path) -> Table:
    with path.open(newline="") as file:
        return {(int(row["s"]), int(row["t"])): row for row in csv.DictReader(file)}


def write_table(path: Path, table: Table) -> None:
    rows = [table[key] for key in sorted(table)]
    draft = path.with_suffix(".draft")
    with draft.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    draft.replace(path)


def solve_size(study: Study, constrained: bool, order: int, s: int) -> Table:
    """The instances t = s - 1 and t = s, by the paper's search and by the default one."""
    instances = ["--solve", "--threads", 1, "--leading", order, "-s", s, "-t", "s-1..s"]
    searches = study.sweep(constrained, *instances, *PAPER_SEARCH), study.sweep(constrained, *instances)
    table: Table = {}
    for paper, default in zip(*searches, strict=True):
        if paper["status"] == default["status"] == "optimal" and abs(paper["objective"] - default["objective"]) > 2e-6:
            sys.exit(f"error: the two searches disagree on the optimum for s = {s}, t = {paper['t']}")
        # One thread's CPU time is its wall time on an idle machine, and holds on a busy one.
        paper["seconds"], default["seconds"] = paper["cpu_seconds"], default["cpu_seconds"]
        row = {field: paper[field] for field in ("n", "s", "t", "status", "objective", "gap", *HEADINGS)}
        table[s, paper["t"]] = row | {f"default_{field}": default[field] for field in DEFAULT_SOLVER}
    return table


def cell(row: Row, field: str) -> str:
    value = row.get(field)
    if value is None or value == "":
        return "-"
    if field == "default_seconds":
        return f"{float(value):.3f}"
    return f"{float(value):.2f}" if field in FRACTIONS else f"{int(value):,}"


def table_cells(row: Row, theirs: Row | None, fields: list[str]) -> list[str]:
    """A search that was cut short shows a star in place of its counts, which would mislead."""

    def ours(field: str) -> str:
        status = row["default_status" if field.startswith("default_") else "status"]
        return cell(row, field) if status in FINISHED or field == "root_gap" else "\\*"

    beside = [ours(field) + (f" ({cell(theirs, field)})" if theirs else "") for field in fields]
    return [*beside, ours("default_nodes"), ours("default_seconds")]


def markdown(table: Table, published: Table, constrained: bool) -> str:
    """One table for t = s - 1 and one for t = s, with any published figure in brackets."""
    lines = []
    for below, title in ((1, "t = s − 1"), (0, "t = s")):
        left_out = (() if below else ONLY_BELOW_S) + (() if constrained else ONLY_CONSTRAINED)
        fields = [field for field in HEADINGS if field not in left_out]
        rows = [["s", *(HEADINGS[field] for field in fields), "default: nodes", "default: time"]]
        rows.append(["--:"] * len(rows[0]))
        for (s, t), row in sorted(table.items()):
            if s - t == below:
                rows.append([str(s), *table_cells(row, published.get((s, t)), fields)])
        lines += [f"## {title}", "", *(f"| {' | '.join(cells)} |" for cells in rows), ""]
    notes = ["Times are CPU seconds on one thread."]
    notes += ["The published figures are in brackets."] if published else []
    notes += ["A star stands for a search that was stopped at its time limit."] if any("*" in line for line in lines) else []
    return "\n".join([f"# Table {1 + constrained}", "", " ".join(notes), "", *lines])


def make_table(study: Study, constrained: bool, order: int, sizes: list[int], published: Table) -> None:
    path = study.folder / f"table-{1 + constrained}.csv"
    # Rows are kept only for the very same instances, which the spectrum and the seed identify.
    whole = study.gmesp("evaluate", "--leading", order, "--subset", ",".join(map(str, range(1, order + 1))), "-t", 1)
    source = f"{sum(k * value for k, value in enumerate(whole['eigenvalues'], 1)):.8g}/{study.seed * constrained}"
    table = read_table(path) if path.exists() else {}
    if any(row.get("source") != source for row in table.values()):
        sys.exit(f"error: {path} is from another matrix, order or seed: choose another folder")
    for s in sizes:
        known = [row for (size, _), row in table.items() if size == s]
        if not known or any(row[key] not in FINISHED for row in known for key in ("status", "default_status")):
            print(f"{path}: s = {s}", file=sys.stderr)
            table |= {key: row | {"source": source} for key, row in solve_size(study, constrained, order, s).items()}
            write_table(path, table)
    path.with_suffix(".md").write_text(markdown(table, published, constrained), encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("matrix", help="any file that gmesp reads")
    parser.add_argument("folder", type=Path, help="where the results go")
    parser.add_argument("--only", choices=["figures", "tables", "table-1", "table-2"], help="make just this part")
    parser.add_argument("--step", type=int, default=1, help="between the values of s in the gaps against s (1)")
    parser.add_argument("--leading", type=int, default=PAPER_ORDER, help="the order of the tables' matrix (32)")
    parser.add_argument("--sizes", type=int, nargs="+", metavar="S", help="the tables' rows (2 to the order less 1)")
    parser.add_argument("--time-limit", type=float, default=600, help="seconds for each instance (600)")
    parser.add_argument("--seed", type=int, default=1, help="of the random constraints (1)")
    parser.add_argument("--compare", type=Path, metavar="CSV", help="a published Table 1, to show beside ours")
    words = sys.argv[1:]
    split = words.index("--") if "--" in words else len(words)
    args = parser.parse_args(words[:split])

    matrix = [*words[split + 1 :], "--", args.matrix]
    study = Study(os.environ.get("GMESP", "gmesp"), matrix, args.folder, args.seed, args.time_limit)
    n = study.gmesp("bound", "-s", 1, "-t", 1, "--bound", "spectral")["n"]
    order = min(args.leading, n)
    if order < 3:
        parser.error("the experiments need 3 variables or more")
    published = read_table(args.compare) if args.compare else {}
    args.folder.mkdir(parents=True, exist_ok=True)
    if args.only in (None, "figures"):
        make_figures(study, n, args.step)
    for constrained in (False, True):
        if args.only in (None, "tables", f"table-{1 + constrained}"):
            make_table(study, constrained, order, args.sizes or list(range(2, order)), {} if constrained else published)


if __name__ == "__main__":
    try:
        main()
    except OSError as failure:
        sys.exit(f"error: {failure}")
    except KeyboardInterrupt:
        sys.exit(130)
