"""SCHEDULER, on a real Dask cluster on loopback."""

import socket
import sys

import numpy as np
import pytest
from qgis.core import QgsCoordinateReferenceSystem as Crs
from qgis.core import QgsCoordinateTransform, QgsProcessingException, QgsProject

from testkit.cluster import Cluster, wait_for
from testkit.data import MEUSE, MEUSE_AREA, MEUSE_MODEL
from testkit.processing import UTM, point_layer, rolling_site, sampled, shape_layer, write_raster

ZINC = {"INPUT": str(MEUSE), "FIELD": "zinc", "TRANSFORM": "log", "MODEL_TEXT": str(MEUSE_MODEL)}
MODEL = "nugget(0.01) + exponential(sill=0.5, range=60)"
MAPS = ("ESTIMATE", "VARIANCE", "PROBABILITY")

pytestmark = pytest.mark.usefixtures("coarser_mesh")


@pytest.fixture
def cluster(tmp_path_factory):
    started = Cluster(tmp_path_factory.mktemp("cluster"))
    yield started
    started.close()


def assert_same(there, here, outputs):
    for name in outputs:
        np.testing.assert_allclose(there.raster(name).bands, here.raster(name).bands, 1e-6, 1e-7)


def test_maps_and_realisations_are_the_same_on_a_cluster(run, cluster):
    cluster.add_worker(), cluster.add_worker()
    settings = {**ZINC, "THRESHOLD": 500, "MASK": str(MEUSE_AREA)}
    for algorithm, outputs, own in (
        ("ordinarykriging", MAPS, {"CELL_SIZE": 5}),
        ("mscale", MAPS, {"CELL_SIZE": 8}),
        ("simulate", ("OUTPUT", *MAPS), {"CELL_SIZE": 25, "REALIZATIONS": 20}),
    ):
        before = sum(cluster.tasks_done().values())
        there = run(algorithm, *outputs, **settings, **own, SCHEDULER=cluster.address)
        assert sum(cluster.tasks_done().values()) >= before + 6
        assert_same(there, run(algorithm, *outputs, **settings, **own), outputs)
        assert "127.0.0.1" not in str(there.raster().metadata)


def assert_shared(run, cluster, algorithm, outputs, **settings):
    before = sum(cluster.tasks_done().values())
    there = run(algorithm, *outputs, **settings, SCHEDULER=cluster.address)
    assert sum(cluster.tasks_done().values()) > before
    here = run(algorithm, *outputs, **settings)
    assert np.nanstd(here.raster(outputs[0]).bands) > 0
    assert_same(there, here, outputs)
    assert there["FINDING"] == here["FINDING"]


def covariate(folder, crs=UTM, placement=(-20, 0.7, 0, 130, 0, -0.7)):
    """Rough, so that a value from the wrong cell shows, and with a hole where no sample is."""
    cells = np.random.default_rng(1).random((220, 220))
    cells[:45, :32] = np.nan
    return [write_raster(folder / f"{crs[5:]}.tif", cells, placement, crs)]


def fill():
    return shape_layer("Polygon", ["POLYGON((0 0, 45 0, 45 100, 0 100, 0 0))"])


def wall():
    return shape_layer("LineString", ["LINESTRING(50 -10, 50 70)"])


