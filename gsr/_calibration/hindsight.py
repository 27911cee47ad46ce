"""A calibration for watching the rows that follow a table, learnt from the table itself."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from gsr._calibration.calibration import Calibration
from gsr._calibration.resampling import Resampling
from gsr._calibration.target import WINDOWS_PER_REFERENCE
from gsr._noise.dependence import DEPENDENT_Z, dependence_score
from gsr._noise.learning import FEWEST_ROWS_TO_LEARN, learn_dynamics, learn_scales, without_glitches
from gsr._noise.new_noise import learn_usual_noise
from gsr._types import Floats, Positions

# A segment's variance is measured with its longest rows clipped here, so that outliers have no say.
_LONG_ROW = 0.95


@dataclass(frozen=True)
class Hindsight:
    """It takes longer to learn than the changes take to find, so it waits until it is asked for."""

    rows: Floats
    edges: Positions
    """0, each change, and the number of rows."""
    columns: tuple[str, ...] | None
    resampling: Resampling

    @property
    def windows(self) -> tuple[int, ...]:
        return self.resampling.target.scanner.windows

    @property
    def alpha(self) -> float:
        return self.resampling.target.alpha

    @cached_property
    def method(self) -> str:
        """It is "reference" if there is dependence, and rows enough to fit it, or "permutation"."""
        longest = self.windows[-1]
        if len(self.rows) < max(FEWEST_ROWS_TO_LEARN, WINDOWS_PER_REFERENCE * longest):
            return "permutation"
        adjustment, residuals = learn_scales(self._quiet_rows, self._block)
        score = dependence_score(adjustment.winsorise(residuals), longest)
        return "reference" if score > DEPENDENT_Z else "permutation"

    def learn(self) -> Calibration:
        """Calibrate on the table with its changes undone."""
        if self.method == "permutation":
            adjustment, residuals = learn_scales(self._quiet_rows, self._block)
        else:
            no_factors = np.zeros(self.rows.shape[1], bool)
            adjustment, residuals = learn_dynamics(self._quiet_rows, self._block, no_factors)
        calibration = self.resampling.calibration(adjustment, residuals, self.columns)
        return replace(calibration, _usual_noise=learn_usual_noise(self._quiet_rows))

    @property
    def _block(self) -> int:
        return self.resampling.target.scanner.warm_up

    @cached_property
    def _quiet_rows(self) -> Floats:
        return _without_changes(self.rows, self.edges, self.resampling.rng)


def _without_changes(rows: Floats, edges: Positions, rng: np.random.Generator) -> Floats:
    """`rows` (m, d), once every segment has one mean and one overall variance, up to chance."""
    if len(edges) == 2:
        return rows
    segments = []
    for start, end in pairwise(edges):
        offsets = without_glitches(rows[start:end] - rows[start])  # exactly 0 if constant
        segments.append(offsets - offsets.mean(axis=0))
    sds = np.vstack(segments).std(axis=0)
    is_noisy = np.repeat([segment.any() for segment in segments], np.diff(edges))
    quiet = np.vstack([_on_one_scale(part, sds, rng) if part.any() else part for part in segments])

    # A constant segment says nothing about the noise, so rows of the others stand in for it.
    if is_noisy.any():
        quiet[~is_noisy] = rng.choice(quiet[is_noisy], np.count_nonzero(~is_noisy))
    # A column of steps without noise has no other scale than its steps, so it is only shuffled.
    return np.where(sds > 0, quiet, rng.permutation(rows))


def _on_one_scale(centred: Floats, sds: Floats, rng: np.random.Generator) -> Floats:
    """Scale a `centred` segment so that its variables have the table's `sds`, on average."""
    # Means of exactly 0 would pass for negative autocorrelation, and hide some positive. So each
    # gets back an error of the size that chance would give it.
    standard_errors = centred.std(axis=0, ddof=1) / np.sqrt(len(centred))
    segment = centred + rng.normal(0, standard_errors)
    varies = sds > 0
    mean_squares = np.mean((segment[:, varies] / sds[varies]) ** 2, axis=1)
    variance = mean_squares.clip(max=np.quantile(mean_squares, _LONG_ROW)).mean()
    return segment / np.sqrt(variance or 1)
