"""Whatever is done to a file, it gives a layer whose counts add up, or one of our refusals."""

import csv
import io
import os
import random
import shutil

import pytest
from qgis.core import QgsProcessingException

from mscale.algorithms.explore.import_samples import FORMATS
from mscale.algorithms.framework import running
from mscale.algorithms.io.lab_files.formats.parts import PARTS
from mscale.core import InputError, LimitError
from testkit.laboratory import FILES, records
from testkit.large_tables import as_xlsx

#: For each file. Set FUZZ_TRIALS for a longer search.
TRIALS = int(os.environ.get("FUZZ_TRIALS", "12"))
LOCATIONS = {
    "wqp-result.csv": "wqp-station.csv",
    "esdat-lab.Chemistry2e.csv": "esdat-lab-locations.csv",
    "geotracker-edf.csv": "geotracker-geo-xy.csv",
    "equis-results.csv": "equis-locations.csv",
    "gwsdat-files-data.csv": "gwsdat-files-wells.csv",
    "cross-tab.csv": "cross-tab-locations.csv",
}
SAMPLES = {"esdat-lab.Chemistry2e.csv": "esdat-lab.Sample2e.csv"}
RESULTS = sorted(
    {each.name for each in FILES.iterdir() if each.suffix != ".md"}
    - {"expected.csv", *LOCATIONS.values(), *SAMPLES.values()}
)
CELLS = (
    *("", " ", "0", "-0", "-4", "-9999", "1e308", "-1e308", "1e-320", "1e999", "nan", "inf", "007"),
    *("1,234", "1.234", "1,5", "9" * 400, "<", "<0", "<1e308", ">5", "ND", "NA", "12 R", "5 U"),
    *("U", "R", "N", "Y", ">", "=2+2", "Total", "TB", "dissolved", "dry", "mg/kg", "ng/L", "%"),
    *("ft", "cm", "0-6 in", "03/04/2024", "31/12/99", "0000-00-00", "45292", "91°61'N", "12 W"),
    *("NAD27", "OSGB", "²", "١٢", "İ", "(", "[a", "\\", "{0}", "%s", '"', "a\nb", "#", "<b>"),
)
NAMES = (
    *("x", "Y", "z", "lat", "lon", "Lat min", "Easting", "id", "fid", "geom", "date", "Time"),
    *("Depth", "From", "To", "Depth unit", "depth_top", "Sample ID", "Well", "Parent sample"),
    *("Matrix", "Sample type", "Analyte", "Result", "Unit", "Qualifier", "RL", "Detect flag"),
    *("CAS", "Fraction", "Basis", "Datum", "field_units", "column_2", "Lead", "D_Lead", "Lead_RL"),
)


def cell_changed(rows, chance):
    for row in chance.choices(rows, k=chance.choice([1, 3, 10])):
        row[chance.randrange(len(row))] = chance.choice([*CELLS, *chance.choice(rows)])


def row_changed(rows, chance):
    place, row = chance.randrange(len(rows)), chance.choice(rows)
    filled = [chance.choice(CELLS)] * len(row)
    new = chance.choice([[row[:1]], [row[:], row[:]], [[""], rows[0][:]], [filled], [row + row]])
    rows[place : place + chance.choice([0, 1, len(rows)])] = new


def column_changed(rows, chance):
    place, other = (chance.randrange(max(map(len, rows))) for _ in range(2))
    kind, width = chance.randrange(4), chance.randrange(2)
    pool, name = chance.sample(CELLS, chance.choice([1, 3])), chance.choice(NAMES)
    for row in rows:
        copied = row[other : other + 1]
        new = ([], copied, copied, [chance.choice(pool)])[kind]
        row[place : place + width] = [name] if kind > 1 and row is rows[0] else new
        row[:] = row or [""]


def header_changed(rows, chance):
    header = rows[0]
    place = chance.randrange(len(header))
    paired = f"{chance.choice(header)}_{chance.choice(NAMES)}"
    header[place] = chance.choice([*NAMES, *header, *CELLS[::3], *[paired] * 10])


def turned(rows, chance):
    rows[:] = map(list, zip(*rows))


CHANGES = [*[cell_changed, column_changed] * 4, *[row_changed, header_changed] * 2, turned]


def damage_bytes(path, chance):
    content = bytearray(path.read_bytes())
    for _ in range(chance.choice([1, 2, 8])):
        place, new = chance.randrange(len(content)), [chance.randrange(256), *b'"\n,;.-<9 ']
        content[place : place + chance.choice([0, 1, 1, 30])] = [chance.choice(new)]
    path.write_bytes(content)


