"""Which columns place the samples, and every usual spelling of an angle."""

import pytest

from testkit.laboratory import records, refusal, table


def places(run, lines, **settings):
    outcome = table(run, lines, **{"CRS": None, **settings})
    return [each["place"] for each in records(outcome)], outcome.warnings


def test_degrees_minutes_and_seconds(run):
    spellings = [
        ("""5°30'36"W""", """52°15'00"N"""),
        ("W 5 30 36", "N 52 15 0"),
        ("5d30m36sW", "52d15m0s"),
        ("-5:30:36", "52-15-00"),
        ("5°30.6′W", "N52°15′"),
        ("5º 30’ 36” w", "52o15'n"),
        ("5.51 W", "52.25°N"),
        ("0053036W", "521500N"),
        ("5 deg 30 min 36 sec West", "52 degrees 15 minutes North"),
        ("\u22125.30.36", "52.15.00"),
        ("-5.51", "52.25"),
    ]
    lines = "|".join(f"{lon}\t{lat}\t1" for lon, lat in spellings)
    assert places(run, f"lon\tlat\tv|{lines}")[0] == [pytest.approx((-5.51, 52.25))] * 11
    assert places(run, "x,y,v|-0°30',0°15'S,1")[0] == [(-0.5, -0.25)]


@pytest.mark.parametrize("cell", ["5.5O", "5°70'", "5.5°30'", "E5°30'W"])
def test_a_doubtful_angle_is_no_place(run, cell):
    assert places(run, f"lon,lat,v|{cell},52,1|5,52,2")[0] == [None, (5, 52)]


@pytest.mark.parametrize(
    ("lines", "place"),
    [
        ("lon_deg,lon_min,lon_sec,lat_deg,lat_min,lat_sec|-5,30,36,52,15,0", (-5.51, 52.25)),
        ("lon_d,lon_m,lon_s,lat_d,lat_m,lat_s|5,30,36,52,15,0", (5.51, 52.25)),
        ("lon,lon_min,lat,lat_min|5.5,5.4,52.5,52.4", (5.5, 52.5)),
        ("Latitude,N/S,Longitude,E/W|40,S,75.5,W", (-75.5, -40)),
        ("Longitude (E/W),Latitude (N/S)|75.5,40", (75.5, 40)),
        ('"","X","x","y"|"1",1,10,11|"2",2,20,21', (10, 11)),
        ("x,y|100.5,200|101,201|12-5,30-2", (100.5, 200)),
    ],
)
def test_columns_of_coordinates(run, lines, place):
    assert places(run, lines)[0][0] == pytest.approx(place)


@pytest.mark.parametrize(
    ("lines", "place", "warning"),
    [
        ("Longitude (W),Latitude|75.5,40", (-75.5, 40), "'Longitude (W)' counts degrees west"),
        ("X,lon,lat,Y|1,5,52,20|2,6,53,30", (5, 52), "so 'lon' and 'lat' place the samples"),
        ("x,y,lon,lat|1,1,5,52|,,6,53", (1, 1), "'lon' and 'lat' place more rows than 'x' and 'y'"),
    ],
)
def test_guesses_are_warned_of(run, lines, place, warning):
    found, warnings = places(run, lines)
    assert found[0] == place and warning in warnings


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("lon,lat,v|52°15'N,5°30'E,1", "'lon' holds '52°15'N', which belongs to the other"),
        ("X,v,Y|1,5,20|2,5,9|3,5,31|4,5,7", "'X' numbers the rows"),
        ("X,x,y|7,1,1|9,2,2", "Several columns could be the coordinates"),
        ("x,y,v|a,b,1", "No row has numbers in both 'x' and 'y'"),
    ],
)
def test_refusals(run, lines, message):
    assert message in refusal(run, lines)
