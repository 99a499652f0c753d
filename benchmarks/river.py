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
        settings = {**site, "MODEL": model, "BACK_TRANSFORM": "none"}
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


if __name__ == "__main__":
    run_in_qgis(main)