def damage(path, chance):
    """Gives the words of the file, for parameters to name."""
    if path.suffix.startswith(".xls"):
        damage_bytes(path, chance)
        return NAMES
    text = path.read_text(encoding="utf-8-sig", errors="replace")
    separator = max(",;\t" if path.suffix != ".xyz" else " ", key=text.count)
    rows = [row or [""] for row in csv.reader(io.StringIO(text), delimiter=separator)]
    for change in chance.choices(CHANGES, k=chance.choice([0, 1, 1, 2, 4])):
        change(rows, chance)
    if chance.random() < 0.15:
        as_xlsx(path, ([float(c) if _is_number(c) else c for c in row] for row in rows))
    else:
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, delimiter=separator).writerows(rows)
        if chance.random() < 0.15:
            damage_bytes(path, chance)
    return [*rows[0], *chance.choice(rows)]


def _is_number(cell):
    return cell.isascii() and cell.removeprefix("-").replace(".", "", 1).isdigit()


def random_settings(words, chance):
    def word():
        return chance.choice(chance.choice([words, words, CELLS]))

    named = ("X_FIELD", "Y_FIELD", "ANALYTE_FIELD", "RESULT_FIELD", "LOCATION_FIELD", "ANALYTES")
    options = {name: [word()] for name in (*named, "MATRIX", "LOCATIONS_FIELD", "SHEET")} | {
        "FORMAT": FORMATS,
        "HEADER_ROW": [0, 1, 2, 3, 999],
        "SEPARATOR": ["comma", "semicolon", "space"],
        "ENCODING": ["cp1250", "utf-16", "utf-7", "idna", word()],
        "DECIMAL_MARK": ["point", "comma"],
        "DATE_ORDER": ["day-first", "month-first"],
        "DATE_FROM": ["2020-01-01", "0001-01-01", word()],
        "DEPTH_TO": [0, 0.5, 1e300],
        "UNITS": ["ng/kg", "ng/L", f"{word()}={word()}", f"{word()}=ug/L"],
        "CODES": [f"{word()}={says}" for says in ("non-detect", "control", "above-range")],
        "NEGATIVES": ["non-detects"],
        "CRS": ["EPSG:4326", "EPSG:27700"],
    }
    chosen = chance.sample(sorted(options), chance.choice([0, 0, 1, 1, 2]))
    settings = {name: chance.choice(options[name]) for name in chosen}
    if chance.random() < 0.25:
        settings["COLUMNS"] = f"{chance.choice(PARTS)}={chance.choice([word(), word(), ''])}"
    if chance.random() < 0.3:
        settings["ROUNDS"] = chance.choice(["latest", "highest", "mean"])
    return settings


@pytest.fixture
def only_refusals(monkeypatch):
    """Any other error escapes, where the plugin would word it for QGIS."""
    monkeypatch.setattr(running, "MScaleError", (InputError, LimitError))


def outcome_of(run, name, seed):
    chance = random.Random(f"{name} {seed}")
    files = [each for each in (name, LOCATIONS.get(name), SAMPLES.get(name)) if each]
    for each in files:
        shutil.copy(FILES / each, run.folder)
    settings = {"X_FIELD": "1", "Y_FIELD": "2"} if name.endswith(".xyz") else {}
    if name in LOCATIONS:
        settings["LOCATIONS"] = run.folder / LOCATIONS[name]
    settings |= random_settings(damage(run.folder / chance.choice([name, *files]), chance), chance)
    outputs = ("REPORT", "ROW_TABLE", "COLUMN_TABLE") if chance.random() < 0.2 else ()
    try:
        return run("importsamples", *outputs, FILE=run.folder / name, **settings)
    except QgsProcessingException as error:
        assert "Traceback" not in str(error), f"seed {seed}, {settings}: {error}"
        assert str(error).rstrip().endswith("."), f"seed {seed}: {error}"
        return None


@pytest.mark.parametrize("name", RESULTS)
@pytest.mark.usefixtures("only_refusals")
def test_a_layer_or_a_refusal(run, name):
    layers = 0
    for seed in range(TRIALS):
        if not (outcome := outcome_of(run, name, seed)):
            continue
        layers += 1
        read, used = outcome["ROWS_READ"], outcome["ROWS_USED"]
        assert used > 0 and read == used + outcome["ROWS_LEFT_OUT"], seed
        assert f"The layer has {outcome.layer().featureCount()} sample" in outcome.log, seed
        if "ROW_TABLE" in outcome.results:
            rows = records(outcome, "ROW_TABLE")
            assert len(rows) == read and sum(row["used"] for row in rows) == used, seed
            assert all(row["outcome"] for row in rows), seed
    # A workbook's sums show nearly any damage.
    assert layers or name.endswith(".xlsx")
