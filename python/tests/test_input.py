"""Every form of input gives the answer of enumeration, and bad input a ValueError in Python's terms."""

import itertools
import re
import tracemalloc
from fractions import Fraction

import gmesp
import numpy as np
import pandas as pd
import polars as pl
import pytest
from conftest import EXAMPLES, covariance, objective, ranked
from scipy import sparse
from scipy.optimize import LinearConstraint

C = np.round(covariance(9))
NAMES = list("abcdefghi")
FRAME = pd.DataFrame(C, index=NAMES, columns=NAMES)
SAMPLES = np.random.default_rng(1).integers(0, 100, size=(40, 7))
FACTORS = pd.DataFrame(
    itertools.product([150, 175, 200], ["rye", "wheat"], [1, 2, 3]), columns=["heat", "flour", "oven"]
)


def spread(matrix):
    wide = np.zeros((2 * len(matrix), 3 * len(matrix)))
    wide[::2, ::3] = matrix[::-1, ::-1]
    return wide[::2, ::3][::-1, ::-1]


def unaligned(matrix):
    return np.frombuffer(b"x" + matrix.tobytes(), offset=1).reshape(matrix.shape)


FORMS = {
    **{kind: C.astype(kind) for kind in ["f8", "f4", "f2", ">f8", "longdouble", "i1", "i8", "object"]},
    "fortran": np.asfortranarray(C),
    "strided": spread(C),
    "unaligned": unaligned(C),
    "masked": np.ma.masked_invalid(C),
    "lists": C.tolist(),
    "fractions": [[Fraction(cell) for cell in row] for row in C],
    "sparse": sparse.csr_array(C),
    "pandas": FRAME,
    "pandas mixed": FRAME.astype({"a": "int64", "b": "Float64", "c": "Int32"}),
    "polars": pl.DataFrame(C, schema=NAMES),
    "polars lazy": pl.DataFrame(C, schema=NAMES).lazy(),
    "dict": dict(zip(NAMES, C, strict=True)),
}


@pytest.mark.parametrize("form", FORMS)
def test_any_layout_or_type(form):
    result, best = gmesp.solve(FORMS[form], s=4, t=2), ranked(C, 4, 2)[0]
    assert (result.status, result.subset) == ("optimal", best)
    assert result.objective == pytest.approx(objective(C, best, 2))
    assert result.names == ([NAMES[i] for i in best] if form.startswith(("pandas", "polars", "dict")) else None)


@pytest.mark.parametrize("layout", [np.ascontiguousarray, np.asfortranarray, pd.DataFrame, pl.DataFrame])
def test_rows_stay_rows(layout):
    result = gmesp.solve(layout(SAMPLES), s=3, t=2, input="samples", standardize=True)
    assert result.subset == ranked(np.corrcoef(SAMPLES.T), 3, 2)[0]
    points = SAMPLES[:10, :3] * 1.0
    assert gmesp.solve(layout(points), s=5, input="design").subset == ranked(points @ points.T, 5, 3)[0]


@pytest.mark.parametrize("form", ["f8", "f4", "frame", "columns"])
def test_python_makes_no_copy_of_a_large_matrix(form):
    matrix = np.eye(1500, dtype="f4" if form == "f4" else "f8")
    if form in ("frame", "columns"):
        matrix = pd.DataFrame(matrix) if form == "frame" else pd.DataFrame(dict(enumerate(matrix)), copy=False)
    tracemalloc.start()
    assert gmesp.evaluate(matrix, [0, 1499]).objective == 0
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 1500**2 / 3


def test_what_is_missing_drops_its_row_with_a_warning_at_the_callers_line():
    gaps = SAMPLES.astype(object)
    gaps[3, 2] = None
    mask = np.ma.masked_array(SAMPLES, np.equal(gaps, None))
    for given in [gaps, mask, pd.DataFrame(gaps).astype("Int64"), pl.DataFrame(gaps.tolist(), orient="row")]:
        with pytest.warns(gmesp.GmespWarning, match="dropped 1 row") as caught:
            result = gmesp.solve(given, s=3, input="samples")
        assert [(it.filename, str(it.message)) for it in caught] == [(__file__, result.warnings[0])]
        assert result.objective == pytest.approx(objective(np.cov(np.delete(SAMPLES, 3, 0).T), result.subset, 3))


