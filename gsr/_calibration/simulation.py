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
"""From a count and a generator to a row of results for each of so many paths."""

# Each task has its own seed, so the result does not depend on who runs it.
_PATHS_PER_TASK = 100
# The results of all paths are kept in memory.
_MOST_PATHS = 1_000_000
# Counts of simulated numbers, of which one core gets through about 50 million a second.
_CACHED_NUMBERS = 150_000
_LARGEST_PATH = 50_000_000  # 400 MB, before any copies
_WORTH_A_PROGRESS_BAR = 400_000_000  # 8 seconds
_LARGEST_RUN = 200_000_000_000  # an hour
# From so many variables, single precision makes a path twice as quick. Values beyond the limit
# would cost other rows their digits, and winsorising pulls them in anyway.
_WIDE, _SINGLE_LIMIT = 100, 1e4


def simulate_paths(
    simulate: Simulate,
    paths: int,
    shape: tuple[int, int],
    rng: np.random.Generator,
    workers: Workers,
    progress: bool | None,
    batch_numbers: int = _CACHED_NUMBERS,
) -> Floats:
    """Collect a row of results for each of `paths` paths, whose `shape` is (rows, columns)."""
    from tqdm import tqdm

    rows, columns = shape
    size = rows * columns
    if paths > _MOST_PATHS or size > _LARGEST_PATH or paths * size > _LARGEST_RUN:
        raise ValueError(
            f"{paths:,} paths of {rows:,} rows by {columns:,} columns are too large to "
            f"finish: the limits are {_MOST_PATHS:,} paths, {_LARGEST_PATH:,} numbers a path "
            f"and {_LARGEST_RUN:,} in all; use shorter windows or fewer paths"
        )
    counts = _pieces(paths, _PATHS_PER_TASK)
    seeds = np.random.SeedSequence(rng.integers(2**63, size=2).tolist()).spawn(len(counts))
    tasks = list(zip(counts, seeds, strict=True))
    run = partial(_run_task, simulate, max(1, batch_numbers // size))
    if progress is None:
        progress = paths * size > _WORTH_A_PROGRESS_BAR

    pool = ThreadPoolExecutor(_threads(workers))  # It starts no thread until it is used.
    map_tasks: Any = map if workers == 1 else pool.map
    if callable(workers):
        map_tasks = workers
    results = []
    try:
        with tqdm(total=paths, desc="calibrating", unit=" paths", disable=not progress) as bar:
            for result in map_tasks(run, tasks):
                if hasattr(result, "result"):  # Dask's `Client.map` returns futures.
                    result = result.result()
                results.append(result)
                bar.update(len(result))
    finally:
        pool.shutdown(cancel_futures=True)
    return np.concatenate(results)


def single_if_wide(rows: Floats) -> Floats:
    """`rows` (..., d) of unit scale, in single precision if there are many variables."""
    if rows.shape[-1] < _WIDE:
        return rows
    return rows.clip(-_SINGLE_LIMIT, _SINGLE_LIMIT).astype(np.float32)


def _run_task(simulate: Simulate, batch: int, task: tuple[int, np.random.SeedSequence]) -> Floats:
    """Simulate a task's count of paths from its seed, `batch` paths at a time."""
    count, seed = task
    rng = np.random.default_rng(seed)
    return np.concatenate([simulate(piece, rng) for piece in _pieces(count, batch)])


def _pieces(total: int, size: int) -> list[int]:
    """Cut a `total` into pieces of `size`, and a smaller last one: 250 gives 100, 100 and 50."""
    return [min(size, total - done) for done in range(0, total, size)]


def _threads(workers: Workers) -> int:
    if callable(workers):
        return 1
    if workers == -1:
        return os.cpu_count() or 1
    return as_count(workers, "workers", 1)
