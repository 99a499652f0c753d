"""Random synthetic sites, and random settings drawn from an algorithm's own definitions."""

import numpy as np
from qgis.core import QgsProcessing

from testkit.processing import UTM, shape_layer, write_raster

_KINDS = QgsProcessing.SourceType
#: Always set, and small, since the defaults would take seconds.
_SMALL = {
    "REALIZATIONS": (20, 40),
    "COUNT": (1, 3, 7),
    "SITES": (1,),
    "STATIONS": ("10",),
    "SIZES": ("6", "9"),
}
#: Drawn together, or most runs would be refused before any work.
_PARTNERS = {
    "BOTTOM_FIELD": ("DEPTH_FIELD",),
    "DEPTHS": ("DEPTH_FIELD",),
    "DEPTH_FROM": ("DEPTH_FIELD",),
    "DEPTH_TO": ("DEPTH_FIELD",),
    "DENSITY": ("DEPTH_FIELD",),
    "SECTION_LINE": ("DEPTH_FIELD",),
    "DEPTH_UNIT": ("DEPTH_FIELD",),
    "BLOCK_HEIGHT": ("DEPTH_FIELD", "BLOCK_SIZE"),
    "SEARCH_MINOR": ("SEARCH_RADIUS",),
    "STRATA_FIELD": ("STRATA",),
    "SCALE_BY_WIDTH": ("CENTRE_LINE", "BANKS"),
    "SECTIONS_AS_LENGTHS": ("DEPTH_FIELD", "BOTTOM_FIELD"),
    "REFERENCE_LENGTH": ("SECTIONS_AS_LENGTHS", "DEPTH_FIELD", "BOTTOM_FIELD"),
    "BANKS": ("CENTRE_LINE",),
    "MASK_IS_BARRIER": ("MASK",),
    "CLEANING_COST": ("MISSING_COST",),
    "MISSING_COST": ("CLEANING_COST",),
    "LAG_TOLERANCE": ("LAG_WIDTH",),
    "FIXED": ("START_MODEL_TEXT",),
    "INPUT": ("FIELD",),
    "SECOND_INPUT": ("SECOND_FIELD",),
    "VALIDATION_INPUT": ("VALIDATION_FIELD",),
}
_FAMILIES = ("spherical", "exponential", "gaussian")
_LENGTHS = ("SIZE", "RADIUS", "MINOR", "DISTANCE", "WIDTH", "SPACING", "DIAMETER", "LAG_TOLERANCE")
_VALUES = ("THRESHOLD", "MINIMUM", "MAXIMUM", "KNOWN_MEAN", "BACKFILL", "PRECISION")