def test_labels_come_back_as_they_were_given():
    labels = [101, 7.5, ("x", 1), "", 205, 306, 407, 508, 609]
    frame = pd.DataFrame(C, columns=pd.Index(labels, tupleize_cols=False))
    result = gmesp.solve(frame, s=4, force_in=[101, ("x", 1), "", 7.5])
    assert (result.subset, result.names) == ([0, 1, 2, 3], labels[:4])
    points = pd.DataFrame({"one": 1, "x": [-1, 0, 1]}, index=["low", "mid", "high"])
    assert gmesp.solve(points, s=2, input="design").names == ["low", "high"]


def test_a_mask_with_labels_goes_by_them_and_a_result_goes_back_in():
    costs = pd.Series(np.arange(9), NAMES)[::-1]
    for mask in [costs < 3, (costs < 3).to_dict(), np.arange(9) < 3]:
        assert gmesp.solve(FRAME, s=3, force_in=mask).names == ["a", "b", "c"]
    shuffled = pd.DataFrame(SAMPLES[:9, :3]).sample(frac=1, random_state=1)
    result = gmesp.solve(shuffled, s=4, input="design")
    assert gmesp.evaluate(shuffled, result, input="design").objective == pytest.approx(result.objective)


def test_constraints_in_each_form():
    costs, kind = np.arange(9.0), [1, 1, 1, 0, 0, 0, 0, 0, 0]
    best = ranked(C, 4, 3, lambda it: 9 <= costs[it].sum() <= 12 and sum(i < 3 for i in it) == 2 and 8 not in it)[0]
    assert best != ranked(C, 4, 3)[0]
    by_name = pd.Series(costs, NAMES)[::-1]
    for constraints in [
        LinearConstraint([costs, kind], lb=[9, 2], ub=[12, 2]),
        LinearConstraint(sparse.csr_array([costs, kind]), lb=[9, 2], ub=[12, 2]),
        [LinearConstraint(costs, ub=12), (costs, ">=", 9), ({"a": 1, "c": 1, 1: 1}, "==", 2)],
        ((by_name, "<=", 12), (by_name.to_dict(), ">=", 9), (kind, "=", 2)),
    ]:
        assert gmesp.solve(FRAME, s=4, t=3, constraints=constraints, force_out="i").subset == best
    assert gmesp.solve(C, s=3, leading=5, constraints=(costs, ">=", 9)).subset == [2, 3, 4]
    nothing = gmesp.solve(C, s=2, constraints=(costs, "<=", 0))
    assert (nothing.status, nothing.subset, nothing.objective, nothing.bound) == ("infeasible", [], None, None)


def test_paths_take_names_and_files_of_constraints():
    frame = pd.read_csv(EXAMPLES / "network.csv", index_col=0, comment="#")
    options = {"s": 6, "t": 3, "constraints": EXAMPLES / "budget.csv", "force_in": ["NorthFord"]}
    from_file, from_frame = gmesp.solve(EXAMPLES / "network.csv", **options), gmesp.solve(frame, **options)
    assert from_file.names == from_frame.names == list(frame.columns[from_file.subset])
    assert "NorthFord" in from_file.names


def test_factors_give_a_run_sheet_in_their_own_levels():
    FACTORS.to_csv("factors.csv", index=False)
    options = {"s": 9, "input": "factors", "replicates": 2, "threads": 1}
    results = [
        gmesp.solve(FACTORS, categorical=["oven"], **options),
        gmesp.solve(FACTORS.astype({"oven": "category"}), **options),
        gmesp.solve(pl.DataFrame(FACTORS.to_dict("list")), categorical=[2], **options),
        gmesp.solve("factors.csv", categorical=[2], **options),
    ]
    assert len({round(result.objective, 9) for result in results}) == 1
    assert gmesp.solve(FACTORS, **options).t == results[0].t - 1 == 4
    for result in results:
        sheet = result.to_frame()
        assert list(sheet.columns) == ["candidate", "heat", "flour", "oven", "count"]
        assert sheet[list(FACTORS)].to_numpy().tolist() == FACTORS.loc[sheet.candidate].to_numpy().tolist()
        assert sheet.candidate.repeat(sheet["count"]).tolist() == result.subset


