"""Covering on tables with known changes, beside ruptures, skchange and changeforest.

The folder holds NAME.csv for each table, and changes.json. That gives each NAME a "family", and
"changes": for each person who labelled the table, a list of the first rows of new regimes.
"""

import argparse
import json
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import ruptures
from changeforest import Control, changeforest
from report import table
from skchange.detectors import PELT, SeededBinarySegmentation

import gsr


def covering(true: Sequence[int], found: Sequence[int], rows: int) -> float:
    """Each true segment's best intersection over union with a found one, weighted by its length."""
    a, b = np.unique([0, *true, rows])[:, None], np.unique([0, *found, rows])
    shared = (np.minimum(a[1:], b[1:]) - np.maximum(a[:-1], b[:-1])).clip(0)
    lengths = np.diff(a, axis=0)
    return float(np.sum(lengths.T * (shared / (lengths + np.diff(b) - shared)).max(axis=1)) / rows)


def standardised(X: np.ndarray) -> np.ndarray:
    X = X[:, np.ptp(X, axis=0) > 0]
    return (X - X.mean(axis=0)) / X.std(axis=0)


def by_gsr(X: np.ndarray) -> Sequence[int]:
    with warnings.catch_warnings(action="ignore", category=gsr.DataWarning):
        return [change.index for change in gsr.detect(X, rng=0).changes]


def by_kernel(X: np.ndarray, kernel: str) -> Sequence[int]:
    Z = standardised(X)
    penalty = np.log(len(Z)) * (1.5 * (Z.shape[1] + 1) if kernel == "linear" else 1)
    return ruptures.KernelCPD(kernel).fit(Z).predict(pen=penalty)


METHODS: dict[str, Callable[[np.ndarray], Sequence[int]]] = {
    "`gsr.detect`": by_gsr,
    "ruptures, linear kernel": lambda X: by_kernel(X, "linear"),
    "ruptures, Gaussian kernel": lambda X: by_kernel(X, "rbf"),
    "skchange, PELT": lambda X: PELT().fit_predict(standardised(X)),
    "skchange, seeded binary segmentation": (
        lambda X: SeededBinarySegmentation().fit_predict(standardised(X))
    ),
    "changeforest": lambda X: changeforest(X, "random_forest", "bs", Control()).split_points(),
    'always "no change"': lambda X: [],
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    listing = parser.parse_args().folder / "changes.json"
    if not listing.is_file():
        parser.error(f"{listing} does not exist")
    labels = json.loads(listing.read_text("utf-8"))
    tables = {
        name: pd.read_csv(listing.with_name(f"{name}.csv")).to_numpy(float) for name in labels
    }
    families: dict[str, list[str]] = {}
    for name, entry in labels.items():
        families.setdefault(entry["family"], []).append(name)

    def score(method: str, name: str) -> float:
        found, rows = METHODS[method](tables[name]), len(tables[name])
        return float(np.mean([covering(true, found, rows) for true in labels[name]["changes"]]))

    def line(method: str) -> list[str]:
        means = [np.mean([score(method, name) for name in names]) for names in families.values()]
        return [method, *map("{:.2f}".format, means)]

    table("Covering", ["method", *families], map(line, METHODS))


if __name__ == "__main__":
    main()
