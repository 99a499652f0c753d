"""What a run reads, and so may not write over."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from osgeo import gdal
from qgis.core import QgsDataSourceUri, QgsMapLayer, QgsVectorLayer

from ....core import InputError
from ..job import Job
from .gdal_errors import open_quietly
from .places import DATABASES, WORKBOOKS, Place, place_of_layer

_PROJECT = "the project"


class Source(NamedTuple):
    #: The parameter that it is given as.
    name: str
    place: Place


def sources_of(job: Job) -> list[Source]:
    found = []
    for definition in job.algorithm.parameterDefinitions():
        for given in job.layers_or_paths(definition):
            places = [Place(given)] if isinstance(given, str) else places_behind(given)
            found += [Source(definition.name(), place) for place in places]
    project = job.context.project()
    if project and project.fileName():
        found.append(Source(_PROJECT, Place(project.fileName())))
    return found


def places_behind(layer: QgsMapLayer, seen: frozenset[str] = frozenset()) -> list[Place]:
    """The layer's own data, and that of the layers and files which it draws on."""
    places, own = [], place_of_layer(layer)
    if own:
        own = with_table(own, layer.source(), isinstance(layer, QgsVectorLayer))
        places += [own, *map(Place, _files_listed(own))]
    elif QgsDataSourceUri(layer.source()).table():
        places.append(place_on_server(layer.source()))
    joins = layer.vectorJoins() if isinstance(layer, QgsVectorLayer) else []
    others = [join.joinLayer() for join in joins]
    if layer.project():
        others += [layer.project().mapLayer(each.layerId()) for each in layer.dependencies()]
    for other in others:
        if other is not None and other.id() not in seen:
            places += places_behind(other, seen | {layer.id()})
    return places


def place_on_server(uri: str) -> Place:
    """A stand-in that is equal for the same table of the same database."""
    parts = QgsDataSourceUri(uri)
    name = f"{parts.service()}{parts.database()}.{parts.schema() or 'public'}"
    return Place(f"database {name}", parts.table())


def with_table(place: Place, source: str, is_vector: bool) -> Place:
    """With the table that a layer reads, if its source names none."""
    if place.table or place.suffix not in DATABASES:
        return place
    if not is_vector:
        return replace(place, table="(its raster)")
    number = re.search(r"\|layerid=(\d+)", source)
    file = open_quietly(place.path, gdal.OF_VECTOR)
    table = file and file.GetLayer(int(number[1]) if number else 0)
    return replace(place, table=table.GetName() if table is not None else "")


def _files_listed(place: Place) -> list[str]:
    """A virtual data set's sources, or a raster's header. Large text files are slow to open."""
    if place.suffix in (*DATABASES, *WORKBOOKS, ".csv", ".geojson", ".json", ".gml", ".kml"):
        return []
    file = open_quietly(place.path)
    return (file and file.GetFileList()) or []


def require_unread(name: str, place: Place, sources: Iterable[Source]) -> None:
    for source in sources:
        if place.overlaps(source.place):
            what = f"the table '{place.table}' of '{place.path}', which"
            what = what if place.table else f"'{place.path}', the file that"
            remedy = "Give the output another name."
            if not place.table and place.suffix == ".gpkg":
                remedy += f" To add a table to that file, give '{place.path}|layername=NEW_NAME'."
            raise InputError(f"{name} would replace {what} {source.name} is read from. {remedy}")