class RandomSite:
    """A plain one takes the first of every choice, which is the least awkward."""

    def __init__(self, rng, folder, is_plain=False):
        self.rng, self.folder, self.is_plain = rng, folder, is_plain
        count = self.pick(30, 25, 20, 20, 16, 12, 12, 9, 6, 4, 3)
        self.side = self.pick(100.0, 100.0, 0.5, 2000.0, 2e5)
        self.corner = np.array(self.pick((0.0, 0.0), (400_000.0, 5_700_000.0)))
        unit = self._places(count)
        self.points = self.corner + self.side * unit
        self.values = self._values(unit) * self.pick(1, 1, 1, 1e-9, 1e9)
        self.cells = self.values.tolist()
        if self.pick(False, False, False, False, True):
            limit = np.quantile(self.values, self.pick(0.2, 0.5, 0.9)).item()
            self.cells = [f"<{limit!r}" if v < limit else repr(v) for v in self.cells]

    def pick(self, *choices):
        return choices[0 if self.is_plain else self.rng.integers(len(choices))]

    def _places(self, count):
        unit, columns = self.rng.random((count, 2)), int(np.ceil(np.sqrt(count)))
        return self.pick(
            unit,
            unit,
            np.column_stack(np.divmod(np.arange(count), columns)) / columns,
            unit[:, :1] * self.pick((1, 0), (0, 1), (1, 1)),
            unit[np.arange(count) % max(3, count // 2)],
            unit.round() * 0.9 + unit * 0.01,
        )

    def _values(self, unit):
        noise = self.rng.normal(size=len(unit))
        smooth = np.sin(4 * unit[:, 0]) + np.cos(3 * unit[:, 1]) + 0.2 * noise
        return self.pick(
            5 + smooth,
            np.exp(2 * smooth),
            np.exp(noise),
            smooth,
            np.round(3 + smooth),
            np.maximum(smooth - np.median(smooth), 0),
            np.where(np.arange(len(unit)) == 1, 5000.0, self.pick(0.0, 1.0)),
            self.pick(np.full(len(unit), 7.0), 1e6 + smooth, 1 + unit[:, 0]),
        )

    def samples(self):
        rows = np.arange(len(self.points))
        top, other = rows % 3 * 0.5, self.values * self.rng.lognormal(0, 0.3, len(rows))
        columns = {"w": other, "top": top, "bottom": top + 0.5, "flag": 1.0 * (rows % 5 == 0)}
        columns["mixed"] = 1.0 + rows % 3 * 2
        points = np.column_stack([self.points, -top]).tolist()
        shapes = ["POINT Z({!r} {!r} {!r})".format(*point) for point in points]
        return shape_layer("PointZ", shapes, v=self.cells, **columns)

    def shapes(self, kind):
        def text(*unit):
            return ", ".join("{} {}".format(*self.corner + self.side * np.array(u)) for u in unit)

        if kind == _KINDS.TypeVectorLine:
            return shape_layer("LineString", [f"LINESTRING({text((-1, 0), (0.5, 0.6), (2, 1))})"])
        rings = self.pick(
            [[(0, 0), (1, 0), (1, 1), (0, 1)]],
            [[(0, 0), (0.5, 0), (0, 0.7)], [(0.5, 0.5), (1.2, 0.5), (1, 1)]],
            [[(0, 0.4), (1, 0.4), (1, 0.5), (0, 0.5)]],
        )
        polygons = [f"POLYGON(({text(*ring, ring[0])}))" for ring in rings]
        return shape_layer("Polygon", polygons, v=range(len(rings)))

    def raster(self, name, cells):
        west, north = self.corner + self.side * np.array([-0.5, 1.5])
        placement = (west, self.side / 4, 0, north, 0, -self.side / 4)
        return write_raster(self.folder / f"given_{name}.tif", cells, placement)

    def table(self):
        rows = (f"{x!r},{y!r},{v}" for (x, y), v in zip(self.points.tolist(), self.cells))
        (self.folder / "given.csv").write_text("\n".join(["x,y,lead", *rows]))
        return str(self.folder / "given.csv")

    def model(self):
        sill = float(self.pick(np.var(self.values) or 1, np.var(self.values) or 1, 0.5))
        reach = self.side * self.pick(0.6, 0.3, 0.01, 5)
        more = self.pick("", "", f", minor={reach / 4}, azimuth=30", ", vertical=1")
        noise = self.pick(f"nugget({sill / 5}) + ", "", f"error({sill / 9}) + ")
        part = f"{self.pick(*_FAMILIES)}(sill={sill}, range={reach}{more})"
        return self.pick(*[noise + part] * 8, f"nugget({sill})", f"linear(slope={sill / reach})")

    def level(self):
        return float(self.pick(*np.quantile(self.values, [0.5, 0.5, 0.3, 0.8, 0, 1]), 0.0))


def random_settings(algorithm, site, run):
    """What is required, and a few of the other parameters, whichever they are."""
    inputs = {d.name(): d for d in algorithm.parameterDefinitions() if not d.isDestination()}
    share, names = site.pick(0, 1, 2, 2, 4, 4) / len(inputs), []
    for name, each in inputs.items():
        is_required = each.defaultValue() is None and not each.flags() & each.Flag.FlagOptional
        is_usual = name in ("MODEL_TEXT", "THRESHOLD", "METHOD", "TRANSFORM") and not site.is_plain
        chance = 0.6 if is_usual else share
        if is_required or name in (*_SMALL, "CELL_SIZE") or site.rng.random() < chance:
            names += [name, *_PARTNERS.get(name, ())]
    settings = {name: _drawn(inputs[name], site) for name in names if name in inputs}
    if "BOX_COX_EXPONENT" in settings:
        settings["TRANSFORM"] = "box-cox"
    if "cokriging" in (algorithm.name(), settings.get("METHOD")) and "SECOND_FIELD" in inputs:
        settings.update(SECOND_INPUT=site.samples(), SECOND_FIELD="w")
    settings.update(_needed(algorithm.name(), settings, site, run))
    return {name: value for name, value in settings.items() if value is not None}


def _needed(name, settings, site, run):
    """Inputs without which an algorithm would nearly always refuse."""
    model = {"MODEL_TEXT": site.model()}
    level = {"THRESHOLD": site.level()}
    mapped = {"INPUT": site.samples(), "FIELD": "v", "CELL_SIZE": site.side / 5, **model, **level}
    if name == "depthsummary":
        made = run("ordinarykriging", "PROBABILITY", **mapped, DEPTH_FIELD="top")
        return {"PROBABILITY": made["PROBABILITY"]}
    if name == "delineate" and "SIMULATION" in settings:
        made = run("simulate", "OUTPUT", "PROBABILITY", **mapped, REALIZATIONS=20)
        return {"PROBABILITY": made["PROBABILITY"], "SIMULATION": made["OUTPUT"], **level}
    if name == "exceedance" and site.pick(True, False):
        transform = settings.get("TRANSFORM", "auto")
        made = run("ordinarykriging", "VARIANCE", **mapped, TRANSFORM=transform)
        return {"ESTIMATE": made["ESTIMATE"], "VARIANCE": made["VARIANCE"]}
    if name == "screenanalytes":
        units = [site.pick("", "mg/kg"), site.pick("", "ug/L")]
        limits = {"analyte": ["V", "w"], "limit": [site.level(), site.level()], "unit": units}
        columns = {f"{key.upper()}_FIELD": site.pick(None, key) for key in limits}
        return {"LIMITS": shape_layer("None", [None, None], **limits), "CAS_FIELD": None, **columns}
    if name == "designstudy":
        logs = f"nugget({site.pick(0.1, 0)}) + {site.pick(*_FAMILIES)}(sill=1, range=60)"
        extras = {key: site.pick("0", "2") for key in ("CLOSE_PAIRS", "REPLICATES")}
        return {**extras, "MODEL_TEXT": None if "INPUT" in settings else logs}
    return {
        "evaluatedesign": model,
        "exposureunits": {
            "REALIZATIONS": 200,
            **({"CELL_SIZE": None} if "CELLS" in settings else {}),
        },
        "splitnugget": {"RELATIVE_PRECISION": site.pick(0.01, 0.2), **model, **level},
    }.get(name, {})


def _drawn(definition, site):
    """None where nothing is known of what the parameter takes."""
    name, kind = definition.name(), definition.type()
    if name in _SMALL:
        return site.pick(*_SMALL[name])
    if kind == "enum":
        return site.pick(*definition.options())
    if kind == "boolean":
        return not definition.defaultValue()
    if kind == "number":
        return _number(definition, site)
    if kind == "source":
        shape = definition.dataTypes()[0]
        return site.samples() if shape == _KINDS.TypeVectorPoint else site.shapes(shape)
    if kind in ("raster", "multilayer"):
        cells = site.rng.random((8, 8)).round(site.pick(0, 3))
        path = site.raster(name, np.where(site.rng.random((8, 8)) < 0.02, np.nan, cells))
        return path if kind == "raster" else [path]
    (west, south), far = site.corner, site.side * site.pick(0.3, 1, 2)
    levels = sorted({site.level(), site.level()})
    known = {
        "FILE": site.table,
        "CRS": lambda: UTM,
        "EXTENT": lambda: f"{west},{west + far},{south},{south + far}",
        "THRESHOLDS": lambda: ", ".join(map(repr, levels)),
        "QUANTILES": lambda: "0.01, 0.5",
        "LIKELIHOODS": lambda: "0.1, 0.9",
        "DEPTHS": lambda: "0, 0.7",
        "AZIMUTHS": lambda: "10, 100",
        "PLATES": lambda: f"{far / 20}, {far / 2}, {far * 4}",
        "COMPARE": lambda: site.pick("mscale", "constrained, simple"),
        "FIXED": lambda: site.pick("nugget", "range"),
        "DEPTH_FIELD": lambda: "top",
        "BOTTOM_FIELD": lambda: "bottom",
        "NON_DETECT_FIELD": lambda: "flag",
        "SECOND_FIELD": lambda: "w",
        "SUPPORT_FIELD": lambda: "top",
        "INCREMENTS_FIELD": lambda: "mixed",
        "GROUP_FIELD": lambda: "top",
        "AREA_FIELD": lambda: "flag",
    }
    if name in known:
        return known[name]()
    if name.endswith("MODEL_TEXT"):
        return site.model()
    return "v" if kind == "field" else None


def _number(definition, site):
    name, low, high = definition.name(), definition.minimum(), definition.maximum()
    if name in _VALUES:
        value = site.level()
    elif name == "CELL_SIZE":
        value = site.side * site.pick(0.08, 0.15, 0.3, 0.3, 0.6)
    elif name.endswith(_LENGTHS):
        value = site.side * site.pick(0, 0.03, 0.1, 0.3, 1, 3)
    elif definition.dataType() == definition.Type.Integer:
        return int(np.clip(site.pick(0, 1, 2, 3, 5, 8), low, high))
    else:
        value = site.pick(0, 0.1, 0.5, 0.9, 0.9, 1, 2, 30)
    return float(np.clip(value, low, high))
