"""Screening, against counts that can be made by eye. Every limit here is invented."""

import csv

import numpy as np
import pytest
from qgis.core import QgsProcessingException, QgsProcessingOutputLayerDefinition, QgsProject

from mscale.algorithms.framework.compatibility import is_null
from mscale.algorithms.io.field_units import Analyte, encoded
from testkit.processing import Feedback, point_layer, shape_layer
from testkit.reports import Page


def samples(columns):
    """The first has no geometry."""
    count = len(next(iter(columns.values())))
    return point_layer([None, *((row, row % 3) for row in range(1, count))], **columns)


def table(rows, header=("analyte", "limit", "unit")):
    return shape_layer("None", [None] * len(rows), **dict(zip(header, zip(*rows))))


def rows_of(outcome, name="OUTPUT"):
    layer = outcome.layer(name)
    return [
        {key: None if is_null(row[key]) else row[key] for key in layer.fields().names()}
        for row in layer.getFeatures()
    ]


def pick(row, keys):
    return tuple(row[key] for key in keys.split())


@pytest.fixture
def screen(run):
    def screened(columns, limits, *outputs, **more):
        limits = table(limits) if isinstance(limits, list) else limits
        outcome = run("screenanalytes", *outputs, INPUT=samples(columns), LIMITS=limits, **more)
        return outcome, {row["field"]: row for row in rows_of(outcome)}

    return screened


SITE = {
    "Sample_ID": ["=2+2", "b", "c", "d", "e"],
    "depth": [1, 2, 3, 4, 5],
    "soil": ["clay", "sand", "sand", "peat", "3"],
    "Zinc (mg/kg)": [10, 20, 30, 40, None],
    "Arsenic (mg/kg)": [1, 2, 3, 4, None],
    "Cadmium (mg/kg)": ["<1", "<1", "<5", "0.5", None],
    "Mercury (ug/kg)": [100, 1500, 100, 100, None],
    "Lead (mg/kg)": ["400", "150 J", "100", "<50", None],
}
LIMITS = [
    ("lead", 100, "mg/kg"),
    ("mercury", 1, "mg/kg"),
    ("cadmium", 2, "ppm"),
    ("arsenic", 20, "mg/kg"),
    ("<b>Nickel</b>", 50, "mg/kg"),
]


def test_the_table_ranks_the_analytes_and_the_results_feed_an_assessment(screen):
    outcome, rows = screen(SITE, LIMITS)
    keys = "analyte status exceeding samples detections maximum limit unit ratio nd_above"
    assert [pick(row, keys) for row in rows.values()] == [
        ("Lead", "exceeds", 2, 4, 3, 400, 100, "mg/kg", 4, 0),
        ("Mercury", "exceeds", 1, 4, 4, 1500, 1000, "ug/kg", 1.5, 0),
        ("Cadmium", "inconclusive", 0, 4, 1, 0.5, 2, "mg/kg", 0.25, 1),
        ("Arsenic", "below", 0, 4, 4, 4, 20, "mg/kg", 0.2, 0),
        ("Zinc", "no limit", None, 4, 4, 40, None, "mg/kg", None, None),
    ]
    assert type(rows["Lead (mg/kg)"]["exceeding"]) is int
    results = "ANALYTES_EXCEEDING SAMPLES_EXCEEDING TOP_FIELD TOP_LIMIT TOP_UNIT"
    assert pick(outcome, results) == (2, 2, "Lead (mg/kg)", 100, "mg/kg")
    assert "Analytes with no limit: 'Zinc (mg/kg)'." in outcome.warnings
    assert "Limits with no analyte: '<b>Nickel</b>'." in outcome.log
    assert "Not taken as analytes: 'Sample_ID', 'depth', 'soil'." in outcome.log


