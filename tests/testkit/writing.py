"""Writing any columns as an algorithm would, and reading them back."""

from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingUtils

from mscale.algorithms.framework import parameters as p
from mscale.algorithms.framework.algorithm import Algorithm
from mscale.algorithms.framework.compatibility import is_null
from mscale.algorithms.framework.settings import Settings
from mscale.algorithms.io.layers.sinks import write_layer

from .processing import UTM


class _Settings(Settings):
    output = p.layer_output("Written", "The columns.", p.POINTS)


def written(run, destination, columns, points=None, feedback=None):
    """The outcome of a run that writes to a file of this name, or to 'memory:'."""

    class Writing(Algorithm):
        ID, TITLE, GROUP, HELP, SETTINGS = "writing", "Writing", "Tests", "Writes.", _Settings

        def execute(self, settings, record):
            write_layer(settings.output, columns, points, crs=QgsCoordinateReferenceSystem(UTM))

    algorithm = Writing()
    algorithm.initAlgorithm()
    output = destination if destination.startswith(("memory:", "/")) else run.folder / destination
    return run(algorithm, OUTPUT=output, feedback=feedback)


def layer_of(outcome):
    return QgsProcessingUtils.mapLayerFromString(outcome["OUTPUT"], outcome.context)


def table_of(outcome):
    """Each field's values, with None for NULL."""
    layer = layer_of(outcome)
    rows = [feature.attributes() for feature in layer.getFeatures()]
    return {
        name: [None if is_null(row[index]) else row[index] for row in rows]
        for index, name in enumerate(layer.fields().names())
    }
