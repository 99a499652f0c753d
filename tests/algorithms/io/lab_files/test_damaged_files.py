"""Whatever its bytes, a file gives rows or a refusal."""

import random

import pytest

from mscale.algorithms.io.lab_files.sheets.opening import sheets_of
from mscale.core import InputError, LimitError, monitoring
from testkit.monitors import Recorder
from testkit.workbooks import ods_parts, saved, xls, xlsx_parts, zipped

TRIALS = 250
TEXT = 'id,x,"a\nb"\r\n007,1.5,"<0,5"\r\nµ,2,3\r\n'
TABLE = [["id", "x"], ["007", 1.5], ["<0.5", 2]]
XLSX = xlsx_parts(
    '<row r="1"><c r="A1" t="s"><v>0</v></c><c s="0"><f>1</f><v>45292</v></c></row>'
    '<row><c r="C2" s="1"><v>2</v></c><c t="inlineStr"><is><t>b</t></is></c></row>',
    strings="<si><t>a</t></si>",
    formats=[14, '[<1]"<"0;0'],
)
XLS = xls([*TABLE, [[1.5], (45292, 0)]], [["b"]], formats=["d/m/y"])


def mutated(content, chance):
    content = bytearray(content)
    # Most of a small XLS is padding.
    places = [n for n in range(len(content)) if len(set(content[n : n + 6])) > 1]
    for place in chance.choices(places, k=chance.choice([1, 1, 2, 5])):
        new = bytes([chance.choice([0, 255, chance.randrange(256), *b'"019-Z\n'])])
        length = chance.choice([1] * 12 + [0, 4, len(content)])
        content[place : place + length] = new
    return bytes(content)


def within(parts, chance):
    """Damage that the archive's sums do not show."""
    name = chance.choice(list(parts))
    return zipped({**parts, name: mutated(parts[name].encode(), chance)})


DAMAGE = {
    "csv": lambda chance: mutated(TEXT.encode(chance.choice(["utf-8", "utf-16"])), chance),
    "geoeas": lambda chance: mutated(b"Site\n2\nx\ny\n1 2\n3 4\n", chance),
    "xlsx": lambda chance: mutated(zipped(XLSX), chance),
    "xlsx parts": lambda chance: within(XLSX, chance),
    "ods": lambda chance: mutated(zipped(ods_parts(TABLE)), chance),
    "ods parts": lambda chance: within(ods_parts(TABLE), chance),
    "xls": lambda chance: mutated(XLS, chance),
}


@pytest.mark.parametrize("kind", DAMAGE)
def test_rows_or_a_refusal(tmp_path, kind):
    refusals = 0
    for seed in range(TRIALS):
        path = saved(tmp_path, DAMAGE[kind](random.Random(seed)))
        try:
            with monitoring(Recorder()):
                rows = [row for sheet in sheets_of(path) for row in sheet.rows()]
        except (InputError, LimitError):
            refusals += 1
            continue
        for number, cells in rows:
            assert isinstance(number, int), seed
            assert all(type(cell) is float or cell == cell.strip() for cell in cells), seed
    assert 0 < refusals < TRIALS
