"""Joining results to their places by name."""

import pytest
from osgeo import ogr, osr
from qgis.core import QgsProcessingException

from testkit.laboratory import cells, imported, workbook

RESULTS = "Well,Lead\nMW-2,1\nMW-1,2\n"
PLACES = "Well,x,y\nMW-1,1,2\nMW-2,3,4\n"


def read(run, results=RESULTS, locations=PLACES, **settings):
    return imported(run, results, locations=locations, **{"CRS": "EPSG:32633", **settings})


def geopackage(run, *names):
    path, crs = run.folder / "wells.gpkg", osr.SpatialReference()
    crs.ImportFromEPSG(4326)
    file = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    for name in names:
        layer = file.CreateLayer(name, crs, ogr.wkbPoint)
        layer.CreateField(ogr.FieldDefn("name", ogr.OFTString))
        for well, point in (("MW-1", "POINT (15 0)"), ("MW-2", "POINT (15 1)")):
            feature = ogr.Feature(layer.GetLayerDefn())
            feature["name"] = well
            feature.SetGeometry(ogr.CreateGeometryFromWkt(point))
            layer.CreateFeature(feature)
    return path


def test_a_gis_layer_brings_its_crs(run):
    settings = {"locations": None, "LOCATIONS": geopackage(run, "wells", "old")}
    with pytest.raises(
        QgsProcessingException, match=r"LOCATIONS_SHEET to the layer.*'wells', 'old'"
    ):
        read(run, **settings)
    outcome = read(run, **settings, LOCATIONS_SHEET="wells", CRS=None)
    assert cells(outcome, "place") == [(15, 1), (15, 0)]
    assert outcome.layer().crs().authid() == "EPSG:4326"
    projected = read(run, **settings, LOCATIONS_SHEET="wells")
    assert cells(projected, "place")[1] == pytest.approx((500_000, 0), abs=0.01)


def test_a_gis_file_without_points_is_refused(run):
    path = run.folder / "wells.geojson"
    path.write_text('{"type": "FeatureCollection", "features": []}')
    with pytest.raises(QgsProcessingException, match="holds no points that can be read"):
        read(run, locations=None, LOCATIONS=path)


def test_a_workbook_of_locations(run):
    path = run.folder / "wells.xlsx"
    path.write_bytes(workbook("Well,x,y\nZ,9,9\n", PLACES, "Well,x,y\nMW-1,7,7\nMW-2,8,8\n"))
    with pytest.raises(QgsProcessingException, match="LOCATIONS_SHEET to the one with the locat"):
        read(run, locations=None, LOCATIONS=path)
    outcome = read(run, locations=None, LOCATIONS=path, LOCATIONS_SHEET="S2")
    assert cells(outcome, "place") == [(3, 4), (1, 2)]
    assert "The places come from the sheet 'S2', by 'Well' in the results and 'Well'" in outcome.log


def test_unmatched_names_are_listed_and_never_guessed(run):
    outcome = read(run, "Well,Lead\nmw-1 ,1\nMW02,2\nMW02,3\nMW-2,4\n")
    assert cells(outcome, "place") == [(1, 2), None, None, (3, 4)]
    assert outcome.warnings == (
        "No place was found for 1 name: 'MW02'. The layer keeps their 2 samples with no geometry, "
        "which maps skip. Is 'MW02' the same as 'MW-2'?"
    )


def test_names_that_look_like_numbers_are_names(run):
    outcome = read(
        run, "Well,Lead\n1.10,1\n01,2\n1,3\n", "Well,x,y\n1.1,1,1\n1.10,2,2\n1,3,3\n01,4,4\n"
    )
    assert cells(outcome, "place") == [(2, 2), (4, 4), (3, 3)]


@pytest.mark.parametrize("again", ["", "4,MW-1,1,2\n"])
def test_sample_numbers_are_not_joined_to_row_numbers(run, again):
    results = "Sample ID,Well,Lead\n1,MW-2,1\n2,MW-2,2\n3,MW-1,3\n"
    outcome = read(run, results, "ID,Well,x,y\n1,MW-1,1,2\n2,MW-2,3,4\n3,MW-3,5,6\n" + again)
    assert cells(outcome, "place") == [(3, 4), (3, 4), (1, 2)]


@pytest.mark.parametrize(
    ("results", "locations", "message"),
    [
        (RESULTS, PLACES + "MW-1,7,7\n", "'MW-1' is listed at several places.*on lines 2, 4"),
        (RESULTS, "Well,x,y\nB,1,2\n", r"No name in 'Well' \('MW-2', 'MW-1'\) is in 'Well'.*'B'"),
        (RESULTS, "Thing,x,y\nB,1,2\n", "No column names the locations in both.*LOCATIONS_FIELD"),
        (RESULTS, "Well,Owner\nMW-1,B\n", "No header row in LOCATIONS names both coordinates"),
        (RESULTS, "Well,x,y\nMW-1,,\nB,1,2\n", "None of the chosen samples has coordinates"),
        (RESULTS, '"**PROJ"\n"*PROJ_ID"\n', "In LOCATIONS: The file is AGS 3"),
    ],
)
def test_refusals(run, results, locations, message):
    with pytest.raises(QgsProcessingException, match=message):
        read(run, results, locations)


def test_doubts_about_a_files_own_coordinates(run):
    outcome = read(run, "Longitude,Latitude,Lead\n15,1,1\n,,2\n", None)
    assert "kept with no geometry: 1, on lines 3." in outcome.warnings
    assert "'Longitude' sounds like degrees, but the CRS is projected" in outcome.warnings
