"""Numbers and times as people read them."""

import math
from collections.abc import Sequence
from typing import Any

_UNITS = [("years", 31_557_600), ("days", 86_400), ("h", 3600), ("min", 60)]
_MOST_LISTED = 30


def number(value: float | None) -> str:
    return "-" if value is None else f"{value:.6f}"


def percent(share: float) -> str:
    """Rounded down, so that it never claims too much."""
    return f"{math.floor(share * 10_000) / 100:.2f}%"


def listed(items: Sequence[object]) -> str:
    more = f", ... ({len(items)} in all)" if len(items) > _MOST_LISTED else ""
    return f"[{', '.join(map(repr, items[:_MOST_LISTED]))}{more}]"


def time(seconds: float) -> str:
    unit, length = next(((unit, length) for unit, length in _UNITS if seconds >= 2 * length), ("s", 1))
    amount = max(seconds / length, 0.1)
    return f"{amount:{'.0e' if amount >= 1e4 else '.0f' if amount >= 9.95 else '.1f'}} {unit}"


def span(estimate: Sequence[float]) -> str:
    return "{} ({} to {})".format(*map(time, estimate))


def table(rows: list[dict[str, Any]]) -> str:
    columns = list(dict.fromkeys(name for row in rows for name in row))
    cells = [[row.get(name) for name in columns] for row in rows]
    lines = [columns] + [
        [number(it) if it is None or isinstance(it, float) else str(it) for it in row] for row in cells
    ]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return "\n".join("  ".join(map(str.rjust, line, widths)) for line in lines)
