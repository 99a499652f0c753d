"""Step 3: the finding, the zone's probability, and what is handed over."""

from __future__ import annotations

from functools import partial
from typing import Callable

from qgis.core import QgsProject
from qgis.gui import QgisInterface
from qgis.PyQt.QtCore import QLocale, QTimer, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QComboBox, QSpinBox

from ...algorithms.framework.dependencies import FOR_REPORTS, advice_on_absent
from ...core import MScaleError
from ..print_layout import add_layout
from ..text import tr
from ..workspace import Workspace
from .assessment import LAYERS, OF_THE_ZONE, Assessment, Result
from .folders import ResultsFolder
from .live_zone import LiveZone
from .runner import Outcome
from .widgets import (
    ERROR,
    WARNING,
    Action,
    Notice,
    Step,
    Text,
    Warnings,
    boxed,
    button,
    column,
    row,
)

_REST_MS = 900
_LETTER_COUNTRIES = ("US", "CA", "MX", "PH", "CL", "CO", "VE", "CR", "GT", "PA", "PR", "DO", "SV")


def usual_paper(locale: QLocale) -> str:
    return "letter" if locale.name().rpartition("_")[2] in _LETTER_COUNTRIES else "a4"


class ResultStep(Step):
    """While the slider or the paper is ahead of the files, nothing that they hold is shown."""

    def __init__(self, iface: QgisInterface, workspace: Workspace, folder: ResultsFolder) -> None:
        super().__init__()
        self._iface, self._workspace = iface, workspace
        self.assessment = Assessment(self, workspace, folder)
        self.runner = self.assessment.runner
        self.zone = LiveZone(iface.mapCanvas())
        self.slider = self.zone.slider
        self._shown: Result | None = None
        #: What was asked for, and waits for the files to catch up.
        self._afterwards: Callable[[], object] | None = None
        self._rest = QTimer(self, singleShot=True, interval=_REST_MS, timeout=self._catch_up)

        self.state, self.problem, self.hint = Notice(WARNING), Notice(ERROR), Text()
        self.headline, self.details, self.warnings = Text(bold=True), Text(), Warnings()
        self.waiting, self.planned, self.place = Text(), Text(), Text()
        self.paper = QComboBox(accessibleName=tr("Paper"), toolTip=tr("The PDF's paper"))
        self.paper.addItem("A4", "a4")
        self.paper.addItem("Letter", "letter")
        self.paper.setCurrentIndex(self.paper.findData(usual_paper(QLocale.system())))
        self.count = QSpinBox(minimum=1, maximum=1000, value=10, accessibleName=tr("How many"))
        self.report = button(tr("Web Report"), partial(self.open_document, "REPORT"))
        self.print_layout = button(tr("Print Layout"), lambda: self._up_to_date(self._lay_out))
        self.plan = button(tr("Plan the Next Samples"), lambda: self._up_to_date(self._plan))
        actions = (row(self.report, self.print_layout, self.paper), row(self.plan, self.count))
        actions[1].setStretch(0, 1)
        self._controls = boxed(column(self.zone, *actions, self.planned))
        found = (
            self.headline,
            self._controls,
            self.waiting,
            self.warnings,
            self.details,
            self.place,
        )
        layout = column(self.problem, self.state, self.hint, *found)
        layout.addStretch()
        self.setLayout(layout)

        self.slider.valueChanged.connect(self._follow_controls)
        self.slider.sliderReleased.connect(self._follow_controls)
        self.paper.activated.connect(self._follow_controls)
        self.assessment.changed.connect(self._show)
        self.runner.busy.connect(self.assessment.review)
        self.runner.failed.connect(self._show_failure)
        workspace.reading.changed.connect(self._show_state)
        self._show()

    @property
    def is_busy(self) -> bool:
        return self.runner.is_busy or self._rest.isActive()

    def primary(self) -> Action:
        if self.assessment.is_current:
            return Action(tr("Open the PDF"), partial(self.open_document, "PDF"))
        can_run = self.assessment.question and not self.runner.is_busy
        text = tr("Assess the Site") if self._shown is None else tr("Assess Again")
        return Action(text, self.assess if can_run else None)

    def assess(self) -> None:
        self._rest.stop()
        self.problem.say("")
        self.assessment.run(*self._wanted, self._catch_up)

    def open_document(self, name: str) -> None:
        def show() -> None:
            path = self.assessment.document(name)
            if not path.exists():
                self.problem.say(tr("{} could not be drawn. See the warnings.").format(path.name))
            elif not QDesktopServices.openUrl(QUrl.fromLocalFile(str(path))):
                self.problem.say(tr("No program here opens {}.").format(path))

        if advice := advice_on_absent(FOR_REPORTS):
            self.problem.say(advice)
        elif self.assessment.document(name).exists():
            self._up_to_date(show)
        else:
            self._afterwards = show
            self.assess()

    def stop(self) -> None:
        self._give_up()
        self.runner.stop()

    def shut_down(self) -> None:
        self._give_up()
        self.runner.cancel()
        self._return_to_files()

    @property
    def _wanted(self) -> tuple[float, str]:
        return self.zone.likelihood, self.paper.currentData()

    @property
    def _is_ahead(self) -> bool:
        result = self._shown
        return result is not None and self._wanted != (result.likelihood, result.paper)

    def _up_to_date(self, then: Callable[[], object]) -> None:
        self.problem.say("")
        self._afterwards = then
        self._catch_up()

    def _catch_up(self) -> None:
        # A run that is under way is left to end, as it may have replaced the files already.
        if self.runner.is_busy or self.slider.isSliderDown():
            self._rest.start()
        elif self._is_ahead and self.assessment.is_current:
            self.assess()
        else:
            then, self._afterwards = self._afterwards, None
            if then is not None and self.assessment.is_current:
                then()

    def _give_up(self) -> None:
        self._rest.stop()
        self._afterwards = None

    def _follow_controls(self, *_: object) -> None:
        self._rest.start()
        self._show_zone()

    def _show_failure(self, problem: str) -> None:
        self._give_up()
        self.problem.say("\n\n".join([problem, *self.runner.warnings]))

    def _return_to_files(self) -> None:
        result = self._shown
        likelihood = result.likelihood if result else self._workspace.decision.likelihood
        self.zone.move_quietly(likelihood)
        if result is not None:
            self.paper.setCurrentIndex(self.paper.findData(result.paper))
        self._show_zone()

    def _show(self) -> None:
        assessment, before = self.assessment, self._shown
        result = self._shown = assessment.result
        if result != before:
            self.warnings.say(result.warnings if result else [])
            if not (result and before and result.question == before.question):
                self.planned.say("")
                self.problem.say("")
                self._return_to_files()
            self._read_zone()
        # After a failure or Cancel, the files are as they were.
        if not (assessment.is_current and self.is_busy):
            self._return_to_files()
        headline, _, rest = (result.finding if result else "").partition("\n\n")
        self.headline.say(headline)
        self.details.setText(rest)
        self.place.say(tr("The files are in {}.").format(assessment.folder) if result else "")
        self._controls.setVisible(result is not None)
        for part in (self.headline, self._controls, self.details, self.warnings):
            part.setEnabled(assessment.is_current)
        self._show_state()
        self._show_zone()
        self.changed.emit()

    def _show_state(self) -> None:
        assessment, state, hint = self.assessment, "", ""
        if self.runner.is_busy and not assessment.is_current:
            hint = tr("Assessing the site. You can go on using QGIS.")
        elif self._workspace.loaded is None and self._workspace.is_busy:
            hint = tr("Reading the samples…")
        elif self._shown and not assessment.is_current:
            state = tr("Out of date: the samples or settings have changed since these results.")
        elif assessment.is_lost:
            state = tr("The earlier results were removed or replaced. Assess the site again.")
        elif self._shown is None:
            hint = tr("This maps the analyte, draws the zone, and writes the report and the PDF.")
        if not (assessment.question or self._workspace.is_busy):
            hint = tr("Give the samples and the action level in step 1 first.")
        self.state.say(state)
        self.hint.say(hint)

    def _read_zone(self) -> None:
        try:
            self.zone.read(self.assessment.layers.find("PROBABILITY") if self._shown else None)
        except MScaleError as error:
            self.problem.say(str(error))

    def _show_zone(self) -> None:
        likelihood, result = self._wanted[0], self._shown
        is_moved = result is not None and likelihood != result.likelihood
        waiting = tr("The layers and reports are being brought up to date.")
        self.waiting.say(waiting if self._is_ahead else "")
        self.details.setVisible(result is not None and not is_moved)
        self.warnings.setVisible(bool(self.warnings.notices) and not is_moved)
        self.assessment.layers.set_aside(OF_THE_ZONE, is_moved)
        self.zone.refresh(on_map=is_moved)

    def _plan(self) -> None:
        def show(outcome: Outcome) -> None:
            self.planned.say("\n".join([outcome.results["FINDING"], *outcome.warnings]))

        self.assessment.plan_samples(self.count.value(), show)

    def _lay_out(self) -> None:
        results = {name: self.assessment.layers.find(name) for name in LAYERS}
        finding = self._shown.finding if self._shown else ""
        try:
            layout = add_layout(QgsProject.instance(), {**results, "FINDING": finding})
        except MScaleError as error:
            self.problem.say(str(error))
        else:
            self._iface.openLayoutDesigner(layout)
