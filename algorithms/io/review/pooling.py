"""The review of replicates: several sampling rounds or depths that pass for one."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np
from qgis.core import QgsWkbTypes

from ....core.review.revisits import Revisits, find_revisits
from ...wording import quoted
from ..layers.attributes import text_of
from ..layers.features import each_feature, z_of
from .concerns import Review
from .dates import read_days, without_time

# Visits to a place within this many days belong to one survey.
_ONE_SURVEY = 6
_DATE = re.compile(r"date|datum|fecha|\b(sampled|collected|when|time|timestamp|day)\b")
_ROUND = re.compile(
    r"year|\b(yr|jahr|ann[eé]e|a[nñ]o|round|campaign|event|season|quarter|month|visit|survey"
    r"|period|epoch)\b"
)
_NOT_SAMPLING = re.compile(r"analy|report|receiv|creat|modif|updat|edit|enter|extract|\blab\b")
_DEPTH = re.compile(
    r"depth|tiefe|profond|profund|\b(top|from|bottom|m?bg[sl]|horizon|interval|z|elev|elevation)\b"
)


@dataclass(frozen=True)
class Pooling:
    """What the run makes of a layer's third dimension."""

    #: Fields that the run reads for other purposes.
    used: Sequence[str]
    z_is_value: bool
    offers_depth: bool


def review_pooling(
    review: Review, points: np.ndarray, rows: np.ndarray, pooling: Pooling, repeats: int
) -> None:
    """`points` are rows of x, y and any depth. At most `repeats` of them repeat another.

    Other fields are read only if many places repeat.
    """
    is_flat = points.shape[1] == 2
    groupings = find_revisits(points[:, :2], repeats if is_flat else len(points))
    if not is_flat:
        levels = (each.split_by(points[:, 2]) for each in groupings)
        groupings = [each for each in levels if each.are_many(each.repeated)]
    if not groupings:
        return
    columns, heights = _read_columns(review, rows, pooling, is_flat)
    rounds = _review_rounds(review, rows, groupings, columns)
    if is_flat:
        # A level that changes only from round to round is no second depth.
        groupings = [each if rounds is None else each.split_by(rounds) for each in groupings]
        _review_depths(review, rows, groupings, columns, heights, pooling.offers_depth)


def _words(name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|[_\d]", " ", name).lower()


def _read_columns(
    review: Review, rows: np.ndarray, pooling: Pooling, is_flat: bool
) -> tuple[dict[str, list[str]], np.ndarray | None]:
    """The samples' texts in each field that may hold a time or a depth, and their unused Z."""
    source = review.layer.source
    first = list(islice(each_feature(source), 100))
    indices = {}
    for index, name in enumerate(source.fields().names()):
        words = _words(name)
        if name in pooling.used or (_NOT_SAMPLING.search(words) and not _DEPTH.search(words)):
            continue
        if (
            any(form.search(words) for form in (_DATE, _ROUND, _DEPTH))
            or read_days([text_of(each.attribute(index)) for each in first], False) is not None
        ):
            indices[name] = index
    has_z = is_flat and not pooling.z_is_value and QgsWkbTypes.hasZ(source.wkbType())
    columns: dict[str, list[str]] = {name: [] for name in indices}
    heights = []
    if indices or has_z:
        wanted = set(rows.tolist())
        for row, feature in enumerate(each_feature(source, list(indices.values()))):
            if row in wanted:
                for name, index in indices.items():
                    columns[name].append(text_of(feature.attribute(index)))
                if has_z:
                    heights.append(z_of(feature))
    return columns, np.array(heights) if has_z else None


def _labels(texts: Sequence[str]) -> np.ndarray:
    numbers = {text: count for count, text in enumerate(dict.fromkeys(texts)) if text}
    return np.array([numbers.get(text, np.nan) for text in texts], dtype=float)


def _review_rounds(
    review: Review, rows: np.ndarray, groupings: list[Revisits], columns: dict[str, list[str]]
) -> np.ndarray | None:
    """Each sample's round, if several are pooled."""
    for name, texts in columns.items():
        words = _words(name)
        times, least = read_days(texts, bool(_DATE.search(words))), _ONE_SURVEY
        if times is None:
            # Rounds are few; a label for every sample is an id. Day 1 and day 2 are one survey.
            is_dated = _DATE.search(words) and all(
                re.search(r"\b(19|20)\d\d\b", text) for text in texts if text
            )
            if not (is_dated or _ROUND.search(words)) or 2 * len(set(texts)) > len(texts):
                continue
            times, least = _labels([without_time(text) for text in texts]), 0
        for revisits in groupings:
            pooled = revisits.differing(times, least)
            if revisits.are_many(pooled):
                seen = quoted(
                    (without_time(texts[i]) for i in np.flatnonzero(pooled) if texts[i]), 4
                )
                review.add(
                    "rounds",
                    f"{_repeats(review, rows, revisits, pooled)} at different times, by the field "
                    f"'{name}': {seen}. All sampling rounds are pooled, so change over time counts "
                    "as noise, and the map is flattened and shows no one date. Select one date or "
                    "round, or filter the layer to it.",
                    rows[pooled],
                )
                return times
    return None


def _review_depths(
    review: Review,
    rows: np.ndarray,
    groupings: list[Revisits],
    columns: dict[str, list[str]],
    heights: np.ndarray | None,
    is_offered: bool,
) -> None:
    candidates = [
        (f"'{name}', which looks like a depth", "Give it as DEPTH_FIELD", _labels(texts), revisits)
        for name, texts in columns.items()
        if _DEPTH.search(_words(name))
        for revisits in groupings
        # Ground levels and water depths differ between any two points, however close.
        if not revisits.is_loose or 2 * len(set(texts)) <= len(texts)
    ]
    if heights is not None:
        candidates += [("Z", "Set USE_Z", heights, each) for each in groupings if not each.is_loose]
    for what, use, levels, revisits in candidates:
        pooled = revisits.differing(levels)
        if revisits.are_many(pooled):
            review.add(
                "depths",
                f"{_repeats(review, rows, revisits, pooled)} with different values of {what}. All "
                "depths are pooled as replicates, so the map averages them and can hide a high "
                f"layer. {f'{use}, or select' if is_offered else 'Select'} one layer of them.",
                rows[pooled],
            )
            return


def _repeats(review: Review, rows: np.ndarray, revisits: Revisits, pooled: np.ndarray) -> str:
    example = rows[revisits.place == revisits.place[pooled][0]]
    return (
        f"{int(pooled.sum()):,} of {len(rows):,} samples {'nearly ' * revisits.is_loose}repeat a "
        f"place (such as {review.named(example[:2])})"
    )
