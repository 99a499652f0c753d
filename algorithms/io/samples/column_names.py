"""The usual names of a table's columns. Patterns are for a name as `bare` gives it."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import chain, compress

from ....core.units import unit_in_name

_ID = "(id|name|no|num|number|code|ref|identifier)?"
_LENGTH = "(m|cm|ft|feet|mbgl|ftbgs|mbgs)?"
_AXIS = "(coord|coordinates?|loc|location)?(in)?(m|ft|feet|km|meters|metres|dd|deg)?"
_DATUM = r"(wgs|nad|gda|etrs|mga|utm|osgb|bng|nztm|itm|rd)?\d*"
_DEGREES = f"(sample|site|station|well|gps|dec|decimal)?(%s){_DATUM}(dec|decimal|degrees|dms|va)?"
_LONGITUDE, _LATITUDE = _DEGREES % "lon|long|lng|longitude", _DEGREES % "lat|latitude"

#: Names for x and for y. Projected ones come first, since distances are measured in them.
COORDINATES = (
    (f"(point|coord|utm)?x{_AXIS}", f"(point|coord|utm)?y{_AXIS}"),
    (f"(utm)?east(ing)?{_AXIS}", f"(utm)?north(ing)?{_AXIS}"),
    (f"(lon|long|lng|longitude){_AXIS}", f"(lat|latitude){_AXIS}"),
    (
        f"(utm|mga|bng|nztm|itm|grid)(e|x){_AXIS}|{_DATUM}eastings?{_DATUM}|x{_DATUM}|rechtswert",
        f"(utm|mga|bng|nztm|itm|grid)(n|y){_AXIS}|{_DATUM}northings?{_DATUM}|y{_DATUM}|hochwert",
    ),
    (f"{_LONGITUDE}[ew]?", f"{_LATITUDE}[ns]?"),
)
IN_DEGREES = f".*(longitude|latitude).*|{_LONGITUDE}[ew]?{_AXIS}|(loca)?lon"

_QUALIFIER = "(lab|result|validat(or|ion)|interpreted|final)?(qualifiers?|qual|flag|q)"
_NON_DETECT = "(is)?(nondetect|nd|censored)(flag)?"
_DETECT = "(result)?(is|was)?detect(ed)?(flag|yn|ind|indicator)?"
_SIGN = "(result)?(prefix|sign|operator|relation|rmk|remarkcd|cens?|ltsign)"

#: For each part that a column can play, its names, with the surest first.
USUAL: dict[str, tuple[str, ...]] = {
    "location": (
        f"(sys|sample|sampling|monitoring)?loc(ation)?{_ID}",
        f"(sample|sampling|monitoring)?(station|well|borehole|boring|hole|core|point){_ID}",
        f"site{_ID}",
    ),
    "sample": (f"(sys|field|client|customer)?sample{_ID}", "fieldid"),
    "parent": (f"parentsample{_ID}",),
    "date": (
        "(sampled?|sampling|collection|collect(ed)?|coll)(date|dt|on)(time)?",
        "date(time)?(sampled|collected|ofsampling)?|sampled",
    ),
    "time": ("(sampled?|sampling|collection)?time(sampled|collected)?",),
    "top": (
        f"(sample)?((top|start|upper|from)depth|depth(top|from|start|upper)){_LENGTH}",
        f"(sample)?(top|from){_LENGTH}",
        f"(sample)?depth(range|interval)?{_LENGTH}",
    ),
    "bottom": (
        f"(sample)?((bottom|base|end|lower|to)depth|depth(bottom|base|to|end|lower)){_LENGTH}",
        f"(sample)?(bottom|base|to){_LENGTH}",
    ),
    "depth_unit": ("(sample)?depth(units?|uom)",),
    "matrix": ("(sample)?(matrix|media|medium)(type|code|name)?",),
    "sample_type": ("(sample|qc)type(code)?",),
    "analyte": ("(analyte|parameter|chemical|compound|constituent|determinand|substance)(name)?",),
    "cas": ("cas(no|rn|num|number|registrynumber)?",),
    "fraction": ("(sample|result)?fraction|totalor(dissolved|filtered)",),
    "basis": ("(weight|result)?basis",),
    "species": ("(method)?speciation",),
    "result": ("result(value|numeric)?|value|conc(entration)?",),
    "unit": ("(result|report|conc(entration)?)?(units?|uom)",),
    "flag": (_QUALIFIER, _NON_DETECT, _DETECT, _SIGN),
    "limit": (
        "reporting(detection)?limit|limitofreporting|rl|rdl|mrl|lor|eql",
        "quanti(fica|ta)tionlimit|limitofquanti(fica|ta)tion|pql|loq",
        "(method)?detectionlimit|limitofdetection|mdl|dl|lod",
    ),
    "limit_unit": ("((reporting|detection)?limit|rl|mdl|dl|lor|eql)(units?|uom)",),
    "result_type": ("resulttype(code)?",),
    "reportable": ("reportable(result)?",),
    "datum": ("(horizontal|horz|xy|coord)?datum(code|name)?",),
}
#: Columns whose values tell one sample from another, besides those that play a part above.
IDENTITY = (
    "(sys)?(sample|station|loc|location|core|site|borehole|hole|well)(id|name|no|code)?|id|z|"
    "(sample)?date|(top|bottom|start|end)?depth(top|bottom|from|to)?(m|cm|ft)?|"
    "(top|bottom|base|from|to)(m|cm|ft)?"
)
_OF_A_RESULT = ("flag", "limit", "limit_unit", "unit", "cas", "fraction", "basis", "result_type")
_DESCRIPTIVE = "|".join(
    (
        IDENTITY,
        *(each for patterns in USUAL.values() for each in patterns if each != USUAL["result"][0]),
        # Alone, Y may be yttrium.
        *(pattern for pair in COORDINATES[1:] for pattern in pair),
        f"(point|coord|utm)?[xyz]{_AXIS}",
        f"(surf(ace)?|ground)?(elev|elevation|alt|altitude|level|height){_LENGTH}",
        "(f|object|row|rec|record|lab|job|batch)(id|no|number|key)|year|month|day|(utm)?zone",
        "fieldunits|rounds|.*date",
    )
)


@lru_cache(maxsize=65536)
def bare(name: str) -> str:
    """In lower case, without punctuation or anything in brackets."""
    return re.sub(r"[(\[].*[)\]]|[\W_]", "", name[:200].lower())


def matching(names: Iterable[object], *patterns: str) -> list[str]:
    """The names that fit, in the order of the patterns."""
    texts = [name for name in names if isinstance(name, str)]
    bares = list(map(bare, texts))
    found = (compress(texts, map(re.compile(each).fullmatch, bares)) for each in patterns)
    return list(dict.fromkeys(chain.from_iterable(found)))


def named(names: Iterable[object], wanted: str) -> list[str]:
    return [str(name) for name in names if str(name).casefold() == wanted.strip().casefold()]


def is_descriptive(name: str) -> bool:
    """Whether a column names, places or dates a sample, and so holds no results."""
    without_unit, unit = unit_in_name(name)
    if without_unit == "Nd":  # Neodymium, and no flag of non-detects.
        return False
    if "/" in unit or (unit and unit.lower() in ("ppm", "ppb", "%")):
        return False
    return bool(matching([without_unit], _DESCRIPTIVE))


def companions_of(names: Sequence[str], field: str, part: str) -> list[str]:
    """The columns that play a part for one field alone, such as `Lead_RL` or `D_Lead`."""
    stems = {_letters(field), _letters(unit_in_name(field)[0])}
    found = []
    for name in names:
        letters = _letters(name)
        if name == field or not any(stem and stem in letters for stem in stems):
            continue
        rests = [rest for stem in stems for rest in _rests(name, stem)]
        if matching(rests, *USUAL[part]) or (part == "flag" and is_proucl_flag(name, field)):
            found.append(name)
    return found


def is_proucl_flag(name: str, field: str) -> bool:
    return name[:2].lower() == "d_" and _letters(name[2:]) in (
        _letters(field),
        _letters(unit_in_name(field)[0]),
    )


def companions(names: Sequence[str], of: Sequence[str] | None = None) -> set[str]:
    """The columns that only describe another's results, or those of the given ones."""
    fields = names if of is None else of
    by_stem = {_letters(stem) for name in fields for stem in (name, unit_in_name(name)[0])}
    patterns = [pattern for part in _OF_A_RESULT for pattern in USUAL[part]]
    found = set()
    for name in names:
        for gap in _GAP.finditer(name[:200]):
            first, last = name[: gap.start()], name[gap.end() :]
            if (_letters(first) in by_stem and matching([last], *patterns)) or (
                _letters(last) in by_stem and matching([first], "d", *patterns)
            ):
                found.add(name)
    return found


# A word ends at punctuation or at a capital, so that Cd is not the d flag of C.
_GAP = re.compile(r"(?<=\S)[\s_.(\[-]+(?=\S)|(?<=[a-z])(?=[A-Z][a-zA-Z])")


def _rests(name: str, stem: str) -> Iterable[str]:
    for gap in _GAP.finditer(name[:200]):
        first, last = name[: gap.start()], name[gap.end() :]
        if _letters(first) == stem:
            yield last
        if _letters(last) == stem:
            yield first


@lru_cache(maxsize=65536)
def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())
