"""What a user types, reads and is told in QGIS's own dialog of an algorithm."""

import html
from itertools import combinations

import pytest
from qgis.core import QgsProcessingContext, QgsProcessingException, QgsProcessingFeedback
from qgis.gui import QgsDoubleSpinBox
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QTextDocument
from qgis.PyQt.QtWidgets import QApplication, QMessageBox, QTextBrowser, QTextEdit

from mscale.algorithms.framework.form import DECIMALS, SUBJECTS, UNTOUCHED
from mscale.algorithms.provider import ALGORITHMS
from mscale.ui.processing_dialogs import ProcessingDialogs
from testkit.data import MEUSE, MEUSE_MODEL
from testkit.processing import rolling_site, sampled

NAMES = [algorithm.ID for algorithm in ALGORITHMS]
IN_DATA_UNITS = {"THRESHOLD", "MINIMUM", "MAXIMUM", "KNOWN_MEAN", "BACKFILL", "PRECISION"}
ZINC = {"FIELD": "zinc", "TRANSFORM": "log", "MODEL_TEXT": str(MEUSE_MODEL), "CELL_SIZE": 400}


@pytest.fixture
def form(provider, processing_gui, qgis_iface, qtbot, meuse_layer):
    from processing.gui.AlgorithmDialog import AlgorithmDialog

    touches, opened = ProcessingDialogs(qgis_iface), []

    def open_dialog(name, **values):
        dialog = AlgorithmDialog(provider.algorithm(name).create(), parent=qgis_iface.mainWindow())
        opened.append(dialog)
        dialog.setParameters(values)
        dialog.show()
        dialog.activateWindow()
        qtbot.waitUntil(lambda: QApplication.activeWindow() is dialog)
        return dialog

    yield open_dialog
    touches.shut_down()
    for dialog in opened:
        if not sip.isdeleted(dialog):
            dialog.close()
            dialog.deleteLater()


def box_of(dialog, name):
    widget = dialog.mainWidget().wrappers[name].wrappedWidget()
    assert isinstance(widget, QgsDoubleSpinBox)
    return widget


def shown(box):
    box.grab()
    return box.text()


def enter(qtbot, box, text):
    box.selectAll()
    qtbot.keyClicks(box, text)
    box.interpretText()


def plain(markup):
    document = QTextDocument()
    document.setHtml(markup)
    return " ".join(document.toPlainText().split())


def is_advanced(parameter):
    return bool(parameter.flags() & parameter.Flag.FlagAdvanced)


@pytest.mark.parametrize(
    "name", ["assess", "simplekriging", "exposureunits", "splitnugget", "delineate"]
)
def test_a_dioxin_level_arrives_whole_and_an_ordinary_one_is_short(form, qtbot, name):
    dialog = form(name)
    offered = IN_DATA_UNITS & dialog.mainWidget().wrappers.keys()
    assert offered
    for each in offered:
        box, wrapper = box_of(dialog, each), dialog.mainWidget().wrappers[each]
        for text in ("1.5e-09", "5.125e-15", "500", "500.1", "0"):
            enter(qtbot, box, text)
            assert shown(box) == text
            # Leaving the box reads its text again.
            box.interpretText()
            assert wrapper.parameterValue() == float(text)
        # As when a run is opened from the history.
        wrapper.setParameterValue(5.125e-15, QgsProcessingContext())
        assert wrapper.parameterValue() == 5.125e-15


def test_trailing_zeros_stay_while_they_are_typed(form, qtbot):
    box = box_of(form("ordinarykriging"), "CELL_SIZE")
    box.selectAll()
    qtbot.keyClicks(box, "2.000000")
    assert shown(box) == "2.000000"


def test_every_number_in_the_datas_units_keeps_its_decimals(provider):
    for algorithm in provider.algorithms():
        for each in algorithm.parameterDefinitions():
            decimals = each.metadata().get("widget_wrapper", {}).get("decimals")
            assert (decimals == DECIMALS) == (each.name() in IN_DATA_UNITS), each.name()


@pytest.mark.parametrize("name", ["assess", "exposureunits", "exceedance"])
def test_an_untouched_action_level_is_refused_and_zero_is_not(form, qtbot, name):
    dialog = form(name)
    box, wrapper = box_of(dialog, "THRESHOLD"), dialog.mainWidget().wrappers["THRESHOLD"]

    def refusal():
        values = {"THRESHOLD": wrapper.parameterValue()}
        return dialog.algorithm().checkParameterValues(values, QgsProcessingContext())[1]

    assert shown(box) == "Not set"
    assert "(THRESHOLD) is not set" in refusal()
    qtbot.keyClick(box, Qt.Key.Key_Up)
    # Newer QGIS steps from "Not set" to 1, in plain view.
    assert "(THRESHOLD) is not set" in refusal() or shown(box) == "1"
    enter(qtbot, box, "0")
    assert wrapper.parameterValue() == 0
    assert "THRESHOLD" not in refusal()
    box.clear()
    assert "(THRESHOLD) is not set" in refusal()


