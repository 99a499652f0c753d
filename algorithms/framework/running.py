"""The course of every run, and the one place where errors are turned into QGIS's."""

from __future__ import annotations

from typing import Callable

import numpy as np
from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
)

from ...core import MScaleError, monitoring
from .cluster import on_cluster
from .given import Given
from .job import Job
from .log import Log
from .reader import Reader
from .record import Record
from .settings import FINDING, Found, Group, Kind
from .writing.open_layers import show_new_results
from .writing.staging import Staging


def prepare(
    algorithm: QgsProcessingAlgorithm, parameters: dict[str, object], context: QgsProcessingContext
) -> Given:
    return Given(Job(algorithm, parameters, context))


def process(
    algorithm: QgsProcessingAlgorithm,
    given: Given,
    declared: Group[Kind],
    execute: Callable[[Kind, Record], Found | None],
    parameters: dict[str, object],
    context: QgsProcessingContext,
    feedback: QgsProcessingFeedback,
) -> dict[str, object]:
    job, log = Job(algorithm, parameters, context), Log(feedback)
    try:
        with monitoring(log), Staging(given.sources, given.watched) as staging:
            reader = Reader(job, given, staging)
            with on_cluster(reader.text("SCHEDULER")):
                found = execute(declared.read(reader), Record(job, given, reader, log)) or {}
        show_new_results(context, staging.replaced)
        # QGIS would read a numpy scalar as empty.
        plain = {key.name: v.item() if isinstance(v, np.generic) else v for key, v in found.items()}
        if finding := plain.get(FINDING.name):
            log.conclude(str(finding))
        return {**job.written, **plain}
    except MScaleError as error:
        message = str(error)
    except MemoryError:
        message = "The computer ran out of memory. Use fewer neighbours or larger cells."
    except OSError as error:
        message = (
            f"A file could not be read or written: {error}. Check that the disk has room, and "
            "that no other program has the file open."
        )
    finally:
        given.release()
        job.release()
        log.release()
    # Raised out here, it keeps none of the run's frames, and so none of its layers.
    raise QgsProcessingException(message)
