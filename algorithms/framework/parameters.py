"""Ways to declare stock Processing parameters in a `Settings` class. Each needs help text."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, overload

from qgis import core as qgs

from .dependencies import FOR_PLOTS, FOR_REPORTS
from .form import UNTOUCHED
from .settings import Definition, Parameter, Result

if TYPE_CHECKING:
    from .inputs import InputExtent, InputLayer, InputRaster
    from .writing.outputs import FileOutput, LayerOutput, RasterOutput

SourceType = qgs.QgsProcessing.SourceType
POINTS, LINES = SourceType.TypeVectorPoint, SourceType.TypeVectorLine
POLYGONS, TABLE = SourceType.TypeVectorPolygon, SourceType.TypeVector

MODEL_FILES = "Variogram models (*.json)"
PLATE_FILES = "Plate geometries (*.json)"


def layer(label: str, help: str, kind: int) -> Parameter[InputLayer]:
    return Parameter(
        lambda name: qgs.QgsProcessingParameterFeatureSource(name, label, [kind]),
        help,
        lambda reader, name: reader.required(name, reader.layer(name)),
    )


def optional_layer(label: str, help: str, *kinds: int) -> Parameter[InputLayer | None]:
    return Parameter(
        lambda name: qgs.QgsProcessingParameterFeatureSource(
            name, label, list(kinds), optional=True
        ),
        help,
        lambda reader, name: reader.layer(name),
        None,
    )


def field(label: str, help: str, parent: str = "INPUT", optional: bool = False) -> Parameter[str]:
    """The name of a field of the layer parameter `parent`; empty if unset."""
    return Parameter(
        lambda name: qgs.QgsProcessingParameterField(name, label, None, parent, optional=optional),
        help,
        lambda reader, name: reader.text(name),
        "",
    )


def raster(label: str, help: str) -> Parameter[InputRaster]:
    return Parameter(
        lambda name: qgs.QgsProcessingParameterRasterLayer(name, label),
        help,
        lambda reader, name: reader.required(name, reader.raster(name)),
    )


def optional_raster(label: str, help: str) -> Parameter[InputRaster | None]:
    return Parameter(
        lambda name: qgs.QgsProcessingParameterRasterLayer(name, label, optional=True),
        help,
        lambda reader, name: reader.raster(name),
        None,
    )


def rasters(label: str, help: str) -> Parameter[tuple[InputRaster, ...]]:
    kind = SourceType.TypeRaster
    return Parameter(
        lambda name: qgs.QgsProcessingParameterMultipleLayers(name, label, kind, optional=True),
        help,
        lambda reader, name: reader.rasters(name),
        (),
    )


def band(label: str, help: str, parent: str) -> Parameter[int]:
    return Parameter(
        lambda name: qgs.QgsProcessingParameterBand(name, label, 1, parent, optional=True),
        help,
        lambda reader, name: reader.required(name, reader.integer(name)),
        1,
    )


def extent(label: str, help: str) -> Parameter[InputExtent | None]:
    return Parameter(
        lambda name: qgs.QgsProcessingParameterExtent(name, label, optional=True),
        help,
        lambda reader, name: reader.extent(name),
        None,
    )


def crs(label: str, help: str) -> Parameter[qgs.QgsCoordinateReferenceSystem | None]:
    return Parameter(
        lambda name: qgs.QgsProcessingParameterCrs(name, label, optional=True),
        help,
        lambda reader, name: reader.crs(name),
        None,
    )


def choice(label: str, help: str, options: Sequence[str]) -> Parameter[str]:
    """The first option is the default."""

    def define(name: str) -> Definition:
        found = qgs.QgsProcessingParameterEnum(name, label, list(options), defaultValue=options[0])
        found.setUsesStaticStrings(True)
        return found

    # qgis_process's own help asks for a choice's number, which static choices refuse.
    help = f"{help} Scripts give the name, not its number."
    return Parameter(define, help, lambda reader, name: reader.text(name), options[0])


def _number(
    name: str, label: str, kind: int, default: float | None, low: float | None, high: float | None
) -> Definition:
    found = qgs.QgsProcessingParameterNumber(name, label, kind, default, optional=default is None)
    if low is not None:
        found.setMinimum(low)
    if high is not None:
        found.setMaximum(high)
    return found


@overload
def number(
    label: str, help: str, *, minimum: float | None = None, maximum: float | None = None
) -> Parameter[float | None]: ...
@overload
def number(
    label: str,
    help: str,
    *,
    default: float,
    minimum: float | None = None,
    maximum: float | None = None,
) -> Parameter[float]: ...
def number(
    label: str,
    help: str,
    *,
    default: float | None = None,
    minimum: float | None = None,
    maximum: float | None = None,
) -> Parameter[float | None]:
    """Without a default, it may be left unset."""
    kind = qgs.QgsProcessingParameterNumber.Type.Double
    return Parameter(
        lambda name: _number(name, label, kind, default, minimum, maximum),
        help,
        lambda reader, name: reader.number(name),
        default,
    )


def required_number(label: str, help: str) -> Parameter[float]:
    """In the data's units. A dialog starts it at a value that is refused."""

    def define(name: str) -> Definition:
        kind = qgs.QgsProcessingParameterNumber.Type.Double
        found = qgs.QgsProcessingParameterNumber(name, label, kind)
        found.setGuiDefaultValueOverride(UNTOUCHED)
        return found

    return Parameter(
        define, help, lambda reader, name: reader.required(name, reader.number(name))
    ).in_data_units()


