"""What the next release will record. Recorded releases do not read this; they hold their own."""

from mscale.core import Plate, Plates

_MODEL = "nugget(0.05) + spherical(sill=0.59, range=900)"
_INDICATOR = "nugget(0.05) + spherical(sill=0.18, range=700)"
_NESTED = (
    "nugget(0.03) + error(0.02) + spherical(sill=0.2, range=400, minor=250, azimuth=120) + "
    "exponential(sill=0.45, range=1800, minor=700, azimuth=35)"
)
_AREA = "data:meuse_area.geojson"
_LIMITS = "data:synthetic_limits.csv"
_LABORATORY = {"FILE": "data:synthetic_laboratory.csv", "CRS": "EPSG:32633"}
_ZINC = {"INPUT": "data:meuse.geojson", "FIELD": "zinc"}
_LOG = {**_ZINC, "TRANSFORM": "log"}
_MODELLED = {**_LOG, "MODEL_TEXT": _MODEL}
_SIX_CELLS = {"EXTENT": "179200,180100,330600,331200", "CELL_SIZE": 300}
_LIMIT = {"THRESHOLD": 500}
_MAP = {**_MODELLED, **_SIX_CELLS, **_LIMIT}
_CORES = {
    "INPUT": "run:importsamples/OUTPUT",
    "FIELD": "value",
    "DEPTH_FIELD": "top",
    "BOTTOM_FIELD": "bottom",
    "CENTRE_LINE": "data:synthetic_centre_line.geojson",
}
_IN_THE_CHANNEL = {"EXTENT": "500120,500180,4500040,4500080", "CELL_SIZE": 20}

#: The parameters of 'Fit variogram' for each model file.
VARIOGRAMS = {
    "plain": {**_ZINC, "TRANSFORM": "none", "FAMILY": "spherical"},
    "log": {**_LOG, "FAMILY": "spherical"},
    "box_cox": {**_ZINC, "TRANSFORM": "box-cox", "BOX_COX_EXPONENT": 0.25, "FAMILY": "exponential"},
    "normal_score": {**_ZINC, "TRANSFORM": "normal-score", "FAMILY": "matern"},
    "trend": {**_LOG, "TREND": "quadratic", "FAMILY": "spherical"},
    "river": {**_CORES, "TRANSFORM": "log", "FAMILY": "spherical"},
    "anisotropic_nested": {
        **_LOG,
        "START_MODEL_TEXT": _NESTED,
        "FIXED": "nugget, error, sill, range, minor, azimuth, range2, minor2, azimuth2",
    },
}

PLATES = {
    "circles": Plates([40, 300, 1200, 9000]),
    "off_centre": Plates([40, Plate(700, 400, 30, -120, 40, 90), Plate(9000, 7000, 30)]),
    "open_ended": Plates([40, 400, 1200], open_ended=True),
}

#: Their models are given, so their estimates and variances do not hang on a fit.
ESTIMATORS = {
    "ordinarykriging": _MAP,
    "simplekriging": {**_MAP, "KNOWN_MEAN": 400},
    "universalkriging": _MAP,
    "constrainedkriging": _MAP,
    "mscale": _MAP,
    "inversedistance": {**_ZINC, **_SIX_CELLS},
    "movingaverage": {**_ZINC, **_SIX_CELLS},
    "cokriging": {
        **_LOG,
        **_SIX_CELLS,
        **_LIMIT,
        "SECOND_INPUT": "data:meuse.geojson",
        "SECOND_FIELD": "elev",
        "SECOND_TRANSFORM": "none",
        "COREGIONALISATION": f"first: {_MODEL}; second: nugget(0.4) + spherical(sill=0.8, "
        "range=900); cross: spherical(sill=-0.5, range=900)",
    },
    "indicatorkriging": {**_ZINC, **_SIX_CELLS, **_LIMIT, "MODEL_TEXT": _INDICATOR},
    "probabilitykriging": {
        **_ZINC,
        **_SIX_CELLS,
        **_LIMIT,
        "COREGIONALISATION": f"first: {_INDICATOR}; second: nugget(0.01) + spherical(sill=0.07, "
        "range=700); cross: spherical(sill=0.09, range=700)",
    },
}

