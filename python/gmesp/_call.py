"""One call: loading its input, and turning what the extension gives into results."""

from __future__ import annotations

import contextlib
import itertools
import os
import warnings
from collections.abc import Hashable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, TypeVar

from . import _core, _options
from ._command import own_command
from ._options import is_path, path, several
from ._results import Alternative, Estimate, Result, RootBound, Run, Seconds, Statistics, Sweep, SweepRow
from ._variables import Variables

if TYPE_CHECKING:
    from ._tables import Table

Fields = dict[str, Any]
_Kept = TypeVar("_Kept", bound="Result | RootBound | Sweep")
_OF_FILES = ["variable", "sheet", "header", "labels", "separator"]
_last: Result | RootBound | Sweep | None = None


class GmespWarning(UserWarning):
    """A doubt about the input or the answer. Each is in the result's `warnings` too."""


def last_result() -> Result | RootBound | Sweep | None:
    """What the last call that Ctrl-C or an exception cut short had found by then.

    The exception holds the same as its `result`, but a notebook gives no chance to catch it.

    >>> import gmesp
    >>> def impatient(progress):
    ...     raise KeyboardInterrupt
    >>> try:
    ...     gmesp.solve([[2, 1], [1, 3]], s=1, callback=impatient)
    ... except KeyboardInterrupt as interrupt:
    ...     interrupt.result is gmesp.last_result()
    True
    >>> gmesp.last_result().subset
    [1]
    """
    return _last


def warn(sentences: list[str], depth: int) -> None:
    """`depth` is how many of our own functions lie between this one and the user's code."""
    for sentence in sentences:
        warnings.warn(sentence, GmespWarning, stacklevel=depth + 2)


class Call:
    """The options of one call, and the variables of its matrix once that is loaded."""

    def __init__(self, matrix: Any, options: Fields) -> None:
        self.options, self.given = options, matrix
        self.variables, self.notes = Variables(0, 0, None), list[str]()
        # For factors in memory: each one's label, and its levels as they were given.
        self.levels: list[tuple[Hashable, list[Any]]] = []
        if "workers" in options:
            options["command"] = own_command()
        files = [matrix, options.get("prior"), options.get("replicates"), *_paths(options.get("constraints"))]
        files += [options.get(name) for name in ["checkpoint", "token_file", "tls_cert", "tls_key"]]
        written = [options[name] for name in ["output", "csv", "address_file", "dual_file"] if name in options]
        self.run = _core.Run({**options, "read": _paths(files), "written": written + options.get("plot", [])})

    def load(self, is_timed: bool) -> _core.Matrix:
        """The matrix; or the prior, where the time limit has stopped the loading of that."""
        with nothing_found():
            return self._load(is_timed)

    def _load(self, is_timed: bool) -> _core.Matrix:
        options, table = self.options, None
        labels: list[Hashable] | None = None
        if is_path(self.given):
            self.matrix = self._from_file(is_timed)
        else:
            source, table, labels = self._from_memory()
            self.matrix = self.run.load(source, _texts(labels), options, False, is_timed)
        if not self.matrix.is_loaded:
            return self.matrix
        n, is_design = self.matrix.n, options.get("input") in ("design", "factors")
        total = n if table is None else table.height if is_design else table.width
        if table is None and (names := self.matrix.names):
            labels = list(names)
        self.variables, self.notes = Variables(n, total, labels), self.matrix.notes
        self.variables.has_more = table is None and "leading" in options

        for name in ["force_in", "force_out"]:
            if name in options:
                options[name] = self.variables.resolve(
                    name, options[name], name == "force_in" and "replicates" in options
                )
        if "constraints" in options:
            options["constraints"] = self.variables.constraints(options["constraints"])
        if "replicates" in options:
            options["replicates"] = self.variables.replicates(options["replicates"])
        if "prior" in options:
            is_given = table is not None and options.get("input") == "design"
            terms = table.columns if table and is_given else list[Hashable](self.matrix.terms or [])
            options["prior"] = prior = self._prior(terms, is_given, is_timed)
            return self.matrix if prior.is_loaded else prior
        return self.matrix

    def _from_file(self, is_timed: bool) -> _core.Matrix:
        # The library counts a file's columns from 1.
        entries = several(self.options.pop("categorical", []))
        columns = [
            str(_options.whole("each number in categorical", it) + 1 if _options.is_whole(it) else it) for it in entries
        ]
        try:
            return self.run.load(
                path("matrix", self.given), None, {**self.options, "categorical": columns}, False, is_timed
            )
        except ValueError as error:
            message = str(error)
            for entry, column in zip(entries, columns, strict=True):
                message = message.replace(f'no column "{column}"', f"no column {entry!r}")
            raise ValueError(message) from None

    def _from_memory(self) -> tuple[Any, Table, list[Hashable] | None]:
        # Only here, so that the command and its workers start without NumPy.
        from . import _tables

        options, kind = self.options, self.options.get("input", "covariance")
        _refuse_layout(options, "", "matrix")
        table = _tables.table("matrix", self.given, is_numeric=kind != "factors")
        if kind != "factors":
            if several(options.pop("categorical", [])):
                raise ValueError('categorical is for input="factors" only')
            labels = (
                table.rows if kind == "design" else table.columns if kind == "samples" else _of_square("matrix", table)
            )
            return _tables.to_numbers("matrix", table), table, labels
        titles = table.columns or [f"x{place}" for place in range(table.width)]
        stated = Variables(table.width, table.width, titles, "factor").resolve(
            "categorical", options.pop("categorical", [])
        )
        made = [_tables.to_factor(str(title), table.column(at), at in stated) for at, title in enumerate(titles)]
        self.levels = [(title, levels) for title, (_, levels) in zip(titles, made, strict=True)]
        return [factor for factor, _ in made], table, table.rows

    def _prior(self, terms: list[Hashable] | None, is_frame: bool, is_timed: bool) -> _core.Matrix:
        """`is_frame` where the design's `terms` are the labels of a frame, which the library does not know."""
        given = self.options["prior"]
        if is_path(given):
            prior = self.run.load(path("prior", given), None, self.options, True, is_timed)
            names = prior.names if prior.is_loaded else None
            if is_frame and terms and names and names != _texts(terms) and set(names) == set(_texts(terms) or []):
                raise ValueError(
                    "the prior's file has the design's terms in another order: put the design's columns in its order"
                )
            return prior
        from . import _tables

        _refuse_layout(self.options, "prior_", "prior")
        table = _tables.table("prior", given)
        labels, order = _of_square("prior", table), None
        if terms and labels and len(terms) == len(labels) == table.height:
            if len(set(terms)) < len(terms) or set(terms) != set(labels):
                units = " in coded units" * (self.options.get("input") == "factors")
                raise ValueError(f"the labels of prior must be the design's terms{units}, {terms}, but are {labels}")
            labels, order = terms, [labels.index(term) for term in terms]
        numbers = _tables.to_numbers("prior", table, order)
        try:
            return self.run.load(numbers, _texts(labels), self.options, True, is_timed)
        except ValueError as error:
            raise ValueError(f"in prior, {error}") from None

    def runs(self, subset: list[int]) -> list[Run] | None:
        counts = {candidate: len(list(runs)) for candidate, runs in itertools.groupby(subset)}
        if self.options.get("input") != "factors" or not self.matrix.is_loaded:
            return None
        if self.levels:
            columns = [(title, [levels[i] for i in counts]) for title, levels in self.levels]
        else:
            columns = [(title, list(levels)) for title, levels in self.matrix.levels(list(counts)) or []]
        return [
            Run(
                candidate,
                (self.variables.names([candidate]) or [None])[0],
                count,
                {title: levels[at] for title, levels in columns},
            )
            for at, (candidate, count) in enumerate(counts.items())
        ]

    def named(self, fields: Fields) -> Fields:
        """With the names and the runs of their subset."""
        return {**fields, "names": self.variables.names(fields["subset"]), "runs": self.runs(fields["subset"])}

    def result(self, fields: Fields) -> Result:
        alternatives = [
            Alternative(**self.named({"objective": value, "subset": subset}))
            for value, subset in fields["alternatives"]
        ]
        fields = {
            **self.named(fields),
            "alternatives": alternatives,
            "statistics": Statistics(**fields["statistics"]),
            "time_left": fields["time_left"] and Seconds(*fields["time_left"]),
            "notes": list(self.notes),
        }
        if "seconds_on" not in fields:
            return Result(**fields)
        return Estimate(**{**fields, "seconds_on": {cores: Seconds(*time) for cores, time in fields["seconds_on"]}})

    def row(self, fields: Fields) -> SweepRow:
        result = fields["result"] and self.result(fields["result"])
        return SweepRow(**{**self.named(fields), "bounds": dict(fields["bounds"]), "result": result})


