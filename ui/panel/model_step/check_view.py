"""The cross-validation of the present model: its plots and its verdict."""

from __future__ import annotations

import numpy as np
from qgis.PyQt.QtWidgets import QHBoxLayout, QVBoxLayout, QWidget

from ....algorithms.measure import Measure
from ...plot import COLOURS, Series
from ...text import tr
from .chart import Axis, Chart, guide
from .checking import Check
from .parts import say, words

_ENDS_OF_90_PERCENT = (-1.645, 1.645)


class CheckView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.estimates, self.errors = Chart(), Chart()
        self.verdict, self.key, self.warnings = words(), words(), words()
        charts, column = QHBoxLayout(), QVBoxLayout(self)
        charts.addWidget(self.estimates)
        charts.addWidget(self.errors)
        column.setContentsMargins(4, 4, 4, 4)
        column.addLayout(charts, 1)
        for label in (self.verdict, self.warnings, self.key):
            column.addWidget(label)

    def show_check(self, check: Check | None, measure: Measure, waiting: str) -> None:
        say(self.verdict, check.verdict if check else waiting)
        say(self.warnings, "\n".join(f"⚠ {text}" for text in check.warnings) if check else "")
        say(self.key)
        self.estimates.clear()
        self.errors.clear()
        if check is None or not len(check.observed):
            return
        say(
            self.key,
            tr(
                "Each dot is a sample, estimated without it. Nine in ten errors should lie between "
                "the lines."
            ),
            tr("Rings are non-detects, at a value imputed below the limit.")
            if check.censored.any()
            else "",
        )

        def dots(x: np.ndarray, y: np.ndarray) -> list[Series]:
            kinds = (~check.censored, COLOURS[0], False), (check.censored, COLOURS[1], True)
            return [Series(x[own], y[own], colour, hollow=ring) for own, colour, ring in kinds]

        across, up = (
            Axis.spanning(measure.heading(label), check.observed, check.estimate)
            for label in (tr("Measured"), tr("Estimated"))
        )
        ends = up.low, up.high
        self.estimates.plot([*dots(check.observed, check.estimate), guide(ends, ends)], across, up)
        across = Axis.spanning(up.label, check.estimate)
        up = Axis.spanning(tr("Standardised error"), check.zscore, np.array([-3, 3]))
        lines = [guide((across.low, across.high), (end, end)) for end in _ENDS_OF_90_PERCENT]
        self.errors.plot([*dots(check.estimate, check.zscore), *lines], across, up)
