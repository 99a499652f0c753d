"""How often the stated confidence is true, on surveys of sites whose truth is known.

`make calibration` prints the tables of docs/calibration.md. Each survey's figures are kept in a
folder, so a run that was stopped goes on; empty it after any change to the code.
"""

from __future__ import annotations

import argparse
import json
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import in_depth
import numpy as np
from judging import Figures, judge
from markdown_table import header, row
from sites import KINDS, TUNED, UNSEEN
from surveys import COUNTS, survey

from mscale.core import InputError, Monitor, monitoring
from mscale.core.runtime.monitor import quietly

#: Whether models are averaged, the share of non-detects, and the surveys of each kind and count.
SETTINGS = {
    "Default": (True, 0.0, 4),
    "Default, 60 % non-detects": (True, 0.6, 2),
    "`single-model`": (False, 0.0, 4),
}
#: Lower seeds, and those from 100, served in tuning.
FIRST_SEED = 10
SHARES = ("area held", "unit covered", "worst covered")
SCORES = ("interval score", "brier", "pinball")


class Job(NamedTuple):
    setting: str
    kind: str
    count: int
    seed: int
    folder: Path


def figures_of(job: Job) -> Figures:
    """Empty if the survey is refused."""
    is_averaged, non_detects, _ = SETTINGS[job.setting]
    path = job.folder / f"{is_averaged}-{non_detects}-{job.kind}-{job.count}-{job.seed}.json"
    if not path.exists():
        taken = survey(job.kind, job.count, job.seed, non_detects)
        try:
            with monitoring(Monitor(), 1), quietly():
                path.write_text(json.dumps(judge(taken, is_averaged)))
        except InputError as error:
            print(f"Refused: {path.stem}: {error}")
            return {}
    return json.loads(path.read_text())


def table(title: str, groups: dict[str, list[Figures]]) -> None:
    shares = ("90 % area interval holds", "`ucl95` covers a unit", "The worst unit")
    plans = ("Plans met (stated)", "Where cells go (stated)")
    header(title, "Surveys", *shares, *plans, "Interval score", "Brier", "Pinball")
    for name, found in groups.items():
        mean = {key: np.mean([each[key] for each in found]) for key in found[0]}
        met, stated = (100 * mean[f"cleaned {key}"] / mean["cleaned"] for key in ("met", "stated"))
        row(
            name,
            len(found),
            *(f"{100 * mean[key]:.1f} %" for key in SHARES),
            f"{100 * mean['plan met']:.1f} % ({100 * mean['plan stated']:.1f})",
            f"{met:.1f} % ({stated:.1f})",
            *(f"{mean[key]:.4f}" for key in SCORES),
        )


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    jobs = [
        Job(setting, kind, count, seed, folder)
        for setting, (*_, seeds) in SETTINGS.items()
        for seed in range(FIRST_SEED, FIRST_SEED + seeds)
        for kind in KINDS
        for count in COUNTS
    ]
    with ProcessPoolExecutor() as pool:
        results = [each for each in zip(jobs, pool.map(figures_of, jobs)) if each[1]]

    def of(setting: str, kinds: dict = KINDS, counts: tuple[int, ...] = COUNTS) -> list[Figures]:
        return [
            found
            for job, found in results
            if job.setting == setting and job.kind in kinds and job.count in counts
        ]

    table("Setting", {setting: of(setting) for setting in SETTINGS})
    for setting in list(SETTINGS)[:2]:
        groups = {"Kinds tuned on": of(setting, TUNED), "Other kinds": of(setting, UNSEEN)}
        groups.update({kind: of(setting, {kind: None}) for kind in KINDS})
        groups.update({f"{count} samples": of(setting, counts=(count,)) for count in COUNTS})
        table(setting, groups)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path, default=Path("build/calibration"))
    parser.add_argument(
        "--only", choices=("flat", "depth"), help="Sites in two dimensions, or three"
    )
    asked = parser.parse_args()
    if asked.only != "depth":
        main(asked.folder)
    if asked.only != "flat":
        in_depth.main(asked.folder)
