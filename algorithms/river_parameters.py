"""The parameters that make distance follow a river."""

from __future__ import annotations

from .parameters import Parameter


def river_parameters() -> list[Parameter]:
    return []
