"""Draw M-Scale's plates, and see what their rings hold."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Callable

import numpy as np
from qgis.core import QgsApplication, QgsPointXY
from qgis.gui import QgisInterface
from qgis.PyQt.QtWidgets import QCheckBox, QDialog, QHBoxLayout, QLabel, QTabBar, QVBoxLayout

from ...algorithms.framework.parameters import PLATE_FILES
from ...algorithms.io.samples.site import Site
from ...algorithms.io.saved.plate_file import read_plates, write_plates
from ...core import Ellipse, InputError, MScale, Plates, PlateTuning, Predictor, tune_plates
from ...core.multiscale import editing
from ...core.multiscale.inspection import RingsAtPlace, plates_of, ring_occupancy, rings_at
from ...core.multiscale.sectors import sector_edges
from ..canvas_shapes import CanvasShapes, Shape
from ..dialog import Dialog
from ..number_edit import NumberEdit
from ..rows import labelled
from ..state.parameters import VARIANT, of_plates
from ..text import tr
from ..workspace import Loaded, Workspace
from .place_picker import PlacePicker
from .plate_table import PlateTable, plate_colour
from .preview import SECTOR_COLOUR, PlatePreview
from .wording import advice, estimate_text, ring_rows

_PAUSE_BEFORE_FILLING_MS = 250


@dataclass(frozen=True, eq=False)
class _Fitted:
    predictor: Predictor
    occupancy: np.ndarray


def _flat_only() -> str:
    return tr(
        "Plates are drawn in two dimensions. Clear the depth field to edit them. With depths, "
        "M-Scale gives its plates the shape of the model from the Variogram dialog."
    )


class PlatesDialog(Dialog):
    def __init__(self, iface: QgisInterface, workspace: Workspace) -> None:
        super().__init__(iface, workspace, "plates", tr("Rings and Plates"))
        #: Those shown: the workspace's, or else suggested ones, which follow the model.
        self.plates: Plates | None = None
        self.rings: RingsAtPlace | None = None
        self._plates_of: Loaded | None = None
        self._fitted: _Fitted | None = None
        self._place: np.ndarray | None = None
        self._site_of_place: Site | None = None
        self._fitting = self.new_background(_PAUSE_BEFORE_FILLING_MS)
        self._looking, self._tuning = self.new_background(), self.new_background()
        self._shapes = CanvasShapes(iface.mapCanvas())

        self.table, self.preview = PlateTable(), PlatePreview()
        self.add = self.new_button(
            tr("&Add"), lambda: self._change(editing.with_plate_after, self._row)
        )
        self.remove = self.new_button(
            tr("&Remove"), lambda: self._change(editing.without_plate, self._row)
        )
        self.add.setIcon(QgsApplication.getThemeIcon("/symbologyAdd.svg"))
        self.remove.setIcon(QgsApplication.getThemeIcon("/symbologyRemove.svg"))
        self.suggest = self.new_button(tr("Su&ggest"), self._suggest)
        self.tune = self.new_button(tr("T&une"), self._tune)
        self.tune.setToolTip(tr("Try other sizes, shapes and shifts by cross-validation."))
        self.circles = self.new_button(tr("Circl&es"), lambda: self._reshape(Ellipse(1)))
        self.ellipses = self.new_button(tr("The model's elli&pse"), self._take_models_shape)
        self.shift = NumberEdit(tr("Shift"), minimum=-99, step=5, below=100)
        self.towards = NumberEdit(tr("Direction of the shift"), step=5)
        self.shift.set_number(0)
        self.towards.set_number(0)
        self.open_ended = QCheckBox(tr("Samples &beyond the largest plate count in its ring"))
        self.columns = QTabBar(expanding=False, drawBase=False)
        self.columns.addTab(tr("Sizes and shifts"))
        self.columns.addTab(tr("What the rings hold"))
        self.columns.currentChanged.connect(lambda index: self.table.show_columns(index == 1))
        self.places, self.result = PlacePicker(iface.mapCanvas()), QLabel(wordWrap=True)
        self.result.setMinimumHeight(2 * self.fontMetrics().lineSpacing() + 2)
        buttons, drawing = QVBoxLayout(), QHBoxLayout()
        proposals = QHBoxLayout()
        for button in (self.suggest, self.tune):
            proposals.addWidget(button)
        for button in (self.add, self.remove, self.circles, self.ellipses):
            buttons.addWidget(button)
        buttons.insertLayout(2, proposals)
        drawing.addWidget(self.preview, 1)
        drawing.addLayout(buttons)
        self.body.addWidget(self.columns)
        self.body.addWidget(self.table, 1)
        self.body.addLayout(drawing)
        self.body.addLayout(
            labelled(
                (tr("S&hift (% of radius)"), self.shift), (tr("towards a&zimuth"), self.towards)
            )
        )
        for widget in (self.open_ended, self.places, self.result):
            self.body.addWidget(widget)

        self.add_button(tr("L&oad…"), self._load)
        self.add_button(tr("&Save…"), self._save)
        self.add_way_on(tr("Map with &M-Scale…"), lambda: self._open_with_plates("mscale"))
        self.add_way_on(
            tr("Assess a site…"), lambda: self._open_with_plates("assess", METHOD="mscale")
        )
        self.table.edited.connect(self._take_table)
        self.open_ended.clicked.connect(self._take_table)
        self.table.currentCellChanged.connect(self._draw)
        self.places.picked.connect(self._take_place)
        for edit in (self.shift, self.towards):
            edit.edited.connect(self._take_shift)

    def refresh(self) -> None:
        loaded = self._flat
        if self.workspace.choice.depth_field:
            self.remark(_flat_only())
        if loaded is None or loaded.site is not self._site_of_place:
            self._place = None
        if loaded is None:
            self.places.put_away()
        if self.workspace.plates or loaded is None or loaded is not self._plates_of:
            self._show_plates(self.workspace.plates)
        self._plates_of = loaded
        for widget in (
            self.table,
            self.add,
            self.remove,
            self.circles,
            self.ellipses,
            self.suggest,
            self.tune,
            self.places,
            self.shift,
            self.towards,
            self.open_ended,
        ):
            widget.setEnabled(loaded is not None and self.workspace.model is not None)
        self._fit()

    def start_afresh(self) -> None:
        for edit in (self.shift, self.towards):
            edit.set_number(0)

    def put_away(self) -> None:
        self._shapes.clear()
        self.places.put_away()

    def _open_with_plates(self, name: str, **settings: object) -> QDialog:
        unit = self._unit
        return self.open_algorithm(name, **settings, **of_plates(self._checked_plates(), unit))

    @property
    def _row(self) -> int:
        """The chosen plate; at first the last but two, whose view shows most."""
        row = self.table.currentRow()
        return row if row >= 0 else max(self.table.rowCount() - 3, 0)

    @property
    def _flat(self) -> Loaded | None:
        """The samples, unless they have depths."""
        return None if self.workspace.choice.depth_field else self.workspace.loaded

    @property
    def _unit(self) -> str:
        if self.workspace.choice.depth_field:
            raise InputError(_flat_only())
        return self.workspace.ready()[0].origin.distance_unit

    def _checked_plates(self) -> Plates:
        return Plates(self.table.plates(), open_ended=self.open_ended.isChecked())

    def _take_table(self) -> None:
        with self.explaining():
            row, typed = self.table.currentRow(), self.table.plates()
            self._use(self._checked_plates())
            if self.plates and row >= 0 and typed[row] in self.plates.members:
                moved_to = self.plates.members.index(typed[row])
                self.table.setCurrentCell(moved_to, self.table.currentColumn())

    def _take_shift(self) -> None:
        with self.explaining():
            if not (self.shift.problem or self.towards.problem):
                self._change(
                    editing.shifted, (self.shift.number or 0) / 100, self.towards.number or 0
                )

    def _take_models_shape(self) -> None:
        self._reshape(self.workspace.ready()[1].ellipse)

    def _reshape(self, shape: Ellipse) -> None:
        self._change(editing.shaped_like, shape)
        self.shift.set_number(0)

    def _change(self, edit: Callable[..., Plates], *settings: float | Ellipse) -> None:
        """Start from the table if it is valid, and otherwise from the last plates that were."""
        try:
            plates = self._checked_plates()
        except InputError:
            if self.plates is None:
                raise
            plates = self.plates
        self._use(edit(plates, *settings))

    def _suggest(self) -> None:
        self.shift.set_number(0)
        self.workspace.set_plates(None)
        self._fit()

    def _tune(self) -> None:
        loaded, model = self.workspace.ready()

        def take(tuning: PlateTuning) -> None:
            self.shift.set_number(0)
            self.workspace.set_plates(tuning.tuned if tuning.is_better else None)
            self._fit(str(tuning))

        tune = partial(tune_plates, MScale(model, variant=VARIANT), loaded.scores)
        self._tuning.start(tr("Tuning the plates"), tune, take)

    def _use(self, plates: Plates) -> None:
        self._show_plates(plates)
        self.workspace.set_plates(plates)

    def _show_plates(self, plates: Plates | None) -> None:
        self.plates = plates
        self.table.show_plates(plates.members if plates else ())
        self.open_ended.setChecked(bool(plates and plates.open_ended))

    def _fit(self, *remarks: str) -> None:
        loaded, model = self._flat, self.workspace.model
        self._fitted = None
        self._fitting.cancel()
        self._tuning.cancel()
        self._look()
        if loaded is None or model is None:
            return
        plates = self.workspace.plates

        def fit() -> _Fitted:
            predictor = MScale(model, plates=plates, variant=VARIANT).fit(loaded.scores)
            return _Fitted(predictor, ring_occupancy(predictor))

        def take(fitted: _Fitted) -> None:
            self._fitted = fitted
            if plates is None:
                self._show_plates(plates_of(fitted.predictor))
            self.remark(*remarks, advice(fitted.occupancy))
            self._look()

        self._fitting.start(tr("Counting the samples in each ring"), fit, take)

    def _take_place(self, point: QgsPointXY) -> None:
        with self.explaining():
            self._site_of_place = self.workspace.ready()[0].site
            self._place = self.places.in_crs(point, self._site_of_place.crs)
            self.columns.setCurrentIndex(1)
            self._look()

    def _look(self) -> None:
        fitted, place = self._fitted, self._place
        self._looking.cancel()
        self._show_rings(None)
        if fitted is not None and place is not None:
            self._looking.start(
                tr("Counting the samples in each ring"),
                lambda: rings_at(fitted.predictor, place),
                self._show_rings,
            )

    def _show_rings(self, rings: RingsAtPlace | None) -> None:
        self.rings = rings
        occupancy = self._fitted.occupancy if self._fitted else np.empty(0)
        self.table.show_figures(ring_rows(occupancy, rings), rings.base if rings else -1)
        self.result.setText(estimate_text(rings, self.workspace.choice.transform != "none"))
        self._draw()

    def _draw(self, *_: object) -> None:
        loaded, place, preview = self._flat, self._place, self.preview
        members = self.rings.members if self.rings else []
        preview.plates = self.plates.members if self.plates and loaded else ()
        preview.edges = sector_edges(self.plates) if self.plates and loaded else np.empty((0, 2))
        preview.members = [points - place for points in members]
        preview.focus, preview.unit = self._row, loaded.site.unit if loaded else ""
        preview.update()
        if loaded is None or place is None:
            self._shapes.clear()
            return
        shapes = [
            Shape(plate.outline() + place, plate_colour(n))
            for n, plate in enumerate(preview.plates)
        ]
        shapes += [Shape(np.array([place, place + end]), SECTOR_COLOUR) for end in preview.edges]
        shapes += [
            Shape(points, plate_colour(n), as_marks=True)
            for n, points in enumerate(members)
            if len(points)
        ]
        self._shapes.show(shapes, loaded.site.crs)

    def _load(self) -> None:
        unit = self._unit
        path = self.ask_for_file(tr("Load plates"), PLATE_FILES)
        if path:
            self._use(read_plates(path, unit))
            self.shift.set_number(0)

    def _save(self) -> None:
        self._require_valid_entries()
        unit, plates = self._unit, self._checked_plates()
        path = self.ask_for_file(tr("Save the plates"), PLATE_FILES, "plates.json")
        if path:
            write_plates(path, plates, unit)
            self.say_saved(path)
