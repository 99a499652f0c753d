import numpy as np
import pytest
from qgis.core import QgsProcessingException
from scipy.spatial.distance import pdist

from mscale.algorithms.framework.writing.outputs import FileOutput
from testkit.processing import rolling_site, sampled

SITE = {"MODEL_TEXT": "nugget(0.01) + spherical(sill=1, range=40)", "CELL_SIZE": 7}


def covariogram(places, values, width):
    """Of each row of values, in the 15 lags that hold a pair."""
    first, second = np.triu_indices(len(places), 1)
    lags = np.ceil(pdist(places) / width)
    centred = values - values.mean(axis=-1, keepdims=True)
    products = centred[..., first] * centred[..., second]
    return np.array([products[..., lags == k].mean(-1) for k in np.unique(lags[lags <= 15])])


def test_the_plot_shows_the_covariograms_of_the_written_realisations(run, monkeypatch):
    figures, save = [], FileOutput.save_figure
    monkeypatch.setattr(FileOutput, "save_figure", lambda o, f: (figures.append(f), save(o, f)))
    points, values = rolling_site()
    outcome = run(
        "simulate", "OUTPUT", "ENVELOPE", **sampled(points, values), **SITE, REALIZATIONS=40
    )
    bands = outcome.raster("OUTPUT").bands
    cells = 7.0 * np.indices(bands.shape[1:]).reshape(2, -1).T
    maps, width = bands.reshape(40, -1), np.hypot(*np.ptp(cells, axis=0)) / 45
    curves = covariogram(cells, maps, width)

    (axes,) = figures[0].axes
    drawn = {line.get_label()[:9]: line.get_ydata() for line in axes.lines}
    assert drawn["Their mea"] == pytest.approx(curves.mean(axis=1), abs=1e-5)
    assert drawn["The mean "] == pytest.approx(covariogram(cells, maps.mean(0), width), abs=1e-5)
    assert drawn["The sampl"] == pytest.approx(covariogram(points, values, width))
    (band,) = axes.collections
    assert band.get_label() == "90 % of 40 realisations"
    ends = np.sort(np.quantile(curves, [0.05, 0.95], axis=1).ravel())
    assert np.unique(band.get_paths()[0].vertices[:, 1]) == pytest.approx(ends, abs=1e-5)


def test_too_few_realisations_are_refused(run):
    with pytest.raises(QgsProcessingException, match="needs 20 realisations"):
        run("simulate", "ENVELOPE", **sampled(*rolling_site()), **SITE, REALIZATIONS=19)
