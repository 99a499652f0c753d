"""The generated pages are current, and the code in the docs does what they say."""

import html
import inspect
import json
import re
import subprocess
import sys
import zipfile
from html.parser import HTMLParser
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from core_source import describe
from help_pages import help_page
from package import copy_plugin, write_zip
from python_page import EXAMPLE, EXAMPLE_OUTPUT, faults, python_page
from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import QObject, QUrl, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QDialogButtonBox
from qgis_process import ScratchProfile
from reference import DOCS, pages
from scipy.spatial.distance import cdist
from scipy.special import ndtri

from mscale import core
from mscale.algorithms.framework import parameters as p
from mscale.algorithms.framework.algorithm import Algorithm
from mscale.algorithms.framework.settings import Settings
from mscale.algorithms.provider import ALGORITHMS
from testkit import reach
from testkit.data import MEUSE, ROOT, meuse
from testkit.processing import read_raster
from testkit.walkthroughs import GUIDE, apply, walkthroughs

ZINC = {"INPUT": MEUSE, "FIELD": "zinc"}


def run_python(script, folder, *arguments):
    """What it prints, in a new process that imports `mscale` from the folder."""
    command = [sys.executable, "-c", script, *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_the_generated_pages_are_current(provider):
    current = pages(provider.algorithms())
    assert set(DOCS.glob("help/*.html")) <= set(current), "run `make reference`"
    for path, text in current.items():
        assert path.exists() and path.read_text(encoding="utf-8") == text, "run `make reference`"


# The Python page.


def test_the_python_page_holds_no_repr():
    assert not re.search(r"0x[0-9a-f]{6}|<factory>|numpy\._|typing\.|<class", python_page(core))


@pytest.mark.parametrize("name", core.__all__)
def test_what_is_read_from_the_source_is_what_python_sees(name):
    thing, entry = getattr(core, name), describe(core, name)
    if entry.parameters is not None:
        quoted = [(re.match(r"\w*", text)[0], " = " in text) for text in entry.parameters]
        assert [each for each in quoted if each[0]] == [
            (each.name, each.default is not each.empty)
            for each in inspect.signature(thing).parameters.values()
            if not each.name.startswith("_")
        ]
    own = [kind for kind in getattr(thing, "__mro__", ()) if kind.__module__.startswith("mscale")]
    listed = [describe(core, kind.__name__) for kind in own if kind.__name__ in core.__all__]
    shown = {member.name for each in listed for member in each.members}
    assert {each for kind in own for each in vars(kind) if not each.startswith("_")} <= shown


UNDOCUMENTED = '''
from dataclasses import dataclass

__all__ = ["Base", "Child", "Made", "loose"]

class Base:
    """A base."""
    def bare(self): ...
    def told(self):
        """Told."""

class Child(Base):
    def told(self): ...

@dataclass
class Made:
    size: int

def loose():
    """In no group."""
'''


def test_a_name_without_a_docstring_or_a_group_is_noticed(tmp_path, monkeypatch):
    (tmp_path / "undocumented.py").write_text(UNDOCUMENTED)
    monkeypatch.syspath_prepend(tmp_path)
    module = import_module("undocumented")
    entries = {name: describe(module, name) for name in module.__all__}
    found = faults({"Job": ["Base", "Child", "Made", "gone"]}, entries)
    assert [fault.split()[0] for fault in found] == ["gone", "Base.bare", "Child", "Made", "loose"]


WITHOUT_QGIS = """
import runpy, sys, warnings
sys.modules["qgis"] = sys.modules["osgeo"] = sys.modules["matplotlib"] = None
import mscale.core
warnings.simplefilter("error", mscale.core.MScaleWarning)
runpy.run_path(sys.argv[1], run_name="__main__")
"""


@pytest.fixture(scope="module")
def printed(tmp_path_factory):
    plugin = copy_plugin(tmp_path_factory.mktemp("example"))
    return run_python(WITHOUT_QGIS, plugin.parent, plugin / EXAMPLE.relative_to(ROOT))


def test_the_example_prints_what_the_page_shows(printed):
    advice = f"put this in {EXAMPLE_OUTPUT.name}, and run `make reference`:\n{printed}"
    assert printed == EXAMPLE_OUTPUT.read_text(encoding="utf-8"), advice


def test_the_examples_figures_make_sense(printed):
    def figures(pattern):
        found = re.search(pattern.replace("#", r"([\d,]+)"), printed)
        return [float(each.replace(",", "")) for each in found.groups()]

    site, zone = figures("Site: # ha. Zone: # ha")
    median, lower, upper = figures(r"level: # ha \(90 % interval # to #\)")
    # The study area is 3,103 cells of 40 m. Its samples crowd the contaminated river bank.
    assert site == round(3103 * 0.16)
    assert 0.15 * site < lower < median < upper < np.mean(meuse().values > 500) * site
    assert lower < zone < upper

    bank, inland = (figures(f"{name}: mean # mg/kg, 95 % UCL #") for name in ("Bank", "Inland"))
    assert 100 < inland[0] < inland[1] < 500 < bank[0] < bank[1] < meuse().values.max()
    removed, cells, after = figures("Bank: met after cleaning, # of # cells removed, .* then #")
    assert 0 < removed < cells == 16
    assert 400 < after < 500
    assert figures("Inland: met already, 0 of 16 .* then #") == pytest.approx(inland[1:], rel=0.05)

    # The synthetic river's truth is known at random places.
    share = np.mean(reach.reach(0)[1][:, 3] > np.log(2))
    (likely,), (expected,) = figures("than not: #"), figures("Expected volume above 2: #")
    assert expected == pytest.approx(share * reach.LENGTH * 2 * reach.HALF_WIDTH * 2, rel=0.25)
    assert expected / 2 < likely < expected


# The Help buttons.


class HelpPage(HTMLParser):
    """Its text, the text of each row by heading and name, and all that it refers to."""

    def __init__(self, html):
        super().__init__()
        self.text, self.tags, self.links = "", set(), []
        self.feed(html)
        sections = [each.split("\t") for each in self.text.split("\f")[1:]]
        self.rows = {
            row.split("\n")[1]: (heading.strip(), row)
            for heading, _, *rows in sections
            for row in rows
        }

    def handle_starttag(self, tag, attributes):
        self.text += {"h2": "\f", "tr": "\t", "br": "\n", "td": "\n"}.get(tag, "")
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("href", "src")]

    def handle_data(self, data):
        self.text += data