@contextlib.contextmanager
def nothing_found() -> Iterator[None]:
    """For work of which a part is worth nothing. Its Ctrl-C must not leave an earlier call's result in reach."""
    try:
        yield
    except KeyboardInterrupt as interrupt:
        conclude(None, interrupt, 0)


def conclude(found: _Kept | None, raised: BaseException | None, depth: int) -> _Kept:
    """Warns of the result's doubts, or raises what cut it short, with the result in reach."""
    global _last
    if raised is None and found is not None:
        warn(found.warnings, depth + 1)
        return found
    _last = found
    assert raised is not None
    raised.result = found  # type: ignore[attr-defined]
    if found is not None and hasattr(raised, "add_note"):
        raised.add_note("gmesp.last_result() has what was found so far.")
    raise raised


def _paths(given: Any) -> list[str]:
    entries = given if isinstance(given, (list, tuple)) else [given]
    return [os.fsdecode(entry) for entry in entries if is_path(entry)]


def _texts(labels: list[Hashable] | None) -> list[str] | None:
    return None if labels is None else [str(label) for label in labels]


def _refuse_layout(options: Mapping[str, Any], prefix: str, name: str) -> None:
    for option in _OF_FILES:
        if prefix + option in options:
            raise ValueError(f"{prefix}{option} tells how to read a file, but {name} is not a path")


def _of_square(name: str, table: Table) -> list[Hashable] | None:
    """The labels of a symmetric matrix, whose rows must not be its columns in another order."""
    rows, columns = table.rows, table.columns
    if rows and columns and rows != columns and len(rows) == len(columns) and set(rows) == set(columns):
        at = next(at for at, (row, column) in enumerate(zip(rows, columns, strict=True)) if row != column)
        raise ValueError(
            f"{name} has its rows in another order than its columns: row {at} is {rows[at]!r}, but column {at} is {columns[at]!r}"
        )
    return columns or (rows if table.height == table.width else None)
