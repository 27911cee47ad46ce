"""The steps of `detect(X)`, in order."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from gsr._offline import tuning
from gsr._offline.caveats import caveats
from gsr._offline.describe import describe
from gsr._offline.model import Model, prepare
from gsr._offline.relevance import Importance, is_approximate
from gsr._offline.search import at_least, best_of, evidence_for, search
from gsr._offline.seeded import Seeded
from gsr._offline.shuffles import order_matters
from gsr._report.change import Change
from gsr._types import Floats
from gsr._warnings import DataWarning


class Segmentation(NamedTuple):
    changes: list[Change]
    left_out: int
    """How many significant changes were too small to matter."""
    backgrounds: list[str]
    """Each variable's, in words."""
    curves: Floats
    """Each variable's steps plus its background (N, d)."""
    caveats: list[DataWarning]


def segment(
    rows: Floats,
    names: Sequence[str | int],
    *,
    narrowest: int,
    windows: tuple[int, ...],
    alpha: float,
    n_changes: int | None,
    rng: np.random.Generator,
    progress: bool | None,
) -> Segmentation:
    """Find the changes in `rows` (N, d). No interval under `narrowest` rows is split."""
    backgrounds = np.full(rows.shape[1], "constant", object)
    [varying] = np.nonzero((rows != rows[0]).any(axis=0))
    if not len(varying):
        if n_changes:
            raise ValueError(
                f"every column of X is constant, so it has no best {n_changes} changes"
            )
        return Segmentation([], 0, backgrounds.tolist(), rows, [])

    names = [names[j] for j in varying.tolist()]
    seeded = Seeded(len(rows), min(tuning.SHORTEST_SEGMENT, narrowest // 2), narrowest)
    table = prepare(rows[:, varying], seeded)
    fits, edges = search(table.series, seeded, alpha)

    left_out, overruled = 0, 0.0
    importance = Importance(table.series.values) if is_approximate(fits[1]) else None
    if n_changes is not None:
        edges = at_least(n_changes, fits, edges)
        fits = [fit.with_edges(edges) for fit in fits]
        strength = importance.of if importance else partial(evidence_for, fits)
        reported = best_of(n_changes, edges, strength)
    elif len(edges) > 2 and not order_matters(rows[:, varying], seeded, alpha, rng, progress):
        overruled = evidence_for(fits, edges).max()
        reported = edges = edges[[0, -1]]
    else:
        reported = importance.important(edges) if importance else edges
        left_out = len(edges) - len(reported)

    model = Model(table, fits, reported, tested=edges)
    changes = describe(model, windows, alpha, names)
    backgrounds[varying] = model.backgrounds()
    curves = rows.copy()
    curves[:, varying] = model.curves()
    warnings = caveats(model, changes, names, alpha, left_out, overruled)
    return Segmentation(changes, left_out, backgrounds.tolist(), curves, warnings)
