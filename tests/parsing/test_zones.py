"""Times between UTC and a named zone, against pandas."""

import numpy as np
import pandas as pd
import pytest

from fxmm_core.parsing.zones import to_local, to_utc


@pytest.mark.parametrize("step", ["7min", "60min"])
@pytest.mark.parametrize("zone", ["Europe/London", "America/Santiago", "Asia/Kathmandu"])
def test_a_year_goes_there_and_back_in_either_order(zone, step):
    times = pd.date_range("2026-01-01", "2027-01-01", freq=step, tz="UTC", unit="us")
    utc, local = (each.tz_localize(None).to_numpy() for each in (times, times.tz_convert(zone)))
    assert (to_local(utc.view(np.int64), zone) == local.view(np.int64)).all()
    for order in (slice(None), slice(None, None, -1), np.arange(len(utc)).repeat(3)):
        found, skipped = to_utc(local[order], zone)
        assert (found == utc[order]).all()
        assert not skipped.any()


def test_a_skipped_time_is_flagged_and_a_missing_one_stays_missing():
    written = np.array(["2026-03-29T01:30", "NaT", "2026-03-29T02:00"], "M8[us]")
    utc, skipped = to_utc(written, "Europe/London")
    assert utc.astype("M8[m]").astype(str).tolist() == [
        "2026-03-29T01:30",
        "NaT",
        "2026-03-29T01:00",
    ]
    assert skipped.tolist() == [True, False, False]
