"""Checks for the chapters: each names a claim, shows the evidence and raises if it fails.

A statistical check shows a 99% confidence interval, and has three outcomes.

Confirmed
    The whole interval lies within the claim's bounds, or within a stated resolution of the
    predicted value.
Not established
    The data neither establish the claim nor refute it. It needs more draws.
:class:`CheckFailed`
    The data refute it. A true claim is refuted with probability at most :data:`RISK`.

A chapter may make :data:`MOST_CHECKS` statistical checks, controls included, so twenty correct
chapters fail together in fewer than 1 run in 100.

Arrays make several comparisons in one check, and the worst is shown. They share its risk. All must
be established, so each interval is at 99%: one false comparison is enough to withhold "Confirmed".
"""

import os
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from gsr._arguments import as_real
from gsr._types import Floats
from gsr._verdict import Verdict

__all__ = [
    "MOST_CHECKS", "RISK", "CheckFailed", "chapter_rng", "close", "control", "law", "mean",
    "p_value", "quote", "rate", "within",
]  # fmt: skip

RISK = 8e-6
"""The probability that one statistical check rejects a true claim."""
MOST_CHECKS = 60
"""How many statistical checks and controls one chapter may make."""

_CONFIDENCE = 0.99
_TAIL = (1 - _CONFIDENCE) / 2
# Unless a check is told otherwise, an equality must be pinned to this share of its value.
_RELATIVE_RESOLUTION = 0.2

Range = tuple[Floats, Floats]

_checks_left = float("inf")


class CheckFailed(AssertionError):
    """The evidence contradicts a claim."""


def chapter_rng(chapter: str) -> np.random.Generator:
    """Start a chapter: return its random generator and open its budget of checks.

    The environment variable ``GSR_SEED`` (0 by default) reseeds every chapter at once.
    """
    global _checks_left
    _checks_left = MOST_CHECKS
    seed = os.environ.get("GSR_SEED") or "0"
    if not seed.isdecimal():
        raise ValueError(f"GSR_SEED must be a whole number, got {seed!r}")
    return np.random.default_rng([int(seed), zlib.crc32(chapter.encode())])


def quote(key: str, value: object, spec: str = "") -> None:
    """Glue `value`, formatted by `spec`, so that prose can cite it as ``{glue:text}`key```."""
    from myst_nb import glue

    text = format(value, spec)
    glue(key, "−" + text[1:] if text.startswith("-") else text, display=False)


def close(
    claim: str, measured: ArrayLike, predicted: ArrayLike, *, rtol: float = 1e-9, atol: float = 0
) -> None:
    """Check an identity: the two sides may differ by rounding error only."""
    got, want = _aligned(measured, predicted)
    slack = atol + rtol * np.abs(np.where(np.isinf(want), 0, want))
    worst = np.argmax(excess := _excess(got, want - slack, want + slack))
    evidence = f"measured {got[worst]:.10g}, predicted {want[worst]:.10g}"
    _report(claim, excess[worst] <= 0, evidence, got.size)


def within(
    claim: str, measured: ArrayLike, *, at_least: ArrayLike = -np.inf, at_most: ArrayLike = np.inf
) -> None:
    """Check an inequality between quantities that carry no sampling error worth allowing for."""
    got, low, high = _aligned(measured, *_limits(None, at_least, at_most))
    worst = np.argmax(excess := _excess(got, low, high))
    evidence = f"measured {got[worst]:.4g}, predicted {_range(low[worst], high[worst])}"
    _report(claim, excess[worst] <= 0, evidence, got.size)


