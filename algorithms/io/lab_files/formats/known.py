"""The deliverables that are known by their columns. To add one, describe it and list it."""

from __future__ import annotations

from collections.abc import Sequence

from ...samples.column_names import matching
from .format import Format, Says

TABLE = Format("table", "a plain table")


def _a_and_b(name: str) -> list[str]:
    """Apart, so that each limit meets its own unit and type in any order of columns."""
    return [f"{name}a", f"{name}b"]


_DEPTH, _LIMIT = "depth(height)?measure", "detectionquantitationlimit"
WQP = Format(
    "wqp",
    "Water Quality Portal results",
    marks=["characteristicname|resultcharacteristic", "resultmeasure(value)?"],
    names={
        "location": ["monitoringlocationidentifier|locationidentifier"],
        "sample": ["(activity)?activityidentifier"],
        "date": ["activitystartdate", "activitystartdatetime"],
        "time": ["activitystarttime(time)?"],
        "top": [
            f"activitytop{_DEPTH}(measurevalue)?",
            f"activity{_DEPTH}(measurevalue)?",
            f"result{_DEPTH}(measurevalue)?",
        ],
        "bottom": [f"activitybottom{_DEPTH}(measurevalue)?"],
        "depth_unit": [
            f"activitytop{_DEPTH}(measure)?unit(code)?",
            f"activity{_DEPTH}(measure)?unit(code)?",
            f"result{_DEPTH}(measure)?unit(code)?",
        ],
        "matrix": ["activitymedia(name)?"],
        "sample_type": ["activitytypecode"],
        "analyte": ["characteristicname|resultcharacteristic"],
        "cas": ["resultcasnumber"],
        "fraction": ["resultsamplefraction(text)?"],
        "basis": ["resultweightbasis(text)?"],
        "species": ["(result)?methodspeci(fic)?ation(name)?"],
        "variant": ["(result)?statisticalbase(code)?", "result(measure)?particlesizebasis(text)?"],
        "detection": ["(result)?resultdetectioncondition(text)?"],
        "flag": ["(result)?measurequalifiercode"],
        "limit": [f"{_LIMIT}measuremeasurevalue", *_a_and_b("detectionlimitmeasure")],
        "limit_unit": [f"{_LIMIT}measuremeasureunitcode", *_a_and_b("detectionlimitmeasureunit")],
        "limit_type": [f"{_LIMIT}typename", *_a_and_b("detectionlimittype")],
        "reportable": ["result(measure)?statusidentifier"],
        "result_id": ["result(measure)?identifier"],
        "datum": [
            "horizontalcoordinatereferencesystemdatumname|locationhorzcoordreferencesystemdatum"
        ],
    },
    results=[("resultmeasure(value)?", "resultmeasure(measure)?unit(code)?")],
    coordinates=[
        ("longitudemeasure|locationlongitude", "latitudemeasure|locationlatitude"),
        ("activitylocationlongitude(measure)?", "activitylocationlatitude(measure)?"),
    ],
    codes={
        "sample_type": {
            Says.SAMPLE: ".*(field replicate|field duplicate|blind duplicate|inter-lab split).*",
            Says.CONTROL: "quality control.*|.*((positive|negative) control|blank|spike).*",
            Says.DETECTED: "(sample|field msr).*|unknown|not determined",
        },
        "sample": {Says.CONTROL: ".*:q[fet]b"},
        "detection": {
            Says.NON_DETECT: r"\*?(not detected|not present|below |present below|non-detect).*"
            r"|detected not quantified|between inst.*|trace|\*?present <ql",
            Says.ABOVE_RANGE: r"(present )?above .*|\*?present >ql",
            Says.NO_RESULT: r"not reported|unable to measure|high moisture|reported in.*|\*present",
            Says.REJECTED: "systematic contamination|value affected by contamination",
            Says.DETECTED: "value decensored",
        },
        "flag": {
            Says.REJECTED: "r|nlbl|nlro",
            Says.NON_DETECT: "uj?|dl|idl|bql|brl|kk?|lt|<2b|cug|rnon",
            Says.ABOVE_RANGE: "gt|ll",
            Says.DETECTED: ".*",
        },
        "reportable": {Says.SUPERSEDED: "rejected", Says.DETECTED: ".*"},
    },
    holds_blanks=True,
    date_order="month-first",
)

