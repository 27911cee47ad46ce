"""Thresholds from shuffles of real rows, which keep their tails and correlation (Chapter 18)."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from gsr._calibration.calibration import Calibration
from gsr._calibration.extrapolation import thresholds_from_shuffles
from gsr._calibration.maxima import path_maxima
from gsr._calibration.simulation import Workers, simulate_paths, single_if_wide
from gsr._calibration.target import WINDOWS_PER_PATH, Target
from gsr._calibration.widening import widen
from gsr._noise.adjustment import Adjustment
from gsr._noise.dependence import with_fewer_columns
from gsr._types import Floats

# With fewer alarms than the first among the paths, the thresholds would be mostly noise. With the
# second, their rate is known to a tenth.
_FEWEST_ALARMS, _ALARMS_WANTED = 20, 100
# The fewest paths give those fewest alarms at the usual level. The most, by default, take minutes.
_USUAL_ALPHA, FEWEST_PATHS, _MOST_DEFAULT_PATHS = 0.05, 400, 20_000
SMALLEST_ALPHA = _FEWEST_ALARMS / _MOST_DEFAULT_PATHS
"""The smallest level that the default number of paths can show."""
# A longer path costs time, and the hazard tells what it would.
_LONGEST_PATH = 1500
# Dependence is measured on the last so many paths' worth of rows, which bounds its cost.
_PATHS_FOR_WIDENING = 5


def default_paths(alpha: float) -> int:
    """Enough shuffles to see 100 false alarms at a level of `alpha` or 5%, up to 20,000."""
    wanted = math.ceil(_ALARMS_WANTED / min(alpha, _USUAL_ALPHA))
    return min(wanted, _MOST_DEFAULT_PATHS)


@dataclass(frozen=True)
class Resampling:
    """How to run the shuffles."""

    target: Target
    paths: int
    rng: np.random.Generator
    workers: Workers
    progress: bool | None

    def __post_init__(self) -> None:
        alpha = self.target.alpha
        if self.target.horizon and alpha * self.paths < _FEWEST_ALARMS:
            raise ValueError(
                f"alpha={alpha:g} is too small for {self.paths:,} paths; raise it, give "
                f"calibrate_on paths={math.ceil(_FEWEST_ALARMS / alpha)} or more, or ask for a "
                "long arl in place of a horizon"
            )

    def calibration(
        self, adjustment: Adjustment, residuals: Floats, columns: tuple[str, ...] | None
    ) -> Calibration:
        """Calibrate on shuffles of the `residuals` (m, d) that `adjustment` left."""
        target, scanner = self.target, self.target.scanner
        if scanner.distances_only:
            residuals = with_fewer_columns(residuals)
        longest_path = max(_LONGEST_PATH, WINDOWS_PER_PATH * scanner.windows[-1])
        length = int(min(target.rows, len(residuals), longest_path))
        simulate = partial(_shuffled_maxima, single_if_wide(residuals), adjustment, length, target)
        shape = length, residuals.shape[1]
        maxima = simulate_paths(simulate, self.paths, shape, self.rng, self.workers, self.progress)

        order_matters = adjustment.lags > 0
        if order_matters:
            in_true_order = adjustment.winsorise(residuals[-_PATHS_FOR_WIDENING * length :])
            by_test = maxima.reshape(self.paths, 2, len(scanner.windows), len(scanner.tests))
            maxima = widen(by_test, in_true_order, scanner, self.rng).reshape(self.paths, -1)
        threshold_sets, relative_rates, error = thresholds_from_shuffles(maxima, length, target)
        return Calibration(
            **target.settings,
            dim=len(adjustment.centre),
            method="reference" if order_matters else "permutation",
            paths=self.paths,
            error=error,
            columns=columns,
            _threshold_sets=threshold_sets,
            _relative_rates=relative_rates,
            _adjustment=adjustment,
        )


def _shuffled_maxima(
    residuals: Floats,
    adjustment: Adjustment,
    length: int,
    target: Target,
    count: int,
    rng: np.random.Generator,
) -> Floats:
    """The `path_maxima` of `count` random draws of `length` residuals, winsorised like a stream."""
    # A row drawn twice would make an edge of length 0, which shows in high dimensions.
    orders = [rng.choice(len(residuals), length, replace=False) for _ in range(count)]
    paths = adjustment.winsorise(residuals[np.array(orders)])
    late_rows = length - target.early_rows(length)
    return path_maxima(target.scanner.statistics_along(paths), late_rows)