def test_replicates_and_a_prior_whose_labels_are_in_another_order():
    line = pd.DataFrame({"one": 1.0, "x": [-1.0, 0.0, 1.0]}, index=["low", "mid", "high"])
    for limits in [[1, np.inf, 2], {"high": 2, "low": 1, "mid": 9}]:
        assert gmesp.solve(line, s=5, input="design", replicates=limits).subset == [0, 1, 1, 2, 2]
    prior = pd.DataFrame([[5.0, 2.0], [2.0, 3.0]], index=["x", "one"], columns=["x", "one"])
    result = gmesp.solve(line, s=1, input="design", prior=prior)
    assert (result.names, result.objective) == (["low"], pytest.approx(np.log(np.linalg.det([[4, 1], [1, 6]]))))


def changed(matrix, row, column, value):
    matrix = np.array(matrix, dtype=float)
    matrix[row, column] = value
    return matrix


REFUSALS = [
    ("matrix must be a path", {"matrix": None}),
    ("its shape is (3,)", {"matrix": [1, 2, 3]}),
    ("differ in length", {"matrix": [[1, 2], [3]]}),
    ("matrix is empty", {"matrix": np.zeros((0, 3))}),
    ("complex128", {"matrix": C * 1j}),
    ("not real numbers", {"matrix": [["1", "0"], ["0", "1"]]}),
    ("column 1 ('flour') of matrix holds 'rye'", {"matrix": FACTORS, "input": "samples"}),
    ('input="samples"', {"matrix": SAMPLES}),
    ("row 0, column 0 holds inf", {"matrix": changed(C, 0, 0, np.inf)}),
    ("row 0, column 2 holds NaN", {"matrix": changed(SAMPLES, 0, 2, np.nan), "input": "design"}),
    ("row 0, column 0 is 1e200", {"matrix": changed(C, 0, 0, 1e200)}),
    ("row 0, column 3 holds 99", {"matrix": changed(C, 0, 3, 99)}),
    ("make_semidefinite=True", {"matrix": [[1, 2], [2, 1]]}),
    ("variable 0 has no variance, so standardize=True", {"matrix": np.diag([0, 1, 1]), "standardize": True}),
    ("row 0 is 'i', but column 0 is 'a'", {"matrix": FRAME[::-1]}),
    ("absent.csv", {"matrix": "absent.csv"}),
    ("sheet tells how to read a file", {"sheet": "one"}),
    *[(f"s must be a whole number, 1 or more, but is {s!r}", {"s": s}) for s in [0, -1, 2.5, "2", True, None, 2**70]],
    ("s = 10 must be between", {"s": 10}),
    ("t = 3 must be between", {"t": 3}),
    ('bound="linx"', {"t": 1, "bound": "linx"}),
    ('input must be one of "covariance"', {"input": "correlation"}),
    ("time_limit must be a number", {"time_limit": float("nan")}),
    ("threads must be a whole number from 1 to 4096", {"threads": 0}),
    ("standardize must be True or False", {"standardize": "yes"}),
    ("best must be between 1", {"best": 0}),
    ("leading=20 must be between", {"leading": 20}),
    ("in force_in, there is no variable 9: they are numbered from 0 to 8", {"force_in": [9]}),
    ("in force_out, there is no variable -1", {"force_out": np.array([-1])}),
    ("there is no variable 'aa', but there is 'a'", {"matrix": FRAME, "force_in": ["aa"]}),
    ("1 has two meanings", {"matrix": pd.DataFrame(C, columns=range(1, 10)), "force_in": [1]}),
    ("variables 0 and 1 are both called 'a'", {"matrix": pd.DataFrame(np.eye(2), columns=["a", "a"]), "force_in": "a"}),
    ("variable 0 is forced both in and out", {"force_in": [0], "force_out": [0]}),
    ("variable 7 is not among the leading=5", {"force_in": [7], "leading": 5}),
    ("row 0 of constraints[0] needs a number for each of the 9", {"constraints": LinearConstraint([1, 2], ub=1)}),
    ("the coefficient of variable 0 is nan", {"constraints": ({0: np.nan}, "<=", 1)}),
    ("the end of constraints[0]", {"constraints": (np.ones(9), "<", 1)}),
    ("lb = nan", {"constraints": LinearConstraint(np.ones(9), lb=np.nan)}),
    ("constraints[0] must be a LinearConstraint", {"constraints": {"type": "ineq"}}),
    ("replicates can be given only for a design", {"replicates": 2}),
    ("the limit of candidate 0", {"input": "design", "replicates": [0.5] * 9}),
    ("prior has order 2", {"input": "design", "prior": np.eye(2)}),
    ("in prior, ", {"input": "design", "prior": -np.eye(9)}),
    ("no level in row 1", {"matrix": {"a": ["x", None, "y"]}, "input": "factors"}),
    ("mixes numbers and words", {"matrix": {"a": [1, "2", 3]}, "input": "factors"}),
    ("in categorical, there is no factor 'stove'", {"matrix": FACTORS, "input": "factors", "categorical": "stove"}),
    ("force_out looks like a mask", {"force_out": [0] * 8 + [1]}),
    ("5 is a label but 1 is none", {"matrix": FACTORS.loc[[0, 5, 17]], "input": "factors", "force_in": [1, 5]}),
    (
        "no variable 1 among the labels",
        {"matrix": pd.DataFrame(np.eye(2), columns=[0, 5]), "constraints": ({1: 1}, "<=", 0)},
    ),
    ("different indexes", {"matrix": {"a": FRAME.a, "b": FRAME.b[::-1]}, "input": "samples"}),
    ("'t' holds Timedelta", {"matrix": pd.DataFrame({"t": pd.to_timedelta(range(3), "h")}), "input": "factors"}),
    ("'x0' holds '1' and the like", {"matrix": np.array([[1, "a"], [2, "b"]]), "input": "factors"}),
    ("terms in coded units", {"matrix": FACTORS[["heat"]], "input": "factors", "prior": FRAME.iloc[:2, :2]}),
    ("no column 70", {"matrix": EXAMPLES / "network.csv", "input": "factors", "categorical": [70]}),
    ("token or token_file", {"listen": ":0"}),
    ("token needs listen", {"token": "secret"}),
    ("give workers or listen", {"workers": 2, "listen": "127.0.0.1:0"}),
    ("cannot write", {"output": "absent/result.json"}),
    ("ends in .svg or .png", {"plot": "plot.pdf"}),
]


