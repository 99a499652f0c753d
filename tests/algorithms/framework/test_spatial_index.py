"""The spatial index of a large GeoPackage, which is built apart from its writing."""

import sqlite3
from contextlib import closing

import pytest
from osgeo import ogr

from mscale.algorithms.framework.writing import spatial_index
from mscale.core import Cancelled, monitoring
from testkit.laboratory import imported
from testkit.monitors import Recorder


@pytest.mark.parametrize("tables", [["samples"], ["first", "top-soil"]])
def test_every_point_is_in_the_index(run, monkeypatch, tables):
    monkeypatch.setattr(spatial_index, "MOST_ROWS_ON_CLOSING", 1)
    path = run.folder / "samples.gpkg"
    for table in tables:
        output = f"ogr:dbname='{path}' table=\"{table}\" (geom)" if tables[1:] else path
        imported(run, "x,y,v\n1,2,3\n4,5,6\n", OUTPUT=output)
    with closing(sqlite3.connect(path)) as file:
        for table in tables:
            found = file.execute(f'SELECT minx, miny FROM "rtree_{table}_geom" ORDER BY id')
            assert found.fetchall() == [(1, 2), (4, 5)]


def test_a_cancel_interrupts_the_building(run, monkeypatch):
    path = imported(run, "x,y,v\n1,2,3\n")["OUTPUT"]
    counted = []

    def count_for_long(file, _):
        numbers = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 1e8)"
        if result := file.ExecuteSQL(f"{numbers} SELECT count(*) FROM n"):
            counted.extend(map(ogr.Feature.items, result))
            file.ReleaseResultSet(result)
        return True

    monkeypatch.setattr(spatial_index, "_create_index", count_for_long)
    with monitoring(Recorder(cancel_at=0)), pytest.raises(Cancelled):
        spatial_index.add_spatial_index("OUTPUT", path, "")
    assert not counted
