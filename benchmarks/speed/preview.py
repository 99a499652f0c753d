"""The time from an edit of the model to the redrawn preview, on 500 synthetic samples."""

from __future__ import annotations

import statistics
import time
from types import SimpleNamespace
from typing import Any, Callable

import numpy as np
from in_qgis import run_in_qgis

SAMPLES, EDITS = 500, 7
MODEL = "nugget(0.1) + spherical(sill=0.9, range={})"
#: The transform, the share of non-detects, and whether plates are set.
CASES = {
    "Kriging": ("none", 0.0, False),
    "Kriging, log": ("log", 0.0, False),
    "Kriging, log, 30 % non-detects": ("log", 0.3, False),
    "M-Scale, log": ("log", 0.0, True),
    "M-Scale, log, 30 % non-detects": ("log", 0.3, True),
}


def wait_until(is_done: Callable[[], object]) -> None:
    from qgis.PyQt.QtCore import QEventLoop, QTimer

    while not is_done():
        loop = QEventLoop()
        QTimer.singleShot(5, loop.quit)
        loop.exec()


def main(_: Any) -> None:
    from qgis.core import QgsProject
    from qgis.gui import QgsMapCanvas
    from qgis.PyQt import sip

    from mscale.core import Plates, Variogram
    from mscale.ui.panel.model_step.step import ModelStep
    from mscale.ui.workspace import Choice, Workspace
    from testkit.data import gaussian_fields
    from testkit.processing import point_layer

    rng = np.random.default_rng(0)
    points = 1000 * rng.random((SAMPLES, 2))
    scores = gaussian_fields(Variogram.parse(MODEL.format(300)), points, 1, rng)[:, 0]
    canvas, workspace = QgsMapCanvas(), Workspace()
    canvas.resize(700, 600)
    canvas.show()
    step = ModelStep(SimpleNamespace(mapCanvas=lambda: canvas), workspace)
    step.show()
    drawn: list[str] = []
    canvas.mapCanvasRefreshed.connect(lambda: drawn.append(shown()))

    def shown() -> str:
        layer = step.preview.on_canvas.layer
        return layer.source() if layer else ""

    def timed(edit: Callable[..., None], *given: object) -> tuple[float, float]:
        before, start, work = shown(), time.perf_counter(), time.process_time()
        edit(*given)
        wait_until(lambda: shown() not in (before, "") and shown() in drawn)
        return time.perf_counter() - start, time.process_time() - work

    print(
        "| Model | Median | Slowest | Median CPU time | Back to automatic |\n|---|---|---|---|---|"
    )
    for name, (transform, hidden, has_plates) in CASES.items():
        values = np.exp(scores) if transform == "log" else scores + 10
        limit = float(np.quantile(values, hidden))
        texts = [f"<{limit!r}" if each < limit else repr(each) for each in values.tolist()]
        layer = QgsProject.instance().addMapLayer(point_layer(points, texts))
        canvas.setDestinationCrs(layer.crs())
        canvas.setLayers([layer])
        canvas.setExtent(layer.extent())
        workspace.choose(Choice(layer.id(), "v", transform), Variogram.parse(MODEL.format(200)))
        workspace.set_plates(Plates([30, 120, 400, 3000]) if has_plates else None)
        wait_until(lambda: not step.is_busy)
        models = (Variogram.parse(MODEL.format(250 + 20 * edit)) for edit in range(EDITS))
        clock, work = zip(*(timed(workspace.set_model, model) for model in models))
        back = timed(workspace.make_automatic)[0]
        figures = statistics.median(clock), max(clock), statistics.median(work), back
        print(f"| {name} | " + " | ".join(f"{each:.2f} s" for each in figures) + " |", flush=True)
        wait_until(lambda: not step.is_busy)
    step.shut_down()
    workspace.shut_down()
    # Widgets that draw layers must go before QGIS's providers do.
    canvas.stopRendering()
    sip.delete(step)
    sip.delete(canvas)


if __name__ == "__main__":
    run_in_qgis(main)
