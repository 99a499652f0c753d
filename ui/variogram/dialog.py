"""Fit a variogram by eye or automatically, and see at once how well it predicts."""

from __future__ import annotations

from functools import partial

from qgis.gui import QgisInterface
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QDialog, QHBoxLayout

from ...core import InputError, Template, empirical_variogram, fit_variogram
from ...core.variogram.empirical.semivariogram import EmpiricalVariogram
from ...core.variogram.in_depth import level_and_vertical_lags
from ..dialog import Dialog
from ..number_edit import NumberEdit
from ..plot import COLOURS, Plot
from ..rows import labelled
from ..score_box import PAUSE_BEFORE_SCORING_MS, ScoreBox
from ..text import tr
from ..variogram_series import lag_series, model_series, vertical_series
from ..workspace import Loaded, Workspace
from .model_editor import ModelEditor

_MOST_PAIRS = 20_000_000


class VariogramDialog(Dialog):
    def __init__(self, iface: QgisInterface, workspace: Workspace) -> None:
        super().__init__(iface, workspace, "variogram", tr("Variogram"))
        self.lags: EmpiricalVariogram | None = None
        self.vertical_lags: EmpiricalVariogram | None = None
        self._lags_of: Loaded | None = None
        self._binning = self.new_background()

        self.plot = Plot(tr("The variogram appears here."))
        self.vertical = QCheckBox(tr("&Vertical"), toggled=lambda: self._draw())
        self.vertical.setToolTip(tr("Show the lags down the cores, in place of the level ones"))
        self.lag_width = NumberEdit(tr("Lag width"), positive=True, if_empty=tr("automatic"))
        self.max_distance = NumberEdit(
            tr("Largest distance"), positive=True, if_empty=tr("automatic")
        )
        lag_row = labelled(
            (tr("Lag &width"), self.lag_width), (tr("Lar&gest distance"), self.max_distance)
        )
        lag_row.addWidget(self.vertical)
        self.score_box = ScoreBox(self.new_background(PAUSE_BEFORE_SCORING_MS))

        self.editor = ModelEditor()
        self.method = QComboBox(accessibleName=tr("Fitting method"))
        for name, text in (
            ("wls", tr("Least squares, N/h²")),
            ("cressie", tr("Least squares, Cressie")),
            ("gls", tr("Least squares, generalised")),
            ("reml", tr("Likelihood, REML")),
        ):
            self.method.addItem(text, name)
        self.refit = self.new_button(tr("&Refit"), self._refit)
        self.refit.setToolTip(tr("Fit the values of this model that are not held"))
        self.automatic = self.new_button(tr("Fit &automatically"), self._choose)
        self.automatic.setToolTip(tr("Choose the family, anisotropy and values anew"))
        fit_row = QHBoxLayout()
        fit_row.addWidget(self.method, 1)
        fit_row.addWidget(self.refit)
        fit_row.addWidget(self.automatic)
        self.body.addWidget(self.plot, 1)
        self.body.addLayout(lag_row)
        self.body.addWidget(self.editor)
        self.body.addLayout(fit_row)
        self.body.addWidget(self.score_box)

        self.add_button(tr("L&oad…"), self.load_model)
        self.add_button(tr("&Save…"), self.save_model)
        self.add_way_on(tr("Re&port…"), self.open_report)
        self.add_way_on(tr("&Krige…"), lambda: self.open_algorithm("ordinarykriging"))
        self.add_way_on(tr("Ass&ess a site…"), lambda: self.open_algorithm("assess"))
        self.editor.edited.connect(workspace.set_model)
        self.editor.checked.connect(self.show_status)
        for edit in (self.lag_width, self.max_distance):
            edit.edited.connect(self._bin)

    def refresh(self) -> None:
        loaded, model = self.workspace.loaded, self.workspace.model
        has_depth = bool(self.workspace.choice.depth_field)
        self.vertical.setVisible(has_depth)
        self.editor.show_model(model, has_depth)
        self.refit.setEnabled(bool(loaded and model))
        self.automatic.setEnabled(loaded is not None)
        if loaded is not self._lags_of or (self.lags is None and not self._binning.is_busy):
            self.lags, self._lags_of = None, loaded
            self._bin()
        self._draw()
        self.score_box.follow(loaded, model)
        self._remark()

    def start_afresh(self) -> None:
        self.editor.release_all()
        for edit in (self.lag_width, self.max_distance):
            edit.set_number(None)

    def open_report(self) -> QDialog:
        """mscale:variogram, set to report this model as it is, beside these lags."""
        return self.open_algorithm(
            "variogram",
            GIVEN_MODEL_TEXT=str(self.workspace.model),
            LAG_WIDTH=self.lag_width.number,
            MAX_DISTANCE=self.max_distance.number,
        )

    def _remark(self) -> None:
        loaded, model, texts = self.workspace.loaded, self.workspace.model, []
        if loaded and loaded.site.vertical:
            if model and any(part.vertical is None for part in model.structures):
                text = tr("With no vertical range, 1 {0} down counts as 1 {1} sideways. Type one.")
                texts.append(text.format(loaded.site.depth_unit.symbol, loaded.site.unit))
            if self.lags is not None and self.vertical_lags is None:
                texts.append(tr("There are no vertical lags: too few samples lie above others."))
        self.remark(*texts, self.workspace.reason)

    def _bin(self) -> None:
        loaded, settings = self.workspace.loaded, (self.lag_width.number, self.max_distance.number)
        if loaded is None:
            self._binning.cancel()
            return

        def pair() -> tuple[EmpiricalVariogram, EmpiricalVariogram | None]:
            if loaded.site.vertical:
                return level_and_vertical_lags(loaded.scores, *settings)
            return empirical_variogram(loaded.scores, *settings, _MOST_PAIRS), None

        def take(found: tuple[EmpiricalVariogram, EmpiricalVariogram | None]) -> None:
            self.lags, self.vertical_lags = found
            self.editor.reach = self.lags.lags.max_distance / 2
            self._draw()
            if loaded.site.vertical:
                self._remark()

        self._binning.start(tr("Pairing the samples"), pair, take)

    def _draw(self) -> None:
        loaded, model, lags = self.workspace.loaded, self.workspace.model, self.lags
        is_vertical = bool(loaded and loaded.site.vertical and self.vertical.isChecked())
        for edit in (self.lag_width, self.max_distance):
            edit.setEnabled(not is_vertical)
        if is_vertical and lags is not None:
            lags = self.vertical_lags
        if loaded is None or lags is None:
            self.plot.show_series([])
            return
        series, reach = (
            lag_series(lags, COLOURS[0], tr("Lags, with their pair counts")),
            lags.lags.max_distance,
        )
        x_label = tr("Distance ({})").format(loaded.site.unit)
        if is_vertical:
            x_label = tr("Vertical distance ({})").format(loaded.site.depth_unit.symbol)
        if model is not None and is_vertical:
            series.append(vertical_series(model, reach, COLOURS[1], tr("Model")))
        elif model is not None:
            is_round = all(part.minor is None for part in model.structures)
            label = tr("Model") if is_round else tr("Model, averaged over directions")
            series.append(model_series(model, reach, COLOURS[1], label, 0, 0 if is_round else 90))
        self.plot.show_series(
            series,
            x_label,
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
