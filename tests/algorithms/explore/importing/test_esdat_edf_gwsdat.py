"""Synthetic files of ESdat, GeoTracker and GWSDAT."""

import pytest
from qgis.core import QgsProcessingException

from testkit.laboratory import analyte, cells, imported, outcomes, table_text

GRID = {"CRS": "EPSG:28355"}


def test_esdat_4_with_depth_ranges_leachates_and_a_false_mark_of_utf_8(run):
    (run.folder / "P.L.ESdatSample4.csv").write_text(
        "SampleCode,Field_ID,Depth,Sample_Type\nL1,BH1,0.1 - 0.3,Normal\nL2,BH1,1.5,Normal\n"
        "L3,BH1,1.5,LAB_D\nL4,QC1 Trip Blank,,Normal\n"
    )
    chemistry = (
        "SampleCode,OriginalChemName,Prefix,Result,Result_Unit,Result_Type,EQL\n"
        "L1,Lead,,40,mg/kg,REG,5\nL1,Lead,<,2,µg/L,leached_REG,5\nL2,Zinc,,9,mg/kg,leached_REG,1\n"
        "L2,Lead,>,900,mg/kg,REG,5\nL2,Toluene-d8,,98,%,SUR,\nL3,Lead,,1,mg/kg,REG,5\n"
        "L4,Lead,,1,mg/kg,REG,5\n"
    )
    content, places = b"\xef\xbb\xbf" + chemistry.encode("latin-1"), "Location_Code,x,y\nBH1,1,2\n"
    outcome = imported(run, content, name="P.L.ESdatChemistry4.csv", locations=places, **GRID)
    assert cells(outcome, "Lead") == ["40", ">900"]
    assert cells(outcome, "Lead (leached_reg)") == ["<2", None]
    assert cells(outcome, "Zinc (leached_reg)") == [None, 9]
    assert analyte(outcome, "Lead (leached_reg)").unit == "µg/L"
    assert cells(outcome, "depth_top") == [0.1, 1.5] and cells(outcome, "depth_bottom")[0] == 0.3
    assert outcome["ROWS_LEFT_OUT"] == 3


@pytest.mark.parametrize(
    ("header", "total", "filtered"),
    [
        ("LocCode,Field_ID,ChemName,Total_or_Filtered,Prefix,Conc,Output Unit", "T", "F"),
        ("Location Code,Field ID,Chem Name,Filtered,Prefix,Result,Result Unit", "FALSE", "TRUE"),
    ],
)
def test_an_esdat_export_is_placed_by_its_location_and_not_by_a_blind_name(
    run, header, total, filtered
):
    text = f"{header}\nW1,W1,Zinc,{total},,8,ug/L\nW1,W2,Zinc,{filtered},<,1,ug/L\n"
    outcome = imported(run, text, locations="Location_Code,x,y\nW1,1,2\nW2,3,4\n", **GRID)
    assert cells(outcome, "place") == [(1, 2), (1, 2)]
    assert cells(outcome, "Zinc (total)") == [8, None]
    assert cells(outcome, "Zinc (dissolved)") == [None, "<1"]


EDF = {
    **{"GLOBAL_ID": "T1", "FIELD_PT_NAME": "MW-1", "SAMPID": None, "QCCODE": "CS"},
    **{"PARLABEL": "BZ", "PARVAL": 5, "PARVQ": "=", "REPDL": 1, "LABDL": 0.2, "UNITS": "UG/L"},
}
GEO_XY = (
    "GLOBAL_ID\tFIELD_PT_NAME\tXY_SURVEY_DATE\tLATITUDE\tLONGITUDE\tXY_DATUM\n"
    "T1\tMW-1\t1/2/2010\t38\t-121\tNAD83\nT2\tMW-1\t1/2/2010\t39\t-122\tNAD83\n"
)


def edf(run, *rows, locations=GEO_XY, usual=EDF, **settings):
    return imported(
        run, table_text(usual, rows, "\t"), "ROW_TABLE", locations=locations, **settings
    )


