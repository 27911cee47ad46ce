"""From a segmentation to what users read: a `Change` for each of its edges."""

from collections.abc import Iterator, Sequence

import numpy as np

from gsr._offline.fit import VARIANCE, Fit
from gsr._offline.search import profile
from gsr._report.change import Change
from gsr._report.measure import measure
from gsr._types import Floats, Kind

# The true place falls short of the likeliest by more than this, in twice the log-likelihood,
# 5% of the time: it solves (1 − exp(−x/2))² = 0.95.
_INTERVAL_DROP = -2 * np.log(1 - np.sqrt(0.95))


def describe(
    clean: Floats,
    fit: Fit,
    shortest: int,
    windows: tuple[int, ...],
    alpha: float,
    names: Sequence[str | int],
) -> Iterator[Change]:
    rows, p_values = clean / np.sqrt(fit.noise.variance), fit.p_values
    for k, (start, index, end) in enumerate(np.lib.stride_tricks.sliding_window_view(fit.edges, 3)):
        best = fit.surprises[:, k].argmax()
        rises = fit.levels[k + 1] > fit.levels[k]
        kind: Kind = "mean" if best != VARIANCE else "var_up" if rises else "var_down"
        values, law, looks = fit.tests[best]
        threshold = float(law.upper_quantile(alpha / looks[k]))

        places, likelihood = profile(fit, k, start, end, shortest)
        likely = [index, *places[likelihood >= likelihood.max() - _INTERVAL_DROP]]
        # Evidence grows in step with ℓ, and a centred window n has ℓ = n / 2.
        enough = [n for n in windows if values[k] * n / 2 > threshold * fit.lengths[k]]
        window = min(enough, default=windows[-1])
        yield Change(
            index=int(index),
            kind=kind,
            detected_at=int(min(index + window, end)) - 1,
            p_value=float(p_values[k]),
            window=window,
            statistic=kind,
            value=float(values[k]),
            threshold=threshold,
            interval=(int(min(likely)), int(max(likely))),
            **measure(rows[start:index], rows[index:end], kind, names),
        )