_LABORATORY_CONTROLS = (
    r"(qc-?l?)?(lb|mb|bs|bd|bsd|lcs|lcsd|ms|sd|msd|lr|kd|rm|rd|ld|ib|pe|sb|mbl|nc|ic|cc)\d*"
)
EQUIS = Format(
    "equis",
    "an EQuIS deliverable",
    marks=["chemicalname|casrn", "syssamplecode|sysloccode|reportresultvalue|reportableresult"],
    names={
        "site": ["facilitycode"],
        "location": ["sysloccode", "locname"],
        "sample": ["syssamplecode", "samplename"],
        "matrix": ["samplematrixcode|matrixcode", "labmatrixcode"],
        "analyte": ["chemicalname", "casrn"],
        "variant": ["leachatemethod"],
        "detection": ["detectflag"],
        "limit": [
            *("reportingdetectionlimit", "reportresultlimit", "reportreportinglimit"),
            *("quantitationlimit", "methoddetectionlimit", "reportmethoddetectionlimit"),
        ],
        "limit_unit": ["detectionlimitunit"],
    },
    # An export's report_result_value may be half the limit for a non-detect, so it comes last.
    results=[
        ("resultvalue|resultnumeric", "resultunits?"),
        ("reportresulttext", "reportresultunit"),
        ("reportresultvalue", "reportresultunit"),
    ],
    limit_units=[("report(result|reporting|methoddetection)limit", "reportresultunit")],
    codes={
        "sample_type": {
            # FS is a field split in some databases and a field spike in others.
            Says.SAMPLE: r"(n|fd|fr|dup)\d*",
            Says.CONTROL: rf"(ab|eb|fb|tb|rb)\d*|{_LABORATORY_CONTROLS}",
        },
        "detection": {Says.DETECTED: "y|yes|tr|true|1", Says.NON_DETECT: "n|no|false|0"},
    },
    date_order="month-first",
    holds_blanks=True,
    sample_files=[
        ("test_?results?_?qc", "sample"),
        ("trs(qc)?", "smp"),
        ("labres", "(fsample|labsmp)"),
        ("res(ults?)?", "(smp|samples?)"),
    ],
)

ESDAT = Format(
    "esdat",
    "an ESdat file",
    marks=["(original)?chemname|chemcode", "prefix|samplecode|eql|loc(ation)?code|outputunit"],
    names={
        "site": ["site(id)?"],
        "location": ["loc(ation)?code", "fieldid"],
        "sample": ["samplecode", "fieldid"],
        "top": ["sampledepthfrom", "(sample)?depth(range)?", "sampledepthavg"],
        "analyte": ["chemname", "originalchemname", "chemcode"],
        "cas": ["chemcode"],
        "fraction": ["totalorfiltered", "filtered"],
        "variant": ["resulttype"],
        "detection": ["prefix"],
        "limit": ["eql", "rdl", "mdl"],
        "limit_unit": ["eqlunits?|detectionlimitunits?"],
    },
    results=[("conc(entration)?", "outputunits?"), ("result", "resultunits?")],
    codes={
        "sample_type": {
            Says.SAMPLE: "normal|(field|interlab)_[dt]",
            Says.CONTROL: "(ms|lcs)(_d)?|(trip|field)_[bs]|[ms]b|[sc]rm|lab_[dt]|ncp|tsc",
        },
        "result_type": {Says.SURROGATE: "leached_sur"},
    },
    date_order="day-first",
    sample_files=[("chemistry", "samples?")],
)

