"""How parameters appear in QGIS's own dialogs: their order, their help and their number boxes."""

from __future__ import annotations

import html
from collections.abc import Iterable

from qgis.core import QgsApplication
from qgis.core import QgsProcessingParameterDefinition as Definition

#: For values in the data's units. QGIS's own six would turn a dioxin level into 0.
DECIMALS = 24
#: The lowest value of QGIS's number box. A required number starts there, and not at a likely 0.
UNTOUCHED = -999_999_999.0

#: The order of the advanced parameters, in every algorithm.
SUBJECTS = {
    "samples": "Z_AS_VALUE UNIT NON_DETECTS REPLICATE_DISTANCE GROUP_REPLICATES",
    "file": "FORMAT SHEET HEADER_ROW SEPARATOR ENCODING DECIMAL_MARK DATE_ORDER",
    "columns": "ANALYTE_FIELD RESULT_FIELD LOCATION_FIELD COLUMNS CODES UNITS NEGATIVES",
    "other tables": "LOCATIONS_SHEET LOCATIONS_FIELD SAMPLES_FILE LIMIT_FIELD UNIT_FIELD CAS_FIELD "
    "LIMIT_DECIMAL_MARK",
    "selection": "DATE_FROM DATE_TO",
    "depth and river": "DEPTH_FIELD BOTTOM_FIELD USE_Z DEPTH_UNIT DEPTH_FROM DEPTH_TO DEPTHS "
    "BLOCK_HEIGHT DENSITY SECTION_LINE CENTRE_LINE BANKS SCALE_BY_WIDTH",
    "supports": "SUPPORT_FIELD INCREMENTS_FIELD SECTIONS_AS_LENGTHS REFERENCE_LENGTH",
    "barriers": "BARRIERS MASK_IS_BARRIER",
    "transform": "TRANSFORM BOX_COX_EXPONENT BACK_TRANSFORM",
    "trend": "TREND COVARIATES STRATA STRATA_FIELD KNOWN_MEAN",
    "model": "MODEL MODEL_FILE MODEL_TEXT ERROR_SHARE CORES AVERAGED UNCERTAINTY",
    "fitting": "LAG_TOLERANCE ESTIMATOR BANDWIDTH FIT STRUCTURES START_MODEL_TEXT FIXED "
    "GIVEN_MODEL_TEXT",
    "one method's own": "PLATES PLATES_FILE TUNE_PLATES VARIANT FILL POWER THRESHOLDS "
    "INDICATOR_MODELS",
    "second variable": "SECOND_INPUT SECOND_FIELD SECOND_TRANSFORM COREGIONALISATION "
    "SECOND_NEIGHBOURS",
    "search": "NEIGHBOURS MIN_NEIGHBOURS SEARCH_RADIUS SEARCH_MINOR SEARCH_AZIMUTH SECTORS",
    "map": "EXTENT CELL_SIZE MASK",
    "results": "THRESHOLD LIKELIHOODS CONTOUR_LEVELS MINIMUM MAXIMUM QUANTILES INTERVAL "
    "PAIR_DISTANCE COMPARE",
    "computing": "CONDITIONAL REALIZATIONS SEED SCHEDULER",
}
_RANKS = {name: rank for rank, name in enumerate(" ".join(SUBJECTS.values()).split())}


def in_order(definitions: Iterable[Definition]) -> list[Definition]:
    """The main parameters as they were declared, the advanced by subject, and then the outputs."""

    def place(each: Definition) -> tuple[bool, int]:
        if each.isDestination() or not each.flags() & Definition.Flag.FlagAdvanced:
            return each.isDestination(), -1
        return False, _RANKS.get(each.name(), len(_RANKS))

    return sorted(definitions, key=place)


def as_help(text: str) -> str:
    """Dialogs read help as HTML, which ends at `<0.5`. qgis_process prints it as it is."""
    return text if QgsApplication.platform() == "qgis_process" else html.escape(text, quote=False)


def refusal_if_untouched(definition: Definition, value: object) -> str:
    """Empty unless a required number was left as the dialog gave it, or only nudged from there."""
    if definition.guiDefaultValueOverride() != UNTOUCHED or not isinstance(value, (int, float)):
        return ""
    if abs(value - UNTOUCHED) > 1000:
        return ""
    return (
        f"'{definition.description()}' ({definition.name()}) is not set, and has no default. "
        "Type a value, in the data's units."
    )
