"""How often the 95 % UCL of a prism's mean holds, with fitted models. Run it with `make prisms`."""

import numpy as np
from in_qgis import run_in_qgis

SITES = 40
RUNS = {
    "averaged (the default)": {},
    "single-model, log": {"UNCERTAINTY": "single-model", "TRANSFORM": "log"},
    "bayesian, linear trend": {"METHOD": "bayesian", "TREND": "linear"},
}
INTERVALS = ((0, 2), (0, 0.5))


def main(run):
    from testkit import prisms
    from testkit.processing import point_layer, shape_layer

    rings = (
        ", ".join(f"{x} {y}" for x, y in unit.rings[0][0][[0, 1, 2, 3, 0]]) for unit in prisms.UNITS
    )
    units = shape_layer("Polygon", [f"POLYGON(({ring}))" for ring in rings])
    ratios = {}
    for seed in range(SITES):
        samples, means = prisms.survey(seed)
        points = samples.coordinates
        layer = point_layer(points, samples.values, depth=points[:, 2])
        given = {"INPUT": layer, "FIELD": "v", "DEPTH_FIELD": "depth", "POLYGONS": units}
        for top, bottom in INTERVALS:
            for name, settings in RUNS.items():
                found = run("polygonmeans", **given, **settings, DEPTH_FROM=top, DEPTH_TO=bottom)
                fields = {name: "ucl95"} if settings else {name: "ucl95", "Student's t": "ucl_t"}
                for label, field in fields.items():
                    ratio = found.column(field) / means(top, bottom)
                    ratios.setdefault((top, bottom, label), []).append(ratio)
    for (top, bottom, name), found in ratios.items():
        known, falling = (np.array(each)[np.isfinite(each)] for each in (found, found[1::2]))
        print(
            f"{top} to {bottom} m, {name}: {np.mean(known >= 1):.1%} of {len(known)} hold; "
            f"where the mean falls with depth, {np.mean(falling >= 1):.1%}; "
            f"median UCL over truth {np.median(known):.2f}"
        )


if __name__ == "__main__":
    run_in_qgis(main)