def test_the_report_says_what_the_table_holds(screen):
    outcome, _ = screen(SITE, LIMITS, "REPORT")
    page = Page(outcome)
    assert page.findings.splitlines() == [
        "Of the 4 analytes compared, 2 exceed their limits: Lead, Mercury. A limit is exceeded in "
        "2 of 5 samples.",
        "Lead ranks first. Its highest result is 4 times its limit of 100 mg/kg, and it exceeds "
        "in 2 of 4 samples.",
        "Inconclusive, as some results may lie on either side of the limit: Cadmium.",
        "Not screened, for want of a limit: Zinc.",
    ]
    ranking = page.table("Largest ratio")
    assert "|".join(ranking.rows[1]) == "Mercury|exceeds|4 of 4|1|1,500|1,000|ug/kg|1.5|0"
    assert "|".join(ranking.rows[2]) == "Cadmium|inconclusive|1 of 4|0|0.5|2|mg/kg|0.25|1"
    assert page.table("Matched by").rows[1] == ["Mercury (ug/kg)", "mercury", "1 mg/kg", "name", ""]
    assert page.table("Analyte with no limit").rows == [["Zinc", "4", "4", "40", "mg/kg"]]
    assert page.table("Limit with no analyte").rows == [["<b>Nickel</b>", "", "50 mg/kg"]]
    assert "<b>" not in outcome.text()


def test_the_figure_draws_the_ratios_and_counts(screen, monkeypatch):
    from mscale.algorithms.reports import blocks

    drawn = []
    monkeypatch.setattr(blocks, "as_png", lambda figure, _: drawn.append(figure) or b"")
    screen(SITE, LIMITS, "REPORT")
    left, right = drawn[0].axes
    names = [label.get_text() for label in left.get_yticklabels()]
    assert names == ["Lead", "Mercury", "Cadmium", "Arsenic"]
    ends = [line.get_xydata()[1].tolist() for line in left.lines[1:]]
    assert ends == [[4, 0], [1.5, 1], [0.25, 2], [0.2, 3]]
    assert [text.get_text() for text in left.texts] == ["4", "1.5", "0.25", "0.2"]
    assert [text.get_text() for text in right.texts] == [f"{n} above" for n in (2, 1, 0, 0)]
    assert {bars.get_label(): [bar.get_width() for bar in bars] for bars in right.containers} == {
        "Above": [2, 1, 0, 0],
        "Undecided": [0, 0, 1, 0],
        "Not above": [2, 3, 3, 4],
    }


def test_the_samples_say_what_exceeds_and_load_with_a_symbol_for_each_status(screen, tmp_path):
    loading = QgsProcessingOutputLayerDefinition(str(tmp_path / "s.gpkg"), QgsProject.instance())
    outcome, _ = screen(SITE, LIMITS, EXCEEDANCES=loading)
    keys = "exceeding analytes ratio worst undecided screening"
    assert [pick(row, keys) for row in rows_of(outcome, "EXCEEDANCES")] == [
        (1, "Lead (mg/kg)", 4, "Lead (mg/kg)", 0, "exceeds"),
        (2, "Mercury (ug/kg); Lead (mg/kg)", 1.5, "Mercury (ug/kg)", 0, "exceeds"),
        (0, None, 1, "Lead (mg/kg)", 1, "inconclusive"),
        (0, None, 0.25, "Cadmium (mg/kg)", 0, "below"),
        (None, None, None, None, 0, "not compared"),
    ]
    layer = outcome.layer("EXCEEDANCES")
    details = outcome.context.layerToLoadOnCompletionDetails(outcome["EXCEEDANCES"])
    details.postProcessor().postProcessLayer(layer, outcome.context, outcome.feedback)
    colours = {each.value(): each.symbol().color().name() for each in layer.renderer().categories()}
    assert set(colours) == {row[layer.renderer().classAttribute()] for row in layer.getFeatures()}
    assert len(set(colours.values())) == 4


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        # Samples, detections, exceeding, non-detects above, undecided, rejected and unreadable.
        ("10", (2, 2, 0, 0, 0, 0, 0)),
        ("10.001", (2, 2, 1, 0, 0, 0, 0)),
        ("10,5", (2, 2, 1, 0, 0, 0, 0)),
        ("12 J", (2, 2, 1, 0, 0, 0, 0)),
        ("<10", (2, 1, 0, 0, 0, 0, 0)),
        ("<50", (2, 1, 0, 1, 1, 0, 0)),
        ("50 U", (2, 1, 0, 1, 1, 0, 0)),
        ("ND", (2, 1, 0, 0, 1, 0, 0)),
        (">100", (2, 2, 1, 0, 0, 0, 0)),
        (">5", (2, 2, 0, 0, 1, 0, 0)),
        ("12 R", (1, 1, 0, 0, 1, 1, 0)),
        ("sheen", (1, 1, 0, 0, 1, 0, 1)),
        ("1,234", (1, 1, 0, 0, 1, 0, 1)),
        ("n/a", (1, 1, 0, 0, 0, 0, 1)),
        (" ", (1, 1, 0, 0, 0, 0, 0)),
    ],
)
def test_each_form_of_result(screen, cell, expected):
    outcome, rows = screen({"Lead": ["1", cell]}, [("Lead", 10, "")])
    keys = "samples detections exceeding nd_above undecided rejected unreadable"
    assert pick(rows["Lead"], keys) == expected
    assert (f"1 unreadable result: '{cell}'" in outcome.warnings) == bool(expected[-1])
    status = "exceeds" if expected[2] else "inconclusive" if expected[4] else "below"
    assert rows["Lead"]["status"] == status


