"""Writes the synthetic river example, and reruns Li's chapter 5 on it. Run it with `make river`."""

import json
from pathlib import Path

import numpy as np
from in_qgis import run_in_qgis

DATA = Path(__file__).resolve().parents[1] / "examples" / "data"
SAMPLES, LINE = DATA / "synthetic_reach.csv", DATA / "synthetic_centre_line.geojson"
METHODS = ("mscale", "ordinary", "constrained")


def write_example(samples, line):
    rows = [
        f"C{row // 4 + 1},{x:.2f},{y:.2f},{depth - 0.25:g},{depth + 0.25:g},{np.exp(log):.4g}"
        for row, (x, y, depth, log) in enumerate(samples)
    ]
    SAMPLES.write_text("\n".join(["core,x,y,top,bottom,value", *rows, ""]))
    shape = {"type": "LineString", "coordinates": line.round(2).tolist()}
    layer = {
        "type": "FeatureCollection",
        "crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32618"}},
        "features": [{"type": "Feature", "properties": {"source": "synthetic"}, "geometry": shape}],
    }
    LINE.write_text(json.dumps(layer) + "\n")


def main(run):
    from testkit import reach
    from testkit.processing import point_layer

    samples, checks = reach.reach(0)
    write_example(samples, reach.centre_line())
    layer = run("importsamples", FILE=SAMPLES, CRS="EPSG:32618")["OUTPUT"]
    site = {"INPUT": layer, "FIELD": "value", "DEPTH_FIELD": "top", "BOTTOM_FIELD": "bottom"}
    targets = point_layer(checks, crs="EPSG:32618", top=checks[:, 2], bottom=checks[:, 2])
    for name, frame in (("straight lines", {}), ("river", {"CENTRE_LINE": LINE})):
        site.update(frame)
        model = run("variogram", "MODEL", **site, TRANSFORM="log")["MODEL"]
        settings = {**site, "MODEL": model, "BACK_TRANSFORM": "none", "VARIANT": "sectored"}
        for method in METHODS:
            found = run("predictpoints", **settings, TARGETS=targets, METHOD=method)
            error = np.sqrt(np.nanmean((found.column("estimate") - checks[:, 3]) ** 2))
            print(f"{name}, {method}: RMSE of logarithms against the truth {error:.3f}")
    for name, support in (("points", {}), ("blocks", {"BLOCK_SIZE": 40, "BLOCK_HEIGHT": 0.5})):
        for method in METHODS:
            found = run("crossvalidate", **settings, **support, METHOD=method, REALIZATIONS=0)
            observed, estimate = found.column("observed"), found.column("estimate")
            print(
                f"{name}, {method}: SD {np.std(estimate):.2f} of {np.std(observed):.2f}, slope "
                f"{np.polyfit(observed, estimate, 1)[0]:.2f}, RMSE {found['RMSE']:.2f}"
            )
    widths(run)


def widths(run):
    from testkit import reach
    from testkit.processing import point_layer, shape_layer

    line, ring = (
        ", ".join(f"{x} {y}" for x, y in each.tolist())
        for each in (reach.centre_line(), reach.banks()[[*range(1600), 0]])
    )
    river = {
        "CENTRE_LINE": shape_layer("LineString", [f"LINESTRING({line})"]),
        "BANKS": shape_layer("Polygon", [f"POLYGON(({ring}))"]),
    }
    for follows_banks in (True, False):
        errors = np.zeros((10, 2))
        for seed, row in enumerate(errors):
            samples, checks = reach.varying_reach(seed, follows_banks)
            given = {"INPUT": point_layer(samples, samples[:, 2]), "FIELD": "v", **river}
            given.update(TARGETS=point_layer(checks), METHOD="ordinary")
            for is_scaled in (0, 1):
                found = run("predictpoints", **given, SCALE_BY_WIDTH=bool(is_scaled))
                row[is_scaled] = np.sqrt(np.mean((found.column("estimate") - checks[:, 2]) ** 2))
        print(
            f"deposits follow the {'banks' if follows_banks else 'line'}: RMSE unscaled and scaled "
            f"{errors.mean(axis=0).round(3)}, scaled better in {np.sum(np.diff(errors) < 0)} of 10"
        )


if __name__ == "__main__":
    run_in_qgis(main)
