"""How often a volume's interval and a mean's limit hold, on cored sites whose truth is known."""

from __future__ import annotations

import json
import zlib
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from pathlib import Path

import numpy as np
from deep_sites import DEPTH, KINDS
from judging import Figures
from markdown_table import header, row
from sites import CENTRES, SIDE
from surveys import UNIT_OF, UNITS, sampled_cells

from mscale.core import (
    BayesianKriging,
    DepthInterval,
    Grid,
    Monitor,
    PolygonMeans,
    Samples,
    monitoring,
)
from mscale.core.bayesian.kriging import AveragedKriging
from mscale.core.decisions.areas import Interval, simulate_volumes
from mscale.core.geometry.support import POINT
from mscale.core.geometry.voxels import Voxels, layer_edges
from mscale.core.runtime.monitor import quietly

CORES = (8, 15, 25, 40)
SECTIONS = 8
SHARES = ("held", "too low", "unit covered", "worst covered")
#: Lower seeds served in development.
SEEDS = range(10, 14)
GRID = Grid(0, SIDE, 3, SIDE // 3, SIDE // 3)


def cored(kind: str, cores: int, seed: int) -> tuple[np.ndarray, Samples, float]:
    """What every section of the site would measure, the samples, and the action level.

    A third of the cores stop short, as at an obstruction. 10 % or 25 % of the ground exceeds.
    """
    rng = np.random.default_rng([zlib.crc32(kind.encode()), cores, seed])
    truth = KINDS[kind](rng).reshape(SECTIONS, -1, SIDE**2).mean(axis=1)
    truth *= rng.lognormal(0, rng.uniform(0.1, 0.4), truth.shape)
    cells = np.array(sampled_cells(rng, truth.max(axis=0), cores, (seed + cores) % 3))
    lengths = np.where(np.arange(cores) % 3 == 2, rng.integers(3, SECTIONS, cores), SECTIONS)
    core, section = np.nonzero(np.arange(SECTIONS) < lengths[:, None])
    points = np.column_stack([CENTRES[cells[core]], (section + 0.5) * DEPTH / SECTIONS])
    samples = Samples(points, truth[section, cells[core]])
    return truth, samples, float(np.quantile(truth, rng.choice([0.9, 0.75])))


def volume_interval(average: AveragedKriging, threshold: float) -> Interval:
    """That of `assess`, without its comparison of methods."""
    samples = average.samples
    voxels = Voxels(GRID, layer_edges(samples, 0, DEPTH))
    shape = len(voxels.middles), *GRID.shape
    centres = voxels.centres_at(*np.indices(shape).reshape(3, -1))
    chance = average.fit(samples).mixture(centres, POINT).exceedance(threshold).reshape(shape)
    return simulate_volumes(average, samples, voxels, chance, threshold, 200).interval


def judge(kind: str, cores: int, seed: int) -> Figures:
    truth, samples, threshold = cored(kind, cores, seed)
    with monitoring(Monitor(), 1), quietly():
        average = BayesianKriging().settled(samples)
        lower, median, upper = np.array(volume_interval(average, threshold)) / (SIDE**2 * DEPTH)
        means = PolygonMeans(average, samples, depths=DepthInterval(0, DEPTH / 2))
        limits = means.predict(UNITS).quantile(0.95)
    units = np.bincount(UNIT_OF, truth[: SECTIONS // 2].mean(axis=0)) / np.bincount(UNIT_OF)
    share = float(np.mean(truth > threshold))
    return {
        "held": float(lower <= share <= upper),
        "too low": float(upper < share),
        "unit covered": float(np.mean(limits >= units)),
        "worst covered": float((limits >= units)[units.argmax()]),
        "median": median / share,
        "width": (upper - lower) / share,
        "score": upper - lower + 20 * max(lower - share, share - upper, 0),
    }


def _kept(job: tuple[int, str, int, Path]) -> Figures:
    seed, kind, cores, folder = job
    path = folder / f"depth-{kind}-{cores}-{seed}.json"
    if not path.exists():
        path.write_text(json.dumps(judge(kind, cores, seed)))
    return json.loads(path.read_text())


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    jobs = list(product(SEEDS, KINDS, CORES, [folder]))
    with ProcessPoolExecutor() as pool:
        results = list(zip(jobs, pool.map(_kept, jobs)))
    groups = {"All": [found for _, found in results]}
    groups.update({kind: [found for job, found in results if job[1] == kind] for kind in KINDS})
    groups.update({f"{n} cores": [found for job, found in results if job[2] == n] for n in CORES})
    shares = (
        "90 % volume interval holds",
        "Truth above it",
        "`ucl95` covers a unit",
        "The worst unit",
    )
    header("Site", "Surveys", *shares, "Median over truth", "Width over truth", "Interval score")
    for name, found in groups.items():
        own = {key: [each[key] for each in found] for key in found[0]}
        row(
            name,
            len(found),
            *(f"{100 * np.mean(own[key]):.1f} %" for key in SHARES),
            *(f"{np.median(own[key]):.2f}" for key in ("median", "width")),
            f"{np.mean(own['score']):.4f}",
        )