@pytest.mark.parametrize(
    ("flags", "expected"),
    [
        # Detections, exceeding, non-detects above and undecided.
        ({"D_Lead": [1, 0, 1]}, (2, 1, 1, 1)),
        ({"Lead_ND": [0, 1, 0]}, (2, 1, 1, 1)),
        ({"Lead_Q": ["", "U", "J"], "Lead_RL": [99, 99, 99]}, (2, 1, 1, 1)),
        ({"Qualifier": ["", "U", ""]}, (2, 1, 1, 1)),
        ({"Lead_flag": ["", "R", ""]}, (2, 1, 0, 1)),
        ({"Lead_flag": [">", "", ""]}, (3, 2, 0, 1)),
        ({"Lead_Qualifier": ["", "what", ""]}, (2, 1, 0, 1)),
        ({"Qualifier": ["", "U", ""], "Tin": [1, 2, 3]}, (2, 1, 0, 1)),
    ],
)
def test_flags_in_another_field(screen, flags, expected):
    _, rows = screen({"Lead": [5, 50, 20], **flags}, [("Lead", 10, "")])
    assert pick(rows["Lead"], "detections exceeding nd_above undecided") == expected
    assert set(rows) <= {"Lead", "Tin"}


@pytest.mark.parametrize(
    ("field", "cas", "name", "limit_cas", "by"),
    [
        ("VINYL_CHLORIDE", "", " vinyl  chloride", "", "name"),
        ("Benzo(a)pyrene", "", "Benzo[a]pyrene", "", "name"),
        ("Copper (dissolved)", "", "Copper", "", "name"),
        ("Total copper", "", "Copper, total", "", "name"),
        ("Xylenes, total (dissolved)", "", "Total xylenes", "", "name"),
        ("Pb", "", "Lead", "", "symbol"),
        ("Plomb", "7439-92-1", "Lead", "007439-92-1", "CAS number"),
        ("Plomb", "7439-92-1", "Lead", 7439921, "CAS number"),
        ("Benzene", "000071432", "71-43-2", "", "CAS number"),
        ("Chromium", "", "Chromium VI", "", None),
        ("Chromium (VI)", "", "Chromium", "", None),
        ("Chromium", "7440-47-3", "Chromium", "18540-29-9", None),
        ("Copper (total)", "", "Copper (dissolved)", "", None),
        ("PCB 1,2", "", "PCB 12", "", None),
        ("TPH >C10", "", "TPH C10", "", None),
    ],
)
def test_what_matches(screen, field, cas, name, limit_cas, by):
    columns = {field: [1, 3], "field_units": [encoded({field: Analyte("mg/kg", cas)})] * 2}
    limits = table([(name, limit_cas, 2, "mg/kg")], ("Parameter", "CAS No.", "LIMIT", "Units"))
    outcome, rows = screen(columns, limits)
    assert pick(rows[field], "matched_by exceeding") == (by, 1 if by else None)
    assert ("Limits with no analyte" in outcome.log) == (by is None)
    assert ("the element 'Lead'" in outcome.warnings) == (by == "symbol")
    assert (outcome.results.get("ANALYTES_EXCEEDING") is None) == (by is None)


