"""The real data sets, and synthetic Gaussian fields."""

import json
from functools import cache
from pathlib import Path

import numpy as np

from mscale.core import Samples, Variogram

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests" / "data"
MEUSE = ROOT / "examples" / "data" / "meuse.geojson"
MEUSE_AREA = ROOT / "examples" / "data" / "meuse_area.geojson"

MEUSE_MODEL = Variogram.parse("nugget(0.05) + spherical(sill=0.59, range=900)")
WALKER_MODEL = Variogram.parse("nugget(22000) + spherical(sill=70000, range=35)")


@cache
def meuse(field="zinc"):
    features = json.loads(MEUSE.read_text())["features"]
    return Samples(
        [feature["geometry"]["coordinates"] for feature in features],
        [feature["properties"][field] for feature in features],
    )


def log_meuse(field="zinc"):
    return meuse(field).with_values(np.log(meuse(field).values))


def _table(name):
    rows = np.loadtxt(DATA / name, delimiter=",", skiprows=1, usecols=(0, 1, 2))
    return Samples(rows[:, :2], rows[:, 2])


@cache
def walker():
    return _table("walker.csv")


@cache
def walker_truth():
    return _table("walker_exhaustive.csv.gz")


@cache
def wipp():
    return _table("wipp.csv")


def gaussian_fields(model, points, count, rng):
    """`count` exact zero-mean fields (columns), with the nugget and without the error."""
    covariance = model.between(points, points) + (model.nugget + 1e-10) * np.eye(len(points))
    return np.linalg.cholesky(covariance) @ rng.standard_normal((len(points), count))
