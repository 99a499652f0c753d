"""Jobs in which each program fits its own model. Answers differ, so errors stand beside times."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from markdown_table import header, row
from measure import ROOT, walker_lake
from programs.protocol import THRESHOLD
from race import OURS, Entry, Race
from scipy.stats import norm

ASSESSMENTS = {"assess-single": "`assess`, `single-model`", "assess": "`assess`, default"}
SATELLITE_COLUMNS = "lon,lat,v,held_out"
SATELLITE_FORM = (
    f"a CSV file, which may be gzipped, with the columns {SATELLITE_COLUMNS}; "
    "docs/performance.md says how to make it"
)
KILOMETRES_IN_A_DEGREE = 111.195


def print_assessments(race: Race, has_peer: bool) -> None:
    truth = walker_truth()
    race.give(walker_lake(470))
    header(
        *("Assessment of Walker Lake", "Against gstat", "Time, memory", "Map's RMSE", "Brier"),
        f"Area above {THRESHOLD:g}, truly {np.sum(truth > THRESHOLD):,}",
    )
    for task, title in ASSESSMENTS.items():
        outcome = race.run(Entry(OURS, task), [Entry("gstat", "assess")] * has_peer)
        errors = assessment_errors(outcome.runs[OURS][0].answer, truth)
        row(title, outcome.ratio, outcome.cost(OURS), *errors)
    if outcome.fastest:
        errors = assessment_errors(outcome.runs["gstat"][0].answer, truth)
        row("gstat", "", outcome.cost("gstat"), *errors)


def walker_truth() -> np.ndarray:
    """In the order of an answer's cells."""
    path = ROOT / "tests" / "data" / "walker_exhaustive.csv.gz"
    x, y, values = np.loadtxt(path, delimiter=",", skiprows=1, usecols=(0, 1, 2)).T
    return values[np.lexsort((x, y))]


def assessment_errors(answer: np.ndarray, truth: np.ndarray) -> list[str]:
    """The answer is the estimates, the probabilities, and the area's 5, 50 and 95 % points."""
    (estimate, probability), (lower, median, upper) = answer[:-3].reshape(2, -1), answer[-3:]
    is_above = truth > THRESHOLD
    verdict = "holds" if lower <= is_above.sum() <= upper else "misses"
    return [
        f"{np.sqrt(np.mean((estimate - truth) ** 2)):.1f}",
        f"{np.mean((probability - is_above) ** 2):.4f}",
        f"{median:,.0f}; {lower:,.0f} to {upper:,.0f} {verdict} it",
    ]


def read_satellite(path: Path) -> tuple[np.ndarray, np.ndarray]:
    """The cells to fit and those held out, as rows of x and y in km, and the temperature."""
    try:
        table = np.genfromtxt(path, delimiter=",", names=True, encoding="utf-8")
        lon, lat, values, is_held = (table[name] for name in SATELLITE_COLUMNS.split(","))
    except (OSError, ValueError, IndexError) as error:
        cause = str(error).splitlines()[0]
        raise SystemExit(f"SATELLITE must be {SATELLITE_FORM}. {path}: {cause}") from None
    if np.isnan([lon, lat, values]).any() or set(np.unique(is_held)) != {0, 1}:
        raise SystemExit(f"{path} needs a number in every cell, and both 0 and 1 in held_out.")
    east = (lon - lon.mean()) * np.cos(np.radians(lat.mean()))
    flat = KILOMETRES_IN_A_DEGREE * np.column_stack([east, lat - lat.mean()])
    rows = np.column_stack([flat, values])
    return rows[is_held == 0], rows[is_held == 1]


def print_satellite(race: Race, fitted: np.ndarray, held: np.ndarray, has_peer: bool) -> None:
    race.give(fitted, held[:, :2])
    header(
        f"Satellite data, {len(fitted):,} cells onto {len(held):,}",
        *("Against gpboost", "Time, memory", "RMSE", "CRPS", "In the 95 % interval"),
    )
    outcome = race.run(Entry(OURS, "satellite"), [Entry("gpboost", "satellite")] * has_peer)
    for program, (first, *_) in outcome.runs.items():
        ratio = outcome.ratio if program == OURS else ""
        row(program, ratio, outcome.cost(program), *held_out_errors(first.answer, held[:, 2]))


def held_out_errors(answer: np.ndarray, truth: np.ndarray) -> list[str]:
    """The answer is the means and the variances of normal distributions."""
    estimate, variance = answer.reshape(2, -1)
    error, spread = truth - estimate, np.sqrt(variance)
    z = error / spread
    crps = spread * (z * (2 * norm.cdf(z) - 1) + 2 * norm.pdf(z) - 1 / np.sqrt(np.pi))
    return [
        f"{np.sqrt(np.mean(error**2)):.2f}",
        f"{crps.mean():.2f}",
        f"{100 * np.mean(np.abs(z) <= norm.ppf(0.975)):.1f} %",
    ]
