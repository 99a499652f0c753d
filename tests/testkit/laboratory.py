"""Importing a laboratory's file, and reading the layer that comes of it."""

from qgis.PyQt.QtCore import QDate

from mscale.algorithms.framework.compatibility import is_null
from mscale.algorithms.io.layers.analytes import describe_fields
from testkit.data import DATA

FILES = DATA / "lab_files"


def imported(run, content, *outputs, name="laboratory.csv", locations=None, **settings):
    path = run.folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    if locations is not None:
        settings["LOCATIONS"] = run.folder / "locations.csv"
        settings["LOCATIONS"].write_text(locations)
    return run("importsamples", *outputs, FILE=path, **settings)


def _plain(cell):
    return None if is_null(cell) else cell.toString("yyyy-MM-dd") if type(cell) is QDate else cell


def records(outcome, output="OUTPUT"):
    """A dictionary for each feature, with its point as `place`."""
    layer = outcome.layer(output)
    return [
        {
            "place": tuple(each.geometry().asPoint()) if each.hasGeometry() else None,
            **dict(zip(layer.fields().names(), map(_plain, each.attributes()))),
        }
        for each in layer.getFeatures()
    ]


def cells(outcome, field, output="OUTPUT"):
    return [each[field] for each in records(outcome, output)]


def analyte(outcome, field):
    return describe_fields(outcome.layer(), [field])[field]


def outcomes(outcome):
    """For each outcome in ROW_TABLE, its lines."""
    found = {}
    for row in records(outcome, "ROW_TABLE"):
        found.setdefault(row["outcome"], []).append(row["line"])
    return found
