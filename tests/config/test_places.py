import pytest
from pydantic import ValidationError

from skypick.settings import LinkSettings

MOSCOW = (55.75, 37.61667)


def place(written):
    return LinkSettings(name="a", tx=written, rx=written, frequencies_mhz=[7]).tx


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("55°45'N 37°37'E", MOSCOW),
        ("55° 45′ N, 37° 37′ E", MOSCOW),
        ("37°37'E 55°45'N", MOSCOW),
        ("N55°45' E37°37'", MOSCOW),
        ("55 45 n 37 37 e", MOSCOW),
        ("55°45′00″ с. ш. 37°37′00″ в. д.", MOSCOW),
        ("55.75, 37.61667", MOSCOW),
        ("(55.75,37.61667)", MOSCOW),
        ("55,75 37,61667", MOSCOW),
        ("55,75; 37,61667", MOSCOW),
        (["55°45'N", "37°37'E"], MOSCOW),
        (["55,75", 37.61667], MOSCOW),
        ("33°51'36\"S 70°40'12\"W", (-33.86, -70.67)),
        ("40.0N 105.3W", (40, -105.3)),
        ("−0°30', −105°18'", (-0.5, -105.3)),
        ("40 254.7", (40, -105.3)),
        ("NE55", (-44.5, 91)),
    ],
)
def test_a_place_as_people_write_it(written, expected):
    assert place(written) == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize(
    ("written", "words"),
    [
        ("Moscow", "write a place as"),
        ("55,75,37,62", "decimal comma"),
        ("55°75'N 37°37'E", "under 60"),
        ("55N 37N", "a longitude, E or W"),
        ("-33S 70W", "not both"),
        ("95N 37E", "less than or equal to 90"),
        ("KO8", "locator"),
        (55.75, "write a place as"),
        ({"lat": 55, "lon": 37}, "write a place as"),
    ],
)
def test_a_place_that_is_unclear_is_refused(written, words):
    with pytest.raises(ValidationError, match=words):
        place(written)
