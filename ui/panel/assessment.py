"""Runs `assess` for the workspace, and knows whether its files still answer the question."""

from __future__ import annotations

import hashlib
import json
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Callable

from qgis.core import QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...algorithms.framework.dependencies import FOR_REPORTS, advice_on_absent
from ...core.summary.fingerprint import fingerprint
from ..workspace import Workspace
from .folders import ResultsFolder, own_folder, safe_name
from .layers import ResultLayers, file_of, to_load
from .replacing import Replacement, named_like
from .runner import Outcome, Runner

LAYERS = {
    "SAMPLES": "samples.gpkg",
    "CONTOURS": "contours.gpkg",
    "PATCHES": "patches.gpkg",
    "ZONES": "zone.gpkg",
    "PROBABILITY": "probability.tif",
    "ESTIMATE": "estimate.tif",
}
DOCUMENTS = {"REPORT": "report.html", "PDF": "report.pdf"}
#: The layers that depend on the zone's probability.
OF_THE_ZONE = ("PATCHES", "ZONES")
_VERSION = 1


@dataclass(frozen=True)
class Result:
    """What the project keeps of a run. It holds no path, so the project's folder may move."""

    finding: str
    warnings: list[str]
    likelihood: float
    paper: str
    #: A hash of the samples and settings, and one of the probability raster, which records them.
    question: str
    stamp: str
    version: int = _VERSION


class Assessment(QObject):
    changed = pyqtSignal()

    def __init__(self, parent: QObject, workspace: Workspace, folder: ResultsFolder) -> None:
        super().__init__(parent)
        self._workspace, self._folder, self.runner = workspace, folder, Runner(self)
        self.layers = ResultLayers("")
        #: None unless the files are there, and are those that it speaks of.
        self.result: Result | None = None
        self.question = ""
        self._mask: QgsVectorLayer | None = None
        for name in ("choice", "samples", "model", "decision"):
            getattr(workspace, f"{name}_changed").connect(self.review)
        QgsProject.instance().layersRemoved.connect(self.review)
        self.review()

    @property
    def is_current(self) -> bool:
        return self.result is not None and self.result.question == self.question

    @property
    def is_lost(self) -> bool:
        return self.result is None and bool(self._workspace.notes.get("result"))

    @property
    def folder(self) -> Path:
        """Of `result`."""
        return file_of(self.layers.find("PROBABILITY")).parent

    def document(self, name: str) -> Path:
        return named_like(file_of(self.layers.find("PROBABILITY")), DOCUMENTS[name])

    def review(self, *_: object) -> None:
        choice = self._workspace.choice
        if self.layers.owner != [choice.layer_id, choice.field]:
            self.runner.cancel()
            self.layers = ResultLayers(choice.layer_id, choice.field)
        self._watch_mask()
        self.result, self.question = self._saved_result(), self._question()
        self.changed.emit()

    def run(self, likelihood: float, paper: str, then: Callable[[], object]) -> None:
        def start(root: Path) -> None:
            question, folder = self.question, self._folder_in(root)
            if not question:
                return
            new = Replacement(folder, {**LAYERS, **DOCUMENTS}, self.layers)
            outputs: dict[str, object] = {name: to_load(new.files[name]) for name in LAYERS}
            if not advice_on_absent(FOR_REPORTS):
                outputs.update({name: str(new.files[name]) for name in DOCUMENTS})

            def done(outcome: Outcome) -> None:
                stamp = _stamp(Path(outcome.results["PROBABILITY"]))
                finding = outcome.results["FINDING"]
                self._take(
                    outcome, Result(finding, outcome.warnings, likelihood, paper, question, stamp)
                )
                new.remove_earlier()
                then()

            own = {"UNIT": self._workspace.decision.unit, "LIKELIHOOD": likelihood, "PAPER": paper}
            self.runner.run("mscale:assess", {**self._settings(), **own, **outputs}, done)

        self._folder.then(start)

    def plan_samples(self, count: int, then: Callable[[Outcome], object]) -> None:
        def start(root: Path) -> None:
            new = Replacement(self._folder_in(root), {"NEXT": "next_samples.gpkg"}, self.layers)

            def done(outcome: Outcome) -> None:
                self.layers.take("NEXT", outcome, "OUTPUT")
                new.remove_earlier()
                then(outcome)

            own = {"COUNT": count, "GOAL": "threshold", "OUTPUT": to_load(new.files["NEXT"])}
            self.runner.run("mscale:nextsamples", {**self._settings(), **own}, done)

        self._folder.then(start)

    def _folder_in(self, root: Path) -> Path:
        layer, field = self._workspace.layer, self._workspace.choice.field
        return own_folder(root / safe_name(layer.name()), field, self.layers.owner)

    def _settings(self) -> dict[str, object]:
        workspace = self._workspace
        return {
            **workspace.sample_parameters(),
            **workspace.model_parameters(),
            "THRESHOLD": workspace.decision.threshold,
            "MASK": None if self._mask is None else self._mask.id(),
        }

    def _take(self, outcome: Outcome, result: Result) -> None:
        workspace, before = self._workspace, self._workspace.notes.get("result") or {}
        is_new = before.get("question") != result.question
        for name in LAYERS:
            self.layers.take(name, outcome, name, restyle=is_new or name in OF_THE_ZONE)
        workspace.remember("result", asdict(result))
        if is_new:
            self.layers.remove("NEXT")
            self.layers.bring_forward()
        workspace.decide(replace(workspace.decision, likelihood=result.likelihood))
        self.review()

    def _saved_result(self) -> Result | None:
        saved, raster = self._workspace.notes.get("result"), self.layers.find("PROBABILITY")
        if not isinstance(saved, dict) or saved.get("version") != _VERSION or raster is None:
            return None
        try:
            # A later run may have replaced the files, and the project not been saved after it.
            return Result(**saved) if saved["stamp"] == _stamp(file_of(raster)) else None
        except (OSError, TypeError, KeyError):
            return None

    def _question(self) -> str:
        """Empty while there is nothing to assess."""
        workspace, decision = self._workspace, self._workspace.decision
        if workspace.loaded is None or decision.threshold is None:
            return ""
        site, mask = workspace.loaded.site, self._mask
        facts = [fingerprint(site.samples), site.layer_crs.authid(), site.value_unit]
        facts += [repr(float(decision.threshold)), decision.unit]
        model = {**workspace.model_parameters(), "PLATES_FILE": None}
        # The plates' file lies in the user's profile, so its path differs between computers.
        plates = workspace.plates and (workspace.plates.members, workspace.plates.open_ended)
        facts += [json.dumps(model, sort_keys=True), repr(plates)]
        digest = hashlib.sha256(json.dumps(facts).encode())
        if mask is not None:
            digest.update(mask.crs().authid().encode())
            for feature in mask.getFeatures():
                digest.update(bytes(feature.geometry().asWkb()))
        return digest.hexdigest()[:16]

    def _watch_mask(self) -> None:
        mask = QgsProject.instance().mapLayer(self._workspace.decision.mask_id)
        if mask is not None and mask is not self._mask:
            for name in ("dataChanged", "layerModified", "subsetStringChanged", "crsChanged"):
                getattr(mask, name).connect(self.review)
        self._mask = mask


def _stamp(file: Path) -> str:
    return hashlib.sha256(file.read_bytes()).hexdigest()[:16]
