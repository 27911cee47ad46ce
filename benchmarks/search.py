"""What `detect(X)` delivers with its defaults: steps found, false alarms, and intervals."""

import warnings
from collections.abc import Iterator

import numpy as np
from level import Draw, autoregress, bursts, factor, heavy
from report import table

import gsr
from gsr.datasets import sample_prices

RETURNS = gsr.log_returns(sample_prices()).to_numpy()
# Each turns standard Gaussian noise into noise of variance 1, where it has a variance.
NOISES: dict[str, Draw] = {
    "Gaussian": lambda rng, X: X,
    "t₃": lambda rng, X: rng.standard_t(3, X.shape) / np.sqrt(3),
    "multivariate t₃": lambda rng, X: heavy(rng, X, 3),
    "log-normal": lambda rng, X: np.exp(X) / np.sqrt(np.e**2 - np.e),
    "a common factor": factor,
    "Cauchy": lambda rng, X: rng.standard_cauchy(X.shape),
    "rare 0/1 events": lambda rng, X: (X > 1.28) / 0.3,
    "shuffled stock returns": lambda rng, X: rng.permutation(RETURNS)[: len(X), : X.shape[1]],
    "AR(1), 0.3": lambda rng, X: autoregress(X, 0.3),
    "AR(1), 0.5": lambda rng, X: autoregress(X, 0.5),
    "AR(1), 0.8": lambda rng, X: autoregress(X, 0.8),
    "volatility clustering": bursts,
}
STEPS = [
    *((name, 5, 100) for name in ("Gaussian", "t₃", "multivariate t₃", "log-normal")),
    *((name, 5, 100) for name in ("AR(1), 0.3", "AR(1), 0.5", "a common factor")),
    *((name, 3, 100) for name in ("Gaussian", "AR(1), 0.3")),
    *((name, 5, 10) for name in ("Gaussian", "AR(1), 0.3")),
]
SHAPES, TABLES = [(50, 1), (100, 3), (200, 10), (1000, 1)], 400
# The noise, d, the shift of each variable that moves, how many do, and the factor on the sd.
PLACES = [
    ("Gaussian", 1, 0.8, 1, 1),
    ("Gaussian", 100, 0.15, 100, 1),
    ("Gaussian", 100, 0.8, 2, 1),
    ("multivariate t₃", 20, 0.25, 20, 1),
    ("a common factor", 20, 0.7, 20, 1),
    ("AR(1), 0.5", 3, 0.9, 3, 1),
    ("Gaussian", 1, 0, 0, 2),
    ("Gaussian", 10, 0, 0, 1.3),
    ("multivariate t₃", 20, 0, 0, 2),
    ("Gaussian", 3, 0, 0, 100),
]


def noise(rng: np.random.Generator, name: str, rows: int, dim: int) -> np.ndarray:
    return NOISES[name](rng, rng.standard_normal((rows + 100, dim)))[100:]


def search(X: np.ndarray, rng: np.random.Generator) -> tuple[list[gsr.Change], bool]:
    with warnings.catch_warnings(record=True, action="always") as caught:
        return gsr.detect(X, rng=rng, progress=False).changes, bool(caught)


def steps_found() -> Iterator[list[object]]:
    rng = np.random.default_rng(1)
    for name, length, longest in STEPS:
        steps = hits = reports = 0
        for dim, count in np.ndindex(8, 6):
            dim, count = (1, 1, 1, 3, 3, 10, 50, 500)[dim], (1, 2, 3, 6, 12, 30)[count]
            lengths = np.round(10 * (longest / 10) ** rng.random(count + 1)).astype(int)
            moves = rng.choice([-1, 1], (count + 1, dim)) * length * max(1 / 5, dim**-0.5)
            X = np.repeat(moves.cumsum(axis=0), lengths, axis=0)
            X = (X + noise(rng, name, *X.shape)) * 10 ** rng.uniform(-3, 3, dim)
            found = np.array([change.index for change in search(X, rng)[0]])
            hits += sum((np.abs(found - true) <= 2).any() for true in lengths.cumsum()[:-1])
            steps, reports = steps + count, reports + len(found)
        segments = "10" if longest == 10 else f"10 to {longest}"
        yield [name, length, segments, f"{hits / steps:.1%}", f"{(reports - hits) / steps:.1%}"]


def crowded_steps() -> Iterator[list[object]]:
    """Whole tables are lost at once here, so it takes many more of them to see how often."""
    rng = np.random.default_rng(5)
    for name in ("AR(1), 0.3", "AR(1), 0.5"):
        shares = []
        for dim in (1, 3, 10):
            hits = []
            for _ in range(40):
                moves = rng.choice([-1, 1], (31, dim)) * 5 / dim**0.5
                X = np.repeat(moves.cumsum(axis=0), 10, axis=0) + noise(rng, name, 310, dim)
                found = np.array([change.index for change in search(X, rng)[0]])
                hits += [(np.abs(found - true) <= 2).any() for true in range(10, 310, 10)]
            shares.append(f"{np.mean(hits):.1%}")
        yield [name, *shares]


def false_alarms() -> Iterator[list[object]]:
    rng = np.random.default_rng(1)
    for name in [name for name in NOISES if name not in ("t₃", "AR(1), 0.3")]:
        rates = []
        for shape in SHAPES:
            results = [search(noise(rng, name, *shape), rng) for _ in range(TABLES)]
            alarms, silent = np.mean([[bool(c), bool(c) and not w] for c, w in results], axis=0)
            rates.append(f"{alarms:.3f}" + f" ({silent:.3f})" * bool(alarms > 0.08))
        yield [name, *rates]


def coverage() -> Iterator[list[object]]:
    rng = np.random.default_rng(1)
    for name, dim, shift, moved, factor_on_sd in PLACES:
        intervals = []
        for _ in range(200):
            X = noise(rng, name, 300, dim)
            X[100:] *= factor_on_sd
            X[100:, :moved] += shift
            if changes := search(X, rng)[0]:
                intervals.append(min(changes, key=lambda c: abs(c.index - 100)).interval)
        first, last = np.transpose(intervals)
        change = f"{moved} moved by {shift}" if moved else f"sd × {factor_on_sd}"
        covered, width = np.mean((first <= 100) & (last >= 100)), np.median(last - first + 1)
        yield [name, dim, change, f"{len(intervals) / 200:.0%}", f"{covered:.1%}", f"{width:g}"]


def main() -> None:
    table("Steps", ["noise", "step", "segments", "found", "extra"], steps_found())
    table("Thirty crowded steps", ["noise", "d = 1", "d = 3", "d = 10"], crowded_steps())
    table("False alarms", ["noise", *(f"{n:,} × {d}" for n, d in SHAPES)], false_alarms())
    table("Intervals", ["noise", "d", "change", "found", "covered", "median rows"], coverage())
