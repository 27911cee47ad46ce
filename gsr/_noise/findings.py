"""The report that `diagnose` returns, as text and as HTML."""

import textwrap
from dataclasses import dataclass

# The level of each of the five tests, so that together they have a level of about 5%.
LEVEL = 0.01
# Beyond this autocorrelation at lag 1, the rows are more like a random walk than like noise.
_WANDERING_AUTOCORRELATION = 0.9
# The tests' laws are approximate, so the digits of a smaller p-value would mean nothing.
_SMALLEST_P_SHOWN = 0.0001
# The advice is wrapped to fit a terminal of 80 columns.
_TEXT_WIDTH = 78

_ADVICE = {
    "calibrate": "No test rejects the Gaussian model, so gsr.calibrate(dim, windows) fits. "
    "If a false alarm is costly, gsr.calibrate_on(reference) assumes less.",
    "detect": "The rows look independent, but the Gaussian model does not fit, so avoid "
    "gsr.calibrate. For a finished table use gsr.detect(X), and for a live stream "
    "gsr.calibrate_on(reference).",
    "calibrate_on": "The rows depend on their past, so use gsr.calibrate_on(reference) with a "
    "long, quiet reference. A change also looks like dependence: if these rows may hold one, "
    "diagnose a stretch without it, or search them with gsr.detect(X).",
}
ADVICE_IF_WANDERING = "for prices or totals, take log returns or differences first"


@dataclass(frozen=True, repr=False, kw_only=True)
class Diagnosis:
    """What :func:`diagnose` found. Print it, or leave it last in a notebook cell."""

    rows: int
    """The number of rows."""
    dim: int
    """The number of variables that vary. Constant ones are left out of every figure."""
    constant: int
    """The number of variables that do not."""
    effective_dimension: float
    """An estimate of ν = (tr Σ)²/tr Σ², from 1 to `dim`."""
    scaled_dimension: float
    """The same once every variable has variance 1, so that only correlation lowers it."""
    scale_ratio: float
    """The largest standard deviation over the smallest."""
    excess_kurtosis: float
    """The weight of the tails, averaged over the variables; 0 for a Gaussian."""
    autocorrelation: float
    """The correlation between neighbouring rows, averaged over the variables."""
    size_autocorrelation: float
    """The rank correlation between the squared lengths of neighbouring rows."""
    p_values: dict[str, float]
    """For "scales", "correlation", "tails", "autocorrelation" and "volatility"."""

    @property
    def problems(self) -> tuple[str, ...]:
        """The tests whose p-value is under 0.01."""
        return tuple(name for name, p in self.p_values.items() if p < LEVEL)

    @property
    def recommended(self) -> str:
        """Which of "calibrate", "calibrate_on" and the default of "detect" fits."""
        if "autocorrelation" in self.problems or "volatility" in self.problems:
            return "calibrate_on"
        return "detect" if self.problems else "calibrate"

    def __repr__(self) -> str:
        rows = [f"{name:<17}{measure:<38}{verdict}" for name, measure, verdict in self._table()]
        advice = textwrap.fill(self._advice(), _TEXT_WIDTH)
        return "\n".join([self._title(), "", *rows, "", advice])

    def _repr_html_(self) -> str:
        # No text of the user's gets here, and ours needs no escaping.
        def row(cells: tuple[str, ...], tag: str) -> str:
            return "".join(f'<{tag} style="text-align:left">{cell}</{tag}>' for cell in cells)

        head = row(("test", "measured", "verdict"), "th")
        body = "".join(f"<tr>{row(cells, 'td')}</tr>" for cells in self._table())
        return (
            f'<div><p>{self._title()}</p><table class="dataframe"><thead><tr>{head}</tr></thead>'
            f'<tbody>{body}</tbody></table><p style="margin-top:1em">{self._advice()}</p></div>'
        )

    def _title(self) -> str:
        constant = f" (and {self.constant:,} constant)" if self.constant else ""
        variables = "variable" if self.dim == 1 else "variables"
        return (
            f"{self.rows:,} rows, {self.dim:,} {variables}{constant}, "
            f"effective dimension {self.effective_dimension:,.1f}"
        )

    def _table(self) -> list[tuple[str, str, str]]:
        """A row for each test: its name, what was measured, and the verdict."""
        measures = {
            "scales": f"largest over smallest {self.scale_ratio:.3g}",
            "correlation": f"dimension on one scale {self.scaled_dimension:,.1f}",
            "tails": f"excess kurtosis {self.excess_kurtosis:z.2f}",
            "autocorrelation": f"of values, at lag 1: {self.autocorrelation:z.2f}",
            "volatility": f"of squared size, at lag 1: {self.size_autocorrelation:z.2f}",
        }
        return [(name, measures[name], _verdict(p)) for name, p in self.p_values.items()]

    def _advice(self) -> str:
        advice = _ADVICE[self.recommended]
        if self.autocorrelation > _WANDERING_AUTOCORRELATION:
            advice += f" The values wander: {ADVICE_IF_WANDERING}."
        return advice


def _verdict(p: float) -> str:
    """One test's result in words, such as "fine (p = 0.43)"."""
    verdict = "problem" if p < LEVEL else "fine"
    if p < _SMALLEST_P_SHOWN:
        return f"{verdict} (p under {_SMALLEST_P_SHOWN})"
    return f"{verdict} (p = {p:.2g})"
