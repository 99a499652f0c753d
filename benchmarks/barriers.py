"""Kriging with and without barriers, on default settings. Run it with `make barriers`.

ARGS may name a table of x, y and v on a regular grid whose gaps are land, to try a real coast.
"""

import resource
import sys
import time

import numpy as np
from in_qgis import run_in_qgis
from markdown_table import header, row

SURVEYS = 20


def polygon_layer(shape):
    from testkit.processing import shape_layer

    return shape_layer("MultiPolygon", [shape.asWkt()])


def compare(run, title, mask, surveys, count):
    """Each survey gives samples, targets, true values, the noise's deviation and who is ashore."""
    from testkit.processing import point_layer

    header(title, "RMSE", "Near the shore", "95 % intervals hold", "Near the shore")
    for name, barrier in (("Plain distance", {}), ("Barriers", {"MASK_IS_BARRIER": True})):
        found = []
        for number in range(count):
            rng = np.random.default_rng([2026, number])
            points, values, targets, truth, noise, is_ashore = surveys(rng)
            layers = {"INPUT": point_layer(points, v=values), "TARGETS": point_layer(targets)}
            mask_of_run = {"MASK": mask} if barrier else {}
            outcome = run("predictpoints", **layers, FIELD="v", **mask_of_run, **barrier)
            errors = outcome.column("estimate") - truth
            missed = np.abs(errors + rng.normal(0, noise, len(errors)))
            is_held = 100 * (missed < 1.96 * np.sqrt(outcome.column("variance")))
            sizes = [np.sqrt(np.mean(each**2)) for each in (errors, errors[is_ashore])]
            found.append([*sizes, is_held.mean(), is_held[is_ashore].mean()])
        error, shore, held, held_ashore = np.mean(found, axis=0)
        worst = max(each[0] for each in found)
        row(
            name,
            f"{error:.3f} (worst {worst:.3f})",
            f"{shore:.3f}",
            f"{held:.1f} %",
            f"{held_ashore:.1f} %",
        )


def horseshoe_surveys(rng, count=100):
    from testkit import horseshoe

    points, targets = horseshoe.scattered(count, rng), horseshoe.scattered(1000, rng)
    values = horseshoe.truth(points) + rng.normal(0, 0.1, count)
    is_ashore = np.abs(horseshoe.along_and_across(targets)[1]) > 0.33
    return points, values, targets, horseshoe.truth(targets), 0.1, is_ashore


def coast(run, path):
    from qgis.core import QgsGeometry, QgsRectangle
    from scipy.spatial import cKDTree

    table = np.loadtxt(path, delimiter=",", skiprows=1)
    places, logs = table[:, :2], np.log(table[:, 2])
    step = np.diff(np.unique(places[:, 0])).min()
    cells = [QgsRectangle(*(xy - step / 2), *(xy + step / 2)) for xy in places]
    water = QgsGeometry.unaryUnion([QgsGeometry.fromRect(cell) for cell in cells])
    is_inner = (
        (places > places.min(axis=0) + 2 * step) & (places < places.max(axis=0) - 2 * step)
    ).all(axis=1)
    is_ashore = is_inner & (
        cKDTree(places).query_ball_point(places, 2.1 * step, return_length=True) < 13
    )

    def surveys(rng):
        order = rng.permutation(len(places))
        taken, held = order[:150], order[150:2150]
        return places[taken], logs[taken], places[held], logs[held], 0.0, is_ashore[held]

    compare(run, "A real coast, logarithms", polygon_layer(water), surveys, SURVEYS // 2)


def cost(run, mask):
    from testkit import horseshoe
    from testkit.processing import point_layer

    points, values, *_ = horseshoe_surveys(np.random.default_rng(0), 500)
    settings = {"INPUT": point_layer(points, v=values), "FIELD": "v", "MASK": mask}
    settings["CELL_SIZE"] = (horseshoe.SHAPE.area / 250_000) ** 0.5
    seconds = []
    for barrier in (False, False, True):
        start = time.perf_counter()
        run("ordinarykriging", "VARIANCE", **settings, MASK_IS_BARRIER=barrier)
        seconds.append(time.perf_counter() - start)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(
        f"500 samples onto 250,000 cells: {seconds[2]:.1f} s, {seconds[2] / seconds[1]:.1f} times "
        f"as long as without barriers, in {peak:,.0f} MB."
    )


def main(run):
    from mscale.algorithms.io.layers.features import as_geometry
    from testkit import horseshoe

    mask = polygon_layer(as_geometry(horseshoe.SHAPE))
    cost(run, mask)
    compare(run, "Horseshoe", mask, horseshoe_surveys, SURVEYS)
    for path in sys.argv[1:]:
        coast(run, path)


if __name__ == "__main__":
    run_in_qgis(main)
