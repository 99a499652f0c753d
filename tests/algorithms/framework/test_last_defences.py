"""The checks that matter only after a rare fault, each of which no other check would replace."""

import os
from pathlib import Path

import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException, QgsProject

from mscale.algorithms.framework.writing import layer_files
from mscale.algorithms.framework.writing.places import Place
from mscale.algorithms.framework.writing.staging import Staging, save_file
from mscale.algorithms.io.rasters import writer
from mscale.core import MScaleError
from testkit.files import GIVEN, contents, grid


def test_an_old_file_that_cannot_be_put_back_outlives_later_runs(run, monkeypatch, messages):
    target, replace = run.folder / "m.json", Path.replace
    target.write_bytes(b"last week's")

    def one_way(source, to):
        if to == target:
            raise PermissionError(13, "Access is denied")
        return replace(source, to)

    with monkeypatch.context() as patch, pytest.raises(MScaleError, match="not be replaced"):
        patch.setattr(Path, "replace", one_way)
        save_file(str(target), b"new")
    assert "Move it there yourself" in messages.warnings[0]
    save_file(str(target), b"new")
    assert b"last week's" in contents(run.folder).values()


def test_the_next_run_clears_what_a_killed_one_left(run):
    target = str(run.folder / "m.json")
    Staging().reserve("MODEL", Place(target)).path.write_bytes(b"half")
    save_file(target, b"whole")
    assert contents(run.folder) == {"m.json": b"whole"}


def test_two_formats_do_not_share_a_companion(run):
    maps = {"ESTIMATE": run.folder / "map.asc", "VARIANCE": run.folder / "map.bil"}
    with pytest.raises(QgsProcessingException, match="both need the file .*map.prj"):
        run("ordinarykriging", INPUT=grid(), **GIVEN, CELL_SIZE=40, **maps)
    assert not contents(run.folder)


def test_a_row_that_is_dropped_in_silence_is_missed(run, monkeypatch):
    write = layer_files._write

    def short(path, content, options):
        return write(path, content._replace(rows=content.rows - 1), options)

    monkeypatch.setattr(layer_files, "_write", short)
    with pytest.raises(QgsProcessingException, match="holds 29 of its 30 rows"):
        run("crossvalidate", INPUT=grid(), **GIVEN, OUTPUT=run.folder / "cv.csv")
    assert not contents(run.folder)


def test_a_cell_that_is_changed_in_silence_is_missed(run, monkeypatch):
    check, held = writer.require_as_written, []

    def spoilt(name, path, *more):
        file = gdal.Open(str(path), gdal.GA_Update)
        file.GetRasterBand(1).WriteRaster(0, 0, 1, 1, bytes(4))
        del file
        try:
            check(name, path, *more)
        finally:
            held.extend(os.path.realpath(each) for each in Path("/proc/self/fd").glob("*"))

    monkeypatch.setattr(writer, "require_as_written", spoilt)
    with pytest.raises(QgsProcessingException, match="some cells are missing"):
        run("ordinarykriging", INPUT=grid(), **GIVEN, CELL_SIZE=40)
    assert not contents(run.folder)
    assert not [name for name in held if name.startswith(str(run.folder))]


def test_the_project_file_is_not_written_over(run):
    project, link = run.folder / "site.qgs", run.folder / "report.html"
    project.write_text("<qgis/>")
    link.symlink_to(project)
    QgsProject.instance().setFileName(str(project))
    try:
        with pytest.raises(QgsProcessingException, match="the project is read from"):
            run("crossvalidate", INPUT=grid(), **GIVEN, REPORT=link)
    finally:
        QgsProject.instance().setFileName("")
