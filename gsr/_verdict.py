"""How the outcome of a check looks, as text and in a page."""

import html
from dataclasses import dataclass
from typing import Literal

_LABELS = {
    "passed": "✓ Confirmed",
    "open": "? Not established",
    "control": "✗ Rejected, as it must be",
}


@dataclass(repr=False)
class Verdict:
    """The outcome of one check, which a notebook shows as HTML and a terminal as text."""

    outcome: Literal["passed", "open", "control"]
    claim: str
    evidence: str

    def show(self) -> None:
        """Add the verdict to the output of the running cell."""
        from IPython.display import display

        display(self)

    def __repr__(self) -> str:
        return f"{_LABELS[self.outcome]}: {self.claim}\n  {self.evidence}"

    def _repr_html_(self) -> str:
        return (
            f'<div class="gsr-check gsr-{self.outcome}"><strong>{_LABELS[self.outcome]}:</strong> '
            f"{html.escape(self.claim)}<br><small>{html.escape(self.evidence)}</small></div>"
        )
