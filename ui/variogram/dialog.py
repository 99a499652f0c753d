"""Fit a variogram by eye or automatically, and see at once how well it predicts."""

from __future__ import annotations

from functools import partial

from qgis.gui import QgisInterface
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QDialog,
    QFormLayout,
    QGroupBox,
    QHBoxLayout,
    QLabel,
    QVBoxLayout,
)

from ...core import (
    InputError,
    OrdinaryKriging,
    Scores,
    Template,
    cross_validate,
    empirical_variogram,
    fit_variogram,
    score,
)
from ...core.runtime.monitor import quietly
from ...core.variogram.empirical.semivariogram import EmpiricalVariogram
from ..dialog import Dialog, labelled
from ..number_edit import NumberEdit
from ..plot import COLOURS, Plot
from ..text import number_text, tr
from ..variogram_series import lag_series, model_series
from ..workspace import Loaded, Workspace
from .model_editor import ModelEditor

_MOST_PAIRS = 20_000_000
_PAUSE_BEFORE_CHECKING_MS = 300


class VariogramDialog(Dialog):
    def __init__(self, iface: QgisInterface, workspace: Workspace) -> None:
        super().__init__(iface, workspace, "variogram", tr("Variogram"))
        self.lags: EmpiricalVariogram | None = None
        self.scores: Scores | None = None
        self._lags_of: Loaded | None = None
        self._binning = self.new_background()
        self._checking = self.new_background(_PAUSE_BEFORE_CHECKING_MS)

        self.plot = Plot(tr("The variogram appears here."))
        self.lag_width = NumberEdit(tr("Lag width"), positive=True, if_empty=tr("automatic"))
        self.max_distance = NumberEdit(
            tr("Largest distance"), positive=True, if_empty=tr("automatic")
        )
        lag_row = labelled(
            (tr("Lag &width"), self.lag_width), (tr("Lar&gest distance"), self.max_distance)
        )
        self.figures = [QLabel("–") for _ in range(4)]
        left = QVBoxLayout()
        left.addWidget(self.plot, 1)
        left.addLayout(lag_row)
        left.addWidget(self._figures_box())

        self.editor = ModelEditor()
        self.method = QComboBox(accessibleName=tr("Fitting method"))
        for name, text in (
            ("wls", tr("Least squares, N/h²")),
            ("cressie", tr("Least squares, Cressie")),
            ("reml", tr("Likelihood, REML")),
        ):
            self.method.addItem(text, name)
        self.refit = self.new_button(tr("&Refit"), self._refit)
        self.refit.setToolTip(tr("Fit the values of this model that are not held"))
        self.automatic = self.new_button(tr("Choose a model &automatically"), self._choose)
        fit_row = QHBoxLayout()
        fit_row.addWidget(self.method, 1)
        fit_row.addWidget(self.refit)
        right = QVBoxLayout()
        right.addWidget(self.editor)
        right.addLayout(fit_row)
        right.addWidget(self.automatic)
        right.addStretch()
        self.body.addLayout(left, 2)
        self.body.addLayout(right, 1)

        self.add_button(tr("L&oad…"), self.load_model)
        self.add_button(tr("&Save…"), self.save_model)
        self.add_button(tr("Re&port…"), self.open_report)
        self.add_button(tr("&Krige…"), lambda: self.open_algorithm("ordinarykriging"))
        self.editor.edited.connect(workspace.set_model)
        self.editor.checked.connect(self.show_status)
        for edit in (self.lag_width, self.max_distance):
            edit.edited.connect(self._bin)

    def refresh(self) -> None:
        loaded, model = self.workspace.loaded, self.workspace.model
        self.editor.show_model(model)
        self.refit.setEnabled(bool(loaded and model))
        self.automatic.setEnabled(loaded is not None)
        if loaded is not self._lags_of or (self.lags is None and not self._binning.is_busy):
            self.lags, self._lags_of = None, loaded
            self._bin()
        self._draw()
        self._checking.cancel()
        self._show_scores(None)
        self._check()
        self.remark(self.workspace.reason)

    def open_report(self) -> QDialog:
        """mscale:variogram, set to refit this model with these lags and held values."""
        settings = {
            "MODEL": "TEMPORARY_OUTPUT",
            "START_MODEL_TEXT": str(self.workspace.model),
            "FIXED": ", ".join(self.editor.held),
            "FIT": self.method.currentData(),
            "LAG_WIDTH": self.lag_width.number,
            "MAX_DISTANCE": self.max_distance.number,
            "BOX_COX_EXPONENT": self.workspace.ready()[0].origin.exponent,
        }
        return self.open_algorithm("variogram", **settings)

    def _figures_box(self) -> QGroupBox:
        box = QGroupBox(tr("Cross-validation by ordinary kriging, on the transformed scale"))
        columns = QHBoxLayout(box)
        names = (
            tr("RMSE"),
            tr("Bias"),
            tr("Standardised error (ideal: 1)"),
            tr("Within 95 % interval"),
        )
        for start in (0, 2):
            form = QFormLayout()
            for name, figure in zip(names[start : start + 2], self.figures[start : start + 2]):
                form.addRow(name, figure)
            columns.addLayout(form, 1)
        return box

    def _bin(self) -> None:
        loaded, settings = self.workspace.loaded, (self.lag_width.number, self.max_distance.number)
        if loaded is None:
            self._binning.cancel()
            return

        def take(lags: EmpiricalVariogram) -> None:
            self.lags, self.editor.reach = lags, lags.lags.max_distance / 2
            self._draw()

        scores = loaded.scores
        self._binning.start(
            tr("Pairing the samples"),
            lambda: empirical_variogram(scores, *settings, _MOST_PAIRS),
            take,
        )

    def _draw(self) -> None:
        loaded, model, lags = self.workspace.loaded, self.workspace.model, self.lags
        if loaded is None or lags is None:
            self.plot.show_series([])
            return
        series, reach = (
            lag_series(lags, COLOURS[0], tr("Lags, with their pair counts")),
            lags.lags.max_distance,
        )
        if model is not None:
            is_round = all(part.minor is None for part in model.structures)
            label = tr("Model") if is_round else tr("Model, averaged over directions")
            series.append(model_series(model, reach, COLOURS[1], label, 0, 0 if is_round else 90))
        self.plot.show_series(
            series,
            tr("Distance ({})").format(loaded.site.unit),
            loaded.measure.squared.heading(tr("Semivariance of {}").format(loaded.measure.name)),
        )

    def _choose(self) -> None:
        if self.editor.held:
            raise InputError(tr("An automatic choice holds nothing. Refit, or untick Hold first."))
        self.workspace.fit()

    def _refit(self) -> None:
        self._require_valid_entries()
        self.workspace.fit(
            partial(
                fit_variogram,
                template=Template(self.workspace.ready()[1], self.editor.held),
                fit=self.method.currentData(),
                lag_width=self.lag_width.number,
                max_distance=self.max_distance.number,
            )
        )

    def _check(self) -> None:
        loaded, model = self.workspace.loaded, self.workspace.model
        if loaded is None or model is None:
            return

        def check() -> Scores:
            with quietly():
                return score(cross_validate(OrdinaryKriging(model), loaded.scores))

        self._checking.start(tr("Cross-validating"), check, self._show_scores)

    def _show_scores(self, scores: Scores | None) -> None:
        self.scores, texts = scores, ["–"] * 4
        if scores is not None:
            figures = (scores.rmse, scores.bias, scores.zscore_rms, 100 * scores.coverage95)
            texts = [number_text(figure, 3) for figure in figures]
            texts[-1] += " %"
        for label, text in zip(self.figures, texts):
            label.setText(text)
