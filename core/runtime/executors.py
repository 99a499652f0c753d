"""Tiles on any `concurrent.futures` executor, whose workers may be other machines."""

from __future__ import annotations

import uuid
from collections.abc import Generator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Executor, Future, wait
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from typing import Callable, Generic, TypeVar

from ..errors import MScaleError
from .monitor import Monitor, checkpoint, monitoring, note, scoped, warn

Tile = TypeVar("Tile")
Result = TypeVar("Result")

# The work holds all the samples, so few tasks carry it at one time.
_MOST_CARRYING = 4
_MOST_KEPT = 2
# Tiles under way for each worker. Replies are used in order, so one slow tile holds up the rest.
_AHEAD = 3
_POLL_SECONDS = 0.2
#: In a worker: the work of the latest runs, by their names. Each run has types of its own.
_kept: dict[str, Callable] = {}


def running_on(executor: Executor, workers: int = 8) -> AbstractContextManager[None]:
    """Inside the block, `Predictor.predict_tiles` and `Simulator` send their work to `executor`.

    `workers` is how many tasks it can run at once. Each needs `mscale.core`, and uses one thread.
    The work must pickle. If the executor breaks, the run raises `MScaleError`.
    """
    return scoped(lambda scope: replace(scope, executor=executor, workers=max(workers, 1)))


@dataclass
class _Transcript(Monitor):
    #: Each text, after whether it is a warning.
    said: list[tuple[bool, str]] = field(default_factory=list)

    def note(self, text: str) -> None:
        self.said.append((False, text))

    def warn(self, text: str) -> None:
        self.said.append((True, text))


@dataclass(frozen=True)
class _Reply(Generic[Result]):
    """A tile's result, and what was said on the way."""

    result: Result
    said: list[tuple[bool, str]]


def _in_worker(
    name: str, work: Callable[[Tile], Result] | None, tile: Tile
) -> _Reply[Result] | None:
    """None asks for the work to be sent."""
    work = work or _kept.get(name)
    if work is None:
        return None
    _kept[name] = work
    for old in list(_kept)[:-_MOST_KEPT]:
        _kept.pop(old, None)
    transcript = _Transcript()
    with monitoring(transcript, threads=1), scoped(lambda scope: replace(scope, executor=None)):
        return _Reply(work(tile), transcript.said)


def run_on_executor(
    executor: Executor, workers: int, work: Callable[[Tile], Result], tiles: Sequence[Tile]
) -> Generator[Result]:
    """Yield `work(tile)` in order. A worker that is new, or replaces a lost one, asks for it."""
    name = uuid.uuid4().hex
    running: dict[Future[_Reply[Result] | None], tuple[int, bool]] = {}
    replies: dict[int, _Reply[Result]] = {}
    refused: list[int] = []
    sent = 0

    def submit(number: int, carries: bool) -> None:
        future = executor.submit(_in_worker, name, work if carries else None, tiles[number])
        running[future] = number, carries

    try:
        for wanted in range(len(tiles)):
            # Also when the reply is in, or the workers would run dry while replies are written.
            while sent < min(wanted + _AHEAD * workers, len(tiles)):
                submit(sent, carries=sent == 0)
                sent += 1
            while wanted not in replies:
                while refused and sum(each for _, each in running.values()) < _MOST_CARRYING:
                    submit(refused.pop(0), carries=True)
                checkpoint()
                for future in wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
                    (number, carried), reply = running.pop(future), future.result()
                    if reply is None:
                        refused.append(number)
                        continue
                    replies[number] = reply
                    while carried and refused:
                        submit(refused.pop(0), carries=False)
            reply = replies.pop(wanted)
            for is_warning, text in reply.said:
                (warn if is_warning else note)(text)
            yield reply.result
    except BrokenExecutor as error:
        raise MScaleError(
            f"The executor has stopped working ({error}). Start a new one."
        ) from error
    finally:
        _kept.pop(name, None)
        for future in running:
            future.cancel()
