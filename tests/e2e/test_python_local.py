"""bms.detect and the others that need no server, against the command line and plain truths."""

import _thread
import datetime
import json
import pickle
import threading
import time

import bms
import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib import dates, pyplot

from support.system import BIN

pytestmark = pytest.mark.skipif(
    "BMS_SANITIZE:STRING=\n" not in (BIN.parent / "CMakeCache.txt").read_text(),
    reason="a sanitizer build has no Python module",
)
bms.__path__.append(str(BIN.parent / "python"))
matplotlib.use("agg")

NOISE = np.random.default_rng(1).normal(size=6000)
STEP = 10 + NOISE[:400] + 100 * (np.arange(400) >= 200)
MINUTES = pd.date_range("2024-03-31 00:00", periods=400, freq="min")  # Berlin skips 02:00.


def troubled():
    """Simulated: two steps, a spike, missing readings, a drift and a rise in noise."""
    i = np.arange(6000)
    values = 50 + NOISE * np.where(i < 5000, 1, 4) + 6 * (i >= 1000) - 3 * (i >= 2000)
    values += 0.02 * np.clip(i - 3000, 0, 1000)
    values[[500, 700, 701]] = 90, np.nan, np.nan
    return pd.Series(values, pd.Index(1.7e9 + 2.0 * i, name="time_s"), name="dose")


@pytest.fixture
def log(tmp_path):
    series = troubled()
    series.to_csv(tmp_path / "log.csv", na_rep="NaN")
    return pd.Series(series.values, pd.to_datetime(series.index, unit="s", utc=True))


@pytest.fixture
def berlin(monkeypatch):
    monkeypatch.setenv("TZ", "Europe/Berlin")
    time.tzset()
    yield
    monkeypatch.undo()
    time.tzset()


def assert_same(records, printed):
    """Times pass through a type that holds microseconds. All else is equal to the last bit."""
    assert len(records) == len(printed) > 0
    for record, expected in zip(records, printed):
        got = {key: value for key, value in bms.as_dict(record).items() if value is not None}
        assert got == {
            key: pytest.approx(value, abs=1e-6, rel=0) if key.startswith("boundary") else value
            for key, value in expected.items() if not key.endswith("_utc")
        }


@pytest.mark.parametrize("options, flags", [
    ({}, ""),
    ({"min_shift": "8%"}, "--min-shift 8%"),
    ({"min_shift": 8}, "--min-shift 8"),
    (
        {"profile": "paper", "window": 30, "change_count": 3,
         "prior": bms.Prior(family="PRIOR_FAMILY_MOMENT", v=2)},
        "--profile paper --window 30 --change-count 3 --prior moment --prior-v 2",
    ),
])
def test_detect_gives_the_command_lines_answer(cli, log, options, flags):
    found = bms.detect(log, **options)
    printed = cli.json("detect", "log.csv", "--kind", "all", *flags.split())
    assert_same(found.changes, printed["changes"])
    assert_same(found.events, printed["events"])
    assert list(found.to_frame("all").kind) == [event["kind"] for event in printed["events"]]
    plain = json.loads(json.dumps(bms.as_dict(found)))
    for key in ("window", "missing_count", "spike_indices", "noise_sd", "cautions"):
        assert plain[key] == printed[key]


def test_calibrate_and_scan_give_the_command_lines_answers(cli, log, tmp_path):
    log[:2500].to_csv(tmp_path / "training.csv", na_rep="NaN")
    cli("calibrate", "training.csv", "--min-shift", 2, "--out", "c.json")
    calibration = bms.calibrate(log[:2500], min_shift=2)
    assert calibration.file == (tmp_path / "c.json").read_text()
    assert calibration.summary.text in repr(calibration)
    assert len(calibration.to_frame()) == len(calibration.plot().lines[0].get_xdata()) > 3

    scan = ("scan", "log.csv", "--kind", "all")
    assert_same(bms.scan(log), cli.json_lines(*scan))
    assert_same(bms.scan(log, min_shift="8%"), cli.json_lines(*scan, "--min-shift", "8%"))
    found = bms.scan(log, tmp_path / "c.json")
    assert_same(found, cli.json_lines(*scan, "--calibration-file", "c.json"))
    assert found.changes == [e for e in found if e.kind == bms.CHANGE and e.kind == "change"]
    assert found.changes[0].index == 1000


