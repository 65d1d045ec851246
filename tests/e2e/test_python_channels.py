"""Channels in Python, in the process and through a server. All rows are simulated."""

import pickle
import zlib

import bms
import matplotlib
import numpy as np
import pandas as pd
import pytest
from matplotlib import pyplot

from support.rows import STORY, diodes, eventful_rows, quiet_rows
from support.system import BIN

local = pytest.mark.skipif(
    "BMS_SANITIZE:STRING=\n" not in (BIN.parent / "CMakeCache.txt").read_text(),
    reason="a sanitizer build has no Python module",
)
bms.__path__.append(str(BIN.parent / "python"))
matplotlib.use("agg")

ROWS = eventful_rows()
FRAME = pd.DataFrame(ROWS, columns=diodes())
QUIET = pd.DataFrame(quiet_rows(2000, seed=0), columns=diodes())
FINAL = ["change", "drift", "noise"]


def story(events):
    return [(round(e.index, -1), e.common, [c.name for c in e.channels]) for e in events]


def final(events):
    return [event for event in events if str(event.kind) in FINAL]


def known(record):
    return {key: value for key, value in bms.as_dict(record).items() if value is not None}


@pytest.fixture
def client(server):
    return bms.Client(server.address)


@local
def test_detect_and_scan_agree_with_the_command_line(cli):
    text = FRAME.to_csv(index=False)
    found = bms.detect(FRAME, together=True)
    assert (story(found.events), found.channels) == (STORY, diodes())
    printed = cli.json("detect", "-", "--together", "--kind", "all", input=text)
    assert list(map(known, found.events)) == printed["events"]
    assert list(map(known, found.changes)) == printed["changes"]
    scanned = bms.scan(FRAME, together=True)
    printed = cli.json_lines("scan", "-", "--together", "--kind", "all", input=text)
    assert list(map(known, scanned)) == printed and story(final(scanned)) == STORY

    assert "4,000 rows of 8 channels" in repr(found) and "d2 missing" in repr(found)
    assert list(found.to_frame().channels) == [{}, {"d5": pytest.approx(1, abs=0.1)}]
    assert story(bms.detect(ROWS, together=True).changes)[1][2] == ["column 5"]
    assert story(bms.detect(FRAME, channels=["d0", "d3", "d5", "d7"]).events) == STORY[:2]


@local
def test_a_detector_takes_rows_in_any_form_and_outlasts_a_pickle():
    calibration = bms.calibrate(QUIET, together=True)
    detector = bms.Detector(calibration)
    events = detector.push(ROWS[:1001])
    for row in list(ROWS[1001]), dict(FRAME.iloc[1002]), FRAME.iloc[1003]:
        events += detector.push(row)
    detector = pickle.loads(pickle.dumps(detector))
    events += detector.push(FRAME[diodes()[::-1]].iloc[1004:])
    assert [(each.name, each.fault) for each in detector.status.faults] == [("d2", "missing")]
    events += detector.finish()
    assert events == bms.scan(FRAME, calibration).events and story(final(events)) == STORY


@local
def test_the_widest_calibration_can_be_read_again(tmp_path):
    made = bms.calibrate(quiet_rows(2000, 256), channels=diodes(256))
    (tmp_path / "wide.json").write_text(made.file.rjust(2**21))  # The most that a server takes.
    assert bms.load_calibration(tmp_path / "wide.json").channels == diodes(256)


@local
@pytest.mark.parametrize("call, words", [
    (lambda: bms.detect(FRAME), "together=True"),
    (lambda: bms.detect(FRAME.d0, together=True), "several columns"),
    (lambda: bms.detect(quiet_rows(50, 257), together=True), "256"),
    (lambda: bms.detect(FRAME, channels=["d0", "d9"]), "no column has that name"),
    (lambda: bms.detect(FRAME, channels="d0"), "a list of names"),
    (lambda: bms.detect(FRAME.assign(d1="off"), together=True), "column 'd1'"),
    (lambda: bms.Detector(channels=diodes()).push([1, 2]), "there are 8 channels"),
    (lambda: bms.scan(FRAME, bms.calibrate(QUIET.d0), together=True), "of one series"),
    (lambda: bms.detect(FRAME, together=True).plot(channel="d9"), "no channel 'd9'"),
])
def test_bad_rows_are_named(call, words):
    with pytest.raises(ValueError, match=words):
        call()


@local
@pytest.mark.parametrize("call", [bms.detect, bms.scan])
def test_a_plot_has_the_common_part_above_a_heat_map_or_one_channel(call):
    found = call(FRAME, together=True)
    above = found.plot()
    above.figure.canvas.draw()
    common = above.lines[0].get_ydata()
    assert [common[:1000].mean(), common[1000:].mean()] == pytest.approx([100, 90], abs=0.3)
    assert above.get_ylim() == pytest.approx((common.min(), common.max()), abs=2)
    below = above.figure.axes[1]
    assert [label.get_text() for label in below.get_yticklabels()] == diodes()
    cells = below.collections[0].get_array().reshape(8, -1)
    assert cells[5, 60] - cells[5, 40] > 3 and abs(cells[6]).max() < 1.5
    assert list(cells.mask[2, [70, 80]]) == [False, True]
    assert np.array_equal(found.plot(channel="d5").lines[0].get_ydata(), ROWS[:, 5])
    pyplot.close("all")


@pytest.mark.parametrize("opening", [{"calibration": "c"}, {"learn": True, "channels": diodes()}])
def test_a_writer_takes_rows_in_any_form_and_they_come_back(client, opening):
    assert client.calibrate("c", QUIET, together=True).channels == diodes()
    with client.writer("s", batch_size=100, **opening) as writer:
        writer.write(ROWS[:1001])
        writer.write(list(ROWS[1001]))
        writer.write(dict(FRAME.iloc[1002]))
        with pytest.raises(ValueError, match="there are 8 channels"):
            writer.write([1, 2, 3])
    with client.writer("s") as writer:
        writer.write(FRAME[diodes()[::-1]].iloc[writer.next_index:])
    assert client.get_stream("s").values_crc32 == zlib.crc32(ROWS.tobytes())
    assert story(client.list_events(kinds=FINAL)) == STORY

    kept = client.list_readings("s")
    assert list(kept.channels) == diodes() and kept.values.tobytes() == ROWS.tobytes()
    assert np.array_equal(client.list_readings("s", channel="d5").values, ROWS[:, 5])
    own = client.list_buckets("s", points=4, own_parts=True).own_parts
    apart = np.subtract(own[5].means, own[4].means)
    assert apart[2] - apart[0] == pytest.approx(1, abs=0.1)


def test_the_client_detects_and_names_what_it_refuses(client):
    assert story(client.detect(FRAME, together=True).changes) == STORY[:2]
    with pytest.raises(bms.Error, match="2 to 256 channels"):
        client.create_stream("s", learn=True, channels=diodes(257))
    client.create_stream("s", learn=True, channels=["a", "b"])
    with pytest.raises(bms.Error, match="'a' where the writer has 'b'"):
        client.writer("s", channels=["b", "a"])
