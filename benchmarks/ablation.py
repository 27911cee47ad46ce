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
Draw = Callable[[Rng], np.ndarray]
# Whether a result, with the classes of its warnings, is right.
Judge = Callable[[gsr.Detection, list[type[Warning]]], bool]


class Trial(NamedTuple):
    name: str
    draw: Draw
    is_right: Judge

    def success(self) -> float:
        rng, verdicts = np.random.default_rng(0), []
        for _ in range(TABLES):
            with warnings.catch_warnings(record=True, action="always") as caught:
                result = gsr.detect(self.draw(rng), rng=rng)
            verdicts.append(self.is_right(result, [note.category for note in caught]))
        return float(np.mean(verdicts))


def finds(*changes: int, error: int = 3) -> Judge:
    def is_right(result: gsr.Detection, _: object) -> bool:
        found = [change.index for change in result.changes]
        return len(found) == len(changes) and np.allclose(found, changes, rtol=0, atol=error)

    return is_right


def warns(kind: type[Warning]) -> Judge:
    return lambda _, caught: any(issubclass(category, kind) for category in caught)


def noisy(signal: np.ndarray | float, sd: np.ndarray | float = 1) -> Draw:
    return lambda rng: signal + sd * rng.standard_normal(ROWS)


def bursts(rng: Rng) -> np.ndarray:
    noise = np.exp(settled(rng, 0.9, 1)[:, 0]) * rng.standard_normal(ROWS)
    return noise + 20 * (TIME // 70 % 2) + 300 * (TIME >= 210)


def crowded(rng: Rng) -> np.ndarray:
    return np.repeat(5 * rng.choice([-1, 1], 21).cumsum(), 10) + rng.standard_normal(210)


def walk_in_noise(rng: Rng) -> np.ndarray:
    return IN_VIEW["a walk in noise"](rng, rng.standard_normal((ROWS, 1)))


LATE = TIME >= 200
STEP = Trial("a step of 5", noisy(5 * LATE), finds(200))
SMALL_STEP = Trial("a step of 0.5", noisy(0.5 * LATE), finds(200, error=60))
PULSE = Trial("a pulse of 2.5 for 12 rows", noisy(2.5 * (TIME // 12 == 17)), finds(204, 216))
GLITCH = Trial("a step, and a glitch", noisy(2 * LATE + 50 * (TIME // 2 == 40)), finds(200))
CROWDED = Trial("twenty steps, 10 rows apart", crowded, finds(*range(10, 210, 10), error=2))
DOUBLED = Trial("sd times 1.6", noisy(0, 1 + 0.6 * LATE), finds(200, error=30))
SDS = np.repeat([1, 5, 1, 0.2, 1], 84)
LEVELS = Trial("four changes of variance", noisy(0, SDS), finds(84, 168, 252, 336, error=5))
LOUD = noisy(5 * (TIME >= 50), np.where(TIME < 100, 1, 30))
QUIET_STEP = Trial("a step before loud rows", LOUD, finds(50, 100))
WALK = Trial("a walk in noise", walk_in_noise, finds())
WEEKLY = Trial("a step of 2 under a strong week", noisy(10 * WEEK[:, 0] + 2 * LATE), finds(200))
SQUARE = Trial("a square wave", noisy(4 * (TIME // 12 % 2)), finds(*range(12, ROWS, 12)))
S_CURVE = Trial(
    "an S-curve, not to be called a cycle",
    noisy(300 / (1 + np.exp((210 - TIME) / 40))),
    lambda result, _: "cycle" not in result.backgrounds[0],
)
BURSTS = Trial("a large step among small ones, in bursts", bursts, finds(210))
LAST_ROWS = Trial("a jump in the last 2 rows", noisy(20 * (TIME > 417)), warns(gsr.OutlierWarning))
MEMORY = Trial("AR(1), 0.87", lambda rng: settled(rng, 0.87, 3), warns(gsr.DependenceWarning))

# Each constant, a value that switches it off, and a table that shows the difference.
ABLATIONS: list[tuple[str, float, Trial]] = [
    ("SHORTEST_SEGMENT", 2, GLITCH),
    ("OVERLAP", 1, CROWDED),
    ("SPLITS_EACH", 2, PULSE),
    ("PROPOSAL_P", 0.05, CROWDED),
    ("COMPARISONS", 0.5, STEP),
    ("QUIETEST", 1e9, QUIET_STEP),
    ("SIZE_OFFSET", 0, DOUBLED),
    ("USUAL_QUANTILE", 0.5, WEEKLY),
    ("OUTLIER_RADIUS", 1e9, GLITCH),
    ("UNEXPLAINED", 1e9, LAST_ROWS),
    ("PARAMETER_PRICE", 0, SMALL_STEP),
    ("STEP_PRICE", 0, WALK),
    ("ROUNDS", 1, LEVELS),
    ("FREQUENCIES", -17, WEEKLY),
    ("BEYOND_CHANCE", 1e9, WEEKLY),
    ("CYCLE_REPEATS", 1, S_CURVE),
    ("CYCLE_WITHIN", -1, SQUARE),
    ("APPROXIMATE", -1, CROWDED),
    ("IMPORTANT", 0, BURSTS),
    ("LONG_MEMORY", 1e9, MEMORY),
]


def lines() -> Iterator[list[object]]:
    for name, off, trial in ABLATIONS:
        with patch.object(tuning, name, off):
            without = trial.success()
        setting = f"{getattr(tuning, name):g}, then {'∞' if off > 1e6 else f'{off:g}'}"
        yield [f"`{name}`", setting, trial.name, f"{trial.success():.0%}", f"{without:.0%}"]


def main() -> None:
    table("Ablations", ["constant", "value", "table", "right", "right without it"], lines())