def test_classify_takes_a_frame_as_channels(cli, tmp_path):
    frame = pd.DataFrame({"left": STEP[150:250], "right": NOISE[900:1000]}, MINUTES[:100])
    frame.to_csv(tmp_path / "a.csv")
    found, printed = bms.classify(frame, seed=3), cli.json("classify", "a.csv", "--seed", 3)
    plain = bms.as_dict(found)
    for key in ("verdict", "model", "posterior", "channels", "row_count"):
        assert plain[key] == printed[key]
    assert plain["changes"][0]["after"] == printed["changes"][0]["after"]
    assert [(change.index, change.time) for change in found.changes] == [(50, MINUTES[50])]
    assert list(found.to_frame().sd_after) == pytest.approx(list(frame[50:].std()), rel=0.02)
    assert len(found.plot().lines) == 2 and found.verdict in repr(found)


def test_calibrations_pass_through_files_and_a_server_unchanged(server, tmp_path):
    client, made = bms.Client(server.address), bms.calibrate(NOISE)
    made.save(tmp_path / "c.json")
    client.import_calibration("a", made)
    for source in (tmp_path / "c.json", made.file, client.get_calibration("a")):
        assert bms.load_calibration(source) == made
    assert client.calibrate("b", NOISE).file == made.file


@pytest.mark.parametrize("calibrated", [False, True])
def test_a_detector_gives_the_same_events_however_it_is_fed_and_saved(log, calibrated):
    calibration = bms.calibrate(NOISE) if calibrated else None
    detector, events = bms.Detector(calibration), []
    cuts = [0, 1, 2, 30, 1001, 1003, *range(1500, 6001, 500)]
    for turn, (start, end) in enumerate(zip(cuts, cuts[1:])):
        events += detector.push(log.iloc[start:end])
        if turn % 2:
            detector = bms.Detector.restore(detector.calibration, detector.save())
        else:
            detector = pickle.loads(pickle.dumps(detector))
    assert events + detector.finish() == bms.scan(log, calibration).events
    assert (detector.status.next_index, detector.status.missing_count) == (6000, 2)


def test_a_detector_takes_single_readings_and_refuses_a_wrong_push_whole():
    detector = bms.Detector(bms.calibrate(NOISE))
    detector.skip(1000)
    events = [e for i, value in enumerate(STEP) for e in detector.push(value, positions=-i)]
    assert [(e.index, e.position) for e in events if e.kind == "change"] == [(1200, -200)]
    state = detector.save()
    for along, cause in [({}, "earlier ones had positions"), ({"positions": 0}, "turn back")]:
        with pytest.raises(ValueError, match=cause):
            detector.push(1, **along)
    assert detector.save() == state


TIMES = {
    "naive index": MINUTES,
    "zoned index": MINUTES.tz_localize("UTC").tz_convert("Asia/Kolkata"),
    "zoned series": pd.Series(MINUTES.tz_localize("UTC")),
    "since the start": MINUTES - MINUTES[0],
    "datetimes": [at.replace(month=1) for at in MINUTES.to_pydatetime()],
    "timedeltas": [datetime.timedelta(minutes=i) for i in range(400)],
    "datetime64": MINUTES.values.astype("datetime64[s]"),
    "timedelta64": np.arange(400).astype("timedelta64[m]"),
    "seconds": 60.0 * np.arange(400),
}


@pytest.mark.parametrize("name", TIMES)
@pytest.mark.parametrize("find", [bms.detect, bms.scan])
def test_times_come_back_as_they_went_in(berlin, name, find):
    times = TIMES[name]
    found = find(STEP, times=times)
    [change] = found.changes
    before, after = times[199], times[200]
    assert change.time == after and isinstance(change.time, type(after))
    assert isinstance(after, type(change.boundary))
    assert str(getattr(change.boundary, "tzinfo", "")) == str(getattr(after, "tzinfo", ""))
    assert (change.boundary - before) / (after - before) == pytest.approx(0.5, abs=0.05)
    assert repr(pickle.loads(pickle.dumps(found))) == repr(found)
    assert len(found.to_frame().time) > 0 and "200" in repr(found) and found.plot()
    pyplot.close("all")


def test_a_date_without_a_zone_is_local_time(berlin):
    [change] = bms.detect(pd.Series(STEP, MINUTES - pd.Timedelta(days=1))).changes
    assert bms.as_dict(change)["time"] == pd.Timestamp("2024-03-30 02:20Z").timestamp()


def test_lists_arrays_and_frames_are_readings():
    holed = np.where(np.arange(400) == 7, np.nan, STEP)
    forms = [
        [None if i == 7 else value for i, value in enumerate(STEP)],
        np.ma.masked_array(STEP, np.isnan(holed)),
        np.column_stack([holed, STEP])[:, 0],
        holed.astype(">f8"),
        pd.Series(holed, dtype="Float64"),
        pd.DataFrame({"dose": holed}),
    ]
    expected = bms.detect(holed).changes
    assert [change.index for change in expected] == [200]
    assert all(bms.detect(form).changes == expected for form in forms)
    [edge] = bms.detect(pd.Series(STEP, np.arange(400) / -10)).changes
    assert (edge.position, edge.boundary) == pytest.approx((-20, -19.95), abs=0.005)


