"""Synthetic downloads of the Water Quality Portal, in its several profiles and spellings."""

import random

import pytest
from qgis.core import QgsProcessingException

from testkit.laboratory import cells, imported, outcomes, records, table_text

STATIONS = (
    "MonitoringLocationIdentifier,LatitudeMeasure,LongitudeMeasure,"
    "HorizontalCoordinateReferenceSystemDatumName\nA,40,-120,NAD83\nB,40.1,-120,NAD83\n"
)
OLD = {
    "MonitoringLocationIdentifier": "A",
    "ActivityIdentifier": None,
    "ActivityTypeCode": "Sample-Routine",
    "CharacteristicName": "Lead",
    "ResultMeasureValue": "",
    "ResultMeasure/MeasureUnitCode": "ug/l",
}
CONDITION, KIND = "ResultDetectionConditionText", "DetectionQuantitationLimitTypeName"
LIMIT, UNIT = (f"DetectionQuantitationLimitMeasure/Measure{each}" for each in ("Value", "UnitCode"))
VALUE = "ResultMeasureValue"


def old(run, *rows, usual=OLD, locations=STATIONS, **settings):
    return imported(run, table_text(usual, rows), "ROW_TABLE", locations=locations, **settings)


@pytest.mark.parametrize("seed", range(6))
def test_wqx_3_pairs_each_limit_with_its_own_type_and_unit_in_any_order(run, seed):
    def limit(letter, *said):
        names = (f"DetectionLimit_{each}{letter}" for each in ("Type", "Measure", "MeasureUnit"))
        return dict(zip(names, said))

    usual = {
        **{"Location_Identifier": "A", "Location_Latitude": 40, "Location_Longitude": -120},
        **{"Activity_ActivityIdentifier": None, "Activity_TypeCode": "Sample - Routine, regular"},
        **{"Result_Characteristic": "Lead", "Result_Measure": "", "Result_MeasureUnit": ""},
        "Result_ResultDetectionCondition": "Not Detected",
    }
    detection, censoring = (
        ("Method Detection Level", 0.1, "ug/L"),
        ("Censoring Level", 0.002, "mg/L"),
    )
    rows = [
        {"Result_Measure": 7, "Result_MeasureUnit": "ug/L", "Result_ResultDetectionCondition": ""},
        limit("A", *detection) | limit("B", *censoring),
        limit("A", *censoring) | limit("B", *detection),
        limit("B", *detection),
        limit("A", "Drinking Water Maximum", 15, "ug/L"),
    ]
    lines = [line.split("\t") for line in table_text(usual, rows, "\t").splitlines()]
    order = random.Random(seed).sample(range(len(lines[0])), len(lines[0]))
    respelt = (str.upper, str.lower, lambda name: name.replace("_", "."))[seed % 3]
    lines[0] = list(map(respelt, lines[0]))
    outcome = imported(run, "\n".join("\t".join(line[n] for n in order) for line in lines))
    assert cells(outcome, "Lead") == ["7", "<2", "<2", "<0.1", "ND"]


def test_each_condition_takes_the_limit_that_fits_it(run):
    lower = {KIND: "Lower Reporting Limit", LIMIT: 1, UNIT: "ug/l"}
    above = {CONDITION: "Present Above Quantification Limit"}
    outcome = old(
        run,
        {VALUE: 3, **lower},
        {CONDITION: "Present Below Quantification Limit", VALUE: 0.3, **lower},
        {VALUE: "*Non-detect", **lower},
        {**above, **lower, KIND: "Upper Quantitation Limit", LIMIT: 900},
        {**above, **lower},
        {VALUE: 2, "MeasureQualifierCode": "H;U"},
        {VALUE: 5, "MeasureQualifierCode": "R"},
        {CONDITION: "Not Reported", **lower},
        {VALUE: 8, "ResultStatusIdentifier": "Rejected"},
    )
    assert cells(outcome, "Lead") == ["3", "<1", "<1", ">900", "above range", "<2", "5 R"]
    assert (
        "Rejected results are kept as text, as in '12 R', which maps skip: 1." in outcome.warnings
    )
    assert outcomes(outcome)["No result"] == [9]
    assert outcomes(outcome)["Superseded, or not to be reported"] == [10]


