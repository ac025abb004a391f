"""Spellings of dates and clocks, in every combination."""

from datetime import datetime

import numpy as np
import pandas as pd
import pytest

from fxmm_core.parsing.dates import is_spelt_date, parse_times, utc_moment
from tests.parsing.test_tables import times

MOMENTS = [datetime(2024, 3, 5, 0, 7), datetime(2024, 3, 15, 12, 30), datetime(2024, 5, 25, 21, 5)]
DAYS = [
    *["%Y-%m-%d", "%Y.%m.%d", "%d/%m/%Y", "%m/%d/%y", "%d %b %Y", "%d-%b-%y", "%d%b%Y", "%Y%m%d"],
    *["%b %d, %Y", "%A, %B %d, %Y", "%d. %m. %Y", "%Y_%m_%d", "'%Y-%m-%d"],
]
CLOCKS = [
    *[" %H:%M", "T%H:%M:%SZ", " %I:%M %p", " %H:%M:%S,000", " %H:%M:%S:000", "-%H:%M:%S", " %H%M"],
    *[":%H:%M:%S", " %H%M%S", "T%H%M%SZ", " %H.%M.%S", " %Hh%M", " at %H:%M", " %H:%M +0000 UTC"],
]


@pytest.mark.parametrize("day", DAYS)
def test_any_day_with_any_clock(day):
    for clock in CLOCKS:
        cells = [moment.strftime(day + clock) for moment in MOMENTS]
        assert times(*cells).utc.tolist() == MOMENTS, cells
        assert is_spelt_date(cells[0]), cells


@pytest.mark.parametrize(
    "cell",
    [
        *["2 MARZIPAN 2026", "31 Feb 2026", "2026-03-02 25:00", "2026-03-02 10:61", "1.2345"],
        *["0001-01-01", "0001-01-01T00:00:00", "01/01/0001"],
        *["13/13/2026", "12345678901", "9" * 30, "1 2 3", "2026-03-02 10:00 XYZ", "Mar Apr 2026"],
    ],
)
def test_what_is_no_date(cell):
    assert np.isnat(times(cell, order="dmy").utc[0])


def test_a_long_column_of_several_shapes_and_zones():
    stamps = pd.date_range("2024-03-01", periods=35_000, freq="97s", tz="Europe/Berlin")
    cells = [f"{t.month}/{t.day}/{t.year} {t.hour}:{t.isoformat()[14:]}" for t in stamps[::50]]
    found = parse_times(np.repeat(np.array(cells, "S40"), 50))
    assert found.utc[::50].tolist() == stamps[::50].tz_convert(None).tolist()


@pytest.mark.parametrize(
    ("text", "moment"),
    [("2026", "2026-01-01"), ("2026-03-02T14", "2026-03-02 14:00"), ("2026-Mar", "2026-03-01")],
)
def test_a_typed_time_may_be_short(text, moment):
    assert utc_moment(text) == pd.Timestamp(moment)
