from collections.abc import Callable
from typing import Any, TypeAlias, final

import numpy as np
from numpy.typing import NDArray

__all__ = ["VERSION", "Matrix", "Numbers", "Run", "main"]

_Fields: TypeAlias = dict[str, Any]
_Watcher: TypeAlias = Callable[[_Fields], object] | None

VERSION: str

def main(arguments: list[str], own_command: list[str]) -> int: ...

@final
class Numbers:
    def __new__(cls, rows: int, columns: int) -> Numbers: ...
    def extend(self, block: NDArray[np.float64]) -> None: ...

@final
class Matrix:
    @property
    def is_loaded(self) -> bool: ...
    @property
    def n(self) -> int: ...
    @property
    def rank(self) -> int: ...
    @property
    def names(self) -> list[str] | None: ...
    @property
    def notes(self) -> list[str]: ...
    def levels(self, candidates: list[int]) -> list[tuple[str, list[float | str]]] | None: ...

@final
class Run:
    def __new__(cls, options: _Fields) -> Run: ...
    def stop(self) -> None: ...
    def close(self) -> None: ...
    def load(
        self,
        source: str | Numbers | list[tuple[str, list[float] | list[str]]],
        names: list[str] | None,
        options: _Fields,
        is_prior: bool,
        is_timed: bool,
    ) -> Matrix: ...
    def unloaded(
        self, matrix: Matrix, s: int, t: int | None, options: _Fields, is_estimate: bool
    ) -> _Fields | None: ...
    def search(
        self, matrix: Matrix, size: tuple[int, int | None], options: _Fields, is_estimate: bool, watcher: _Watcher
    ) -> tuple[_Fields | None, BaseException | None]: ...
    def bound(
        self, matrix: Matrix, size: tuple[int, int | None], options: _Fields
    ) -> tuple[_Fields | None, BaseException | None]: ...
    def evaluate(self, matrix: Matrix, subset: list[int], t: int | None, options: _Fields) -> _Fields: ...
    def sweep(
        self, matrix: Matrix, ranges: tuple[str, str | None], options: _Fields, watcher: _Watcher
    ) -> tuple[tuple[list[_Fields], list[str]] | None, BaseException | None]: ...
