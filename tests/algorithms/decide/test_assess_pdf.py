"""The assessment's PDF, its key figures, its table of patches and its maps."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from matplotlib.colors import to_hex
from package import copy_plugin
from qgis.core import (
    QgsPointXY,
    QgsProcessingException,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
)
from qgis_process import ScratchProfile

from mscale.algorithms.reports import blocks
from testkit.data import MEUSE
from testkit.pdf import Pdf, squeezed
from testkit.processing import Runner, point_layer, rolling_site, sampled
from testkit.reports import Page, rounded, to_places

NAME = ("<b>Pb</b> $x$ Свинец " + "long_name" * 30)[:200]
_RANDOM = np.random.default_rng(1)
POINTS, VALUES = _RANDOM.random((400, 2)) * [250, 200], np.exp(_RANDOM.normal(size=400)).round(3)
LIMITS = np.where(np.arange(400) % 40 == 0, 4, 0.4)
HIDDEN = VALUES < LIMITS
ABOVE, UNDECIDED = ~HIDDEN & (VALUES > 1.5), HIDDEN & (LIMITS > 1.5)
QUICK = {"REALIZATIONS": 20, "METHOD": "ordinary"}
SMOOTH = {**QUICK, "MODEL_TEXT": "nugget(0.01) + spherical(sill=1, range=60)", "CELL_SIZE": 5}


@pytest.fixture(scope="module")
def drawn():
    return []


@pytest.fixture(scope="module")
def result(provider, tmp_path_factory, drawn):
    """A synthetic site of noise, whose zone is in many small patches."""
    texts = [f"<{limit}" if v < limit else str(v) for v, limit in zip(VALUES, LIMITS)]
    as_png = blocks.as_png
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(blocks, "as_png", lambda each, dpi: drawn.append(each) or as_png(each, dpi))
        return Runner(tmp_path_factory.mktemp("pdf"))(
            "assess",
            *("PDF", "REPORT", "PATCHES"),
            INPUT=point_layer(POINTS, **{NAME: texts}),
            FIELD=NAME,
            THRESHOLD=1.5,
            UNIT="µg/kg",
            SITE_NAME="Old <i>works</i>",
            PAPER="letter",
            TRANSFORM="log",
            MODEL_TEXT="nugget(0.1) + spherical(sill=0.9, range=10)",
            CELL_SIZE=2,
            **QUICK,
        )


@pytest.fixture(scope="module")
def pdf(result):
    return Pdf(result["PDF"])


def test_page_one_has_the_finding_its_key_figures_and_a_map(result, pdf):
    low, middle, high, zone = (
        f"{float(f'{result[name]:.3g}'):,.0f}"
        for name in ("AREA_LOWER", "AREA_MEDIAN", "AREA_UPPER", "ZONE_AREA")
    )
    for text in (
        f"Site assessment: {NAME} above 1.5 µg/kg Site: Old <i>works</i>.",
        f"{middle} m² {zone} m² {ABOVE.sum()} of 400",
        f"90 % interval: {low} to {high} m² Probability of 50 % or more",
        f"{HIDDEN.sum()} non-detects, {UNDECIDED.sum()} with",
        result["FINDING"],
    ):
        assert pdf.pages_with(text) == [1], text
    assert pdf.images[0][0] == 1
    assert pdf.size == (612, 792)


def test_it_says_all_that_the_html_says_in_order(result, pdf, drawn):
    page, text = Page(result), squeezed("".join(pdf.bodies))
    for kind in (page.paragraphs, page.captions, page.bullets):
        place = 0
        for item in kind.splitlines():
            place = text.index(squeezed(item), place)
    headings = ["Where", "The patches", "How much", "How sure", "Caveats", "How to repeat this run"]
    assert [line for line in "\n".join(pdf.bodies).splitlines() if line in headings] == headings
    assert all(word.left > 53 and word.right < 612 - 53 for word in pdf.words)
    # Each figure is drawn once, for both.
    assert len(pdf.images) == len(drawn) == len(page.captions.splitlines())


def test_the_table_lists_the_largest_patches_and_counts_the_rest(result, pdf):
    page, areas = Page(result), result.column("area", "PATCHES")
    table = page.table("^Patch$")
    assert table.column("^Patch") == list(range(1, 51))
    assert table.column("Area") == rounded(areas[:50])
    assert table.column("Mean") == to_places(100 * result.column("mean_prob", "PATCHES")[:50])
    assert table.column("^Samples") == result.column("samples", "PATCHES")[:50].tolist()
    highest = result.column("highest", "PATCHES")[:50]
    np.testing.assert_array_equal(table.column(r"Highest detection \(µg"), highest)
    names = np.where(np.isnan(highest), "–", result.column("sample", "PATCHES")[:50])
    assert table.cells("Its sample") == names.tolist()
    assert page.paragraphs.after("The zone has") == len(areas)
    assert page.paragraphs.sentence("leaves out").numbers == [50, len(areas) - 50, areas[50]]
    assert all(pdf.pages_with(" ".join(row)) for row in table.rows)


@pytest.mark.parametrize("which", range(3))
def test_each_map_has_its_numbers_samples_scale_and_north(result, drawn, which):
    axes = drawn[which].axes[0]
    texts = {text.get_text(): text for text in axes.texts}
    for patch in list(result.layer("PATCHES").getFeatures())[:50]:
        assert patch.geometry().contains(QgsPointXY(*texts[str(patch["patch"])].xy))
    assert texts["N"].get_window_extent().y0 >= 0 and "51" not in texts
    assert axes.lines[0].get_xdata()[1] * np.ptp(axes.get_xlim()) == pytest.approx(50)
    assert "50 m" in texts
    marks = {each.get_label(): each.get_offsets() for each in axes.collections}
    for label, rows in (
        ("Sample above the action level", ABOVE),
        ("Sample at or below it", ~ABOVE & ~HIDDEN),
        ("Not detected", HIDDEN & ~UNDECIDED),
        ("Not detected, limit above it", UNDECIDED),
    ):
        np.testing.assert_allclose(marks[label], POINTS[rows])
    for legend in filter(None, [*drawn[which].legends, drawn[which].axes[1].get_legend()]):
        box = legend.get_window_extent()
        assert box.x0 >= 0 and box.x1 <= drawn[which].bbox.x1 * 200 / drawn[which].dpi


def test_the_colours_of_the_estimate_break_at_the_action_level(result, drawn):
    (axes, bar), estimate = drawn[2].axes, result.cells()
    colours = axes.images[0].to_rgba(axes.images[0].get_array())
    is_warm = colours[..., 0] > colours[..., 2]
    assert (is_warm == (estimate > 1.5)).all()
    labels = [label.get_text() for label in bar.get_yticklabels()]
    tick = bar.get_yticks()[labels.index("1.5\naction level")]
    above = axes.images[0].to_rgba(tick + 0.5)
    assert to_hex(above) == to_hex(colours[estimate == estimate[estimate > 1.5].min()][0])
    assert bar.get_ylabel() == "µg/kg"


def test_an_empty_zone_from_a_worker_thread_without_the_html(run):
    site = sampled(*rolling_site())
    with ThreadPoolExecutor(1) as pool:
        found = pool.submit(run, "assess", "PDF", **site, THRESHOLD=20, **SMOOTH).result()
    pdf = Pdf(found["PDF"])
    assert pdf.size == (595, 842)
    assert pdf.pages_with("Site: samples.") == pdf.pages_with("0 m² None 0 of 40") == [1]
    assert pdf.pages_with("None of the 20 simulated maps is above")
    assert pdf.pages_with("Warnings") and not pdf.pages_with("The patches")
    assert sorted(path.suffix for path in run.folder.iterdir()) == [".pdf", ".tif"]


def test_an_exceedance_too_small_to_map_is_not_headed_by_a_zero(run):
    points, values = rolling_site()
    values[np.argmax(points[:, 0])] = 21
    settings = {**SMOOTH, "EXTENT": "0,40,0,100"}
    found = run("assess", "PDF", **sampled(points, values), THRESHOLD=20, **settings)
    assert found["AREA_MEDIAN"] == 0
    assert Pdf(found["PDF"]).pages_with("Not resolved None 1 of 40") == [1]


def test_another_suffix_is_refused(run):
    with pytest.raises(QgsProcessingException, match=r"ends in \.pdf"):
        run("assess", **sampled(*rolling_site()), THRESHOLD=5, PDF=run.folder / "report.docx")


def test_inside_a_model_through_qgis_process_with_no_display(provider, tmp_path):
    step, model = QgsProcessingModelChildAlgorithm("mscale:assess"), QgsProcessingModelAlgorithm()
    step.setChildId("assess")
    given = {"INPUT": str(MEUSE), "FIELD": "zinc", "THRESHOLD": 500, "ESTIMATE": "TEMPORARY_OUTPUT"}
    for name, value in {**given, **QUICK, "UNCERTAINTY": "single-model", "CELL_SIZE": 100}.items():
        step.addParameterSources(
            name, [QgsProcessingModelChildParameterSource.fromStaticValue(value)]
        )
    output = QgsProcessingModelOutput("pdf")
    output.setChildId("assess")
    output.setChildOutputName("PDF")
    step.setModelOutputs({"pdf": output})
    model.addChildAlgorithm(step)
    model.updateDestinationParameters()
    assert model.toFile(str(tmp_path / "a.model3"))
    outputs = {model.destinationParameterDefinitions()[0].name(): tmp_path / "a.pdf"}
    profile = ScratchProfile(tmp_path / "profile")
    profile.environment.pop("DISPLAY", None)
    copy_plugin(profile.plugins)
    profile.enable_plugin()
    profile.run(str(tmp_path / "a.model3"), **outputs)
    assert Pdf(tmp_path / "a.pdf").pages_with("57 of the 155 samples are above")[0] == 1

    # This platform has no fonts, and the pages would be blank.
    profile.environment["QT_QPA_PLATFORM"], before = "minimal", (tmp_path / "a.pdf").read_bytes()
    assert "Qt has no fonts here" in str(profile.run(str(tmp_path / "a.model3"), **outputs)["log"])
    assert not (tmp_path / "a.pdf").exists()
    assert (tmp_path / "a.previous.pdf").read_bytes() == before
