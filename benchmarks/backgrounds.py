"""`detect(X)` on the backgrounds that real series have: false reports, steps found, and power."""

import warnings
from collections.abc import Callable, Iterator

import numpy as np
from level import autoregress
from report import table

import gsr

ROWS, TABLES = 420, 100
TIME = np.arange(ROWS)[:, None]
# The variables, and the step in the first two of them.
SHAPES = (1, 5), (8, 3)

Background = Callable[[np.random.Generator, np.ndarray], np.ndarray]


def settled(rng: np.random.Generator, phi: float, dim: int) -> np.ndarray:
    return autoregress(rng.standard_normal((ROWS + 100, dim)), phi)[100:]


def garch(rng: np.random.Generator, X: np.ndarray) -> np.ndarray:
    """A market factor whose GARCH(1, 1) variance scales every variable."""
    market, variances = rng.standard_normal(ROWS + 100), [1.0]
    for shock in market[:-1]:
        variances.append(0.05 + variances[-1] * (0.85 + 0.1 * shock**2))
    return np.sqrt(variances)[100:, None] * (0.8 * X + 0.6 * market[100:, None])


def wave(period: float) -> Background:
    return lambda rng, X: X + 3 * np.sin(2 * np.pi * (TIME / period + rng.random(X.shape[1])))


def slopes(rng: np.random.Generator, X: np.ndarray) -> np.ndarray:
    return rng.uniform(4, 12, X.shape[1]) * rng.choice([-1, 1], X.shape[1]) / ROWS


def walk(rng: np.random.Generator, X: np.ndarray) -> np.ndarray:
    return rng.standard_normal(X.shape).cumsum(axis=0)


WEEK = np.array([1, 1, 1, 1, 0.5, -2, -2.5])[TIME % 7]
# Each turns standard Gaussian noise into a table without a change. We tuned the search on these.
IN_VIEW: dict[str, Background] = {
    "steady": lambda rng, X: X,
    "t₃": lambda rng, X: rng.standard_t(3, X.shape) / np.sqrt(3),
    "a common factor": lambda rng, X: 0.45 * X + 0.9 * rng.standard_normal((ROWS, 1)),
    "AR(1), 0.5": lambda rng, X: settled(rng, 0.5, X.shape[1]),
    "AR(1), 0.9": lambda rng, X: settled(rng, 0.9, X.shape[1]),
    "a slow common factor": lambda rng, X: X + 0.6 * settled(rng, 0.8, 1),
    "volatility clustering": garch,
    "a line": lambda rng, X: X + TIME * slopes(rng, X),
    "growth": lambda rng, X: X + np.exp(3 * TIME / ROWS) * rng.uniform(0.3, 1, X.shape[1]),
    "a random walk": lambda rng, X: 0.5 * walk(rng, X),
    "a walk in noise": lambda rng, X: X + 0.15 * walk(rng, X),
    "the last variable walks": lambda rng, X: np.hstack([X[:, 1:], 0.5 * walk(rng, X[:, :1])]),
    "a week": lambda rng, X: X + WEEK * rng.uniform(1, 3, X.shape[1]),
    "a season of 12": wave(12),
    "a cycle of 60": wave(60),
}
# These were first run when the search was finished.
UNSEEN: dict[str, Background] = {
    "a trend and a week": lambda rng, X: X + TIME * slopes(rng, X) + 2 * WEEK,
    "a trend in AR(1), 0.6": lambda rng, X: settled(rng, 0.6, X.shape[1]) + TIME * slopes(rng, X),
    "an S-curve": lambda rng, X: X + 8 / (1 + np.exp((210 - TIME) / 40)),
    "a bend": lambda rng, X: X + 0.04 * np.maximum(0, TIME - rng.integers(100, 320)),
    "a moving average of 5": lambda rng, X: sum(np.roll(X, k, 0) for k in range(5)) / np.sqrt(5),
    "AR(1), −0.6": lambda rng, X: settled(rng, -0.6, X.shape[1]),
    "a common walk": lambda rng, X: X + 0.3 * walk(rng, X[:, :1]),
    "a smooth drift": lambda rng, X: X + 0.005 * walk(rng, X).cumsum(axis=0),
    "cycles of 24 and 9.3": lambda rng, X: wave(24)(rng, wave(9.3)(rng, X)),
    "two turns of a wave": wave(210),
    "counts with a week": lambda rng, X: rng.poisson(30 + 6 * WEEK, X.shape) / np.sqrt(30),
    "noise that grows": lambda rng, X: X * np.linspace(0.6, 1.4, ROWS)[:, None],
}


def places(X: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    with warnings.catch_warnings(action="ignore", category=gsr.DataWarning):
        return np.array([change.index for change in gsr.detect(X, rng=rng).changes])


def rates(draw: Background, dim: int, step: float, tables: int) -> np.ndarray:
    """The share of quiet tables with a report, and of stepped ones with just the step reported."""
    rng, outcomes = np.random.default_rng(dim), []
    for _ in range(tables):
        quiet, stepped = (draw(rng, rng.standard_normal((ROWS, dim))) for _ in range(2))
        at = rng.integers(ROWS // 5, 4 * ROWS // 5)
        stepped[at:, :2] += step * rng.choice([-1, 1])
        found = places(stepped, rng)
        outcomes.append([len(places(quiet, rng)) > 0, len(found) == 1 and abs(found[0] - at) <= 3])
    return np.mean(outcomes, axis=0)


def lines(backgrounds: dict[str, Background]) -> Iterator[list[object]]:
    results = []
    for name, draw in backgrounds.items():
        results.append(np.concatenate([rates(draw, *shape, TABLES) for shape in SHAPES]))
        yield [name, *map("{:.0%}".format, results[-1])]
    yield ["**mean**", *map("{:.1%}".format, np.mean(results, axis=0))]


def largest_f_ratio(y: np.ndarray) -> np.ndarray:
    """That of each series in `y` (series, N), over all splits with five rows a side."""
    rows = y.shape[1]
    left, centred = np.arange(5, rows - 4), y - y.mean(axis=1, keepdims=True)
    between = (centred.cumsum(axis=1)[:, left - 1] ** 2 * rows / (left * (rows - left))).max(axis=1)
    return (rows - 2) * between / (np.sum(centred**2, axis=1) - between)


def power() -> Iterator[list[object]]:
    rng = np.random.default_rng(0)
    threshold = np.quantile(largest_f_ratio(rng.standard_normal((20_000, 200))), 0.95)
    for shift in (0, 0.3, 0.4, 0.5, 0.6, 0.8, 1, 1.5):
        series = rng.standard_normal((500, 200)) + shift * (np.arange(200) >= 100)
        own = np.mean([len(places(y, rng)) > 0 for y in series])
        yield [shift, f"{own:.2f}", f"{np.mean(largest_f_ratio(series) > threshold):.2f}"]


def main() -> None:
    header = ["background", "d = 1: false", "step alone", "d = 8: false", "step alone"]
    table("Backgrounds in view", header, lines(IN_VIEW))
    table("Unseen backgrounds", header, lines(UNSEEN))
    table("Power", ["shift", "`detect`", "largest F-ratio"], power())
