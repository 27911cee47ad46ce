"""What goes wrong without each of the search's constants, on a table that needs it."""

import warnings
from collections.abc import Callable, Iterator
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
from backgrounds import IN_VIEW, ROWS, WEEK, settled
from report import table

import gsr
from gsr._offline import tuning

TABLES = 100
TIME = np.arange(ROWS)
Rng = np.random.Generator


class Trial(NamedTuple):
    """A table, and the answer that counts as right."""

    name: str
    draw: Callable[[Rng], np.ndarray]
    changes: tuple[int, ...] = ()
    error: int = 3
    warning: type[Warning] | None = None

    def success(self) -> float:
        rng = np.random.default_rng(0)
        return float(np.mean([self._is_right(self.draw(rng), rng) for _ in range(TABLES)]))

    def _is_right(self, X: np.ndarray, rng: Rng) -> bool:
        with warnings.catch_warnings(record=True, action="always") as caught:
            found = [change.index for change in gsr.detect(X, rng=rng).changes]
        if self.warning:
            return any(issubclass(note.category, self.warning) for note in caught)
        return len(found) == len(self.changes) and np.allclose(found, self.changes, 0, self.error)


def noisy(signal: np.ndarray, sd: np.ndarray | float = 1) -> Callable[[Rng], np.ndarray]:
    return lambda rng: signal + sd * rng.standard_normal(len(signal))


def background(name: str, step: float = 0) -> Callable[[Rng], np.ndarray]:
    return lambda rng: (
        IN_VIEW[name](rng, rng.standard_normal((ROWS, 1)))[:, 0] + step * (TIME >= 200)
    )


def restless(rng: Rng) -> np.ndarray:
    loudness = np.exp(settled(rng, 0.9, 1)[:, 0])
    return loudness * rng.standard_normal(ROWS) + 20 * (TIME // 70 % 2) + 300 * (TIME >= 210)


def crowded(rng: Rng) -> np.ndarray:
    return np.repeat(5 * rng.choice([-1, 1], 21).cumsum(), 10) + rng.standard_normal(210)


PULSE = Trial("a pulse of 2.5 for 12 rows", noisy(2.5 * (TIME // 12 == 17)), (204, 216))
GLITCH = Trial(
    "a step, and a glitch of 2 rows", noisy(2 * (TIME >= 200) + 50 * (TIME // 2 == 40)), (200,)
)
CROWDED = Trial("twenty steps of 5, 10 rows apart", crowded, tuple(range(10, 210, 10)), 2)
LEVELS = Trial(
    "four changes of variance",
    noisy(0 * TIME, np.repeat([1, 5, 1, 0.2, 1], 84)),
    (84, 168, 252, 336),
    5,
)
WALK = Trial("a walk in noise", background("a walk in noise"))
SMALL_STEP = Trial("a step of 0.5", noisy(0.5 * (TIME >= 210)), (210,), 60)
HALVED = Trial("a doubled sd", noisy(0 * TIME[:200], 1 + (TIME[:200] >= 100)), (100,), 15)
RESTLESS = Trial("one large step among small ones, in bursts", restless, (210,))
WEEKLY = Trial(
    "a step of 2 under a strong week", noisy(10 * WEEK[:, 0] + 2 * (TIME >= 200)), (200,)
)
SQUARE = Trial("a square wave of 3", noisy(3 * (TIME // 42 % 2)), tuple(range(42, ROWS, 42)))

# Each constant, a value that switches it off, and a table that shows the difference.
ABLATIONS: list[tuple[str, float, Trial]] = [
    ("SHORTEST_SEGMENT", 2, GLITCH),
    ("OVERLAP", 1, PULSE),
    ("SPLITS_EACH", 2, PULSE),
    ("PROPOSAL_P", 0.05, CROWDED),
    ("ROUNDS", 1, LEVELS),
    ("COMPARISONS", 0.5, Trial("a step of 5", background("steady", 5), (200,))),
    (
        "QUIETEST",
        1e9,
        Trial(
            "a quiet step before loud rows",
            noisy(5 * (TIME >= 50), np.where(TIME < 100, 1, 30)),
            (50, 100),
        ),
    ),
    ("SIZE_OFFSET", 0, HALVED),
    ("FREQUENCIES", -17, WEEKLY),
    ("USUAL_QUANTILE", 0.5, WEEKLY),
    ("OUTLIER_RADIUS", 1e9, GLITCH),
    ("PARAMETER_PRICE", 0, SMALL_STEP),
    ("STEP_PRICE", 0, WALK),
    ("BEYOND_CHANCE", 1e9, WEEKLY),
    ("CYCLE_REPEATS", 1, SMALL_STEP),
    ("CYCLE_WITHIN", -1, SQUARE),
    ("APPROXIMATE", -1, CROWDED),
    ("IMPORTANT", 0, RESTLESS),
    (
        "UNEXPLAINED",
        1e9,
        Trial(
            "a warning of a jump in the last 2 rows",
            noisy(20 * (TIME >= ROWS - 2)),
            warning=gsr.OutlierWarning,
        ),
    ),
    (
        "LONG_MEMORY",
        1e9,
        Trial(
            "a warning of AR(1), 0.87",
            lambda rng: settled(rng, 0.87, 3),
            warning=gsr.DependenceWarning,
        ),
    ),
]


def lines() -> Iterator[list[object]]:
    for name, off, trial in ABLATIONS:
        with patch.object(tuning, name, off):
            without = trial.success()
        yield [f"`{name}`", trial.name, f"{trial.success():.0%}", f"{off:g}", f"{without:.0%}"]


def main() -> None:
    table("Ablations", ["constant", "table", "right", "set to", "right then"], lines())
