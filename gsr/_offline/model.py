"""A table as the search explains it: steps, plus a background for each variable."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gsr._offline import tuning
from gsr._offline.backgrounds import fast_part
from gsr._offline.cleaning import hampel, outlier_radius, rounding_noise
from gsr._offline.cycles import Cycles, find_cycles, periods
from gsr._offline.fit import Fit
from gsr._offline.noise import Noise
from gsr._offline.ratio import contrasts
from gsr._offline.seeded import Seeded
from gsr._offline.series import Series
from gsr._types import Floats, Positions

# Prepared values lie within ±1, so anything smaller than this is no noise at all.
_ROUNDING_ERROR = 1e-14


@dataclass(frozen=True, eq=False)
class Prepared:
    """The rows are `origin` + `unit` × (`series.values` + `cycles.values` + `clipped`)."""

    series: Series
    cycles: Cycles
    clipped: Floats
    """What winsorising took off."""
    origin: Floats
    unit: Floats


def prepare(rows: Floats, seeded: Seeded) -> Prepared:
    """Take the outliers and the cycles out of `rows` (N, d), of which no column is constant."""
    origin = np.median(rows, axis=0)
    dither = rounding_noise(rows)
    dithered = rows - origin + dither
    clean = hampel(dithered, seeded.shortest)
    unit = np.abs(clean).max(axis=0)  # Squares then stay within float64, whatever the units.
    dither, dithered, clean = dither / unit, dithered / unit, clean / unit

    cycles = find_cycles(clean, seeded)
    if cycles.frequencies:  # Outliers show better without them.
        dithered = dithered - cycles.values
        clean = hampel(dithered, seeded.shortest)
    return Prepared(Series(clean - dither, clean), cycles, dithered - clean, origin, unit)


class Step(NamedTuple):
    """Each variable's level on either side, and the standard error of their difference."""

    before: Floats
    after: Floats
    errors: Floats


@dataclass(frozen=True, eq=False)
class Model:
    table: Prepared
    fits: list[Fit]
    """That of the values, and then those of their sizes."""
    edges: Positions
    """0, each change to report, and N."""
    tested: Positions
    """The same, with any changes that were found but are not reported."""

    def neighbours(self) -> tuple[list[int], list[int]]:
        """The rows between which each change to report was tested."""
        at = np.searchsorted(self.tested, self.edges[1:-1])
        return self.tested[at - 1].tolist(), self.tested[at + 1].tolist()

    @cached_property
    def residuals(self) -> Floats:
        """The prepared values, less their steps, trend and drift."""
        values, noise = self.table.series.values, self.fits[0].noise
        residuals = np.empty(values.shape)
        for number, background in enumerate(noise.backgrounds):
            own = noise.which == number
            residuals[:, own] = fast_part(values[:, own], background, self.tested)
        return np.where(np.abs(residuals) > _ROUNDING_ERROR, residuals, 0)

    @cached_property
    def innovations(self) -> Floats:
        """Those of the values themselves, without any rounding noise."""
        backgrounds = self.fits[0].noise.of_each_variable
        return Noise.given(self.table.series.values, backgrounds, self.tested).innovations

    @cached_property
    def residual_sds(self) -> Floats:
        """Each variable's, but no less than that of its innovations."""
        return np.maximum(self.residuals.std(axis=0), np.sqrt(self.fits[0].noise.variance))

    @cached_property
    def levels(self) -> Floats:
        """The steps, trend and drift (N, d)."""
        return self.table.series.values - self.residuals

    def curves(self) -> Floats:
        """The `levels` with the cycles, in the user's units: all but the noise."""
        return self.table.origin + self.table.unit * (self.levels + self.table.cycles.values)

    def step(self, start: int, index: int, end: int) -> Step:
        """The step at `index`, as it was tested between the rows `start` and `end`."""
        noise, rows = self.fits[0].noise, self.table.series.values[start:end]
        before, after = self.levels[index - 1].copy(), self.levels[index].copy()
        information = np.empty(len(before))
        for number, background in enumerate(noise.backgrounds):
            own = noise.which == number
            [weights], _ = contrasts(end - start, (index - start,), background)
            information[own] = weights[index - start :].sum() ** 2
            if background.drifts or background.trend:  # The level's own move is not the step's.
                after[own] = before[own] + weights @ rows[:, own] / np.sqrt(information[own])

        # A cycle may change its height at the step, so its variable is averaged over whole turns.
        for j, frequencies in self.table.cycles.frequencies.items():
            period = round(1 / frequencies.min())
            turns = min(index - start, end - index) // period
            if turns:
                around = slice(index - turns * period, index + turns * period)
                values = self.table.series.values[around, j] + self.table.cycles.values[around, j]
                earlier, later = values.reshape(2, turns, period).mean(axis=2)
                is_slow = noise.backgrounds[noise.which[j]].is_slow
                before[j], after[j] = _at_edge(earlier[::-1], is_slow), _at_edge(later, is_slow)
        return Step(before, after, np.sqrt(noise.variance / information))

    def backgrounds(self) -> list[str]:
        """Each variable's background in words."""
        rows, described = int(self.edges[-1]), []
        for j, background in enumerate(self.fits[0].noise.of_each_variable):
            parts = ["a trend"] if background.trend else []
            if background.phi:
                parts += ["a drift" if background.drifts else "autocorrelation"]
            lengths = periods(self.table.cycles.frequencies.get(j, np.zeros(0)), rows)
            parts += [f"a cycle of {float(f'{length:.3g}'):g} rows" for length in lengths]
            described.append(" and ".join(parts) or "steady")
        return described

    def unexplained_rows(self) -> Positions:
        """The rows that lie far from the fit in some variable."""
        distances = np.abs(self.fits[0].noise.innovations)
        radius = outlier_radius(distances, self.fits[0].seeded.shortest)
        is_far = distances + np.abs(self.table.clipped) > tuning.UNEXPLAINED * radius
        return np.flatnonzero(is_far.any(axis=1))


def _at_edge(averages: Floats, is_slow: bool) -> float:
    """The level at a step, from the `averages` of the turns beside it, nearest first."""
    if not is_slow or len(averages) == 1:
        return float(averages.mean())
    return float(averages[0] + (averages[0] - averages[1]) / 2)  # half a turn along their line