@pytest.mark.parametrize("names", [{}, {"PARLABEL": "PARAMETER", "PARVAL": "VALUE", "REPDL": "RL"}])
def test_the_codes_of_edf_in_county_and_site_downloads(run, names):
    rows = [
        {},
        {"PARVQ": "ND", "PARVAL": 0},
        {"PARVQ": "ND", "PARVAL": 0.4},
        {"PARVQ": "<", "PARVAL": 0.2},
        {"PARVQ": "TR", "PARVAL": 0.4},
        *({"PVCCODE": "SR"}, {"PVCCODE": "2C"}, {"PARVQ": "SU"}, {"PARVQ": "NR"}),
        *({"QCCODE": "MS1"}, {"FIELD_PT_NAME": "QCEB-LIQ"}, {"SAMPID": "Influent Field Blan"}),
    ]
    usual, *rows = ({names.get(k, k): v for k, v in row.items()} for row in (EDF, *rows))
    assert cells(edf(run, *rows, usual=usual), "BZ") == ["5", "<1", "<1", "<0.2", "0.4"]


def test_a_non_detect_that_is_listed_at_both_its_limits_counts_once(run):
    twice = ({"PARVQ": "<", "PARVAL": 0.2}, {"PARVQ": "ND", "PARVAL": 0})
    outcome = edf(run, *twice, {**twice[0], "SAMPID": "B"}, usual=EDF | {"SAMPID": "A"})
    assert cells(outcome, "BZ") == ["<1", "<0.2"]
    assert outcomes(outcome)["A repeat of a result, for another of its limits"] == [2]


def test_basis_tells_filtering_and_wet_weight(run):
    soil = {"UNITS": "MG/KG", "BASIS": "D"}
    rows = [{"BASIS": "F"}, {"BASIS": "N"}, {**soil, "PARLABEL": "PB"}, {**soil, "PARLABEL": "ZN"}]
    outcome = edf(run, *rows, {**soil, "PARLABEL": "ZN", "BASIS": "W"})
    fields = {"BZ (dissolved)", "BZ (total)", "PB", "ZN (MG/KG dry)", "ZN (MG/KG wet)"}
    assert fields <= set(outcome.layer().fields().names())
    assert analyte(outcome, "PB")[:3] == ("MG/KG", "", "")


def test_wells_of_one_name_belong_to_their_own_site(run):
    assert cells(edf(run, {"GLOBAL_ID": "T2"}, {}), "place") == [(-122, 39), (-121, 38)]
    alone = "FIELD_PT_NAME,LATITUDE,LONGITUDE\nMW-1,38,-121\n"
    with pytest.raises(QgsProcessingException, match="'MW-1' occurs under more than one 'GLOBAL_"):
        edf(run, {"GLOBAL_ID": "T2"}, {}, locations=alone)
    joined = edf(run, {"GLOBAL_ID": "T2"}, {}, locations=alone, COLUMNS="site=")
    assert cells(joined, "place") == [(-121, 38)] * 2
    with pytest.raises(QgsProcessingException, match=r"No name has the same 'GLOBAL_ID' \('T9'\)"):
        edf(run, {"GLOBAL_ID": "T9"})


def test_the_latest_survey_counts(run):
    later = "T1\tMW-1\t3/4/2015\t38.5\t-121\tNAD83\nT1\tMW-1\t5/6/2012\t38.2\t-121\tNAD83\n"
    outcome = edf(run, {}, locations=GEO_XY + later)
    assert cells(outcome, "place") == [(-121, 38.5)]
    assert "surveyed more than once, and lie as last surveyed: 'MW-1'" in outcome.warnings


def test_gwsdat_flags_levels_and_mixed_units(run):
    text = (
        "WellName,Constituent,SampleDate,Result,Units,Flags\nW1,Benzene,40000,12,ug/l,\n"
        "W1,Benzene,40001,ND<0.002,mg/l,NotInNAPL\nW1,Benzene,40002,900,ug/l,Omit\n"
        "W1,NAPL,40000,30,mm,\nW1,GW,40000,91.5,Level,\nW1,Nitrate,40000,3,mg/l,E-acc\n"
    )
    outcome = imported(run, text, locations="WellName,XCoord,YCoord\nW1,1,2\n", **GRID)
    assert cells(outcome, "Benzene") == ["12", "<2"] and not outcome.warnings
    assert [cells(outcome, name)[0] for name in ("NAPL", "GW", "Nitrate")] == [30, 91.5, 3]
    assert cells(outcome, "date") == ["2009-07-06", "2009-07-07"]