def mean(
    claim: str,
    sample: ArrayLike,
    predicted: ArrayLike | None = None,
    *,
    at_least: ArrayLike = -np.inf,
    at_most: ArrayLike = np.inf,
    resolution: float | None = None,
) -> None:
    """Check an expectation, or bounds on it, from independent draws along the last axis.

    The interval is Student's, so the draws must be many or nearly Gaussian; draws that are all
    equal establish nothing. An equality is confirmed if the interval lies within `resolution` of
    the predicted value: by default, within a fifth of it.
    """
    draws = np.asarray(sample, float)
    size = draws.shape[-1]
    error = draws.std(axis=-1, ddof=1) / np.sqrt(size)
    limits = _limits(predicted, at_least, at_most)
    got, error, varies, low, high = _aligned(draws.mean(-1), error, np.ptp(draws, -1), *limits)
    margin = stats.t.isf(_spend(got.size) / 2, size - 1) * error
    reach = np.where(varies > 0, stats.t.isf(_TAIL, size - 1) * error, np.inf)
    allowed, interval = (low - margin, high + margin), (got - reach, got + reach)
    slack = _slack(predicted, resolution, np.abs(low))
    _judge(claim, got, interval, (low, high), allowed, slack, f"{size:,} draws")


def rate(
    claim: str,
    hits: ArrayLike,
    predicted: ArrayLike | None = None,
    *,
    at_least: ArrayLike = -np.inf,
    at_most: ArrayLike = np.inf,
    resolution: float | None = None,
) -> None:
    """Check a probability, or bounds on it, from independent trials along the last axis.

    The interval is Clopper and Pearson's, from the exact binomial law. An equality is confirmed
    if the interval lies within `resolution` of the predicted value: by default, within a fifth of
    that value or of its complement, whichever is less.
    """
    trials = np.asarray(hits)
    if trials.dtype != bool:
        raise TypeError(f"hits must be True or False, got {trials.dtype}")
    size = trials.shape[-1]
    limits = _limits(predicted, at_least, at_most)
    got, count, low, high = _aligned(trials.mean(-1), trials.sum(-1), *limits)
    if (low > 1).any() or (high < 0).any():
        raise ValueError(f"a probability must lie in [0, 1], got {low.max():g} to {high.min():g}")
    tail = _spend(got.size) / 2
    fewest = np.where(np.isinf(low), low, stats.binom.ppf(tail, size, low.clip(0, 1)) / size)
    most = np.where(np.isinf(high), high, stats.binom.isf(tail, size, high.clip(0, 1)) / size)
    interval = (
        np.where(count > 0, stats.beta.ppf(_TAIL, count, size - count + 1), 0),
        np.where(count < size, stats.beta.isf(_TAIL, count + 1, size - count), 1),
    )
    slack = _slack(predicted, resolution, np.minimum(low, 1 - low))
    _judge(claim, got, interval, (low, high), (fewest, most), slack, f"{size:,} trials")


def law(
    claim: str, sample: ArrayLike, cdf: Callable[[Floats], ArrayLike], *, resolution: float = 0.05
) -> None:
    """Check that independent draws follow a continuous law, by the Kolmogorov–Smirnov distance.

    That is the largest difference between the two CDFs. The interval, for the distance of the
    draws' true law, comes from the Dvoretzky–Kiefer–Wolfowitz bound, valid at every sample size.
    The law is confirmed if the interval lies below `resolution`.
    """
    [draws] = _aligned(sample)
    got, zero = _aligned(stats.ks_1samp(draws, cdf, method="asymp").statistic, 0)
    margin, reach = np.sqrt(np.log([2 / _spend(1), 1 / _TAIL]) / (2 * draws.size))
    interval = (got - reach).clip(0), (got + reach).clip(max=1)
    slack, source = _slack(0, resolution, zero), f"{draws.size:,} draws"
    _judge(claim, got, interval, (zero, zero), (zero, zero + margin), slack, source, "KS distance")


def p_value(claim: str, p: ArrayLike) -> None:
    """Check a claim that is the null hypothesis of some other test.

    A p-value gives no interval, so it can refute the claim but never confirm it.
    """
    [values] = _aligned(p)
    least = _spend(values.size)
    evidence = f"p-value {values.min():.2g}, predicted at least {least:.2g}"
    if passed := values.min() > least:
        evidence += "; a p-value gives no interval, and can only refute"
    _report(claim, passed, evidence, values.size, established=False)


@contextmanager
def control() -> Iterator[None]:
    """Demand that the one check inside fails: a near miss, or a counterexample.

    Make the miss at least twice the check's tolerance. A control then goes unnoticed
    about as rarely as a true claim is rejected.
    """
    try:
        yield
    except CheckFailed as failure:
        Verdict("control", *failure.args).show()
    else:
        raise CheckFailed("the control was accepted, so this check cannot tell true from false")