def test_covariates_classes_rivers_and_barriers_are_the_same_on_a_cluster(run, cluster, tmp_path):
    cluster.add_worker()
    points, values = rolling_site(30)
    site = {**sampled(points, values), "THRESHOLD": 5, "CELL_SIZE": 5, "MODEL_TEXT": MODEL}
    site["COVARIATES"] = covariate(tmp_path)
    bend = shape_layer("LineString", ["LINESTRING(40 -30, 55 50, 45 130)"])
    cores = point_layer(points, values, depth=np.arange(30) % 3)
    corner = QgsCoordinateTransform(Crs(UTM), Crs("EPSG:4326"), QgsProject.instance()).transform
    west, north = corner(-20, 130)
    in_degrees = covariate(tmp_path, "EPSG:4326", (west, 7e-6, 0, north, 0, -7e-6))
    for own in (
        # Three tiles, of which the mask leaves one empty.
        {"EXTENT": "-5,205,95,105", "CELL_SIZE": 0.4, "MASK": fill()},
        {"EXTENT": "-10,100,0,110", "BLOCK_SIZE": 5, "TRANSFORM": "log"},
        {"STRATA": fill(), "NEIGHBOURS": 8},
        {"CENTRE_LINE": bend, "BLOCK_SIZE": 5},
        {"BARRIERS": wall()},
        {"INPUT": cores, "DEPTH_FIELD": "depth"},
        {"COVARIATES": in_degrees},
    ):
        assert_shared(run, cluster, "universalkriging", MAPS, **{**site, **own})
    drawn = {"METHOD": "universal", "REALIZATIONS": 4, "BLOCK_SIZE": 20, "CELL_SIZE": 20}
    assert_shared(run, cluster, "simulate", ("OUTPUT",), **{**site, **drawn})


def test_an_average_over_models_is_the_same_on_a_cluster(run, cluster, tmp_path):
    cluster.add_worker(), cluster.add_worker()
    site = {**sampled(*rolling_site(14)), "THRESHOLD": 5, "CELL_SIZE": 10}
    trend, ends = {"COVARIATES": covariate(tmp_path)}, ("QUANTILE", "LOWER", "UPPER")
    assert_shared(run, cluster, "bayesiankriging", MAPS + ends, **site, **trend, BLOCK_SIZE=10)
    drawn = {"METHOD": "universal", "REALIZATIONS": 20}
    assert_shared(run, cluster, "simulate", MAPS, **site, **trend, **drawn)
    ground = {"BARRIERS": wall(), "STRATA": fill(), "REALIZATIONS": 20}
    assert_shared(run, cluster, "assess", MAPS, **site, **ground)


def test_the_map_is_the_same_when_the_only_worker_is_lost_and_replaced(run, cluster):
    first, settings = cluster.add_worker(), {**ZINC, "CELL_SIZE": 2.2}

    def replace_worker():
        first.kill()
        wait_for(lambda: not cluster.client.nthreads())
        cluster.add_worker()

    watcher = cluster.once_busy(replace_worker)
    there = run("ordinarykriging", *MAPS[:2], **settings, SCHEDULER=cluster.address)
    watcher.join()
    assert first.poll() is not None and sum(cluster.tasks_done().values()) > 5
    assert_same(there, run("ordinarykriging", *MAPS[:2], **settings), MAPS[:2])


def test_a_lost_scheduler_is_named_and_leaves_no_raster(run, cluster, tmp_path):
    cluster.add_worker()
    watcher = cluster.once_busy(cluster.scheduler.kill)
    with pytest.raises(QgsProcessingException, match="connection to the Dask scheduler was lost"):
        run("ordinarykriging", **ZINC, CELL_SIZE=1, SCHEDULER=cluster.address)
    watcher.join()
    assert not list(tmp_path.rglob("*.tif"))


def test_a_cluster_that_cannot_do_the_work_is_refused(run, cluster):
    settings = {**ZINC, "CELL_SIZE": 200, "SCHEDULER": cluster.address}
    with pytest.raises(QgsProcessingException, match="has no worker"):
        run("ordinarykriging", **settings)
    cluster.add_worker()
    cluster.add_worker(with_core=False)
    with pytest.raises(QgsProcessingException, match="needs mscale .* has no version"):
        run("ordinarykriging", **settings)


def test_a_wrong_address_or_a_missing_package_is_named(run, monkeypatch):
    monkeypatch.setattr("mscale.algorithms.framework.cluster._CONNECT_SECONDS", 0.5)
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        for address in (f"tcp://127.0.0.1:{unanswered.getsockname()[1]}", "tpc://127.0.0.1"):
            with pytest.raises(QgsProcessingException, match="No Dask scheduler answers at"):
                run("ordinarykriging", **ZINC, SCHEDULER=address)
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(QgsProcessingException, match="needs the Python package 'distributed'"):
        run("ordinarykriging", **ZINC, SCHEDULER=address)
