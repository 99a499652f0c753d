"""What every algorithm shares: how it describes itself to QGIS."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar, Generic

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
)
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QIcon

from .dependencies import FOR_MAPS, advice_on_missing
from .form import as_help, in_order, refusal_if_untouched
from .quiet import opening_quietly
from .settings import FINDING, Found, Group, Kind, Result

if TYPE_CHECKING:
    from .given import Given
    from .record import Record

PLUGIN_FOLDER = Path(__file__).parents[2]


def plugin_icon() -> QIcon:
    return QIcon(str(PLUGIN_FOLDER / "icon.svg"))


class Algorithm(QgsProcessingAlgorithm, Generic[Kind]):
    ID: ClassVar[str]
    TITLE: ClassVar[str]
    GROUP: ClassVar[str]
    TAGS: ClassVar[str] = ""
    #: Paragraphs of plain text, with a blank line between them. The first is the summary.
    HELP: ClassVar[str]
    #: By name, for shared parameters that mean something else here.
    LABELS: ClassVar[Mapping[str, str]] = {}

    SETTINGS: type[Kind]
    #: A class whose attributes are the numbers and texts that a run gives back.
    RESULTS: ClassVar[type] = object

    _given: Given | None = None

    def declared(self) -> Group[Kind]:
        return Group(self.SETTINGS)

    def results(self) -> list[Result]:
        own = [each for each in vars(self.RESULTS).values() if isinstance(each, Result)]
        return [*own, FINDING]

    def execute(self, settings: Kind, record: Record) -> Found | None:
        """Import the run here, and call it. It returns its results, with `FINDING` among them."""
        raise NotImplementedError

    def name(self) -> str:
        return self.ID

    def displayName(self) -> str:
        return self.TITLE

    def group(self) -> str:
        return self.GROUP

    def groupId(self) -> str:
        return self.GROUP.lower().replace(" ", "")

    def tags(self) -> list[str]:
        return ["geostatistics", *filter(None, self.TAGS.split(", "))]

    def icon(self) -> QIcon:
        return plugin_icon()

    def shortHelpString(self) -> str:
        return as_help("\n\n".join(self.help_paragraphs()))

    def help_paragraphs(self) -> list[str]:
        return [" ".join(paragraph.split()) for paragraph in self.HELP.strip().split("\n\n")]

    def helpUrl(self) -> str:
        page = PLUGIN_FOLDER / "docs" / "help" / f"{self.ID}.html"
        return QUrl.fromLocalFile(str(page)).toString()

    def createInstance(self) -> Algorithm[Kind]:
        return type(self)()

    def initAlgorithm(self, configuration: dict[str, object] | None = None) -> None:
        for definition in in_order(self.declared().definitions()):
            definition.setDescription(self.LABELS.get(definition.name(), definition.description()))
            definition.setHelp(as_help(definition.help()))
            self.addParameter(definition)
        for result in self.results():
            self.addOutput(result.definition())

    def checkParameterValues(
        self, parameters: dict[str, object], context: QgsProcessingContext
    ) -> tuple[bool, str]:
        for each in self.parameterDefinitions():
            if refusal := refusal_if_untouched(each, parameters.get(each.name())):
                return False, refusal
        with opening_quietly():
            accepted, message = super().checkParameterValues(parameters, context)
        return accepted, message

    def prepareAlgorithm(
        self,
        parameters: dict[str, object],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> bool:
        """QGIS calls it in the layers' thread. Whatever is wrong is refused by the run."""
        if not advice_on_missing(FOR_MAPS):
            from .running import prepare

            self._given = prepare(self, parameters, context)
        return True

    def processAlgorithm(
        self,
        parameters: dict[str, object],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback,
    ) -> dict[str, object]:
        if advice := advice_on_missing(FOR_MAPS):
            raise QgsProcessingException(advice)
        from .running import prepare, process

        # A script may call this alone.
        given, self._given = self._given or prepare(self, parameters, context), None
        return process(self, given, self.declared(), self.execute, parameters, context, feedback)
