"""Synthetic AGS4 files, with the habits that real laboratories have."""

import pytest
from qgis.core import QgsProcessingException

from testkit.laboratory import analyte, cells, imported, table_text

LOCA = {"LOCA_ID": "BH1", "LOCA_NATE": 400_000, "LOCA_NATN": 300_000, "LOCA_GREF": "OSGB"}
RESULT = {"NAME": "Lead", "MATX": "SOLID", "RVAL": "", "RTXT": "", "RUNI": "mg/kg", "RDLM": 1}


def group(name, usual, rows):
    header, *lines = table_text(usual, rows).splitlines()
    return f"GROUP,{name}\nHEADING,{header}\n" + "".join(f"DATA,{line}\n" for line in lines) + "\n"


def ags(run, *rows, name="ERES", places=(LOCA,), **settings):
    def headed(row):
        return {k if k[:5] in ("LOCA_", "SAMP_") else f"{name}_{k}": v for k, v in row.items()}

    usual = {"LOCA_ID": "BH1", "SAMP_TOP": 0.5, "SAMP_ID": None, **headed(RESULT)}
    text = group("LOCA", {}, places) + group(name, usual, list(map(headed, rows)))
    return imported(run, text, name="site.ags", **settings)


@pytest.mark.parametrize("name", ["ERES", "ELRG"])
def test_each_way_to_write_a_result(run, name):
    outcome = ags(
        run,
        {"RVAL": 29.735, "RTXT": 30, "DETF": "Y", "RRES": "Y", "CODE": "7439-92-1"},
        {"RVAL": "0.00", "RTXT": 0.0027},
        {"RVAL": 0.01, "RTXT": 0.013},
        {"RVAL": -7.4, "RTXT": "< 9"},
        {"RVAL": 0.5, "IQLF": "<"},
        {"DETF": "N"},
        {"RTXT": "None Detected"},
        *({"RTXT": "NDP", "DETF": "N"}, {"RVAL": 4, "RRES": "N"}, {"RVAL": 98, "RTCD": "SUR"}),
        name=name,
    )
    assert cells(outcome, "Lead") == ["29.735", "0.0027", "0.013", "<9", "<0.5", "<1", "<1"]
    assert analyte(outcome, "Lead").cas == "7439-92-1" and not outcome.warnings


@pytest.mark.parametrize(
    ("name", "code", "said", "part"),
    [
        ("IQLF", "<", "was detected", "flag"),
        ("LQLF", "<", "was detected", "flag"),
        ("DETF", "N", "was detected", "detection"),
        ("RRES", "N", "is to be reported", "reportable"),
    ],
)
def test_a_flag_in_all_of_a_laboratorys_rows_is_ignored_there(run, name, code, said, part):
    careless = [{"RTXT": text, name: code, "LAB": "A"} for text in (46, "<1")]
    careful = [{"RTXT": 5, "IQLF": "<", "LAB": "B"}, {"RTXT": 7, "LAB": "B"}]
    outcome = ags(run, *careless, *careful)
    assert cells(outcome, "Lead") == ["46", "<1", "<5", "7"]
    assert f"'{name}' says that none of a laboratory's results {said}," in outcome.warnings
    assert "so it is ignored in 2 rows." in outcome.warnings
    assert f"set COLUMNS to '{part}={name}_AS_WRITTEN'" in outcome.warnings
    followed = ags(run, *careless, *careful, COLUMNS=f"{part}={name}_AS_WRITTEN")
    assert "46" not in cells(followed, "Lead")


def test_a_sign_that_stands_only_beside_the_measurements_is_ignored(run):
    outcome = ags(run, {"RTXT": 46, "IQLF": "<"}, {"RTXT": 1, "IQLF": "<"}, {"RTXT": "<1"})
    assert cells(outcome, "Lead") == ["46", "1", "<1"]


