"""A report that cannot be drawn costs nothing else."""

import sys

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from qgis.core import QgsProcessingException

from mscale.algorithms.reports import document
from mscale.core import Cancelled
from testkit.files import contents
from testkit.processing import rolling_site, sampled

SETTINGS = {"THRESHOLD": 5.5, "MODEL_TEXT": "spherical(sill=1, range=60)", "CELL_SIZE": 20}


@pytest.fixture
def assess(run):
    files = {"REPORT": run.folder / "report.html", "PDF": run.folder / "report.pdf"}
    for file in files.values():
        file.write_text("last week's")
    given = {**sampled(*rolling_site()), **SETTINGS, "REALIZATIONS": 20}
    return lambda **more: run("assess", "PROBABILITY", "ZONES", **given, **{**files, **more})


def raising(error):
    def fail(*_, **__):
        raise error

    return fail


@pytest.mark.parametrize("cause", ["ModuleNotFoundError", "RuntimeError: no such font"])
def test_the_maps_are_kept_and_no_old_report_passes_for_new(assess, tmp_path, monkeypatch, cause):
    whole = assess(REPORT=None, PDF=None)
    if "font" in cause:
        monkeypatch.setattr(FigureCanvasAgg, "print_png", raising(RuntimeError("no such font")))
    else:
        monkeypatch.setitem(sys.modules, "mscale.algorithms.decide.assess.report", None)
    outcome = assess()
    np.testing.assert_array_equal(outcome.cells("PROBABILITY"), whole.cells("PROBABILITY"))
    assert outcome.layer("ZONES").featureCount() == whole.layer("ZONES").featureCount() > 0
    for name, suffix in (("REPORT", "html"), ("PDF", "pdf")):
        assert name not in outcome.results
        assert f"{name} could not be drawn, and is left out" in outcome.warnings
        assert f"report this: '{cause}" in outcome.warnings
        assert f"is now 'report.previous.{suffix}'" in outcome.warnings
        assert (tmp_path / f"report.previous.{suffix}").read_text() == "last week's"
        assert not (tmp_path / f"report.{suffix}").exists()


def test_a_failed_pdf_leaves_the_web_report(assess, monkeypatch):
    monkeypatch.setattr(document, "as_pdf", raising(MemoryError()))
    outcome = assess(PDF="TEMPORARY_OUTPUT")
    assert "data:image/png" in outcome.text()
    assert "PDF" not in outcome.results
    assert "PDF could not be drawn" in outcome.warnings
    assert "earlier file" not in outcome.warnings


def test_cancelling_after_a_failure_leaves_every_old_file(assess, tmp_path, monkeypatch):
    before = contents(tmp_path)
    monkeypatch.setattr(document.Report, "save", raising(ValueError()))
    monkeypatch.setattr(document, "as_pdf", raising(Cancelled("Stopped.")))
    with pytest.raises(QgsProcessingException, match="Stopped"):
        assess()
    assert contents(tmp_path) == before
