import numpy as np
import pytest

from mscale.core import InputError, Structure, Variogram


def test_text_round_trips_exactly():
    rng = np.random.default_rng(0)
    for _ in range(50):
        sill, nugget, error, length = 10 ** rng.uniform(-24, 20, 4)
        tilted = Structure("gaussian", sill, length, length / 3, rng.uniform(-90, 90), length / 7)
        model = Variogram((tilted, Structure("spherical", sill, length)), nugget, error)
        assert Variogram.parse(str(model)) == model


def test_case_and_spaces_are_free():
    expected = Variogram((Structure("exponential", 2, 100),), error=0.5)
    assert Variogram.parse(" Error( .5 )+EXPONENTIAL (range = 1e+2,sill=2) ") == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "not a list of terms"),
        ("nugget(1) +", "not a list of terms"),
        ("nugget(1) nugget(2)", "not a list of terms"),
        ("round(sill=1, range=2)", "not a known term"),
        ("nugget(0,5)", "not a comma"),
        ("nugget(-1)", "zero or more"),
        ("nugget(nan)", "not a number"),
        ("spherical(sill=1)", "needs a range"),
        ("spherical(sill=1, sill=2, range=1)", "twice"),
        ("spherical(sill=1, range=0)", "above zero"),
        ("spherical(sill=1, range=1e999)", "infinite"),
        ("spherical(sill=1, range=1, minor=2)", "exceeds the major"),
    ],
)
def test_errors_name_the_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        Variogram.parse(text)