#: Defaults, but for what is required, fills an output or saves time.
OTHERS = {
    "assess": {**_MAP, "REALIZATIONS": 20},
    "bayesiankriging": {**_ZINC, **_SIX_CELLS, **_LIMIT},
    "crossvalidate": {**_MODELLED, **_LIMIT},
    "datareport": _ZINC,
    "delineate": {"PROBABILITY": "run:ordinarykriging/PROBABILITY"},
    "depthsummary": {"PROBABILITY": "run:variograms-river/PROBABILITY"},
    "designstudy": {
        "MODEL_TEXT": "nugget(0.1) + exponential(sill=1, range=60)",
        "SITES": 1,
        "STATIONS": "25",
        "CLOSE_PAIRS": "5",
        "REPLICATES": "5",
        "SIZES": "15",
    },
    "evaluatedesign": {"INPUT": "data:meuse.geojson", "MODEL_TEXT": _MODEL, "CELL_SIZE": 300},
    "exceedance": {
        "ESTIMATE": "run:ordinarykriging/ESTIMATE",
        "VARIANCE": "run:ordinarykriging/VARIANCE",
        **_LIMIT,
    },
    "explorevariogram": _LOG,
    "exposureunits": {
        **_MODELLED,
        **_LIMIT,
        "POLYGONS": _AREA,
        "CELL_SIZE": 500,
        "REALIZATIONS": 200,
    },
    "firstdesign": {"MASK": _AREA},
    "importsamples": {"FILE": "data:synthetic_reach.csv", "CRS": "EPSG:32618"},
    "nextsamples": {**_MODELLED, "COUNT": 2},
    "polygonmeans": {**_MODELLED, **_LIMIT, "POLYGONS": _AREA},
    "predictpoints": {**_MODELLED, **_LIMIT, "TARGETS": "data:meuse.geojson"},
    "scalestructure": {**_MODELLED, **_SIX_CELLS},
    "screenanalytes": {"INPUT": "run:importsamples-laboratory/OUTPUT", "LIMITS": _LIMITS},
    "simulate": {**_MAP, "REALIZATIONS": 3},
    "splitnugget": {**_MAP, "RELATIVE_PRECISION": 0.1},
    "variogram": VARIOGRAMS["log"],
}

#: Rasters that a run refuses, and that another run records.
NOT_MADE = {"assess": ("DEPTH",)}


def runs():
    """Each run's algorithm and parameters, and whether to keep its estimates."""
    for name, parameters in ESTIMATORS.items():
        yield name, name, parameters, True
    for name, parameters in OTHERS.items():
        yield name, name, parameters, False
    yield "importsamples-laboratory", "importsamples", _LABORATORY, False
    volume = {**_CORES, **_IN_THE_CHANNEL, "THRESHOLD": 2, "REALIZATIONS": 20, "TRANSFORM": "log"}
    del volume["CENTRE_LINE"]
    model = "nugget(0.1) + exponential(sill=1, range=120, vertical=2)"
    yield "assess-volume", "assess", {**volume, "MODEL_TEXT": model}, True
    yield "barriers", "ordinarykriging", {**_MAP, "MASK": _AREA, "MASK_IS_BARRIER": True}, True
    for name, fitted in VARIOGRAMS.items():
        site = {**_CORES, **_IN_THE_CHANNEL} if name == "river" else {**_ZINC, **_SIX_CELLS}
        limit = {"THRESHOLD": 2} if name == "river" else _LIMIT
        parameters = {**site, **limit, "MODEL": f"saved:variograms/{name}.json"}
        algorithm = "universalkriging" if "TREND" in fitted else "ordinarykriging"
        yield f"variograms-{name}", algorithm, parameters, True
    for name in PLATES:
        yield f"plates-{name}", "mscale", {**_MAP, "PLATES_FILE": f"saved:plates/{name}.json"}, True
