import itertools

import pytest

from mscale.core.units import conversion, read_unit, scaled, unit_in_name


@pytest.mark.parametrize(
    ("source", "target", "factor"),
    [
        ("mg/L", "µg/l", 1000),
        ("UG/L", "μg / L", 1),
        ("ng/l", "mg/l", 1e-6),
        ("mcg/mL", "mg/L", 1),
        ("ug/g", "mg/kg", 1),
        ("g/t", "ppm", 1),
        ("pg/g", "ng/kg", 1),
        ("%", "mg/kg", 10_000),
        ("PERCENT", "ppb", 1e7),
        ("mg kg-1", "micrograms per kilogram", 1000),
        ("mg/kg dry wt", "ug/kg", 1000),
        ("mg/kg-dry", "µg/kg DW", 1000),
        ("mg/l as N", "ug/L N", 1000),
        ("mg/l asNO3", "mg/l as NO3", 1),
        ("µg/m³", "mg/m3", 0.001),
        ("ppbv", "ppmv", 0.001),
        ("pCi/L", "Bq/L", 0.037),
        ("pCi/g", "Bq/kg", 37),
        ("mS/cm", "umhos/cm", 1000),
        ("mS/m", "uS/cm", 10),
        ("feet", "metres", 0.3048),
        ("in", "cm", 2.54),
        ("ft bgs", "m", 0.3048),
        ("widgets", "Widgets", 1),
    ],
)
def test_factors(source, target, factor):
    assert conversion(source, target) == factor
    assert conversion(target, source) == pytest.approx(1 / factor)


def test_what_cannot_be_converted_is_not():
    apart = ["mg/L", "mg/kg", "ug/m3", "ppmv", "mg/l as N", "mg/l as NO3", "mmol/L", "meq/L"]
    apart += ["ppt", "deg C", "deg F", "NTU", "", "widgets", "m", "pg/L TEQ", "% recovery"]
    assert all(conversion(*pair) is None for pair in itertools.permutations(apart, 2))
    assert conversion("mg/kg dry", "mg/kg wet weight") is None
    assert conversion("ppm", "mg/L") is None


def test_a_converted_value_equals_the_one_typed_in_that_unit():
    for digits in range(1, 10_000):
        assert scaled(float(f"{digits}e-3"), 1000) == digits
        assert scaled(digits, 0.001) == float(f"{digits}e-3")


@pytest.mark.parametrize(
    ("name", "bare", "unit"),
    [
        ("Lead (mg/kg)", "Lead", "mg/kg"),
        ("Benzo(a)pyrene [µg/kg]", "Benzo(a)pyrene", "µg/kg"),
        ("Zn_mg_kg", "Zn", "mg/kg"),
        ("Zn.mg.kg", "Zn", "mg/kg"),
        ("As_ugL", "As", "ug/L"),
        ("Cu_ppm", "Cu", "ppm"),
        ("Nitrate, mg/L as N", "Nitrate", "mg/L as N"),
        ("Lead in mg/kg", "Lead", "mg/kg"),
        ("Top (m)", "Top", "m"),
        *[
            (name, name, "")
            for name in ("Lead_M", "Copper (total)", "As (V)", "Mg", "Ca_Mg", "ppm", "Lead (T)")
        ],
    ],
)
def test_units_in_names(name, bare, unit):
    assert unit_in_name(name) == (bare, unit)


def test_words_are_no_units():
    assert not any(map(read_unit, ["", "Lead", "12", "total", "MW-1", "/", "mg/", "dry"]))
