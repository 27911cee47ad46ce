"""A calibration for watching the rows that follow a table, learnt from the table itself."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from gsr._calibration.calibration import Calibration
from gsr._calibration.resampling import Resampling
from gsr._noise.dependence import EVIDENT, dependence
from gsr._noise.learning import learn_dynamics, learn_scales, without_glitches
from gsr._types import Floats, Positions


@dataclass(frozen=True)
class Hindsight:
    """It takes longer to learn than the changes take to find, so it waits until it is asked for."""

    rows: Floats
    edges: Positions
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
        if len(self.rows) < max(20, 3 * self.windows[-1]):
            return "permutation"
        adjustment, residuals = learn_scales(self._quiet, self._block)
        score = dependence(adjustment.winsorise(residuals), self.windows[-1])
        return "reference" if score > EVIDENT else "permutation"

    def learn(self) -> Calibration:
        if self.method == "permutation":
            adjustment, residuals = learn_scales(self._quiet, self._block)
        else:
            adjustment, residuals = learn_dynamics(self._quiet, self._block, factors=False)
        return self.resampling.calibration(adjustment, residuals, self.columns)

    @property
    def _block(self) -> int:
        return self.resampling.target.scanner.block

    @cached_property
    def _quiet(self) -> Floats:
        """The rows, once every segment has one mean and one overall variance, up to chance."""
        rows, rng = self.rows, self.resampling.rng
        if len(self.edges) == 2:
            return rows
        segments = [without_glitches(rows[a:b] - rows[a]) for a, b in pairwise(self.edges)]
        segments = [segment - segment.mean(axis=0) for segment in segments]
        spread = np.vstack(segments).std(axis=0)
        live = spread > 0
        varying = np.repeat([segment.any() for segment in segments], np.diff(self.edges))
        for segment in filter(np.any, segments):
            # Means of exactly 0 would pass for negative autocorrelation, and hide some positive.
            segment += rng.normal(0, segment.std(axis=0, ddof=1) / np.sqrt(len(segment)))
            sizes = np.mean((segment[:, live] / spread[live]) ** 2, axis=1)
            segment /= np.sqrt(sizes.clip(max=np.quantile(sizes, 0.95)).mean() or 1)
        quiet = np.vstack(segments)
        if varying.any():  # a constant segment says nothing about the noise
            quiet[~varying] = rng.choice(quiet[varying], np.count_nonzero(~varying))
        # A column of steps without noise has no other scale than its steps.
        return np.where(live, quiet, rng.permutation(rows))