@pytest.mark.parametrize(("field", "name"), [("CO", "Co"), ("Co", "Co"), ("PB", "Pb")])
def test_carbon_monoxide_takes_no_limit_for_cobalt_in_silence(screen, field, name):
    columns = {field: [1, 3], "field_units": [encoded({field: Analyte("mg/kg")})] * 2}
    outcome, _ = screen(columns, table([(name, 2, "mg/kg")], ("Parameter", "LIMIT", "Units")))
    assert ("the capitals differ" in outcome.warnings) == (field == "CO")
    assert ("taken to be 'Co'" in outcome.warnings) == (field == "CO")


@pytest.mark.parametrize(
    ("field", "limits", "limit", "said"),
    [
        ("Cu (mg/L)", [("Cu", 5.7, "µg/L"), ("Cu", 1, "mg/kg")], 0.0057, ""),
        ("Cu (mg/L)", [("Cu", "0,5", "mg/L")], 0.5, ""),
        ("Cu (mg/L)", [("Cu", "500 ug/L", "")], 0.5, ""),
        ("Cu (mg/L)", [("Cu", 2, "mg/L"), ("Cu", 900, "ug/L")], 0.9, "conflict: '2 mg/L', '900"),
        ("Cu diss (mg/L)", [("Cu", 1, "mg/L"), ("Dissolved Cu", 2, "mg/L")], 2, ""),
        ("Cu total (mg/L)", [("Cu", 3, "mg/L"), ("Dissolved Cu", 2, "mg/L")], 3, ""),
        ("Cu (mg/L)", [("Cu (total)", 3, "mg/L")], 3, "takes the total limit"),
        ("Cu (mg/L)", [("Cu", 2, "")], 2, "Its limit has no unit"),
        ("Cu", [("Cu", 2, "mg/L")], 2, "It has no unit"),
        ("Cu", [("Cu", 2, "mg/L"), ("Cu", 9, "mg/kg")], None, "no unit to choose"),
        ("Cu (mg/L)", [("Cu", 2, "mg/kg")], None, "mg/L, cannot be compared with '2 mg/kg'"),
        ("Cu (mg/L)", [("Cu", 0, "mg/L")], None, "'Cu' (0)"),
        ("Cu (mg/L)", [("Cu", -1, "mg/L")], None, "'Cu' (-1)"),
        ("Cu (mg/L)", [("Cu", "none set", "mg/L")], None, "'Cu' (none set)"),
        ("Cu (mg/L)", [("Cu", "1,000", "mg/L")], None, "LIMIT_DECIMAL_MARK"),
    ],
)
def test_which_limit_applies(screen, field, limits, limit, said):
    outcome, rows = screen({field: [0.0057, 50]}, limits)
    expected = (limit, 1, "exceeds") if limit else (None, None, "not compared")
    assert pick(rows[field], "limit exceeding status") == expected
    assert said in outcome.warnings if said else not outcome.warnings


def test_a_sample_is_not_clean_while_an_analyte_cannot_be_compared(screen):
    columns = {"Lead (mg/kg)": [1, 1], "Tin (mg/kg)": [5, None]}
    outcome, _ = screen(columns, [("Lead", 2, "mg/kg"), ("Tin", 2, "mg/L")], "EXCEEDANCES")
    assert outcome.column("screening", "EXCEEDANCES").tolist() == ["inconclusive", "below"]


def test_rows_in_mixed_units(screen):
    limits = [("Lead", 1, "mg/kg")]
    outcome, rows = screen({"Lead": [2, 900, 1100], "Unit": ["mg/kg", "ug/kg", "ug/kg"]}, limits)
    assert pick(rows["Lead"], "exceeding maximum unit") == (2, 2, "mg/kg")
    assert outcome["TOP_LIMIT"] is None
    _, rows = screen({"Lead": [2, 900], "Unit": ["mg/kg", "ug/L"]}, limits)
    assert pick(rows["Lead"], "exceeding maximum status") == (None, None, "not compared")