GEOTRACKER = Format(
    "geotracker",
    "a GeoTracker EDF file",
    marks=["parvq", "parlabel|parameter(name)?"],
    names={
        "site": ["globalid"],
        "location": ["fieldptname", "locid"],
        "sample": ["sampid"],
        "date": ["logdate|sampdate"],
        "time": ["logtime|samptime"],
        "sample_type": ["qccode"],
        "analyte": ["parlabel|parameter", "parametername"],
        "long_name": ["parametername"],
        "fraction": ["basis"],
        "variant": ["lchmeth"],
        "detection": ["parvq"],
        "limit": ["repdl|rl", "labdl|mdl"],
        "reportable": ["pvccode"],
        "surveyed": ["xysurveydate"],
    },
    results=[("parval|value", "units")],
    codes={
        "sample_type": {Says.SAMPLE: r"cs\d*", Says.CONTROL: ".+"},
        "matrix": {Says.CONTROL: "wq|sq"},
        "location": {Says.SAMPLE: r"qcfd.*", Says.CONTROL: r"qc\w*|field bl\w*"},
        # Names are cut short at 25 characters.
        "sample": {Says.CONTROL: r".*\b((field|trip|equipment) b(l(an?)?)?|equipment)"},
        # Labelled standards, which some laboratories do not mark.
        "analyte": {Says.SURROGATE: r"(13c|18o)\w+|d\d+n?(et|me)fos\w+"},
        "detection": {
            Says.DETECTED: "=|tr|ti",
            Says.SURROGATE: "su|in",
            Says.NO_RESULT: "nr",
        },
        "reportable": {Says.DETECTED: "pr", Says.SUPERSEDED: "1c|2c|ms|sr"},
    },
    date_order="month-first",
)

#: `tables/ags.py` gives the groups ERES, ELRG and GCHM one set of headings, without their prefix.
AGS4 = Format(
    "ags4",
    "an AGS4 file",
    marks=["locaid", "samptop", "rval"],
    names={
        "location": ["locaid"],
        "sample": ["sampid", "sampref", "samptype"],
        "date": ["sampdtim"],
        "top": ["samptop"],
        "bottom": ["sampbase"],
        "matrix": ["matx"],
        "analyte": ["name", "tnam", "codename", "code"],
        "cas": ["casc", "code"],
        "fraction": ["tord"],
        "basis": ["bas"],
        "variant": ["matx", "tade"],
        "result_text": ["rtxt"],
        "detection": ["detf"],
        "flag": ["[il]qlf"],
        "limit": ["rdlm", "qlm", "mdlm"],
        "limit_unit": ["duni"],
        "result_type": ["rtcd"],
        "reportable": ["rres"],
        "datum": ["locagref"],
    },
    results=[("rval", "runi")],
    coordinates=[("locanate", "locanatn"), ("localon", "localat"), ("localocx", "localocy")],
    codes={
        "detection": {Says.DETECTED: "y|yes", Says.NON_DETECT: "n|no"},
        "result_type": {Says.SURROGATE: "ic"},
    },
    date_order="day-first",
    matrix_is_of_test=True,
)

GWSDAT = Format(
    "gwsdat",
    "a GWSDAT table",
    marks=["wellname", "constituent", "sampledate", "result"],
    names={"flag": ["flags?"]},
    codes={"flag": {Says.SUPERSEDED: "omit", Says.DETECTED: "e-acc|notinnapl|redox"}},
)

FORMATS = (WQP, EQUIS, ESDAT, GEOTRACKER, AGS4, GWSDAT)


def format_of(names: Sequence[object], asked: str = "auto") -> Format:
    for each in FORMATS:
        is_marked = asked == "auto" and all(matching(names, mark) for mark in each.marks)
        if is_marked or each.id == asked:
            return each
    return TABLE