def test_the_plot_marks_the_boundary_among_the_readings():
    index = TIMES["zoned index"].rename("taken")
    ax = bms.detect(pd.Series(STEP, index, name="dose")).plot()
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("taken (Asia/Kolkata)", "dose")
    assert ax.lines[0].get_xdata() == pytest.approx(dates.date2num(index), abs=1e-8, rel=0)
    assert bms.detect(1000 + STEP).plot().get_ylim() == pytest.approx((1010, 1110), abs=10)
    [marks] = [each for each in ax.collections if each.get_label() == "change"]
    assert dates.date2num(index[199]) < marks.get_segments()[0][0, 0] < dates.date2num(index[200])


def test_a_result_without_changes_is_still_shown():
    for found in (bms.detect(NOISE[:500]), bms.scan(NOISE[:500])):
        assert repr(found).startswith("0 changes in 500 readings")
        assert found.to_frame().empty and "boundary" in found.to_frame() and found.plot()
    assert "before their noise was learned" in repr(bms.scan([]))


BAD = {
    "too few": lambda: bms.detect([]),
    "must be numbers": lambda: bms.detect(["a"] * 50),
    "readings must be": lambda: bms.detect([10**400] * 50),
    "complex": lambda: bms.detect(STEP * 1j),
    "not dates": lambda: bms.detect(MINUTES),
    "2 columns.*bms.classify": lambda: bms.scan(pd.DataFrame({"a": STEP, "b": STEP})),
    "column 'b'": lambda: bms.classify(pd.DataFrame({"a": STEP, "b": "x"})),
    r"shape \(2, 2, 100\)": lambda: bms.classify(STEP.reshape(2, 2, -1)),
    "400 readings but 399 times": lambda: bms.detect(STEP, times=MINUTES[1:]),
    "400 readings but 0 positions": lambda: bms.Detector().push(STEP, positions=[]),
    "time of reading 1 is earlier": lambda: bms.detect(pd.Series(STEP, MINUTES[::-1])),
    "time of reading 0 is missing": lambda: bms.scan(STEP, times=MINUTES[1:].insert(0, pd.NaT)),
    "turn back at reading 200": lambda: bms.detect(STEP, positions=np.arange(400) % 200),
    "pandas.to_datetime": lambda: bms.detect(pd.Series(STEP, MINUTES.astype(str))),
    "window is 2.5": lambda: bms.detect(STEP, window=2.5),
    "window is -1": lambda: bms.detect(STEP, window=-1),
    "window is 1099511627776": lambda: bms.calibrate(STEP, window=2**40),
    "one of robust, paper": lambda: bms.detect(STEP, profile="best"),
    "smallest shift is nan": lambda: bms.Detector(min_shift=float("nan")),
    "bms.Prior": lambda: bms.detect(STEP, prior="local"),
    "seed is -1": lambda: bms.classify(STEP, seed=-1),
    "calibration is needed": lambda: bms.Detector(STEP),
    "calibration fixes min_shift": lambda: bms.Detector(bms.calibrate(NOISE), min_shift=1),
    "calibration": lambda: bms.load_calibration("{}"),
    "state": lambda: bms.Detector.restore(bms.calibrate(NOISE), bms.Detector().save()[:-3]),
    "count is -1": lambda: bms.Detector().skip(-1),
}


@pytest.mark.parametrize("cause", BAD)
def test_bad_input_raises_its_cause(cause):
    with pytest.raises(ValueError, match=cause):
        BAD[cause]()


def test_ctrl_c_stops_a_long_call_which_lets_other_threads_run():
    """Left alone, the call takes minutes. The thread that interrupts it needs the lock."""
    rows = np.random.default_rng(1).normal(size=(20_000, 8))
    threading.Timer(0.3, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt) as stopped:
        bms.classify(rows, training_draws=100_000, importance_draws=100_000)
    assert "core.classify" in str(stopped.traceback[-1].statement)


def test_an_interrupted_push_takes_nothing():
    ramps = np.arange(20_000_000) % 500 * 0.05 + np.resize(NOISE, 20_000_000)
    detector = bms.Detector(bms.calibrate(NOISE))
    detector.push(NOISE)
    state = detector.save()
    threading.Timer(0.05, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        detector.push(ramps)
    assert detector.save() == state
