"""The ranges and confidence intervals by which `gsr.checks` judges a claim."""

from typing import NamedTuple

import numpy as np
from scipy import stats

from gsr._types import Floats

CONFIDENCE = 0.99
# The probability that an interval leaves out on each side.
TAIL = (1 - CONFIDENCE) / 2


class Range(NamedTuple):
    """The numbers from `low` to `high`. Both have one entry for each comparison of a check."""

    low: Floats
    high: Floats

    def widened(self, margin: Floats) -> "Range":
        """The range with `margin` added at both ends."""
        return Range(self.low - margin, self.high + margin)

    def overshoot(self, values: Floats) -> Floats:
        """How far each value lies outside its range: 0 on an end, and negative inside."""
        # An infinite value may sit on an infinite end, where subtracting gives NaN.
        with np.errstate(invalid="ignore"):
            below = np.where(values == self.low, 0, self.low - values)
            above = np.where(values == self.high, 0, values - self.high)
        return np.maximum(below, above)

    def in_words(self, comparison: np.intp) -> str:
        """The range of one comparison, as "3", "at most 3", "at least 2" or "2 to 3"."""
        low = self.low[comparison]
        high = self.high[comparison]
        if low == high:
            return f"{low:.4g}"
        if np.isinf(low):
            return f"at most {high:.4g}"
        if np.isinf(high):
            return f"at least {low:.4g}"
        return f"{low:.4g} to {high:.4g}"


def binomial_range(claimed: Range, size: int, risk: float) -> Range:
    """The frequencies in `size` trials that chance allows, if the probability is as `claimed`.

    Each end is the binomial quantile that leaves out `risk` / 2. An infinite end stays so.
    """
    fewest_hits = stats.binom.ppf(risk / 2, size, claimed.low.clip(0, 1))
    most_hits = stats.binom.isf(risk / 2, size, claimed.high.clip(0, 1))
    low = np.where(np.isinf(claimed.low), claimed.low, fewest_hits / size)
    high = np.where(np.isinf(claimed.high), claimed.high, most_hits / size)
    return Range(low, high)


def clopper_pearson(hits: Floats, size: int) -> Range:
    """Clopper and Pearson's exact confidence interval for a probability, from `size` trials.

    Its ends are the lower quantile of Beta(hits, misses + 1) and the upper quantile of
    Beta(hits + 1, misses). With no hits it starts at 0, and with no misses it ends at 1.
    """
    misses = size - hits
    low = stats.beta.ppf(TAIL, hits, misses + 1)
    high = stats.beta.isf(TAIL, hits + 1, misses)
    low[hits == 0] = 0
    high[misses == 0] = 1
    return Range(low, high)


def dkw_margin(size: int, probability: float) -> float:
    """The distance ε from their true CDF that `size` draws exceed with at most `probability`.

    It solves the Dvoretzky–Kiefer–Wolfowitz bound, probability = 2 exp(−2 size ε²).
    """
    return np.sqrt(np.log(2 / probability) / (2 * size))
