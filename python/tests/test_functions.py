"""Each function against enumeration and the command, and what can be done with its result."""

import json
import pickle
import re
import shutil
import subprocess
from pathlib import Path

import gmesp
import numpy as np
import pytest
from conftest import COMMAND, EXAMPLES, covariance, objective, ranked
from gmesp import _options

C = covariance(9)
NETWORK = EXAMPLES / "network.csv"


def command(*arguments):
    return subprocess.run([COMMAND, *map(str, arguments)], capture_output=True, text=True, check=True).stdout


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("solve", "Solve"),
        ("coordinator", "Solve"),
        ("estimate", "Estimate"),
        ("bound", "Bound"),
        ("sweep", "Sweep"),
        ("evaluate", "Problem"),
    ],
)
def test_every_option_of_the_command_is_there(name, options):
    flags = {
        flag.replace("-", "_")
        for flag in re.findall(r"^ +(?:-\w, )?--([a-z-]+)", command(name, "--help"), re.MULTILINE)
    }
    assert len(flags) > 20
    missing = flags - set(getattr(_options, f"{options}Options").__annotations__)
    assert missing <= {"json", "quiet", "log_format", "help", "subset"}


def test_a_result_has_the_commands_fields_and_files():
    result = gmesp.solve(NETWORK, s=8, t=4, threads=1, best=2, output="ours.json", plot="ours.svg").to_dict()
    theirs = json.loads(command("solve", NETWORK, "-s", 8, "-t", 4, "--threads", 1, "--best", 2, "--json"))
    assert {**json.loads(Path("ours.json").read_text()), "seconds": 0} == {**theirs, "seconds": 0}
    assert Path("ours.svg").read_text().startswith("<svg")
    assert result["subset"] == [variable - 1 for variable in theirs["subset"]]
    assert all(result[name] == theirs[name] for name in theirs.keys() - {"subset", "seconds", "alternatives"})


def test_a_file_that_cannot_be_written_in_the_end_costs_no_result(endless):
    Path("gone").mkdir()
    with pytest.warns(gmesp.GmespWarning, match="cannot write"):
        result = gmesp.solve(**endless, plot="gone/plot.svg", callback=lambda _: shutil.rmtree("gone", True) or True)
    assert len(result.subset) == 40


def test_the_best_subsets():
    result = gmesp.solve(C, s=4, t=3, best=5)
    assert [it.subset for it in result.alternatives] == ranked(C, 4, 3)[:5]
    assert result.to_frame().groupby("alternative").variable.agg(list).tolist() == ranked(C, 4, 3)[:5]


def test_a_search_stops_at_a_limit_and_resumes():
    stopped = gmesp.solve(NETWORK, s=8, t=4, node_limit=2, checkpoint="search")
    resumed = gmesp.solve(NETWORK, s=8, t=4, checkpoint=Path("search"))
    assert (stopped.status, stopped.nodes, resumed.status) == ("node_limit", 2, "optimal")
    assert stopped.objective <= resumed.objective < stopped.bound
    assert stopped.efficiency == pytest.approx(np.exp(-stopped.gap / 4))


def test_the_bound_and_its_dual():
    root = gmesp.bound(C, s=4, t=2, dual="dual.json")
    assert root.method == "ddgfact" and root.bound >= objective(C, ranked(C, 4, 2)[0], 2) >= root.objective - 1e-9
    factor, dual = np.array(root.dual.factor), root.dual
    assert np.diag(factor @ dual.theta @ factor.T) + dual.upsilon - dual.nu - dual.tau == pytest.approx(0, abs=1e-7)
    assert json.loads(Path("dual.json").read_text())["value"] == dual.value
    assert gmesp.bound(C, s=4).dual is None


def test_evaluation():
    mask = np.isin(range(9), [0, 4, 8])
    for subset in [[8, 0, 4], np.array([0, 4, 8]), range(0, 9, 4), mask]:
        found = gmesp.evaluate(C, subset=subset, t=2, constraints=(np.ones(9), "<=", 2))
        assert found.objective == pytest.approx(objective(C, [0, 4, 8], 2))
        assert found.eigenvalues == pytest.approx(np.linalg.eigvalsh(C[mask][:, mask])[::-1])
        assert (found.feasible, found.violations) == (False, ["constraint 0 sums to 3, and must be at most 2"])
    for words, options in [
        ("no variable", {"subset": []}),
        ("0 is listed twice", {"subset": [0, 0]}),
        ("s = 2", {"subset": [1], "s": 2}),
    ]:
        with pytest.raises(ValueError, match=words):
            gmesp.evaluate(C, **options)


def test_sweeps():
    seen = []
    bounds = gmesp.sweep(C, s=range(2, 6), t=2, callback=seen.append, csv="rows.csv", plot=["rows.svg", "rows.png"])
    optima = gmesp.sweep(C, s="2..5", t=[2], solve=True)
    assert seen == bounds.rows and [row.s for row in bounds] == [2, 3, 4, 5]
    for row, solved in zip(bounds, optima, strict=True):
        assert solved.subset == solved.result.subset == ranked(C, row.s, 2)[0]
        assert min(row.bounds.values()) == row.bound >= solved.objective
    assert len(Path("rows.csv").read_text().splitlines()) == 5 and Path("rows.png").exists()
    (row,) = gmesp.sweep(C, s=4, t="s-1", solve=True, random_constraints=3, save_constraints="rules")
    for constraints in [row.random_constraints, "rules/s4.csv"]:
        assert gmesp.solve(C, s=4, t=3, constraints=constraints).subset == row.subset != ranked(C, 4, 3)[0]


@pytest.mark.filterwarnings("ignore:the estimate is rough")
def test_an_estimate(endless):
    found = gmesp.estimate(**endless, node_limit=3000, threads=1, time_limit=1000)
    assert found.cpu_seconds_low < found.cpu_seconds < found.cpu_seconds_high
    assert found.nodes > 1e9 and found.nodes_so_far == 3000 and "1,000 cores" in repr(found)
    assert found.seconds_on[1].likely == found.cpu_seconds > 100 * found.seconds_on[1000].likely


@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_results_print_are_pickled_and_become_frames(library):
    for result, rows in [
        (gmesp.solve(NETWORK, s=3), 3),
        (gmesp.solve(C, s=2, force_in=[0, 1, 2]), 0),
        (gmesp.bound(NETWORK, s=4, dual=True), 4),
        (gmesp.evaluate(NETWORK, ["NorthFord", 0]), 2),
        (gmesp.estimate(C, s=5, threads=1), 3),
        (gmesp.sweep(NETWORK, s=6, t=[2, 3]), 6),
        (gmesp.sweep(C, s=[2, 3], solve=True), 2),
    ]:
        assert pickle.loads(pickle.dumps(result)) == result
        assert json.loads(json.dumps(result.to_dict()))["n"] == result.n
        assert "objective" in repr(result) and len(repr(result).splitlines()) < 12
        frame = result.to_frame(library)
        assert type(frame).__module__.startswith(library) and len(frame) == rows
