"""Simulate many paths in bounded memory, with the same result on any number of workers."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np

from gsr._arguments import as_count
from gsr._types import Floats

Workers = int | Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]
Simulate = Callable[[int, np.random.Generator], Floats]

_PATHS_PER_TASK = 100
_WIDE = 100
_MOST_PATHS = 1_000_000
# Counts of simulated numbers. One core gets through about 50 million a second.
_BATCH = 150_000
_LARGEST_PATH = 50_000_000
_WORTH_A_PROGRESS_BAR = 400_000_000
_LARGEST_RUN = 200_000_000_000


def simulate_paths(
    simulate: Simulate,
    paths: int,
    shape: tuple[int, int],
    rng: np.random.Generator,
    workers: Workers,
    progress: bool | None,
) -> Floats:
    """Collect one row of results for each of `paths` paths of the given `shape`."""
    from tqdm import tqdm

    size = shape[0] * shape[1]
    if paths > _MOST_PATHS or size > _LARGEST_PATH or paths * size > _LARGEST_RUN:
        raise ValueError(
            f"{paths:,} paths of {shape[0]:,} rows by {shape[1]:,} columns are too large to "
            f"finish: the limits are {_MOST_PATHS:,} paths, {_LARGEST_PATH:,} numbers a path "
            f"and {_LARGEST_RUN:,} in all; use shorter windows or fewer paths"
        )
    counts = _pieces(paths, _PATHS_PER_TASK)
    seeds = np.random.SeedSequence(rng.integers(2**63, size=2).tolist()).spawn(len(counts))
    run = partial(_run_task, simulate, max(1, _BATCH // size))
    shown = paths * size > _WORTH_A_PROGRESS_BAR if progress is None else progress
    pool = ThreadPoolExecutor(_threads(workers))
    try:
        mapper: Any = workers if callable(workers) else map if workers == 1 else pool.map
        results = []
        with tqdm(total=paths, desc="calibrating", unit=" paths", disable=not shown) as bar:
            for result in mapper(run, list(zip(counts, seeds, strict=True))):
                # Dask's `Client.map` returns futures.
                results.append(result.result() if hasattr(result, "result") else result)
                bar.update(len(results[-1]))
    finally:
        pool.shutdown(cancel_futures=True)
    return np.concatenate(results)


def single_if_wide(rows: Floats) -> Floats:
    """Rows of unit scale, in single precision if that is ample. It makes a path twice as quick."""
    # Winsorising will pull in whatever is clipped here, which would cost other rows their digits.
    return rows.clip(-1e4, 1e4).astype(np.float32) if rows.shape[-1] >= _WIDE else rows


def _run_task(simulate: Simulate, batch: int, task: tuple[int, np.random.SeedSequence]) -> Floats:
    count, seed = task
    rng = np.random.default_rng(seed)
    return np.concatenate([simulate(piece, rng) for piece in _pieces(count, batch)])


def _pieces(total: int, size: int) -> list[int]:
    return [min(size, total - done) for done in range(0, total, size)]


def _threads(workers: Workers) -> int:
    if callable(workers):
        return 1
    return os.cpu_count() or 1 if workers == -1 else as_count(workers, "workers", 1)