@pytest.mark.parametrize("name", [algorithm.ID for algorithm in ALGORITHMS])
def test_a_help_page_tells_of_every_parameter_and_output(provider, name):
    algorithm = provider.algorithm(name)
    path = Path(QUrl(algorithm.helpUrl()).toLocalFile())
    page = HelpPage(path.read_text(encoding="utf-8"))
    assert page.links == ["help.css"]
    assert not re.search(r"url\(|@import", path.with_name("help.css").read_text())
    assert all(paragraph in page.text for paragraph in algorithm.help_paragraphs())
    for output in algorithm.outputDefinitions():
        assert page.rows[output.name()][0] == "Outputs"
    for each in algorithm.parameterDefinitions():
        heading, row = page.rows[each.name()]
        assert (
            each.description() in row
            and html.unescape(each.help()).split(" Scripts give")[0] in row
        )
        if not each.isDestination():
            assert heading.startswith("Advanced") == bool(each.flags() & each.Flag.FlagAdvanced)
        if each.defaultValue() is not None and each.type() != "boolean":
            assert f"Default: {each.defaultValue()}\n" in row


def test_a_help_page_escapes_all_its_text():
    markup = "<i>&amp;{id}"

    class MarkedSettings(Settings):
        pick = p.choice(markup, markup, [markup])
        output = p.raster_output(markup, markup)

    class MarkedResults:
        total = p.number_result(markup)

    class Marked(Algorithm):
        ID = TITLE = GROUP = HELP = markup
        SETTINGS, RESULTS = MarkedSettings, MarkedResults

    algorithm = Marked()
    algorithm.initAlgorithm()
    page = HelpPage(help_page(algorithm))
    assert "i" not in page.tags
    assert page.text.count(markup) == 12


TOOLBOX = """
import json
from qgis.core import QgsApplication
application = QgsApplication([], False)
from mscale.algorithms.provider import Provider
provider = Provider()
provider.refreshAlgorithms()
print(json.dumps({
    algorithm.name(): {
        "help": algorithm.helpUrl(),
        "parameters": {
            each.name(): each.options() if each.type() == "enum" else None
            for each in algorithm.parameterDefinitions()
        },
    }
    for algorithm in provider.algorithms()
}))
"""


@pytest.mark.parametrize("folder", ["Jürgen Müller/地图 plugins", "site #2, 100% (50%25)"])
def test_help_opens_from_an_unpacked_zip(provider, tmp_path, folder):
    plugins = tmp_path / folder
    zipfile.ZipFile(write_zip(tmp_path)).extractall(plugins)
    toolbox = json.loads(run_python(TOOLBOX, plugins))
    assert len(toolbox) == len(ALGORITHMS)
    for name, facts in toolbox.items():
        url = QUrl(facts["help"])
        page, style = (Path(each.toLocalFile()) for each in (url, url.resolved(QUrl("help.css"))))
        assert plugins.resolve() in page.resolve().parents and style.is_file()
        assert page.read_text(encoding="utf-8") == help_page(provider.algorithm(name))


class Browser(QObject):
    opened = None

    @pyqtSlot(QUrl)
    def open(self, url):
        self.opened = QUrl(url)


def test_the_help_button_opens_the_page(provider, processing_gui):
    from processing import createAlgorithmDialog

    dialog = createAlgorithmDialog("mscale:assess")
    browser = Browser()
    QDesktopServices.setUrlHandler("file", browser.open)
    try:
        dialog.show()
        button = dialog.buttonBox().button(QDialogButtonBox.StandardButton.Help)
        assert button.isVisible()
        button.click()
    finally:
        QDesktopServices.unsetUrlHandler("file")
        dialog.close()
    assert Path(browser.opened.toLocalFile()).samefile(DOCS / "help" / "assess.html")


