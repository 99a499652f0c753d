"""Single steps under a given model, on Walker Lake's grid. Every program must give our answer."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from agreement import gap
from markdown_table import header, row
from measure import walker_lake
from race import OURS, Entry, Outcome, Race

PEERS = ("gstat", "SAGA", "PyKrige", "GSTools", "gstlearn")
FAMILIES = ("spherical", "exponential")
#: A peer that takes so many times the fastest's time with one family is not run with the next.
FAR_BEHIND = 2.0


@dataclass(frozen=True)
class Job:
    title: str
    task: str
    #: The one that is usually the fastest comes first.
    peers: tuple[str, ...]
    samples: int = 470
    neighbours: int = 0
    #: The task that the peers do in its place, if they lack it.
    stand_in: str = ""


_GLOBAL = ("PyKrige", "gstat", "SAGA", "gstlearn", "GSTools")
_LOCAL = ("PyKrige", "gstat", "SAGA", "gstlearn")
_DENSE = ("gstat", "SAGA", "gstlearn", "PyKrige")
_GENERAL = ("gstat", "GSTools", "gstlearn")
JOBS = {
    "global": Job("Kriging, all 470 samples", "kriging", _GLOBAL),
    "local": Job("Kriging, 24 nearest of 470", "kriging", _LOCAL, neighbours=24),
    "dense": Job("Kriging, 24 nearest of 20,000", "kriging", _DENSE, 20_000, 24),
    "variogram": Job("Variogram of 20,000", "variogram", _GENERAL, 20_000),
    "leave-one-out": Job("Leave-one-out, 470", "leave-one-out", ("gstlearn", "gstat")),
    "simulation": Job("100 conditional simulations", "simulation", _GENERAL),
    "cluster-aware": Job(
        "M-Scale, `cluster-aware`", "cluster-aware", ("PyKrige",), stand_in="kriging"
    ),
    "published": Job("M-Scale, `published`", "published", ("PyKrige",), stand_in="kriging"),
}


def print_table(
    race: Race, jobs: Sequence[Job], families: Sequence[str], programs: Sequence[str]
) -> None:
    header("Job", "Model", "Against the fastest", OURS, *PEERS, "Largest gap")
    for job in jobs:
        samples = walker_lake(job.samples)
        race.give(samples)
        peers = entered = [peer for peer in job.peers if peer in programs]
        for family in families[: 1 if job.task == "variogram" else None]:
            outcome = race.run(
                Entry(OURS, job.task, family, job.neighbours),
                [Entry(peer, job.stand_in or job.task, family, job.neighbours) for peer in peers],
            )
            cells = {peer: outcome.cost(peer) for peer in (OURS, *PEERS)}
            cells.update((peer, "not run") for peer in entered if peer not in peers)
            largest_gap = 0.0
            for peer in () if job.stand_in else [each for each in peers if each in outcome.runs]:
                answers = (outcome.runs[each][0].answer for each in (OURS, peer))
                found, allowed = gap(peer, job.task, job.neighbours, samples[:, :2], *answers)
                if found <= allowed:
                    largest_gap = max(largest_gap, found)
                else:
                    cells[peer] += f", differs by {found:.1g}"
                    race.faults.append(f"{peer} gave another answer: {job.title}, {family}")
            model = "" if job.task == "variogram" else family
            agreement = f"{largest_gap:.1g}" if largest_gap else ""
            row(job.title, model, outcome.ratio, *cells.values(), agreement)
            peers = peers if race.thorough else contenders(outcome)


def contenders(outcome: Outcome) -> list[str]:
    """The peers that might be the fastest with another family, from the fastest."""
    peers = sorted(set(outcome.runs) - {OURS}, key=outcome.seconds)
    return [
        peer for peer in peers if outcome.seconds(peer) < FAR_BEHIND * outcome.seconds(peers[0])
    ]
