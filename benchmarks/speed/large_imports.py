"""Large laboratory files through the real qgis_process. Run it with `make bench-import`."""

from __future__ import annotations

import sys
import tempfile
from pathlib import Path

from markdown_table import header, row
from measure import ROOT, Measured, checked, hardware, measured
from osgeo import ogr
from qgis_process import ScratchProfile

sys.path.append(str(ROOT / "tests"))

CRS = "EPSG:32633"
#: How each is written, its rows of one sample, and its settings.
TABLES = {
    "Long CSV, 20 analytes": ("csv", 20, {}),
    "Long CSV, 30 columns, unique ids, full precision": (
        *("csv", 20),
        {"digits": 17, "steady": 11, "varying": 10, "has_ids": True},
    ),
    "Long CSV, 500 analytes, 15 varying columns": ("csv", 500, {"analytes": 500, "varying": 15}),
    "Wide CSV, 8 analytes": ("csv", 1, {}),
    "Long XLSX, 20 analytes": ("xlsx", 20, {"steady": 2, "varying": 2}),
}


def written(folder: Path, title: str, rows: int) -> Path:
    from testkit.large_tables import as_csv, as_xlsx, long_table, wide_table

    kind, of_a_sample, settings = TABLES[title]
    table = (long_table if of_a_sample > 1 else wide_table)(rows, **settings)
    return (as_csv if kind == "csv" else as_xlsx)(folder / f"results.{kind}", table)


def imported(profile: ScratchProfile, path: Path, samples: int, output: object) -> Measured:
    settings = (f"FILE={path}", f"CRS={CRS}", f"OUTPUT={output}")
    command = profile.command("run", "mscale:importsamples", "--", *settings)
    run = checked(measured(command, profile.environment))
    if f"0 left out. The layer has {samples:,} samples" not in run.printed:
        raise SystemExit(run.printed)
    return run


def copied(path: Path, rows: int, output: Path) -> Measured:
    options = ("X_POSSIBLE_NAMES=Easting", "Y_POSSIBLE_NAMES=Northing", "AUTODETECT_TYPE=YES")
    of_csv = [word for each in options for word in ("-oo", each)] * (path.suffix == ".csv")
    run = checked(measured(["ogr2ogr", "-a_srs", CRS, *of_csv, output, path]))
    file = ogr.Open(str(output))
    if len(file.GetLayer(0)) < rows:
        raise SystemExit(f"ogr2ogr lost rows: {run.printed}")
    return run


def shown(run: Measured) -> str:
    return f"{run.cpu_seconds:.0f} s, {run.megabytes:,.0f} MB"


def race(profile: ScratchProfile, title: str, rows: int) -> None:
    samples = rows // TABLES[title][1]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        fifth = imported(
            profile, written(folder, title, rows // 5), samples // 5, folder / "a.gpkg"
        )
        path = written(folder, title, rows)
        ours = imported(profile, path, samples, folder / "b.gpkg")
        temporary = imported(profile, path, samples, "memory:samples")
        peer = copied(path, rows, folder / "c.gpkg")
        size, ratio = path.stat().st_size / 1e6, ours.cpu_seconds / peer.cpu_seconds
    row(title, f"{size:.0f} MB", *map(shown, (fifth, ours, temporary, peer)), f"{ratio:.1f}")


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 1_000_000
    print(f"{hardware()}; {count:,} rows.")
    with tempfile.TemporaryDirectory() as scratch:
        scratch_profile = ScratchProfile(Path(scratch))
        (scratch_profile.plugins / "mscale").symlink_to(ROOT)
        sys.path.append(str(scratch_profile.plugins))
        scratch_profile.enable_plugin()
        header(
            *("File", "Size", "A fifth of it", "To GeoPackage", "To a temporary layer"),
            *("`ogr2ogr`", "Time over `ogr2ogr`'s"),
        )
        for each in TABLES:
            race(scratch_profile, each, count)
