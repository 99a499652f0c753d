"""Synthetic files in the real formats, against their right results in expected.csv."""

import csv
import re

import pytest
from qgis.core import QgsProcessingException
from qgis.PyQt.QtCore import QDate

from testkit.laboratory import FILES, analyte, records

#: The results, the locations, the CRS, and how many rows are left out.
CASES = {
    "wqp": ("wqp-result.csv", "wqp-station.csv", 4269, 2),
    "esdat-lab": ("esdat-lab.Chemistry2e.csv", "esdat-lab-locations.csv", 28355, 3),
    "esdat-export": ("esdat-export.csv", None, 28356, 1),
    "geotracker": ("geotracker-edf.csv", "geotracker-geo-xy.csv", 4269, 4),
    "equis": ("equis-results.csv", "equis-locations.csv", 26918, 3),
    "ags4": ("ags4.ags", None, 27700, 0),
    "gwsdat-sheet": ("gwsdat-sheet.xlsx", None, 27700, 0),
    "gwsdat-files": ("gwsdat-files-data.csv", "gwsdat-files-wells.csv", 27700, 0),
    "proucl": ("proucl.csv", None, 26915, 0),
    "usgs-negative": ("usgs-negative.csv", None, 4269, 0),
    "usgs-dec-lat": ("usgs-dec-lat.csv", None, 4269, 0),
    "units-row": ("units-row.csv", None, 25832, 0),
    "cross-tab": ("cross-tab.csv", "cross-tab-locations.csv", 28350, 1),
    "dms": ("dms.csv", None, 4326, 0),
    "headerless": ("headerless.xyz", None, 28992, 0),
    "r-export": ("r-export.csv", None, 32635, 0),
    "row-number": ("row-number.csv", None, 2154, 0),
    "mixed-units": ("mixed-units.csv", None, 3006, 0),
    "lat-n": ("lat-n.csv", None, 4326, 0),
    "utme": ("utme.csv", None, 26912, 0),
    "legacy-xls": ("legacy-xls.xls", None, 2157, 0),
    "two-sheets": ("two-sheets.xlsx", None, 2193, 0),
}
SETTLED_BY = {
    "usgs-negative": {"NEGATIVES": "non-detects"},
    "headerless": {"X_FIELD": "1", "Y_FIELD": "2"},
}
DEPTHS = {
    "esdat-export": ("Sample_Depth_From", "Sample_Depth_To"),
    "equis": ("start_depth", "end_depth"),
    "ags4": ("SAMP_TOP", "SAMP_BASE"),
    "two-sheets": ("Top (m)", "Bottom (m)"),
}
IN_MICROGRAMS = {"ug/l": 1, "mg/l": 1000, "ug/kg": 1, "mg/kg": 1000}
with (FILES / "expected.csv").open(encoding="utf-8") as file:
    EXPECTED = list(csv.DictReader(file))


def read(run, case, *outputs, **settings):
    results, locations, crs, _ = CASES[case]
    files = {"FILE": FILES / results, **({"LOCATIONS": FILES / locations} if locations else {})}
    return run("importsamples", *outputs, **files, **{"CRS": f"EPSG:{crs}", **settings})


def result(cell, factor=1):
    text = str(cell)
    return text.startswith("<"), float(f"{float(text.lstrip('<')) * factor:.10g}")


@pytest.mark.parametrize("case", CASES)
def test_every_result_is_at_its_sample(run, case):
    outcome = read(run, case, **SETTLED_BY.get(case, {}), OUTPUT=run.folder / "samples.gpkg")
    found, layer = records(outcome), outcome.layer()
    expected = [row for row in EXPECTED if row["case"] == case]
    dates = [f.name() for f in layer.fields() if type(next(layer.getFeatures())[f.name()]) is QDate]
    samples = 0
    for name in dict.fromkeys(row["analyte"] for row in expected):
        rows = [row for row in expected if row["analyte"] == name]
        pattern = "column_3" if name == "value" else re.escape(name) + r"( \(.g/.*|_ppm|_mg_kg)?"
        (field,) = [each for each in layer.fields().names() if re.fullmatch(pattern, each)]
        unit, factor = analyte(outcome, field).unit, 1
        if unit != rows[0]["unit"]:
            factor = IN_MICROGRAMS[unit] / IN_MICROGRAMS[rows[0]["unit"]]
        ours = sorted(
            (
                each[dates[0]] if rows[0]["date"] else "",
                *(each[depth] for depth in DEPTHS.get(case, ())),
                result(each[field], factor),
                each["place"],
            )
            for each in found
            if each[field] is not None
        )
        right = sorted(
            (
                row["date"],
                *(float(row[depth]) for depth in ("top", "bottom") if row[depth]),
                result(row["value"]),
                (float(row["x"]), float(row["y"])),
            )
            for row in rows
        )
        assert ours == [(*row[:-1], pytest.approx(row[-1], abs=1e-6)) for row in right]
        samples = max(samples, len(rows))
    assert len(found) == samples
    assert outcome["ROWS_LEFT_OUT"] == CASES[case][3]
    assert outcome["ROWS_READ"] == outcome["ROWS_USED"] + outcome["ROWS_LEFT_OUT"]
    assert bool(outcome.warnings) == (case in ("r-export", "esdat-lab")), outcome.warnings


def test_all_cases_are_tried():
    assert set(CASES) == {row["case"] for row in EXPECTED}


def test_negative_results_are_warned_of(run):
    assert re.search("'PB_ICP40', 'AS_AA'.*NEGATIVES", read(run, "usgs-negative").warnings)
    outcome = read(run, "usgs-negative", NEGATIVES="numbers")
    assert not outcome.warnings and records(outcome)[1]["PB_ICP40"] == -4


def test_a_file_without_a_header_is_refused(run):
    with pytest.raises(QgsProcessingException, match=r"no header.*1 and 2, as X_FIELD and Y_FIELD"):
        read(run, "headerless")


@pytest.mark.parametrize("case", [case for case in CASES if CASES[case][1]])
def test_results_without_their_locations_are_refused(run, case):
    with pytest.raises(QgsProcessingException, match="give it as LOCATIONS"):
        run("importsamples", FILE=FILES / CASES[case][0])


@pytest.mark.parametrize("case", ["wqp", "geotracker", "ags4"])
def test_the_crs_that_a_file_states_is_used(run, case):
    assert read(run, case, CRS=None).layer().crs().authid() == f"EPSG:{CASES[case][2]}"


def test_proucl_flags_are_read_the_right_way_round_in_any_layer(run):
    source = f"file://{FILES / 'proucl.csv'}?xField=Easting&yField=Northing&crs=EPSG:26915"
    settings = {"FIELD": "Lead", "NON_DETECT_FIELD": "D_Lead"}
    for layer in ("delimitedtext://" + source, read(run, "proucl").layer()):
        log = run("ordinarykriging", "ESTIMATE", INPUT=layer, **settings).log
        assert "Read 2 non-detects, with detection limits of 5." in log


def test_the_cas_number_and_fraction_travel_with_the_layer(run):
    outcome = read(run, "esdat-lab", OUTPUT=run.folder / "samples.csv")
    assert analyte(outcome, "Zinc") == ("mg/L", "7440-66-6", "dissolved", "Zinc")
    assert analyte(read(run, "wqp"), "Copper (total)")[2:] == ("total", "Copper")
