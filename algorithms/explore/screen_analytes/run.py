"""Screens the analytes, and writes the table, the layer and the report."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....core.decisions.screening import Screen, Status
from ....core.runtime.monitor import note, stage, warn
from ...framework.inputs import InputLayer
from ...framework.record import Record
from ...framework.settings import FINDING, Found
from ...framework.writing.outputs import LayerOutput
from ...io.layers.features import each_feature
from ...io.layers.sinks import Columns, write_extended, write_layer
from ...io.styles.style import Style
from ...io.styles.symbols import ScreeningStyle
from . import ScreenAnalytesResults as Results
from . import ScreenAnalytesSettings
from .analytes import Screened, screen_layer
from .findings import findings
from .limits import read_limits
from .matching import Matcher


def run(settings: ScreenAnalytesSettings, record: Record) -> Found:
    with stage(0.0, 0.05):
        matcher = Matcher(read_limits(settings))
    with stage(0.05, 0.8):
        analytes, screen = screen_layer(settings.input.source, matcher, settings.decimal_mark)
    unclaimed, statuses = matcher.unclaimed(), screen.statuses()
    if unlimited := [each for each in analytes if each.figures.status is Status.NO_LIMIT]:
        warn("Analytes with no limit: " + ", ".join(f"'{each.field}'" for each in unlimited) + ".")
    if unclaimed:
        names = dict.fromkeys(f"'{limit.name}'" for limit in unclaimed)
        note(f"Limits with no analyte: {', '.join(names)}.")
    found = findings(analytes, statuses)

    write_layer(settings.output, _table(analytes), style=Style("Screening table"))
    if settings.exceedances:
        with stage(0.8, 0.95):
            _write_samples(settings.exceedances, settings.input, screen, statuses)
    if settings.report:
        from .report import screening_report

        screening_report(found, analytes, unclaimed).save(settings.report, record)
    return {**_results(analytes, statuses), FINDING: " ".join(found)}


def _table(analytes: Sequence[Screened]) -> Columns:
    """The names fit a shapefile's ten letters."""

    def figure(name: str) -> np.ndarray:
        return np.array([getattr(each.figures, name) for each in analytes], dtype=float)

    def count(name: str) -> np.ndarray:
        values = figure(name)
        return np.ma.array(np.nan_to_num(values).astype(int), mask=np.isnan(values))

    return {
        "analyte": [each.analyte for each in analytes],
        "status": [each.figures.status.value for each in analytes],
        "exceeding": count("exceeding"),
        "samples": count("samples"),
        "detections": count("detections"),
        "maximum": figure("maximum"),
        "limit": figure("limit"),
        "unit": [each.unit or None for each in analytes],
        "ratio": figure("ratio"),
        "nd_above": count("non_detects_above"),
        "undecided": count("undecided"),
        "rejected": [each.rejected for each in analytes],
        "unreadable": [each.unreadable for each in analytes],
        "field": [each.field for each in analytes],
        "cas": [each.identity.cas or None for each in analytes],
        "matched_by": [each.match.by or None for each in analytes],
        "remarks": [" ".join(each.cautions) or None for each in analytes],
    }


def _write_samples(
    output: LayerOutput, layer: InputLayer, screen: Screen, statuses: Sequence[Status]
) -> None:
    is_unknown = [not is_compared for is_compared in screen.compared]
    columns: Columns = {
        "exceeding": np.ma.array(list(map(len, screen.exceeded)), mask=is_unknown),
        "analytes": ["; ".join(names) or None for names in screen.exceeded],
        "ratio": screen.ratio,
        "worst": screen.worst,
        "undecided": screen.undecided,
        "screening": [status.value for status in statuses],
    }
    features = list(each_feature(layer.source))
    write_extended(output, layer, features, columns, ScreeningStyle("Screened samples"))


def _results(analytes: Sequence[Screened], statuses: Sequence[Status]) -> Found:
    compared = [each for each in analytes if each.figures.exceeding is not None]
    if not compared:
        warn("No analyte could be compared with a limit. Check the names and units in LIMITS.")
        return {}
    top = compared[0]
    if top.is_mixed:
        warn(f"TOP_LIMIT is left empty, as no one number suits the mixed units of '{top.field}'.")
    return {
        Results.analytes_exceeding: sum(bool(each.figures.exceeding) for each in compared),
        Results.samples_exceeding: statuses.count(Status.EXCEEDS),
        Results.top_field: top.field,
        Results.top_limit: None if top.is_mixed else top.figures.limit,
        Results.top_unit: top.unit,
    }