# The walk-throughs in CONTRIBUTING.md.


@pytest.fixture(scope="module")
def extended(tmp_path_factory):
    """A profile whose plugin has all of the guide's additions."""
    profile = ScratchProfile(tmp_path_factory.mktemp("profile"))
    plugin = copy_plugin(profile.plugins)
    for steps in walkthroughs().values():
        apply(steps, plugin)
    profile.enable_plugin()
    return profile


@pytest.fixture(scope="module")
def toolbox(extended):
    found = json.loads(run_python(TOOLBOX, extended.plugins))
    return {name: facts["parameters"] for name, facts in found.items()}


def column(path, field):
    layer = QgsVectorLayer(str(path))
    return np.array([feature[field] for feature in layer.getFeatures()])


def median_of_nearest(points, count, skip=0):
    nearest = np.argsort(cdist(points, meuse().coordinates), axis=1)[:, skip : skip + count]
    return np.median(meuse().values[nearest], axis=1)


def test_no_walkthrough_touches_more_than_three_files():
    assert [len(steps) for steps in walkthroughs().values()] == [2, 3, 2, 3]


def test_the_new_family_is_fitted(extended, tmp_path):
    path = tmp_path / "model.json"
    extended.run("mscale:variogram", **ZINC, TRANSFORM="log", FAMILY="cubic", MODEL=path)
    assert 500 < float(re.search(r"cubic\(.*range=([\d.]+)", path.read_text())[1]) < 1500


def test_the_new_estimator_is_offered_where_its_abilities_allow(toolbox):
    methods = {name: each["METHOD"] for name, each in toolbox.items() if "METHOD" in each}
    offering = {name for name, options in methods.items() if "moving-median" in options}
    assert offering == {"predictpoints", "crossvalidate"}
    assert set(methods) - offering >= {"assess", "exposureunits", "polygonmeans", "simulate"}
    with_its_setting = {name for name, each in toolbox.items() if "MEDIAN_OF" in each}
    assert with_its_setting == {"movingmedian", *offering}
    beyond_it = {"DEPTH_FIELD", "BLOCK_SIZE", "MODEL", "TRANSFORM", "VARIANCE", "PROBABILITY"}
    assert not beyond_it & set(toolbox["movingmedian"])


def test_the_new_estimator_maps(extended, tmp_path):
    extended.run("mscale:movingmedian", **ZINC, CELL_SIZE=217.3, ESTIMATE=tmp_path / "median.tif")
    found = read_raster(tmp_path / "median.tif")
    np.testing.assert_allclose(found.cells.ravel(), median_of_nearest(found.centres(), 5))


def test_the_new_estimator_is_cross_validated(extended, tmp_path):
    path = tmp_path / "checks.gpkg"
    extended.run("mscale:crossvalidate", **ZINC, METHOD="moving-median", MEDIAN_OF=3, OUTPUT=path)
    expected = median_of_nearest(meuse().coordinates, 3, skip=1)
    np.testing.assert_allclose(column(path, "estimate"), expected)


@pytest.mark.parametrize(
    ("name", "more"), [("predictpoints", {"TARGETS": MEUSE}), ("crossvalidate", {})]
)
def test_the_new_estimator_refuses_a_depth_as_the_guide_says(extended, tmp_path, name, more):
    refusal = re.search(r"^> (.+)", GUIDE.read_text(encoding="utf-8"), re.MULTILINE)[1]
    asked = {**ZINC, **more, "METHOD": "moving-median", "OUTPUT": tmp_path / "out.gpkg"}
    with pytest.raises(RuntimeError, match=re.escape(refusal)):
        extended.run(f"mscale:{name}", **asked, DEPTH_FIELD="elev")


def test_the_new_raster_comes_with_every_variance(extended, toolbox, tmp_path):
    maps = {name: tmp_path / f"{name}.tif" for name in ("ESTIMATE", "VARIANCE", "SPREAD")}
    model = "nugget(20000) + spherical(sill=130000, range=900)"
    extended.run("mscale:ordinarykriging", **ZINC, MODEL_TEXT=model, CELL_SIZE=200, **maps)
    variance, spread = (read_raster(maps[name]).cells for name in ("VARIANCE", "SPREAD"))
    np.testing.assert_allclose(spread, 2 * ndtri(0.75) * np.sqrt(variance), rtol=1e-5)
    offering = {name for name, each in toolbox.items() if "SPREAD" in each}
    assert offering == {"assess", *(name for name, each in toolbox.items() if "QUANTILE" in each)}


def test_the_new_algorithm_runs(extended, tmp_path):
    path = tmp_path / "weights.gpkg"
    mean = extended.run("mscale:decluster", **ZINC, OUTPUT=path)["results"]["MEAN"]
    assert column(path, "weight").sum() == pytest.approx(1)
    assert mean == pytest.approx(column(path, "weight") @ column(path, "zinc"))
    assert mean == pytest.approx(core.summarise(meuse()).declustered_mean)
