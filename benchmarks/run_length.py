"""The run length that `calibrate_on` delivers, and how it varies from one reference to the next."""

import numpy as np
from level import DIM, STREAMS
from report import SCANS, table

import gsr

ARL, REFERENCES, RUNS_EACH = 2000, 20, 30
CASES = [("unequal scales", 250), ("unequal scales", 1000), ("all four", 1000)]


def run_lengths(name: str, reference_rows: int, scan: dict) -> str:
    """Over the run length asked for: that of all references together, and its outer deciles."""
    rng = np.random.default_rng(0)

    def stream(rows: int) -> np.ndarray:
        return STREAMS[name](rng, rng.standard_normal((rows + 100, DIM)))[100:]

    rates = []
    for _ in range(REFERENCES):
        learnt = gsr.calibrate_on(stream(reference_rows), **scan, arl=ARL, rng=rng, progress=False)
        rates.append(len(gsr.detect(stream(ARL * RUNS_EACH), learnt).changes) / RUNS_EACH)
    mean, error = np.mean(rates), np.std(rates, ddof=1) / np.sqrt(REFERENCES)
    high, low = np.quantile(rates, [0.1, 0.9])
    return f"{1 / mean:.2f} ± {error / mean**2:.2f} ({1 / low:.2f} to {1 / high:.2f})"


def main() -> None:
    rows = (
        [name, f"{length:,}", *(run_lengths(name, length, scan) for scan in SCANS.values())]
        for name, length in CASES
    )
    table(f"Run length over the {ARL:,} asked for", ["stream", "reference", *SCANS], rows)
