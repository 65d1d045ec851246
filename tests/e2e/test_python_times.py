"""Times of every type as seconds and back, against zoneinfo and plain arithmetic."""

import time
from datetime import date, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from bms._convert import series
from bms._times import read_times, seconds

BERLIN = ZoneInfo("Europe/Berlin")
JULY = datetime(2024, 7, 1, 12, tzinfo=BERLIN).timestamp()


@pytest.fixture(autouse=True)
def in_berlin(monkeypatch):
    monkeypatch.setenv("TZ", "Europe/Berlin")
    time.tzset()
    yield
    monkeypatch.undo()
    time.tzset()


NAIVE = pd.date_range("2024-07-01 12:00", periods=3, freq="30s")
AWARE = NAIVE.tz_localize("Europe/Berlin").tz_convert("Asia/Tokyo")
DATES = {
    "index": NAIVE, "series": pd.Series(NAIVE), "array": NAIVE.array, "stamps": list(NAIVE),
    "datetimes": list(NAIVE.to_pydatetime()), "index in a zone": AWARE,
    "series in a zone": pd.Series(AWARE), "stamps in a zone": list(AWARE),
    "datetimes in a zone": list(AWARE.to_pydatetime()), "datetime64": AWARE.values,
}
DURATIONS = {
    "index": NAIVE - NAIVE[0], "series": pd.Series(NAIVE) - NAIVE[0],
    "pandas' own": list(NAIVE - NAIVE[0]), "timedeltas": [timedelta(0, s) for s in (0, 30, 60)],
    **{unit: (NAIVE - NAIVE[0]).values.astype(f"m8[{unit}]") for unit in ("s", "ms", "us", "ns")},
}


@pytest.mark.parametrize(
    "times, start",
    [pytest.param(t, JULY, id=name) for name, t in DATES.items()]
    + [pytest.param(t, 0, id=f"durations: {name}") for name, t in DURATIONS.items()],
)
def test_every_form_gives_the_same_seconds_and_comes_back(times, start):
    read, restore = read_times(times)
    assert read.tolist() == [start, start + 30, start + 60]
    given, back = list(times)[1], restore(read[1])
    assert (back, type(back)) == (given, type(given))
    assert str(getattr(back, "tzinfo", None)) == str(getattr(given, "tzinfo", None))
    assert seconds(given).tolist() == [start + 30]


@pytest.mark.parametrize("form", [pd.DatetimeIndex, list])
@pytest.mark.parametrize("day", ["2024-03-30", "2024-10-26"])
def test_local_times_run_on_evenly_through_a_change_of_summer_time(form, day):
    true = datetime.fromisoformat(day).replace(tzinfo=timezone.utc).timestamp()
    true += 600 * np.arange(400)
    shown = [datetime.fromtimestamp(t, BERLIN).replace(tzinfo=None, fold=0) for t in true]
    assert seconds(form(shown)).tolist() == true.tolist()


def test_days_start_at_local_midnight():
    midnight = [JULY - 12 * 3600]
    assert seconds([date(2024, 7, 1)]).tolist() == midnight
    assert seconds(pd.period_range("2024-07-01", periods=1, freq="D")).tolist() == midnight


def test_what_is_missing_is_nan():
    for times in (NAIVE.insert(1, pd.NaT), [NAIVE[0], pd.NaT], [AWARE[0], None]):
        read = seconds(times)
        assert read[0] == JULY and np.isnan(read[1])
    assert np.isnan(series(pd.Series([1, None], dtype="Int64"))).tolist() == [False, True]


def test_dates_are_no_readings_and_months_no_durations():
    for dates in (NAIVE, AWARE, list(NAIVE.to_pydatetime())):
        with pytest.raises(ValueError, match="positions must be numbers"):
            series(dates, "positions")
    with pytest.raises(ValueError, match="no fixed length"):
        seconds(np.arange(3).astype("m8[M]"))
    with pytest.raises(ValueError, match="has no date"):
        seconds([NAIVE[0].time()])
