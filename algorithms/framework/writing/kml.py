"""KML on a GDAL without LIBKML, whose other driver writes every field and may read only two."""

from __future__ import annotations

from pathlib import Path
from xml.parsers import expat

from osgeo import gdal

from .places import driver_for

#: These are elements of a placemark, and not in the schema.
_BUILT_IN = ("name", "description")


def count_kml_fields(path: Path, fields: list[str]) -> int:
    """How many of `fields` the file's own text holds. Call it within `failing_as`."""
    declared = set()

    def start(tag: str, attributes: dict[str, str]) -> None:
        if tag == "SimpleField":
            declared.add(attributes.get("name"))

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    with path.open("rb") as file:
        try:
            parser.ParseFile(file)
        except expat.ExpatError as error:
            raise RuntimeError(f"it is not valid KML: {error}") from None
    return sum(field in declared or field.lower() in _BUILT_IN for field in fields)


def has_unread_fields(path: Path, fields: list[str]) -> bool:
    """Whether this is a KML file that QGIS will open without some of `fields`."""
    if driver_for(str(path)) != "KML":
        return False
    file = gdal.OpenEx(str(path), gdal.OF_VECTOR)
    read = {field.GetName().lower() for field in file.GetLayer(0).schema}
    return any(field.lower() not in read for field in fields)
