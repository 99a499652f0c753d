"""Large files are read at once. That must give what QGIS gives, feature by feature."""

import numpy as np
import pytest
from osgeo import ogr
from qgis.core import QgsFeature, QgsGeometry, QgsVectorLayer

from mscale.algorithms.framework.compatibility import is_null, new_field
from mscale.algorithms.framework.snapshot import snapshot_of
from mscale.algorithms.io.layers.features import point_of
from mscale.algorithms.io.samples import bulk, rows
from mscale.algorithms.io.samples.depth import DepthReader

COUNT = 12
X = 5e6 + np.arange(COUNT) / 3
VALUES = [None if row == 4 else 100.0 + row for row in range(COUNT)]
HAS_BATCHES = hasattr(ogr.Layer, "GetArrowStreamAsNumPy")


def saved(path, z="", kind=ogr.OFTReal, without=None):
    driver = ogr.GetDriverByName("GPKG" if path.suffix == ".gpkg" else "ESRI Shapefile")
    file = driver.CreateDataSource(str(path))
    if path.suffix == ".gpkg":
        file.CreateLayer("first", geom_type=ogr.wkbPoint)
    layer = file.CreateLayer("samples", geom_type=ogr.wkbPoint25D if z else ogr.wkbPoint)
    for name in ("other", "v"):
        layer.CreateField(ogr.FieldDefn(name, kind))
    for row, (x, value) in enumerate(zip(X.tolist(), VALUES)):
        feature = ogr.Feature(layer.GetLayerDefn())
        if row != without:
            feature.SetGeometry(ogr.CreateGeometryFromWkt(f"POINT({x!r} {row}{z})"))
        feature["other"], feature["v"] = -1, value
        layer.CreateFeature(feature)
    del layer, file
    return QgsVectorLayer(f"{path}|layername=samples" if path.suffix == ".gpkg" else str(path))


@pytest.fixture
def read(qgis_app, monkeypatch):
    """Gives the points, the cells, and whether they were read at once."""
    monkeypatch.setattr(bulk, "FEWEST", 1)
    passes, each_feature = [], rows.each_feature
    monkeypatch.setattr(rows, "each_feature", lambda *all: passes.append(1) or each_feature(*all))

    def read(layer, field="v", **choice):
        passes.clear()
        given = snapshot_of(layer, **choice)
        found = rows.read_rows(given, field, "", DepthReader(given.source, None, "auto"))
        return found.points, [None if is_null(each) else each for each in found.cells], not passes

    return read


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp"])
@pytest.mark.parametrize(("z", "kind"), [("", ogr.OFTReal), (" 7", ogr.OFTInteger)])
def test_a_plain_file_is_read_at_once(read, tmp_path, name, z, kind):
    layer = saved(tmp_path / name, z, kind)
    layer.dataProvider().deleteFeatures([next(layer.getFeatures('"v" = 107')).id()])
    points, cells, at_once = read(layer)
    assert at_once == HAS_BATCHES
    np.testing.assert_array_equal(points, np.delete(np.column_stack([X, range(COUNT)]), 7, 0))
    assert cells == VALUES[:7] + VALUES[8:]


def test_selections_filters_limits_and_unsaved_edits_are_honoured(read, tmp_path):
    layer = saved(tmp_path / "a.gpkg")
    layer.selectByIds([2, 3])
    assert read(layer, selected_only=True)[1] == VALUES[1:3]
    assert read(layer, limit=3)[1] == VALUES[:3]
    layer.setSubsetString("v > 109")
    assert read(layer)[1] == VALUES[10:]
    layer.setSubsetString("")
    layer.startEditing()
    layer.changeAttributeValue(1, layer.fields().lookupField("v"), 7.0)
    assert read(layer)[1] == [7.0, *VALUES[1:]]
    layer.rollBack()
    layer.addExpressionField("2 * other", new_field("twice", float))
    assert read(layer, "twice")[1] == [-2.0] * COUNT


@pytest.mark.parametrize("row", [0, 5])
def test_a_row_without_a_place_keeps_its_position(read, tmp_path, row):
    points, cells, _ = read(saved(tmp_path / "a.gpkg", without=row))
    np.testing.assert_array_equal(points[:, 0], np.where(np.arange(COUNT) == row, np.nan, X))
    assert cells == VALUES


@pytest.mark.parametrize(
    ("shape", "x"),
    [
        ("POINT(1 2)", 1),
        ("MULTIPOINT((3 4))", 3),
        ("POINT EMPTY", np.nan),
        ("", np.nan),
        ("MULTIPOINT((3 4), (5 6))", np.nan),
        ("LINESTRING(0 0, 1 1)", np.nan),
    ],
)
def test_only_a_single_point_is_a_place(shape, x):
    feature = QgsFeature()
    feature.setGeometry(QgsGeometry.fromWkt(shape))
    np.testing.assert_equal(point_of(feature), (x, x + 1))
