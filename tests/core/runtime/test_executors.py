"""Tiles and realisations in other processes give what they give here."""

import multiprocessing
import os
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

from mscale.core import (
    BayesianKriging,
    Block,
    BoxCox,
    Cancelled,
    Cokriging,
    ConstrainedKriging,
    Grid,
    IndicatorKriging,
    InputError,
    InverseDistance,
    MovingAverage,
    MScale,
    MScaleError,
    NormalScore,
    OrdinaryKriging,
    Point,
    Samples,
    SimpleKriging,
    Simulator,
    Transformed,
    UniversalKriging,
    Variogram,
    fit_coregionalisation,
    monitoring,
    running_on,
)
from mscale.core.bayesian.answers import Questions
from mscale.core.geometry.map_area import MapArea
from mscale.core.mapping import map_tiles
from mscale.core.runtime.monitor import warn
from mscale.core.runtime.tiles import run_tiles
from testkit.data import MEUSE_MODEL, ROOT, log_meuse, meuse
from testkit.monitors import Recorder

GRID = Grid.around(meuse().coordinates, 60)
TILES = [GRID.centres(window) for window in GRID.windows(16)]
CENSORED = Samples(meuse().coordinates, np.maximum(meuse().values, 200), meuse().values < 200, 0)


@pytest.fixture(scope="module")
def processes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    (folder / "mscale").symlink_to(ROOT)
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
            yield executor


def cokriging():
    model = fit_coregionalisation(log_meuse(), log_meuse("lead"), MEUSE_MODEL)
    return Transformed(Cokriging(model, log_meuse("lead"), 12))


@pytest.mark.parametrize(
    ("estimator", "support"),
    [
        (lambda: Transformed(OrdinaryKriging(MEUSE_MODEL)), Point()),
        (lambda: Transformed(OrdinaryKriging(MEUSE_MODEL, 16), back_transform="dowd"), Block(50)),
        (lambda: Transformed(OrdinaryKriging(MEUSE_MODEL), back_transform="linear"), Point()),
        (lambda: Transformed(UniversalKriging(MEUSE_MODEL), NormalScore()), Block(50)),
        (lambda: Transformed(SimpleKriging(MEUSE_MODEL), BoxCox(0.1)), Point()),
        (lambda: Transformed(ConstrainedKriging(MEUSE_MODEL)), Point()),
        (lambda: Transformed(MScale(MEUSE_MODEL)), Block(50)),
        (lambda: Transformed(MScale(MEUSE_MODEL, 20, variant="published")), Point()),
        (lambda: IndicatorKriging([500], [MEUSE_MODEL.scaled(0.3)]), Point()),
        (cokriging, Point()),
        (lambda: InverseDistance(2, 8), Point()),
        (lambda: MovingAverage(300), Point()),
    ],
)
def test_every_method_gives_the_same_map_in_other_processes(processes, estimator, support):
    predictor = estimator().fit(meuse())
    here = list(predictor.predict_tiles(TILES, support))
    with running_on(processes, 2):
        there = list(predictor.predict_tiles(TILES, support))
    assert len(there) == len(TILES)
    for ours, theirs in zip(here, there):
        np.testing.assert_allclose(theirs.estimate, ours.estimate, rtol=1e-10)
        np.testing.assert_allclose(theirs.variance, ours.variance, rtol=1e-9)
        np.testing.assert_allclose(theirs.exceedance(500), ours.exceedance(500), atol=1e-10)


@pytest.mark.parametrize(("support", "cells"), [(Point(), slice(None)), (Block(60), slice(200))])
def test_realisations_are_the_same_in_other_processes(processes, support, cells):
    simulator = Simulator(Transformed(OrdinaryKriging(MEUSE_MODEL)), CENSORED, seed=3)
    with running_on(processes, 2):
        batches = list(simulator.batches(GRID.centres()[cells], 9, support))
    assert len(batches) > 2
    expected = simulator.simulate(GRID.centres()[cells], 9, support)
    np.testing.assert_allclose(np.vstack(batches), expected, rtol=1e-9)


def test_a_tile_of_an_average_comes_back_as_its_answers_alone(processes):
    predictor, area = BayesianKriging().fit(meuse().take(slice(0, None, 12))), MapArea(GRID)
    asked = Questions({500.0}, {0.9})
    with running_on(processes, 2):
        (tile,) = map_tiles(predictor, area, Point(), asked=asked)
    whole = predictor.predict(GRID.centres())
    np.testing.assert_allclose(tile.prediction.exceedance(500), whole.exceedance(500), atol=1e-10)
    np.testing.assert_allclose(tile.prediction.quantile(0.9), whole.quantile(0.9), rtol=1e-9)
    assert len(pickle.dumps(tile)) < 50 * len(whole.estimate)


def test_an_error_in_a_worker_keeps_its_kind_and_words(processes):
    predictor = OrdinaryKriging(MEUSE_MODEL).fit(log_meuse())
    with running_on(processes), pytest.raises(InputError, match="samples have 2 coordinates"):
        list(predictor.predict_tiles([[[1, 2, 3]]]))


def test_a_pool_that_breaks_says_so():
    with (
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor,
        running_on(executor),
        pytest.raises(MScaleError, match="stopped working"),
    ):
        executor.submit(os._exit, 1)
        list(run_tiles(abs, range(5), "portable"))


class Counting(ThreadPoolExecutor):
    tasks = carrying = 0

    def submit(self, function, name, work, tile):
        self.tasks += 1
        self.carrying += work is not None
        return super().submit(function, name, work, tile)


def test_the_work_is_sent_a_few_times_and_warnings_come_back(messages):
    with Counting(2) as executor, running_on(executor, 2):
        assert len(list(run_tiles(warn, [f"tile {n}" for n in range(200)], "portable"))) == 200
    assert 1 <= executor.carrying <= 4
    assert messages.warnings == [f"tile {n}" for n in range(200)]


def test_cancelling_stops_the_sending():
    with Counting(2) as executor, monitoring(Recorder(cancel_at=0.1)), running_on(executor, 2):
        with pytest.raises(Cancelled):
            list(run_tiles(abs, range(200), "portable"))
        assert executor.tasks < 40


def test_a_copy_forgets_the_supports_that_it_has_seen():
    predictor = OrdinaryKriging(Variogram.parse("spherical(sill=1, range=900)")).fit(log_meuse())
    small, large = Block(10), Block(500)
    predictor.predict(TILES[0], small)
    copy = pickle.loads(pickle.dumps(predictor))
    copy._nodes = {id(large): copy._nodes[id(small)]}
    assert copy.nodes(large).variance == predictor.nodes(large).variance
