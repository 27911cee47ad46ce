"""Check the settings that users pass, or say exactly what is wrong with them."""

import math
import numbers
from collections.abc import Iterable
from typing import Any


def as_count(value: Any, name: str, least: int) -> int:
    """Return `value` as an int of at least `least`; 1e6 is as good as 1_000_000."""
    if not (_is_finite_number(value) and value == int(value) and value >= least):
        raise ValueError(f"{name} must be a whole number of at least {least}, got {value!r}")
    return int(value)


def as_real(value: Any, name: str, least: float) -> float:
    """Return `value` as a finite float of at least `least`."""
    if not (_is_finite_number(value) and value >= least):
        raise ValueError(f"{name} must be a finite number of at least {least:g}, got {value!r}")
    return float(value)


def as_probability(value: Any, name: str = "alpha") -> float:
    """Return `value` as a float strictly between 0 and 1."""
    if not (_is_finite_number(value) and 0 < value < 1):
        raise ValueError(f"{name} must lie strictly between 0 and 1, got {value!r}")
    return float(value)


def as_windows(windows: int | Iterable[int]) -> tuple[int, ...]:
    """Return one or several half-widths, sorted and without repeats."""
    given: list[Any]
    if isinstance(windows, Iterable) and not isinstance(windows, str):
        given = list(windows)
    else:
        given = [windows]
    if not given:
        raise ValueError(f"windows must hold at least one window, got {windows!r}")
    distinct = {as_count(n, "window", 2) for n in given}
    return tuple(sorted(distinct))


def _is_finite_number(value: Any) -> bool:
    """Whether `value` is a real number that float64 can hold. True and False do not count."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        return False
    try:
        return math.isfinite(value)
    except OverflowError:  # an int beyond float64
        return False
