import pytest
from qgis.core import NULL
from qgis.PyQt.QtCore import QDate, QDateTime

from mscale.algorithms.io.layers.attributes import text_of


@pytest.mark.parametrize(
    ("cell", "usual", "exact"),
    [
        (" 007 ", "007", "007"),
        (None, "", ""),
        (NULL, "", ""),
        (float("nan"), "", ""),
        (0, "0", "0"),
        (7.0, "7", "7"),
        (0.1 + 0.2, "0.3", "0.30000000000000004"),
        (2024010100000001.0, "2.0240101e+15", "2024010100000001"),
        (QDate(2024, 3, 1), "2024-03-01", "2024-03-01"),
        (QDateTime(2024, 3, 1, 9, 30), "2024-03-01", "2024-03-01 09:30:00"),
    ],
)
def test_an_attribute_as_text(cell, usual, exact):
    assert (text_of(cell), text_of(cell, exact=True)) == (usual, exact)
