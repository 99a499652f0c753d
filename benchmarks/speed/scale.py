"""Start-up, and large maps through the real qgis_process. Run it with `make bench-scale`.

`ARGS=largest` runs only the largest kriging job; `ARGS="largest 16"` a sixteenth of it.
"""

from __future__ import annotations

import os
import statistics
import sys
import tempfile
from pathlib import Path

from markdown_table import header, row
from measure import ROOT, Measured, checked, hardware, measured, walker_lake
from osgeo import gdal, ogr
from qgis_process import ScratchProfile

SIDE = 260
#: Samples, and cells along a side. Each differs tenfold from the last in samples or in cells.
SIZES = ((100_000, 1265), (1_000_000, 1265), (100_000, 4000), (1_000_000, 4000))
STARTS = 5
# Runs inside the QGIS desktop, after its own Processing plugin and before this one.
TIME_THE_LOAD = """
import os, sys, time, qgis.utils
start = time.perf_counter()
loaded = qgis.utils.loadPlugin("mscale") and qgis.utils.startPlugin("mscale")
seconds = time.perf_counter() - start
os.write(1, f"\\nloaded {seconds}\\n".encode())
os._exit(not loaded)
"""


def write_samples(path: Path, count: int) -> None:
    file = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    layer = file.CreateLayer("samples", geom_type=ogr.wkbPoint, options=["SPATIAL_INDEX=NO"])
    layer.CreateField(ogr.FieldDefn("v", ogr.OFTReal))
    layer.StartTransaction()
    for x, y, value in walker_lake(count).tolist():
        feature, point = ogr.Feature(layer.GetLayerDefn()), ogr.Geometry(ogr.wkbPoint)
        point.AddPoint_2D(x, y)
        feature.SetGeometry(point)
        feature.SetField(0, value)
        layer.CreateFeature(feature)
    layer.CommitTransaction()


def start_up(profile: ScratchProfile, folder: Path) -> None:
    script = folder / "load.py"
    script.write_text(TIME_THE_LOAD)
    command = [
        "xvfb-run",
        "-a",
        "qgis",
        "--nologo",
        "--noversioncheck",
        "--profiles-path",
        folder,
        "--code",
        script,
    ]
    on_screen = {**profile.environment, "QT_QPA_PLATFORM": "xcb"}
    runs = [checked(measured(command, on_screen, 120)) for _ in range(STARTS)]
    times = [1000 * float(run.printed.split("\nloaded ")[1].split()[0]) for run in runs]
    print(f"Loading the plugin in the QGIS desktop: {statistics.median(times):.0f} ms", end=" ")
    print(f"(median of {STARTS}; the first took {times[0]:.0f} ms).")


def run(profile: ScratchProfile, algorithm: str, **parameters: object) -> Measured:
    settings = [f"{name}={value}" for name, value in parameters.items()]
    command = profile.command("run", f"mscale:{algorithm}", "--", *settings)
    return checked(measured(command, profile.environment))


def inputs(folder: Path, count: int) -> dict[str, object]:
    samples = folder / f"{count}.gpkg"
    if not samples.exists():
        write_samples(samples, count)
    return {"INPUT": samples, "FIELD": "v", "EXTENT": f"0.5,{SIDE + 0.5},0.5,{SIDE + 0.5}"}


def rasters(folder: Path) -> dict[str, Path]:
    return {"ESTIMATE": folder / "estimate.tif", "VARIANCE": folder / "variance.tif"}


def mapped(
    profile: ScratchProfile, folder: Path, algorithm: str, count: int, cells: int
) -> Measured:
    files = rasters(folder)
    result = run(profile, algorithm, **inputs(folder, count), CELL_SIZE=SIDE / cells, **files)
    estimate = gdal.Open(str(files["ESTIMATE"])).ReadAsArray()
    if estimate.shape != (cells, cells) or not 280 < estimate.mean() < 320:
        raise SystemExit(f"The map is wrong: {estimate.shape}, mean {estimate.mean()}.")
    return result


def large_maps(profile: ScratchProfile, folder: Path) -> None:
    files = rasters(folder)
    header("Samples", "Cells", "`ordinarykriging`", "`mscale`", "Reading, at most", "Rasters")
    for count, cells in SIZES:
        one_cell = {**inputs(folder, count), "CELL_SIZE": SIDE, "ESTIMATE": files["ESTIMATE"]}
        reading = run(profile, "inversedistance", **one_cell)
        maps = [
            mapped(profile, folder, each, count, cells) for each in ("ordinarykriging", "mscale")
        ]
        found = (f"{each.seconds:.0f} s, {each.megabytes:,.0f} MB" for each in maps)
        writing = run(
            profile, "exceedance", **files, THRESHOLD=500, PROBABILITY=folder / "above.tif"
        )
        times = (f"{each.seconds:.1f} s" for each in (reading, writing))
        row(f"{count:,}", f"{cells:,} x {cells:,}", *found, *times)


def largest_map(profile: ScratchProfile, folder: Path, parts: int = 1) -> None:
    count, cells = SIZES[-1][0] // parts, round(SIZES[-1][1] / parts**0.5)
    found = mapped(profile, folder, "ordinarykriging", count, cells)
    header("Samples", "Cells", "`ordinarykriging`", "CPU time")
    spent = f"{found.seconds:.0f} s, {found.megabytes:,.0f} MB", f"{found.cpu_seconds:.1f} s"
    row(f"{count:,}", f"{cells:,} x {cells:,}", *spent)


if __name__ == "__main__":
    if sys.argv[1:2] not in ([], ["largest"]):
        raise SystemExit(__doc__)
    print(f"{hardware()}.")
    # A user's Python keeps what it has compiled.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    with tempfile.TemporaryDirectory() as scratch:
        scratch_profile = ScratchProfile(Path(scratch))
        (scratch_profile.plugins / "mscale").symlink_to(ROOT)
        if sys.argv[1:]:
            scratch_profile.enable_plugin()
            largest_map(scratch_profile, Path(scratch), *map(int, sys.argv[2:]))
        else:
            start_up(scratch_profile, Path(scratch))
            scratch_profile.enable_plugin()
            large_maps(scratch_profile, Path(scratch))