def test_limits_from_a_spreadsheet(screen, tmp_path):
    path = tmp_path / "limits.csv"
    path.write_text("Substance;CAS;Action level (µg/kg)\nCd;07/09/7440;1500,5\n;;\n", "utf-8")
    outcome, rows = screen({"Cd (mg/kg)": [1.5, 1.6]}, str(path))
    assert pick(rows["Cd (mg/kg)"], "limit exceeding") == (1.5005, 1)
    assert "'07/09/7440'. A spreadsheet may have turned them into dates" in outcome.warnings


def test_columns_and_decimal_marks_can_be_chosen(screen):
    limits = table([("Pb", "1,000", 5, "ug/kg")], ("stof", "wonen", "limit", "eenheid"))
    chosen = {"ANALYTE_FIELD": "stof", "LIMIT_FIELD": "wonen", "UNIT_FIELD": "eenheid"}
    marks = {"DECIMAL_MARK": "comma", "LIMIT_DECIMAL_MARK": "point"}
    _, rows = screen({"Pb ppm": ["1.234", "1,234"]}, limits, **chosen, **marks)
    assert pick(rows["Pb ppm"], "limit maximum exceeding") == (1, 1234, 2)


@pytest.mark.parametrize(
    ("columns", "header", "cause"),
    [
        ({"Lead": [1]}, ("analyte", "a", "b"), "Set LIMIT_FIELD to one of 'analyte', 'a', 'b'"),
        ({"Lead": [1]}, ("analyte", "Limit (soil)", "Limit (water)"), "Set LIMIT_FIELD to one"),
        ({"Analyte": ["Lead"], "Result": [1]}, ("analyte", "limit"), "Import samples"),
        ({"Sample": ["a"]}, ("analyte", "limit"), "No field of INPUT holds results"),
        ({"Lead": []}, ("analyte", "limit"), "no rows"),
    ],
)
def test_refusals(run, columns, header, cause):
    layer = point_layer([(0, 0)] * len(next(iter(columns.values()))), **columns)
    with pytest.raises(QgsProcessingException, match=cause):
        run("screenanalytes", INPUT=layer, LIMITS=table([("Lead", 1, 2)], header))


def test_names_stay_text(run, tmp_path):
    given = {"INPUT": samples({"=2+2": [3], "$x^$": [3]}), "OUTPUT": tmp_path / "table.csv"}
    run("screenanalytes", "REPORT", LIMITS=table([("=2+2", 1, ""), ("$x^$", 2, "")]), **given)
    with given["OUTPUT"].open(encoding="utf-8-sig") as file:
        assert [row["analyte"] for row in csv.DictReader(file)] == ["'=2+2", "$x^$"]


def test_many_analytes_agree_with_a_plain_count_and_can_be_cancelled(screen):
    rng = np.random.default_rng(0)
    values, below = rng.lognormal(size=(60, 2000)).round(2) + 0.5, rng.random((60, 2000)) < 0.3
    texts = np.char.add(np.where(below, "<", ""), values.astype(str))
    columns = {f"PCB {n}": texts[n].tolist() for n in range(60)}
    limits = [(f"pcb-{n}", 1 + n / 10, "") for n in range(60)]
    outcome, rows = screen(columns, limits, "EXCEEDANCES")
    above = (values > np.array([limit for _, limit, _ in limits])[:, None]) & ~below
    assert [rows[name]["exceeding"] for name in columns] == above.sum(axis=1).tolist()
    assert outcome.column("exceeding", "EXCEEDANCES").tolist() == above.sum(axis=0).tolist()

    feedback = Feedback()
    feedback.progressChanged.connect(lambda percent: percent > 50 and feedback.cancel())
    with pytest.raises(QgsProcessingException, match="cancelled"):
        screen(columns, limits, feedback=feedback)
    assert feedback.progress() < 55
