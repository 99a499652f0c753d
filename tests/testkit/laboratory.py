"""Importing a laboratory's file, and reading the layer that comes of it."""

import csv
import io
from xml.sax.saxutils import escape

import pytest
from qgis.core import QgsProcessingException
from qgis.PyQt.QtCore import QDate

from mscale.algorithms.framework.compatibility import is_null
from mscale.algorithms.io.layers.analytes import describe_fields
from testkit.data import DATA
from testkit.workbooks import xlsx

FILES = DATA / "lab_files"


def imported(run, content, *outputs, name="laboratory.csv", locations=None, **settings):
    path = run.folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    if locations is not None:
        settings["LOCATIONS"] = run.folder / "locations.csv"
        settings["LOCATIONS"].write_text(locations)
    return run("importsamples", *outputs, FILE=path, **settings)


def table_text(usual, rows, separator=","):
    """Each row says how it differs from the usual. None stands for S1, S2 and so on."""
    text, names = io.StringIO(), dict.fromkeys(name for row in (usual, *rows) for name in row)
    writer = csv.DictWriter(text, names, delimiter=separator, lineterminator="\n")
    writer.writeheader()
    for number, row in enumerate(rows, 1):
        writer.writerow({k: f"S{number}" if v is None else v for k, v in (usual | row).items()})
    return text.getvalue()


def workbook(*sheets):
    """Each sheet is given as lines with commas, and is named S1, S2 and so on."""

    def row(line):
        texts = (f'<c t="inlineStr"><is><t>{escape(cell)}</t></is></c>' for cell in line.split(","))
        return f"<row>{''.join(texts)}</row>"

    return xlsx(*("".join(map(row, sheet.splitlines())) for sheet in sheets))


def _plain(cell):
    return None if is_null(cell) else cell.toString("yyyy-MM-dd") if type(cell) is QDate else cell


def records(outcome, output="OUTPUT"):
    """A dictionary for each feature, with its point as `place`."""
    layer = outcome.layer(output)
    return [
        {
            "place": None if each.geometry().isEmpty() else tuple(each.geometry().asPoint()),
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


def table(run, lines, *outputs, **settings):
    """A table on a projected grid, with a bar between its lines."""
    content = lines.replace("|", "\n") + "\n"
    return imported(run, content, *outputs, **{"CRS": "EPSG:28992", **settings})


def refusal(run, lines, **settings):
    with pytest.raises(QgsProcessingException) as raised:
        table(run, lines, **settings)
    return str(raised.value)


def fields(outcome):
    """Each field's cells, without those that every layer has."""
    found = records(outcome)
    usual = ("place", "fid", "x", "y", "field_units")
    return {name: [each[name] for each in found] for name in found[0] if name not in usual}
