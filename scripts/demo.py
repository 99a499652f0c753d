"""Assess zinc on the Meuse flood plain through qgis_process, into the folder given."""

from __future__ import annotations

import json
import sys
import tempfile
from importlib import import_module
from pathlib import Path

import numpy as np
from osgeo import gdal
from package import ROOT, copy_plugin
from qgis_process import ScratchProfile

SAMPLES = ROOT / "examples" / "data" / "meuse.geojson"
OUTLINE = ROOT / "examples" / "data" / "meuse_area.geojson"
THRESHOLD = 500


def assess(profile: ScratchProfile, folder: Path) -> None:
    found = profile.run(
        "mscale:assess",
        INPUT=SAMPLES,
        FIELD="zinc",
        THRESHOLD=THRESHOLD,
        UNIT="mg/kg",
        MASK=OUTLINE,
        ESTIMATE=folder / "estimate.tif",
        VARIANCE=folder / "variance.tif",
        PROBABILITY=folder / "probability.tif",
        ZONES=folder / "zones.gpkg",
        MODEL=folder / "model.json",
        REPORT=folder / "report.html",
    )["results"]
    low, middle, high = (found[f"AREA_{name}"] / 1e4 for name in ("LOWER", "MEDIAN", "UPPER"))
    print(f"Zinc exceeds {THRESHOLD} mg/kg on about {middle:.0f} ha ({low:.0f} to {high:.0f} ha).")
    plot = folder / "variogram.png"
    profile.run("mscale:variogram", INPUT=SAMPLES, FIELD="zinc", TRANSFORM="log", PLOT=plot)


def draw_maps(folder: Path) -> None:
    figures, maps, palettes = (
        import_module(f"mscale.algorithms.{name}")
        for name in ("reports.figures", "reports.map_plot", "io.styles.palettes")
    )
    features = json.loads(SAMPLES.read_text(encoding="utf-8"))["features"]
    points = np.array([feature["geometry"]["coordinates"] for feature in features])
    figure = figures.new_figure(11, 4.2)
    panels = (
        ("estimate", "Zinc (mg/kg)", palettes.ESTIMATE_COLOURS, None),
        ("variance", "Variance", palettes.VARIANCE_COLOURS, None),
        ("probability", f"Probability above {THRESHOLD}", palettes.PROBABILITY_COLOURS, (0, 1)),
    )
    for axes, (name, title, colours, limits) in zip(figure.subplots(1, 3), panels):
        raster = gdal.Open(str(folder / f"{name}.tif"))
        band = raster.GetRasterBand(1)
        cells = np.where(band.ReadAsArray() == band.GetNoDataValue(), np.nan, band.ReadAsArray())
        west, size, _, north, _, _ = raster.GetGeoTransform()
        extent = (west, north - size * cells.shape[0], west + size * cells.shape[1], north)
        maps.draw_map(axes, cells, extent, colours, limits is None, limits)
        maps.draw_samples(axes, points)
        maps.draw_scale_bar(axes, "m")
        axes.set_title(title, loc="left")
    figure.savefig(folder / "maps.png", dpi=130)


def main(folder: Path) -> None:
    gdal.UseExceptions()
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        profile = ScratchProfile(Path(scratch))
        copy_plugin(profile.plugins)
        profile.enable_plugin()
        assess(profile, folder)
        sys.path.insert(0, str(profile.plugins))
        draw_maps(folder)
    print(f"The results are in {folder}. Open report.html first.")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
