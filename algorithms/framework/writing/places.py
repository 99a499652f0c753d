"""Where data lies: a file, or one table of a file or a database."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from pathlib import Path

from qgis.core import QgsDataSourceUri, QgsMapLayer, QgsProviderRegistry, QgsVectorFileWriter

# Files of the same stem that belong to a data set, and are wrong for any other.
_COMPANIONS = {
    ".shp": (".shx", ".dbf", ".prj", ".cpg", ".qix", ".qpj", ".sbn", ".sbx"),
    ".tab": (".dat", ".id", ".map", ".ind"),
    ".gml": (".xsd", ".gfs"),
    ".csv": (".csvt",),
}
#: GDAL writes these and their companions in small letters, and reads them in capitals too.
EITHER_CASE = (".shp", ".tab")
#: What SQLite adds to a database's name, for changes that are not yet in it.
JOURNALS = ("-wal", "-shm", "-journal")
_ENDINGS = (".aux.xml", ".ovr", ".msk", *JOURNALS)
#: The formats in which one table can be replaced, and the others left.
DATABASES = (".gpkg", ".sqlite")
WORKBOOKS = (".xlsx", ".ods")
_PROVIDER = re.compile(r"(\w{3,}):(.*)", re.DOTALL)


@dataclass(frozen=True)
class Place:
    #: As the user spelt it.
    path: str
    #: Empty for the whole file.
    table: str = ""

    @property
    def file(self) -> Path:
        """With links followed."""
        return Path(os.path.realpath(self.path))

    @property
    def suffix(self) -> str:
        return Path(self.path).suffix.lower()

    @property
    def source(self) -> str:
        """As QGIS loads it."""
        return f"{self.path}|layername={self.table}" if self.table else self.path

    @property
    def files(self) -> list[Path]:
        """The file, and those that would belong to it."""
        suffixes = [*_COMPANIONS.get(self.suffix, ())]
        if self.suffix in EITHER_CASE:
            suffixes += [self.suffix, *map(str.upper, [self.suffix, *suffixes])]
        stems = [str(Path(self.path).with_suffix(each)) for each in suffixes]
        file = self.file
        names = [*stems, *(f"{file}{ending}" for ending in _ENDINGS)]
        return [file, *(Path(os.path.realpath(name)) for name in names)]

    def overlaps(self, other: Place) -> bool:
        if self.table and other.table and self.table.lower() != other.table.lower():
            return False
        return not set(map(_identity, self.files)).isdisjoint(map(_identity, other.files))


def _identity(path: Path) -> tuple[int, int] | str:
    """Equal for two names of one file, whether or not it exists yet."""
    try:
        found = path.stat()
    except OSError:
        return os.path.normcase(path)
    return found.st_dev, found.st_ino


def place_of_destination(destination: str) -> Place | None:
    """Where QGIS would write a layer; None for memory, a database server or a virtual file."""
    path, table = destination, ""
    if match := _PROVIDER.fullmatch(destination):
        if match[1] != "ogr":
            return None
        uri = QgsDataSourceUri(match[2])
        path, table = (uri.database(), uri.table()) if uri.database() else (match[2], "")
        path = path[2:] if match[2].startswith("//") else path
    if path.startswith("/vsi"):
        return None
    path, *options = path.split("|")
    table = next((each[10:] for each in options if each.startswith("layername=")), table)
    path = _with_extension(path)
    if path.lower().endswith(EITHER_CASE) and not path[-4:].isupper():
        path = path[:-4] + path[-4:].lower()
    return Place(path, table if path.lower().endswith(DATABASES + WORKBOOKS) else "")


def driver_for(path: str) -> str:
    return QgsVectorFileWriter.driverForExtension(Path(path).suffix) if Path(path).suffix else ""


def _with_extension(path: str) -> str:
    """QGIS adds the format's usual extension, and .gpkg to one that it does not know."""
    known = QgsVectorFileWriter.MetaData()
    if not QgsVectorFileWriter.driverMetadata(driver_for(path) or "GPKG", known):
        return path
    usual = known.ext.split()
    return path if path.lower().endswith(tuple(f".{e}" for e in usual)) else f"{path}.{usual[0]}"


def place_of_layer(layer: QgsMapLayer) -> Place | None:
    """Its table is empty if it is the file's first."""
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    if not parts.get("path"):
        return None
    table = parts.get("layerName")
    return Place(str(parts["path"]), table if isinstance(table, str) else "")
