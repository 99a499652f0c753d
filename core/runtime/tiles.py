"""Long work in tiles of bounded memory. `run_tiles` alone owns threads."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from contextvars import copy_context
from dataclasses import replace
from functools import cache
from typing import Callable, Literal

import numpy as np
from scipy.spatial import cKDTree

from .blas import blas_suits_threads, single_threaded_blas
from .executors import Result, Tile, run_on_executor
from .monitor import checkpoint, current_scope, scoped, stage

Workload = Literal["elementwise", "blas", "serial", "portable"]

MOST_THREADS = 8


def run_tiles(
    work: Callable[[Tile], Result],
    tiles: Sequence[Tile],
    workload: Workload = "elementwise",
    progress: tuple[float, float] = (0.0, 1.0),
) -> Generator[Result]:
    """Yield `work(tile)` in the tiles' order, with cancelling, filling that part of the progress.

    `blas` work gets threads only where BLAS's own would not fight them. `serial` work
    stays in the calling thread, and may run tiles of its own. `portable` work is serial too,
    unless there is an executor to send it to; it, its tiles and its results can be pickled.
    """
    _keep_freed_memory()
    scope, threads = current_scope(), min(_thread_count(workload), len(tiles))
    marks = np.linspace(*progress, len(tiles) + 1).tolist()
    if workload == "portable" and scope.executor is not None:
        results = run_on_executor(scope.executor, scope.workers, work, tiles)
    elif threads > 1:
        results = _run_on_threads(work, tiles, threads)
    else:
        results = _run_in_turn(work, tiles, marks)
    with closing(results):
        for mark, result in zip(marks[1:], results):
            checkpoint(mark)
            yield result
    checkpoint(progress[1])


@cache
def _keep_freed_memory() -> None:
    """glibc hands freed arrays back to the system until it has once freed a large one.

    Fetching those pages again for each tile takes up to a third of the time.
    """
    np.empty(30_000_000, dtype=np.uint8)


def _run_in_turn(
    work: Callable[[Tile], Result], tiles: Sequence[Tile], marks: list[float]
) -> Generator[Result]:
    for done, tile in enumerate(tiles):
        is_held = current_scope().threads == 1
        with stage(marks[done], marks[done + 1]), single_threaded_blas(is_held):
            checkpoint(0.0)
            result = work(tile)
        yield result


def _thread_count(workload: Workload) -> int:
    if workload in ("serial", "portable") or (workload == "blas" and not blas_suits_threads()):
        return 1
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return current_scope().threads or min(cores or 1, MOST_THREADS)


def _run_on_threads(
    work: Callable[[Tile], Result], tiles: Sequence[Tile], threads: int
) -> Generator[Result]:
    def work_alone(tile: Tile) -> Result:
        with scoped(lambda scope: replace(scope, threads=1, span=0.0, executor=None)):
            checkpoint()
            return work(tile)

    pending: deque[Future[Result]] = deque()
    waiting = deque(tiles)
    with single_threaded_blas(), ThreadPoolExecutor(threads) as pool:
        try:
            for _ in tiles:
                while waiting and len(pending) < 3 * threads:
                    pending.append(pool.submit(copy_context().run, work_alone, waiting.popleft()))
                yield pending.popleft().result()
        finally:
            for future in pending:
                future.cancel()


def each_with_progress(tiles: Sequence[Tile]) -> Iterator[Tile]:
    """For a plain loop: each turn reports progress, and may be cancelled."""
    for done, tile in enumerate(tiles):
        checkpoint(done / len(tiles))
        yield tile
    checkpoint(1.0)


def slices(count: int, size: int) -> list[slice]:
    """Cut `count` rows into runs of at most `size`."""
    size = max(size, 1)
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


def compact_tiles(coordinates: np.ndarray, size: int) -> list[np.ndarray]:
    """Row numbers in groups of at most `size` that lie close together."""
    if len(coordinates) <= size:
        return [np.arange(len(coordinates))]
    tree = cKDTree(coordinates, leafsize=max(size, 1), compact_nodes=False)
    groups, nodes = [], [tree.tree]
    while nodes:
        node = nodes.pop()
        if node.split_dim < 0:
            rows = node.indices
            groups += [rows[part] for part in slices(len(rows), size)]
        else:
            nodes += [node.greater, node.lesser]
    return groups
