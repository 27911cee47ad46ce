"""Thresholds from shuffles of real rows, which keep their tails and their correlation."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from gsr._calibration.calibration import Calibration
from gsr._calibration.maxima import Maxima, path_maxima
from gsr._calibration.simulation import Workers, simulate_paths, single_if_wide
from gsr._calibration.target import Target
from gsr._calibration.widening import widen
from gsr._noise.adjustment import Adjustment
from gsr._noise.dependence import narrowed
from gsr._types import Floats

# With fewer alarms than this among the paths, the thresholds would be mostly noise.
FEWEST_ALARMS = 20
_LONGEST_PATH = 1500


def default_paths(alpha: float) -> int:
    """Enough shuffles to see 100 false alarms at a level of `alpha` or 5%, up to 20,000."""
    return min(math.ceil(100 / min(alpha, 0.05)), 20_000)


@dataclass(frozen=True)
class Resampling:
    """How to run the shuffles."""

    target: Target
    paths: int
    rng: np.random.Generator
    workers: Workers
    progress: bool | None

    def __post_init__(self) -> None:
        if self.target.horizon and self.target.alpha * self.paths < FEWEST_ALARMS:
            raise ValueError(
                f"alpha={self.target.alpha:g} is too small for {self.paths:,} paths; raise it, or "
                f"give calibrate_on paths={math.ceil(FEWEST_ALARMS / self.target.alpha)} or more"
            )

    def calibration(
        self, adjustment: Adjustment, residuals: Floats, columns: tuple[str, ...] | None
    ) -> Calibration:
        """Calibrate on shuffles of the `residuals` that `adjustment` left."""
        target, scanner = self.target, self.target.scanner
        windows = scanner.windows
        if scanner.distances_only:
            residuals = narrowed(residuals)
        # Drawing a row twice would make it its own neighbour, which shows in high dimensions.
        length = int(min(target.rows, len(residuals), max(_LONGEST_PATH, 5 * windows[-1])))
        simulate = partial(_shuffled_maxima, single_if_wide(residuals), adjustment, length, target)
        shape = length, residuals.shape[1]
        maxima = simulate_paths(simulate, self.paths, shape, self.rng, self.workers, self.progress)
        if adjustment.lags:
            tamed = adjustment.winsorise(residuals[-5 * length :])
            by_test = maxima.reshape(self.paths, 2, len(windows), -1)
            maxima = widen(by_test, tamed, scanner, self.rng)
        ladder, rates, error = _ladder(maxima.reshape(self.paths, -1), length, target)
        return Calibration(
            **target.settings,
            dim=len(adjustment.centre),
            method="reference" if adjustment.lags else "permutation",
            paths=self.paths,
            error=error,
            columns=columns,
            _ladder=ladder,
            _rates=rates,
            _adjustment=adjustment,
        )


def _shuffled_maxima(
    rows: Floats,
    adjustment: Adjustment,
    length: int,
    target: Target,
    count: int,
    rng: np.random.Generator,
) -> Floats:
    orders = [rng.choice(len(rows), length, replace=False) for _ in range(count)]
    paths = adjustment.winsorise(rows[np.array(orders)])
    return path_maxima(target.scanner.along(paths), length - target.early_rows(length))


def _ladder(results: Floats, length: int, target: Target) -> tuple[Floats, Floats, float]:
    """The thresholds and stricter ones, their rates, and the Monte Carlo error."""
    # The rows to be tested count as one more path, an extreme one, as in a permutation test.
    results = np.vstack([results, np.full_like(results[0], np.inf)])
    paths, scanner = len(results), target.scanner
    maxima = Maxima(results, np.full(paths, 1 / paths), length, target)
    share, rate = maxima.share_for(), 1.0
    tests = maxima.whole.shape[1]
    few_in_all, few_each = target.rows > length and share * paths * tests < 50, share * paths < 2
    if few_in_all or few_each:
        share = max(5 / paths, 0.05 / tests)  # too few alarms to count: start from a higher rate
        rate = maxima.excess(maxima.thresholds(share)) or math.nan
    start = maxima.thresholds(share)
    # Beyond `start`, each test's log-likelihood ratio is taken to have an exponential tail,
    # whose scale is the mean excess of the highest twentieth.
    evidence = scanner.evidence_scale(maxima.whole.reshape(paths, len(scanner.windows), -1))
    largest = np.sort(np.where(np.isinf(evidence), 0, evidence), axis=0)[-paths // 20 :]
    scale = (largest[1:] - largest[0]).mean(axis=0)
    rates = 1 / 4.0 ** np.arange(4)
    steps = np.fmax(0, np.log(rate / rates))[:, None, None]
    start = start.reshape(scale.shape)
    stricter = scanner.evidence_scale(scanner.evidence_scale(start) + scale * steps, back=True)
    ladder = np.where(steps > 0, stricter, start)
    return ladder, rates, maxima.relative_error(start.ravel())
