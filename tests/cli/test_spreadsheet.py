import csv

import pytest

from skypick_adapters.cli.spreadsheet import csv_table


@pytest.mark.parametrize(
    ("value", "cell"),
    [
        ("=1+1", "'=1+1"),
        (" @SUM(A1)", "' @SUM(A1)"),
        ("-2+3", "'-2+3"),
        ("a;=1+1", "a;'=1+1"),
        (("=1", "two"), "'=1 | two"),
        ('Тромсё, "north"', 'Тромсё, "north"'),
        (-2.5, "-2.5"),
        (None, ""),
    ],
)
def test_text_stays_text_and_numbers_stay_numbers(tmp_path, value, cell):
    with csv_table(tmp_path / "table.csv", ["a", "b"]) as write_row:
        write_row({"a": value, "b": 1})
    with (tmp_path / "table.csv").open(encoding="utf-8-sig", newline="") as file:
        assert list(csv.reader(file)) == [["a", "b"], [cell, "1"]]