def test_a_result_that_is_listed_for_each_limit_counts_once(run):
    same = {"ActivityIdentifier": "S", "ResultIdentifier": "R", CONDITION: "Not Detected"}
    outcome = old(
        run,
        {**same, KIND: "Method Detection Level", LIMIT: 0.1},
        {**same, KIND: "Laboratory Reporting Level", LIMIT: 0.5},
    )
    assert cells(outcome, "Lead") == ["<0.5"]
    assert outcomes(outcome)["A repeat of a result, for another of its limits"] == [2]


def test_speciations_are_kept_apart_with_one_warning_for_all_analytes(run):
    rows = [
        {"CharacteristicName": name, VALUE: value, "MethodSpeciationName": species}
        for name, ion in (("Nitrate", "NO3"), ("Nitrite", "NO2"))
        for value, species in ((1, "as N"), (4, f"as {ion}"))
    ]
    outcome = old(run, *rows)
    assert cells(outcome, "Nitrate (ug/l as NO3)") == [None, 4, None, None]
    assert outcome.warnings == (
        "'Nitrate' is given in units that cannot be converted, so it is split into 'Nitrate (ug/l "
        "as N)', 'Nitrate (ug/l as NO3)'. Likewise 1 other: 'Nitrite'."
    )


def test_the_narrow_profile_cannot_tell_blanks_until_the_activities_are_given(run):
    narrow = {name: cell for name, cell in OLD.items() if name != "ActivityTypeCode"}
    rows = [{VALUE: 1}, {VALUE: 2}, {VALUE: 3, "ActivityIdentifier": "X:QFB"}]
    outcome = old(run, *rows, usual=narrow)
    assert cells(outcome, "Lead") == [1, 2]
    assert "blanks and spikes may be among the results" in outcome.warnings
    activities = run.folder / "activity.csv"
    activities.write_text(
        "ActivityIdentifier,ActivityTypeCode\nS1,Quality Control Sample-Field Replicate\n"
        "S2,Quality Control Sample-Field Blank\nX:QFB,Quality Control Sample-Field Blank\n"
    )
    outcome = old(run, *rows, usual=narrow, SAMPLES_FILE=activities)
    assert cells(outcome, "Lead") == [1] and not outcome.warnings


def test_mixed_datums_are_moved_into_the_commonest(run):
    rows = [{"MonitoringLocationIdentifier": name, VALUE: 1} for name in "ABCDE"]
    stations = STATIONS + "C,40,-120,NAD27\nD,41,-120,UNKWN\nE,0,0,NAD83\n"
    outcome = old(run, *rows, locations=stations)
    places = cells(outcome, "place")
    assert outcome.layer().crs().authid() == "EPSG:4269"
    # In California, NAD27's meridians lie about 85 m west of NAD83's.
    assert places[2] == pytest.approx((-120.001, 39.9999), abs=1e-4)
    assert places[3:] == [(-120, 41), None]
    assert "Moved 1 sample from EPSG:4267" in outcome.log and "as the file states" in outcome.log
    assert "no known CRS for 1 sample. That of most others is taken: EPSG:4269" in outcome.warnings
    outcome = old(run, *rows, locations=stations, CRS="EPSG:4269")
    assert records(outcome)[2]["place"] == (-120, 40)
    assert "The file puts 1 sample in EPSG:4267 (NAD27), but CRS overrules" in outcome.warnings


def test_degrees_on_a_stated_datum_are_projected_into_the_crs(run):
    stations = STATIONS.replace("40,-120", "0,-123")
    outcome = old(run, {VALUE: 1}, locations=stations, CRS="EPSG:26910")
    assert cells(outcome, "place") == [pytest.approx((500_000, 0), abs=0.01)]
    assert not outcome.warnings


def test_swapped_degrees_are_refused(run):
    with pytest.raises(QgsProcessingException, match="'LatitudeMeasure' goes beyond 90 degrees"):
        old(run, {VALUE: 1}, locations=STATIONS.replace("40,-120", "-120,40"))