def test_a_clean_site_keeps_its_non_detects(run):
    rows = [{"RVAL": 1, "IQLF": "<", "DETF": "N"}, {"RTXT": "<1", "IQLF": "<", "DETF": "N"}]
    outcome = ags(run, *rows)
    assert cells(outcome, "Lead") == ["<1", "<1"] and not outcome.warnings
    outcome = ags(run, {"RVAL": 1, "IQLF": "<"}, {"RVAL": 5, "IQLF": "<"})
    assert cells(outcome, "Lead") == ["<1", "<5"]
    assert "even for 1 result above the limit. They are read as non-detects" in outcome.warnings
    outcome = ags(run, {"RVAL": 5, "IQLF": "<"}, {"RVAL": 8, "IQLF": "<", "NAME": "pH"})
    assert cells(outcome, "Lead") == [5, None]


def test_fields_say_no_more_than_tells_them_apart(run):
    outcome = ags(
        run,
        {"RVAL": 1, "TORD": "T"},
        {"RVAL": 2, "TORD": "Disolved", "MATX": "LIQUID", "RUNI": "ug/l"},
        {"RVAL": 3, "NAME": "Antimony", "MATX": "CEN_10_1"},
        {"RVAL": 4, "NAME": "Zinc (leachable)", "MATX": "CEN_10_1"},
        *({"RTXT": "Present", "NAME": f"Fibre {number}"} for number in range(5)),
    )
    fields = {"Lead (solid)", "Lead (dissolved, liquid)", "Antimony (cen_10_1)", "Zinc (leachable)"}
    assert fields <= set(outcome.layer().fields().names())
    assert outcome.warnings.endswith("it holds 'Present'. Likewise 2 other fields.")


def test_places_in_degrees_or_on_a_local_grid(run):
    degrees = {"LOCA_ID": "BH1", "LOCA_LAT": "51:30:00", "LOCA_LON": "-0:07:30"}
    outcome = ags(run, {"RVAL": 1}, places=[degrees])
    assert cells(outcome, "place") == [(-0.125, 51.5)]
    assert outcome.layer().crs().authid() == "EPSG:4326"
    local = {"LOCA_ID": "BH1", "LOCA_LOCX": 0, "LOCA_LOCY": 0, "LOCA_GREF": "OSGB"}
    outcome = ags(run, {"RVAL": 1}, places=[local])
    assert cells(outcome, "place") == [(0, 0)] and "taken as a local grid" in outcome.warnings


def test_a_location_that_was_not_surveyed_has_no_place(run):
    places = [LOCA, {"LOCA_ID": "UPSTREAM"}, {"LOCA_ID": "BH2", "LOCA_NATE": 0, "LOCA_NATN": 0}]
    rows = [{"LOCA_ID": name, "RVAL": 1} for name in ("BH1", "Upstream", "BH2")]
    outcome = ags(run, *rows, places=places)
    assert cells(outcome, "place") == [(400_000, 300_000), None, None]
    assert outcome.warnings.endswith("These are listed without coordinates: 'Upstream', 'BH2'.")


def test_an_ags_file_may_give_only_the_locations(run):
    path = run.folder / "places.ags"
    path.write_text(group("LOCA", LOCA, [{}]))
    outcome = imported(run, "Location,Lead\nBH1,3\n", LOCATIONS=path)
    assert cells(outcome, "place") == [(400_000, 300_000)]
    assert outcome.layer().crs().authid() == "EPSG:27700"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('"**PROJ"\n"*PROJ_ID","*PROJ_NAME"\n"1","A"\n', "AGS 3, which is not read"),
        (group("LOCA", LOCA, [{}]), "no results in the groups ERES, ELRG or GCHM"),
        (group("LOCA", LOCA, [{}]) + "DATA,BH2\n", "Line 5 does not fit the headings of the AGS"),
    ],
)
def test_refusals(run, text, message):
    with pytest.raises(QgsProcessingException, match=message):
        imported(run, text, name="site.ags")
