import random
from datetime import datetime, timedelta

import pytest

from gpu_pfsp.formats.values.spelling import is_number
from gpu_pfsp.formats.workbook.files.shown import DAY_ZERO_1900, DAY_ZERO_1904, cell_text, iso_value
from tests.formats.workbook.files.samples import FORMATTED

RARE = [
    (4, "", "4"),
    (4, "Standard", "4"),
    (4, "0.0 h", "4 h"),
    (4, '@ "h"', "4 h"),
    (1.5, '# ?/? "h"', "1.5 h"),
    (1500, '0.0E+00 "s"', "1500 s"),
    (0.5, ".00", "0.5"),
    (-5, "[<0]-0;0", "-5"),
    (-5, '0;"late"', "-5"),
    (50, '[<1]0 "s";[<10]0 "h"', "50"),
    (0, '0;;"n/a"', "n/a"),
    (0, '0;-0;"-" "EUR"', "0"),
    (0.25, "h:mm:00", "6:00:00"),
    (46398.58, "[h]:mm", "1113565:55:12"),
    (61, "yyyy-mm-dd", "1900-03-01"),
    (20270111, "yyyy-mm-dd", "20270111"),
    (1e300, "h:mm", "1" + "0" * 300),
    (float("inf"), '0 "h"', "Infinity"),
    ("", '"PO-"@', ""),
    ("a\r\nb", "", "a\nb"),
    (datetime(2027, 1, 5, 6), "", "2027-01-05 06:00:00"),
    (timedelta(days=70), "", "1680:00:00"),
]


@pytest.mark.parametrize(("value", "code", "text"), FORMATTED + RARE)
def test_the_text_of_a_value_in_a_format(value, code, text):
    stored = float(value) if type(value) is int else value
    assert cell_text(stored, code, DAY_ZERO_1900) == text


def test_leading_zeros_leave_a_number():
    for value in (4.0, 4.5, -4.0):
        for code in ("00", "00.0", "000000"):
            text = cell_text(value, code, DAY_ZERO_1900)
            assert is_number(text)
            assert float(text) == value


def test_any_code_gives_a_text():
    chance = random.Random(18)
    pieces = [*'0#?.,%;@"\\_*[]/-() hmsdyE+$', "[h]", "[<1]", "[$€-1]", "General", "E+0", "AM/PM"]
    for _ in range(3000):
        code = "".join(chance.choices(pieces, k=chance.randint(1, 9)))
        for value in (0.0, -2.5, 4711.0, 1e-9, 1e300, "x"):
            assert cell_text(value, code, DAY_ZERO_1904), (value, code)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("2027-01-05", datetime(2027, 1, 5)),
        ("2027-01-05T06:20:00Z", datetime(2027, 1, 5, 6, 20)),
        ("06:20:00.000", timedelta(minutes=380)),
        ("-PT26H00M00S", timedelta(hours=-26)),
        ("P1DT2H", timedelta(hours=26)),
        ("soon", "soon"),
    ],
)
def test_iso_values(text, value):
    assert iso_value(text) == value