def test_run_says_that_the_action_level_is_missing(form, monkeypatch):
    said = []
    monkeypatch.setattr(QMessageBox, "warning", lambda *words: said.append(words[2]))
    form("assess", **ZINC).runAlgorithm()
    assert said == [
        "'Action level' (THRESHOLD) is not set, and has no default. Type a value, in the data's "
        "units."
    ]


def test_a_step_of_a_model_refuses_it_too(provider):
    values = {"INPUT": str(MEUSE), **ZINC, "THRESHOLD": UNTOUCHED}
    with pytest.raises(QgsProcessingException, match=r"\(THRESHOLD\) is not set"):
        provider.algorithm("assess").run(
            values, QgsProcessingContext(), QgsProcessingFeedback(), catchExceptions=False
        )


@pytest.mark.parametrize("name", NAMES)
def test_no_help_is_cut_off(provider, name):
    algorithm = provider.algorithm(name)
    assert plain(algorithm.shortHelpString()) == " ".join(algorithm.help_paragraphs())
    for declared in algorithm.declared().definitions():
        each = algorithm.parameterDefinition(declared.name())
        assert " ".join(declared.help().split()) in plain(each.toolTip()), each.name()
        # A label is read both as HTML and as text.
        assert html.escape(each.description(), quote=False) == each.description()


def test_the_dialogs_help_goes_on_past_a_detection_limit(form, provider, monkeypatch):
    words = "It reads <0.5 as a non-detect, & goes on."
    monkeypatch.setattr(type(provider.algorithm("importsamples")), "HELP", words)
    text = form("importsamples").findChild(QTextBrowser, "textShortHelp").toPlainText()
    assert text.strip().endswith(words)


def test_advanced_parameters_come_by_subject_in_one_order(provider):
    listed, before = " ".join(SUBJECTS.values()).split(), set()
    assert len(listed) == len(set(listed))
    for algorithm in provider.algorithms():
        inputs = [each for each in algorithm.parameterDefinitions() if not each.isDestination()]
        names = [each.name() for each in inputs if is_advanced(each)]
        assert set(names) <= set(listed), "Give it a place in SUBJECTS."
        assert "NON_DETECT_FIELD" not in names
        before |= set(combinations(names, 2))
    assert not before & {(second, first) for first, second in before}
    path = ["NON_DETECTS", "DEPTH_FIELD", "BANKS", "BOX_COX_EXPONENT", "ERROR_SHARE", "SECTORS"]
    assert set(combinations(path, 2)) <= before


@pytest.mark.parametrize(
    ("name", "label", "used"),
    [
        ("ordinarykriging", "or else none)", "none"),
        ("bayesiankriging", "or else averaged", "averaged"),
        ("assess", "or else found from the samples", "averaged"),
    ],
)
def test_the_label_says_what_auto_does(provider, run, name, label, used):
    assert label in provider.algorithm(name).parameterDefinition("TRANSFORM").description()
    outcome = run(name, **sampled(*rolling_site(20)), THRESHOLD=5, CELL_SIZE=50)
    assert outcome.raster().metadata["TRANSFORM"] == used


def test_every_transform_label_explains_auto(provider):
    for algorithm in provider.algorithms():
        if transform := algorithm.parameterDefinition("TRANSFORM"):
            label = transform.description()
            assert "(auto: " in label
            can_average = any(map(algorithm.parameterDefinition, ("UNCERTAINTY", "ERROR_SHARE")))
            assert can_average == ("averag" in label or "from the samples" in label), algorithm.id()


def finding_of_a_run(dialog, qtbot):
    with qtbot.waitSignal(dialog.algorithmFinished, timeout=60_000) as finished:
        dialog.runAlgorithm()
    return finished.args[1]["FINDING"]


def test_the_finding_is_the_last_thing_in_the_dialogs_log(form, qtbot):
    dialog = form("ordinarykriging", **ZINC)
    finding, log = finding_of_a_run(dialog, qtbot), dialog.findChild(QTextEdit, "txtLog")
    last = " ".join(finding.split())
    qtbot.waitUntil(lambda: " ".join(log.toPlainText().split()).endswith(last))
    assert "finished" in " ".join(log.toPlainText().split()).split(last)[-2]


def test_a_dialog_that_closes_leaves_its_finding_in_the_message_bar(
    form, qtbot, qgis_iface, monkeypatch
):
    from processing.core.ProcessingConfig import ProcessingConfig

    said, setting = [], ProcessingConfig.settings[ProcessingConfig.KEEP_DIALOG_OPEN]
    monkeypatch.setattr(setting, "value", False)
    monkeypatch.setattr(qgis_iface.messageBar(), "pushMessage", lambda *words: said.append(words))
    finding = finding_of_a_run(form("ordinarykriging", **ZINC), qtbot)
    qtbot.waitUntil(lambda: bool(said))
    assert html.unescape(said[-1][1]) == finding