def _report(
    claim: str, passed: bool, evidence: str, comparisons: int, *, established: bool = True
) -> None:
    if comparisons > 1:
        evidence += f"; the worst of {comparisons:,}"
    if not passed:
        raise CheckFailed(claim, evidence)
    Verdict("passed" if established else "open", claim, evidence).show()


def _judge(
    claim: str,
    got: Floats,
    interval: Range,
    predicted: Range,
    allowed: Range,
    slack: Floats | None,
    source: str,
    measure: str = "measured",
) -> None:
    """Refute outside `allowed`. Confirm if `interval` is in `predicted`, give or take `slack`."""
    outside = _excess(got, *allowed)
    astray = np.maximum(*(_excess(end, *predicted) for end in interval))
    unproved = astray - (0 if slack is None else slack)
    refuted, established = outside.max() > 0, unproved.max() <= 0
    worst = np.argmax(outside if refuted else astray if established else unproved)

    def shown(limits: Range) -> str:
        return _range(limits[0][worst], limits[1][worst])

    evidence = (
        f"{measure} {got[worst]:.4g}, predicted {shown(predicted)}; {_CONFIDENCE:.0%} interval "
        f"{interval[0][worst]:.4g} to {interval[1][worst]:.4g} from {source}"
    )
    if refuted:
        evidence += f", where chance allows {shown(allowed)}"
    elif slack is not None and established:
        evidence += f", so equal to within {_rounded_up(astray[worst]):g}"
    elif slack is not None:
        evidence += f", which is not within {slack[worst]:.2g} of the prediction"
    _report(claim, not refuted, evidence, got.size, established=established)


def _slack(predicted: ArrayLike | None, resolution: float | None, scale: Floats) -> Floats | None:
    """How far an equality's interval may reach from the prediction. A bound gets none."""
    if predicted is None:
        if resolution is not None:
            raise ValueError("resolution is for a predicted value, not for at_least or at_most")
        return None
    if resolution is None:
        return _RELATIVE_RESOLUTION * scale
    return np.full_like(scale, as_real(resolution, "resolution", 0))


def _rounded_up(value: float) -> float:
    unit = 10.0 ** (np.floor(np.log10(value or 1)) - 1)
    return np.ceil(value / unit) * unit


def _excess(got: Floats, low: Floats, high: Floats) -> Floats:
    """How far outside its limits each value lies; an infinite one may sit on its limit."""
    with np.errstate(invalid="ignore"):
        return np.maximum(np.where(got == low, 0, low - got), np.where(got == high, 0, got - high))


def _spend(comparisons: int) -> float:
    """Take one check from the chapter's budget and return the risk for each comparison."""
    global _checks_left
    _checks_left -= 1
    if _checks_left < 0:
        raise RuntimeError(
            f"a chapter may make {MOST_CHECKS} statistical checks; "
            "if you are re-running cells, run the one with chapter_rng again"
        )
    return RISK / comparisons


def _limits(
    predicted: ArrayLike | None, at_least: ArrayLike, at_most: ArrayLike
) -> tuple[ArrayLike, ArrayLike]:
    bounded = np.isfinite(at_least).any() or np.isfinite(at_most).any()
    if bounded == (predicted is not None):
        raise ValueError("give either a predicted value or a finite at_least or at_most")
    return (at_least, at_most) if predicted is None else (predicted, predicted)


def _aligned(*values: ArrayLike) -> list[Floats]:
    arrays = [
        array.ravel() for array in np.broadcast_arrays(*(np.asarray(v, float) for v in values))
    ]
    # Not CheckFailed: a broken experiment must not count as a successful control.
    if arrays[0].size == 0 or any(np.isnan(array).any() for array in arrays):
        raise ValueError("a check was given NaN, or nothing to compare")
    return arrays


def _range(low: float, high: float) -> str:
    if low == high:
        return f"{low:.4g}"
    if np.isinf(low) or np.isinf(high):
        return f"at most {high:.4g}" if np.isinf(low) else f"at least {low:.4g}"
    return f"{low:.4g} to {high:.4g}"