@pytest.mark.parametrize(("words", "changes"), REFUSALS, ids=[words for words, _ in REFUSALS])
def test_bad_input_is_refused_in_pythons_terms(words, changes):
    with pytest.raises(ValueError, match=re.escape(words)) as caught:
        gmesp.solve(**{"matrix": C, "s": 2, **changes})
    assert "--" not in str(caught.value)


def test_an_unknown_option_is_a_type_error_with_a_hint():
    with pytest.raises(TypeError, match="'timelimit'; did you mean 'time_limit'"):
        gmesp.solve(C, s=2, timelimit=1)


@pytest.mark.filterwarnings("ignore::gmesp.GmespWarning")
def test_no_value_of_any_option_gives_another_kind_of_error():
    odd = [
        -1,
        0,
        2**64,
        1e308,
        np.inf,
        "",
        "\0",
        b"x",
        [],
        [None],
        [[1]],
        {},
        {"a": "b"},
        object(),
        np.ones(2),
        True,
        False,
    ]
    for function, kind in [(gmesp.solve, "Solve"), (gmesp.bound, "Bound"), (gmesp.sweep, "Sweep")]:
        for name, value in itertools.product(
            [*getattr(gmesp._options, f"{kind}Options").__annotations__, "t", "matrix"], odd
        ):
            try:
                assert function(**{"matrix": C[:4, :4], "s": 2, name: value}) is not None
            except ValueError:
                pass
