"""What shaped a run and what it said, so that its outputs can account for themselves."""

from __future__ import annotations

from collections.abc import Mapping

from qgis.core import Qgis

from .dependencies import plugin_version
from .given import Given
from .job import READ_TYPES, Job
from .log import Log
from .origin import Origin
from .reader import Reader
from .shells import commands


class Record:
    def __init__(self, job: Job, given: Given, reader: Reader, log: Log) -> None:
        self.notes, self.warnings = log.notes, log.warnings
        self.software = f"M-Scale Geostatistics {plugin_version()} in QGIS {Qgis.version()}"
        self._algorithm, self._layers = job.algorithm.id(), reader.layers
        #: Every input that has a value, as text, but for layers and files.
        self.settings: dict[str, str] = {}
        self._arguments: list[tuple[str, str | Origin]] = []
        for definition in job.algorithm.parameterDefinitions():
            name = definition.name()
            # The scheduler changes no result, and outputs travel beyond the user's network.
            if job.raw(name) is None or name not in reader.used or name == "SCHEDULER":
                continue
            if definition.isDestination():
                file = _file_name(job.algorithm.name(), name, definition.defaultFileExtension())
                self._arguments.append((name, file))
                continue
            self._arguments += [(name, each) for each in given.arguments[name]]
            if definition.type() not in READ_TYPES:
                self.settings[name] = str(given.arguments[name][0])
        self._origins = [each for _, each in self._arguments if isinstance(each, Origin)]
        for origin in self._origins:
            origin.announce()

    @property
    def inputs(self) -> list[str]:
        """What the settings do not show of the layers."""
        remarks = [remark.text for origin in self._origins for remark in origin.remarks]
        return [*remarks, *(text for layer in self._layers.values() for text in layer.fingerprints)]

    @property
    def commands(self) -> dict[str, str]:
        """To repeat the run, by shell. Comments after each say what it cannot repeat."""
        settings, caveats = [], []
        for name, value in self._arguments:
            if isinstance(value, Origin):
                value, unrepeatable = value.for_command()
                caveats += unrepeatable
            settings.append(f"{name}={value}")
        return commands(self._algorithm, settings, caveats)

    def metadata(self, decided: Mapping[str, str]) -> dict[str, str]:
        """For a raster: the settings, what the run `decided` itself, its inputs and its log."""
        return {
            **self.settings,
            **decided,
            "SOFTWARE": self.software,
            "INPUTS": "\n".join(self.inputs),
            "LOG": "\n".join(self.notes + self.warnings),
        }


def _file_name(algorithm: str, output: str, extension: str) -> str:
    """Not the user's own name, so that a repeat leaves the first results to compare with."""
    is_telling = output.lower() not in ("output", extension)
    return f"{algorithm}{f'_{output.lower()}' * is_telling}.{extension}"