@overload
def integer(
    label: str, help: str, *, minimum: int, maximum: int | None = None
) -> Parameter[int | None]: ...
@overload
def integer(
    label: str, help: str, *, default: int, minimum: int, maximum: int | None = None
) -> Parameter[int]: ...
def integer(
    label: str, help: str, *, default: int | None = None, minimum: int, maximum: int | None = None
) -> Parameter[int | None]:
    kind = qgs.QgsProcessingParameterNumber.Type.Integer
    return Parameter(
        lambda name: _number(name, label, kind, default, minimum, maximum),
        help,
        lambda reader, name: reader.integer(name),
        default,
    )


def flag(label: str, help: str, default: bool = False) -> Parameter[bool]:
    return Parameter(
        lambda name: qgs.QgsProcessingParameterBoolean(name, label, default),
        help,
        lambda reader, name: reader.flag(name),
        default,
    )


def text(label: str, help: str) -> Parameter[str]:
    """Empty if unset."""
    return Parameter(
        lambda name: qgs.QgsProcessingParameterString(name, label, optional=True),
        help,
        lambda reader, name: reader.text(name),
        "",
    )


def numbers(label: str, help: str, default: Sequence[float] = ()) -> Parameter[tuple[float, ...]]:
    """A list, typed as text."""
    typed = ", ".join(f"{each:g}" for each in default) or None
    return Parameter(
        lambda name: qgs.QgsProcessingParameterString(name, label, typed, optional=True),
        help,
        lambda reader, name: reader.numbers(name),
        tuple(default),
    )


def file(label: str, help: str, kinds: str, optional: bool = True) -> Parameter[str]:
    """The path of a file to read; empty if unset."""
    kinds += ";;All files (*.*)"
    return Parameter(
        lambda name: qgs.QgsProcessingParameterFile(
            name, label, optional=optional, fileFilter=kinds
        ),
        help,
        lambda reader, name: reader.text(name),
        "",
    )


def raster_output(
    label: str, help: str, optional: bool = True, by_default: bool = True
) -> Parameter[RasterOutput | None]:
    """Like every output, it is None if it is skipped."""
    return Parameter(
        lambda name: qgs.QgsProcessingParameterRasterDestination(
            name, label, None, optional, by_default
        ),
        help,
        lambda reader, name: reader.raster_output(name),
        None,
    )


def layer_output(
    label: str, help: str, kind: int, optional: bool = False, by_default: bool = True
) -> Parameter[LayerOutput | None]:
    return Parameter(
        lambda name: qgs.QgsProcessingParameterFeatureSink(
            name, label, kind, None, optional, by_default
        ),
        help,
        lambda reader, name: reader.layer_output(name),
        None,
    )


def table_output(label: str, help: str) -> Parameter[LayerOutput | None]:
    """Made only on request."""
    return layer_output(label, help, TABLE, optional=True, by_default=False)


def _file_output(
    label: str,
    help: str,
    kinds: str,
    by_default: bool = True,
    suffixes: tuple[str, ...] = (),
    needs: tuple[str, ...] = (),
) -> Parameter[FileOutput | None]:
    return Parameter(
        lambda name: qgs.QgsProcessingParameterFileDestination(
            name, label, kinds, None, True, by_default
        ),
        help,
        lambda reader, name: reader.file_output(name, suffixes, needs),
        None,
    )


def model_output(label: str, help: str) -> Parameter[FileOutput | None]:
    return _file_output(label, help, MODEL_FILES)


def plot_output(label: str, help: str, by_default: bool = True) -> Parameter[FileOutput | None]:
    kinds = "PNG images (*.png);;SVG images (*.svg);;PDF documents (*.pdf)"
    return _file_output(label, help, kinds, by_default, (".png", ".svg", ".pdf"), FOR_PLOTS)


def report_output(label: str, help: str, by_default: bool = True) -> Parameter[FileOutput | None]:
    return _file_output(label, help, "HTML files (*.html)", by_default, needs=FOR_REPORTS)


def pdf_output(label: str, help: str) -> Parameter[FileOutput | None]:
    """Made only on request."""
    return _file_output(label, help, "PDF documents (*.pdf)", False, (".pdf",), FOR_PLOTS)


def number_result(label: str) -> Result:
    return Result(qgs.QgsProcessingOutputNumber, label)


def text_result(label: str) -> Result:
    return Result(qgs.QgsProcessingOutputString, label)
