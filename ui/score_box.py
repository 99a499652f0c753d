"""How well the model shown predicts the samples."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QGridLayout, QLabel, QWidget

from ..core import Neighbourhood, OrdinaryKriging, Scores, Variogram, cross_validate, score
from ..core.runtime.monitor import quietly
from ..core.variogram.in_depth import cores
from .background import Background
from .text import number_text, tr
from .workspace import Loaded

PAUSE_BEFORE_SCORING_MS = 300


class ScoreBox(QWidget):
    def __init__(self, work: Background) -> None:
        super().__init__()
        self._work = work
        self.scores: Scores | None = None
        self.figures = [QLabel("–") for _ in range(4)]
        names = (
            tr("RMSE"),
            tr("Bias"),
            tr("Standardised error (ideal: 1)"),
            tr("Within 95 % interval"),
        )
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(0)
        self.title = QLabel()
        grid.addWidget(self.title, 0, 0, 1, 4)
        for index, (name, figure) in enumerate(zip(names, self.figures)):
            row, column = 1 + index % 2, 2 * (index // 2)
            figure.setStyleSheet("font-weight: bold;")
            grid.addWidget(QLabel(name), row, column)
            grid.addWidget(figure, row, column + 1)
            grid.setColumnStretch(column + 1, 1)

    def follow(self, loaded: Loaded | None, model: Variogram | None) -> None:
        self._work.cancel()
        self._show(None)
        has_depth = bool(loaded and loaded.site.vertical)
        self.title.setText(
            tr("Cross-validation by kriging, leaving out whole cores:")
            if has_depth
            else tr("Cross-validation by kriging, on this scale:")
        )
        if loaded is None or model is None:
            return

        def check() -> Scores:
            samples, kriging = loaded.scores, OrdinaryKriging(model)
            if has_depth and model.structures:
                shape = model.as_covariance(samples.diagonal).ellipse
                kriging = OrdinaryKriging(model, Neighbourhood().following(shape))
            with quietly():
                groups = cores(samples) if has_depth else None
                return score(cross_validate(kriging, samples, groups))

        self._work.start(tr("Cross-validating"), check, self._show)

    def _show(self, scores: Scores | None) -> None:
        self.scores, texts = scores, ["–"] * 4
        if scores is not None:
            figures = (scores.rmse, scores.bias, scores.zscore_rms, 100 * scores.coverage95)
            texts = [number_text(figure, 3) for figure in figures]
            texts[-1] += " %"
        for label, text in zip(self.figures, texts):
            label.setText(text)
