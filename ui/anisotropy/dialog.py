"""Set a structure's ellipse against the variogram surface and the directional variograms."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

from qgis.gui import QgisInterface
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QFormLayout, QHBoxLayout

from ...core import Ellipse, InputError, Structure, Template, fit_variogram, variogram_surface
from ...core.variogram.editing import made_isotropic, with_ellipse
from ...core.variogram.empirical.angular import AngularLags
from ...core.variogram.empirical.direction import Direction
from ...core.variogram.empirical.surface import VariogramSurface
from ..canvas_shapes import CanvasShapes, Shape
from ..dialog import Dialog
from ..number_edit import NumberEdit
from ..plot import COLOURS, Plot
from ..rows import labelled
from ..score_box import PAUSE_BEFORE_SCORING_MS, ScoreBox
from ..text import number_text, tr
from ..variogram_series import lag_series, model_series
from ..workspace import Loaded, Workspace
from .surface_view import SurfaceView, range_outline

_TOLERANCE = 22.5


class AnisotropyDialog(Dialog):
    def __init__(self, iface: QgisInterface, workspace: Workspace) -> None:
        super().__init__(iface, workspace, "anisotropy", tr("Anisotropy"))
        self._angular: AngularLags | None = None
        self._pairs_of: Loaded | None = None
        self._pairing, self._shapes = self.new_background(), CanvasShapes(iface.mapCanvas())

        self.view = SurfaceView()
        self.max_distance = NumberEdit(
            tr("Largest distance"), positive=True, if_empty=tr("automatic")
        )
        self.on_map = QCheckBox(tr("Draw it on the ma&p"), checked=True)
        options = labelled((tr("Lar&gest distance"), self.max_distance))
        options.addWidget(self.on_map)

        self.plot = Plot(tr("The directional variograms appear here."))
        self.structure = QComboBox()
        self.range = NumberEdit(tr("Range"), positive=True)
        self.minor = NumberEdit(tr("Minor range"), positive=True, if_empty=tr("same"))
        self.azimuth = NumberEdit(tr("Azimuth"), step=5)
        self.fit = self.new_button(tr("&Fit the ellipse"), self._fit)
        self.circle = self.new_button(tr("Make a &circle"), self._make_circle)
        self.sill, self.nugget = NumberEdit(tr("Sill"), 0), NumberEdit(tr("Nugget"), 0)
        self.score_box = ScoreBox(self.new_background(PAUSE_BEFORE_SCORING_MS))
        actions = labelled((tr("Struct&ure"), self.structure))
        actions.addWidget(self.fit)
        actions.addWidget(self.circle)
        numbers, top = QFormLayout(), QHBoxLayout()
        for text, edit in (
            (tr("&Range"), self.range),
            (tr("&Minor"), self.minor),
            (tr("&Azimuth"), self.azimuth),
            (tr("Sill"), self.sill),
            (tr("Nugget"), self.nugget),
        ):
            numbers.addRow(text, edit)
        top.addWidget(self.view, 5)
        top.addLayout(numbers, 3)
        self.body.addLayout(top, 1)
        self.body.addWidget(self.plot, 1)
        self.body.addLayout(options)
        self.body.addLayout(actions)
        self.body.addWidget(self.score_box)

        self.add_button(tr("L&oad…"), self.load_model)
        self.add_button(tr("&Save…"), self.save_model)
        self.add_way_on(tr("&Krige…"), lambda: self.open_algorithm("ordinarykriging"))
        self.add_way_on(tr("Ass&ess a site…"), lambda: self.open_algorithm("assess"))
        for edit in (self.sill, self.nugget):
            edit.edited.connect(self._take_heights)
        self.view.moved.connect(self._set_ellipse)
        for edit in (self.range, self.minor, self.azimuth):
            edit.edited.connect(self._take_entries)
        self.max_distance.edited.connect(self._pair)
        self.structure.activated.connect(lambda: self.refresh())
        self.on_map.toggled.connect(lambda: self.refresh())

    @property
    def part(self) -> Structure | None:
        model, index = self.workspace.model, self.structure.currentIndex()
        return model.structures[index] if model and 0 <= index < len(model.structures) else None

    def refresh(self) -> None:
        loaded, model = self.workspace.loaded, self.workspace.model
        if loaded is not self._pairs_of or not (self._angular or self._pairing.is_busy):
            self._pairs_of, self._angular = loaded, None
            self.view.show_surface(None)
            self._pair()
        names = [
            f"{n}: {part.family}" for n, part in enumerate(model.structures if model else (), 1)
        ]
        if names != [self.structure.itemText(index) for index in range(self.structure.count())]:
            self.structure.clear()
            self.structure.addItems(names)
        part = self.part
        edits = {key: getattr(self, key) for key in ("range", "minor", "azimuth", "sill")}
        for widget in (*edits.values(), self.nugget, self.structure, self.fit, self.circle):
            widget.setEnabled(part is not None)
        for key, edit in edits.items():
            edit.set_number(getattr(part, key, None))
        self.nugget.set_number(model.nugget if model else None)
        self._draw()
        self.score_box.follow(loaded, model)
        has_depth = bool(self.workspace.choice.depth_field)
        for view in (self.view, self.plot):
            view.setVisible(not has_depth)
        if model is not None and part is None:
            self.remark(tr("The model has no spatial structure. Add one in the Variogram dialog."))
        elif part is not None and math.isinf(part.range):
            self.remark(tr("This structure is zonal: its range is endless, so it has no ellipse."))
        elif has_depth:
            self.remark(
                tr(
                    "The surface and the directional plots would mix depths, so they are not "
                    "shown. Type or fit the horizontal ellipse, and judge it by the scores."
                )
            )
        elif part is not None:
            self.remark(
                tr(
                    "Lay the ellipse along the dark trough, where samples are most alike. Drag its "
                    "handles, or use the arrow keys (with Shift for the minor range)."
                )
            )

    def start_afresh(self) -> None:
        self.max_distance.set_number(None)

    def put_away(self) -> None:
        self._shapes.clear()

    def _pair(self) -> None:
        if self.workspace.loaded is None or self.workspace.loaded.site.vertical:
            self._pairing.cancel()
            return
        loaded, reach = self.workspace.loaded, self.max_distance.number

        def pair() -> tuple[VariogramSurface, AngularLags]:
            return variogram_surface(loaded.scores, None, reach), AngularLags.of(
                loaded.scores, reach
            )

        def take(found: tuple[VariogramSurface, AngularLags]) -> None:
            self.view.show_surface(found[0], loaded.site.unit)
            self._angular = found[1]
            self._draw()

        self._pairing.start(tr("Pairing the samples"), pair, take)

    def _draw(self) -> None:
        loaded, model, part = self.workspace.loaded, self.workspace.model, self.part
        ellipse: Ellipse | None = part.ellipse if part and math.isfinite(part.range) else None
        self.view.show_ellipse(ellipse)
        if loaded and ellipse and self.on_map.isChecked():
            outline = range_outline(ellipse) + loaded.site.map_points.mean(axis=0)
            self._shapes.show([Shape(outline, COLOURS[1])], loaded.site.crs)
        else:
            self._shapes.clear()
        if loaded is None or self._angular is None:
            self.plot.show_series([])
            return
        series, first = [], part.azimuth if part else 0.0
        for azimuth, colour in zip((first % 180, (first + 90) % 180), COLOURS):
            lags = self._angular.towards(Direction(azimuth, _TOLERANCE))
            label = f"{number_text(azimuth, 3)}° ± {number_text(_TOLERANCE)}°"
            series += lag_series(lags, colour, label, with_counts=False)
            if model is not None:
                series.append(
                    model_series(model, lags.lags.max_distance, colour, "", azimuth, _TOLERANCE)
                )
        self.plot.show_series(
            series,
            tr("Distance ({})").format(loaded.site.unit),
            loaded.measure.squared.heading(tr("Semivariance of {}").format(loaded.measure.name)),
        )

    def _take_entries(self) -> None:
        along, across, azimuth = self.range.number, self.minor.number, self.azimuth.number
        has_problem = any(edit.problem for edit in (self.range, self.minor, self.azimuth))
        with self.explaining():
            if along is not None and azimuth is not None and not has_problem:
                # Swapping the axes here would rewrite a number while it is being typed.
                if across is not None and across > along:
                    raise InputError(tr("The minor range must not be longer than the range."))
                self._set_ellipse(along, across, azimuth)

    def _take_heights(self) -> None:
        sill, nugget, model = self.sill.number, self.nugget.number, self.workspace.model
        with self.explaining():
            is_mistyped = self.sill.problem or self.nugget.problem
            if model and sill is not None and nugget is not None and not is_mistyped:
                parts, index = list(model.structures), self.structure.currentIndex()
                parts[index] = replace(parts[index], sill=sill)
                self.workspace.set_model(replace(model, structures=tuple(parts), nugget=nugget))

    def _set_ellipse(self, along: float, across: float | None, azimuth: float) -> None:
        model, index = self.workspace.model, self.structure.currentIndex()
        if model is not None:
            self.workspace.set_model(with_ellipse(model, index, along, across, azimuth))

    def _make_circle(self) -> None:
        model = self.workspace.ready()[1]
        self.workspace.set_model(made_isotropic(model, self.structure.currentIndex()))

    def _fit(self) -> None:
        model, part = self.workspace.ready()[1], self.part
        if part is not None and part.minor is None:
            index = self.structure.currentIndex()
            model = with_ellipse(model, index, part.range, 0.7 * part.range, part.azimuth)
        self.workspace.fit(
            partial(
                fit_variogram,
                template=Template(model),
                fit="wls",
                max_distance=self.max_distance.number,
            )
        )
