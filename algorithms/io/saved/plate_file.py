"""The plate geometry file: JSON with a format version."""

from __future__ import annotations

from dataclasses import asdict, fields

from ....core import InputError, Plate, Plates
from ...framework.writing.staging import save_file
from ...shared_settings import PlateSettings
from ..crs import Crs, distance_unit, plain_unit
from .versioned import read_versioned, require_same_unit, versioned

FORMAT = "mscale-plates"
VERSION = 1
_KEYS = {field.name for field in fields(Plate)}


def write_plates(path: str, plates: Plates, unit: str) -> None:
    members = [{k: float(v) for k, v in asdict(each).items() if v is not None} for each in plates]
    content = {"distance_unit": unit, "open_ended": plates.open_ended, "plates": members}
    save_file(path, versioned(FORMAT, VERSION, content))


def read_plates(path: str, unit: str) -> Plates:
    """`unit` is that of the layer which the plates are to be used on."""
    content = read_versioned(path, FORMAT, VERSION, "plate geometry")
    members, open_ended = content.get("plates"), content.get("open_ended", False)
    if not (
        isinstance(members, list) and all(map(_is_plate, members)) and type(open_ended) is bool
    ):
        raise InputError(
            f"The plate file '{path}' is damaged. Each plate needs a diameter, and takes only "
            f"numbers for {', '.join(sorted(_KEYS))}. Save it again from the dialog."
        )
    drawn_in = plain_unit(str(content.get("distance_unit") or ""))
    require_same_unit("The plates", drawn_in, unit, "draw the plates again")
    return Plates([Plate(**member) for member in members], open_ended=open_ended)


def _is_plate(member: object) -> bool:
    return (
        isinstance(member, dict)
        and {"diameter"} <= member.keys() <= _KEYS
        and all(type(value) in (int, float) for value in member.values())
    )


def given_plates(settings: PlateSettings, crs: Crs) -> Plates | list[float] | None:
    if not settings.plates_file:
        return list(settings.plates) or None
    if settings.plates:
        raise InputError("Both plate diameters and a plate file are given. Clear one of them.")
    return read_plates(settings.plates_file, distance_unit(crs))
