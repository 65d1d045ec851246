"""--together, on files and on a server's streams. All rows are simulated."""

import csv
import io
import json
import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from support.cli import Cli
from support.rows import BEAM_FALLS, D5_RISES, STORY, diodes, eventful_rows, quiet_rows

ROWS = eventful_rows()
FINAL = "--kind", "change,drift,noise"
SVG = "{http://www.w3.org/2000/svg}"


def table(rows):
    return pd.DataFrame(rows, columns=diodes(rows.shape[1]))


def story(events):
    return [(round(e["index"], -1), e["common"], [c["name"] for c in e["channels"]])
            for e in events]


def verdicts(events):
    """Without what only a server adds."""
    keys = "kind", "index", "detected_at_index", "shift", "common", "channels"
    return [[event[key] for key in keys] for event in events]


@pytest.fixture(autouse=True)
def files(tmp_path):
    table(ROWS).to_csv(tmp_path / "array.csv", index=False)
    table(quiet_rows(2000, seed=0)).to_csv(tmp_path / "quiet.csv", index=False)


@pytest.fixture
def bms(server, tmp_path):
    """The command line in the folder of those files, aimed at a server."""
    return Cli({"BMS_SERVER": server.address}, tmp_path)


def test_detect_tells_each_thing_once_in_every_format(cli):
    found = cli.json("detect", "array.csv", "--together", "--kind", "all")
    assert (story(found["events"]), story(found["changes"])) == (STORY, STORY[:2])
    assert (found["channels"], found["reading_count"]) == (diodes(), len(ROWS))
    fell, risen, died = found["events"]
    assert fell["shift"] == pytest.approx(-10, abs=0.5)
    assert risen["channels"][0]["shift"] == pytest.approx(1, abs=0.1)
    assert died["channels"][0]["fault"] == "missing"

    text = cli("detect", "array.csv", "--together").stdout
    assert "4,000 rows of 8 channels" in text
    assert re.search(r"common part\n.*d5 \+[01]\.\d+\n.*d2 missing\n", text)
    lines = csv.DictReader(io.StringIO(cli("detect", "array.csv", "--together", "--csv").stdout))
    assert [(line["common"], line["channels"][:2]) for line in lines] == [
        ("true", ""), ("false", "d5")]


def test_scan_tells_the_same_story_with_and_without_training(cli, tmp_path):
    assert story(cli.json_lines("scan", "array.csv", "--together", *FINAL)) == STORY
    made = cli.json("calibrate", "quiet.csv", "--together", "--out", "array.json")
    assert made["channels"] == diodes()
    trained = "--calibration-file", "array.json", *FINAL
    events = cli.json_lines("scan", "array.csv", "--together", *trained)
    assert story(events) == STORY
    # The calibration brings its channels, and finds them by name.
    shuffled = table(ROWS)[diodes()[::-1]].assign(temperature=21.5)
    assert cli.json_lines("scan", "-", *trained, input=shuffled.to_csv(index=False)) == events
    assert cli.json_lines("scan", "quiet.csv", *trained) == []


def test_columns_can_be_chosen_and_times_place_the_events(cli):
    timed = table(ROWS).assign(time_s=np.arange(len(ROWS)) / 2).to_csv(index=False)
    chosen = [word for name in ("d0", "d3", "d5", "d7") for word in ("--column", name)]
    found = cli.json("detect", "-", "--together", *chosen, input=timed)
    assert found["channels"] == chosen[1::2] and story(found["changes"]) == STORY[:2]
    assert [change["boundary"] for change in found["changes"]] == pytest.approx(
        [BEAM_FALLS / 2, D5_RISES / 2], abs=1)


@pytest.mark.parametrize("cell, fault", [(np.nan, "missing"), (0, "stuck")])
def test_a_channel_that_never_worked_is_named_once(cli, cell, fault):
    rows = table(quiet_rows(1500)).assign(d3=cell, comment=np.nan).to_csv(index=False)
    found = cli.json("detect", "-", "--together", *FINAL, input=rows)
    assert found["channels"] == diodes()
    for events in found["events"], cli.json_lines("scan", "-", "--together", *FINAL, input=rows):
        assert [e["channels"] for e in events] == [[{"name": "d3", "shift": 0, "fault": fault}]]


@pytest.mark.parametrize("command", ["detect", "scan"])
def test_a_reference_takes_the_beam_out_of_every_channel(cli, command):
    done = cli(command, "array.csv", "--together", "--reference", "d0", *FINAL, "--json")
    printed = [json.loads(line) for line in done.stdout.splitlines()] if command == "scan" else (
        json.loads(done.stdout)["events"])
    assert story(printed) == STORY[1:]


def test_the_simulated_array_gives_its_true_changes(cli, tmp_path):
    rows = cli("simulate", "array", "--truth", "truth.csv").stdout
    events = cli.json("detect", "-", "--together", "--kind", "all", input=rows)["events"]
    assert [named for _, _, named in story(events)] == [[], ["d5"], ["d11"]]
    truth = pd.read_csv(tmp_path / "truth.csv")["index"]
    assert [event["index"] for event in events] == pytest.approx(list(truth), abs=5)
    quiet = cli("simulate", "array", "--quiet").stdout
    assert cli.json("detect", "-", "--together", "--kind", "all", input=quiet)["events"] == []


def test_the_widest_calibration_can_be_read_again(bms, tmp_path):
    rows = quiet_rows(2300, 256)
    rows[2100:, 200] += 2
    table(rows[:2000]).to_csv(tmp_path / "wide.csv", index=False)
    bms("calibrate", "wide.csv", "--together", "--out", "wide.json")
    made = tmp_path / "wide.json"
    made.write_text(made.read_text().rjust(2**21))  # The most that a server takes.
    bms("calibrations", "import", "wide.json", "--name", "wide")
    today = table(rows[1500:]).to_csv(index=False)
    events = bms.json_lines("scan", "-", "--calibration-file", "wide.json", *FINAL, input=today)
    assert story(events) == [(600, False, ["d200"])]


@pytest.mark.parametrize("command", ["detect", "scan", "calibrate --out made.json"])
@pytest.mark.parametrize("text, words", [
    ("dose\n" + "1\n2\n" * 50, "needs several columns"),
    (table(quiet_rows(20, 257)).to_csv(index=False), "256"),
    ("a,a\n" + "1,2\n2,1\n" * 50, "'a'"),
], ids=["one", "too many", "alike"])
def test_columns_that_are_no_instrument_are_refused(cli, command, text, words):
    done = cli(*command.split(), "-", "--together", input=text, check=False)
    assert done.returncode == 3 and words in done.stderr


@pytest.mark.parametrize("command, status, words", [
    ("detect array.csv", 3, "--together"),
    ("detect array.csv --together --each", 2, "--each"),
    ("detect array.csv --together --profile paper", 3, "robust"),
    ("detect array.csv --together --plot p.svg --plot-channel d9", 3, "the channels are d0"),
    ("scan array.csv --together --calibration-file single.json", 3, "leave out --together"),
    ("scan narrow.csv --calibration-file array.json", 3, "d7"),
    ("calibrate quiet.csv narrow.csv --together --out both.json", 3, "d7"),
])
def test_a_mismatch_is_named(cli, tmp_path, command, status, words):
    table(ROWS[:500, :7]).to_csv(tmp_path / "narrow.csv", index=False)
    cli("calibrate", "quiet.csv", "--together", "--out", "array.json")
    cli("calibrate", "quiet.csv", "--column", "d0", "--out", "single.json")
    done = cli(*command.split(), check=False)
    assert done.returncode == status and words in done.stderr


@pytest.mark.parametrize("trained", [True, False])
def test_a_stream_gives_the_events_of_scan_and_its_rows_back(bms, trained):
    bms("calibrate", "quiet.csv", "--together", "--name", "array")
    kept = ["--calibration", "array"] if trained else []
    send = "--together", "--stream", "s", *(kept or ["--learn"])
    bms("send", "-", *send, input=table(ROWS[:1500]).to_csv(index=False))
    sent = bms.json("send", "array.csv", *send, "--close")
    assert (sent["sent_count"], sent["next_index"]) == (len(ROWS) - 1500, len(ROWS))

    events = bms.json_lines("watch", "--no-follow", *FINAL)
    assert story(events) == STORY
    for source in ["array.csv", "--together"], ["--from-stream", "s"]:
        assert verdicts(bms.json_lines("scan", *source, *kept, *FINAL)) == verdicts(events)
    assert story(bms.json("detect", "--from-stream", "s", *FINAL)["events"]) == STORY
    again = bms.json("calibrate", "--from-stream", "s", "--to-index", 900, "--name", "again")
    assert again["channels"] == diodes()

    printed = io.StringIO(bms("readings", "s", "--csv").stdout)
    back = pd.read_csv(printed, float_precision="round_trip")
    assert np.array_equal(back[diodes()], ROWS, equal_nan=True)
    one = bms.json_lines("readings", "s", "--channel", "d5", "--to-index", 3)
    assert [row["value"] for row in one] == list(ROWS[:3, 5])
    assert "d2 missing" in bms("streams", "show", "s").stdout
    shown = bms("events", "show", events[1]["cursor"]).stdout
    assert re.search(r"What moved: +d5 \+", shown) and "own part of d5\n" in shown
    shown = bms("events", "show", events[1]["cursor"], "--around", 5).stdout
    assert re.search(rf"index +d5\n(.*\n)* *{D5_RISES} +{ROWS[D5_RISES, 5]:.3f}", shown)


def test_send_finds_a_streams_channels_by_name_and_refuses_others(bms):
    bms("streams", "create", "s", "--learn", "--channel", "left", "--channel", "right")
    bms("streams", "create", "single", "--learn")
    bms("send", "-", "--together", "--stream", "s", input="right,left\n2,1\n4,3\n")
    for flags, text, status, words in [
        ("--together --stream s", "left,middle\n5,6\n", 3, "right"),
        ("--stream s", "left\n5\n", 5, "--together"),
        ("--together --stream single", "left,right\n5,6\n", 3, "leave out --together"),
    ]:
        done = bms("send", "-", "--append", *flags.split(), input=text, check=False)
        assert done.returncode == status and words in done.stderr, flags
    assert bms("readings", "s", "--csv").stdout == "index,left,right\n0,1,2\n1,3,4\n"


def test_each_name_in_a_column_gets_its_own_stream_of_rows(bms):
    rows = "room,left,right\nhall,1,2\nmaze,3,4\nhall,5,\n"
    bms("send", "-", "--together", "--stream-column", "room", "--learn", input=rows)
    assert bms("readings", "hall", "--csv").stdout == "index,left,right\n0,1,2\n1,5,\n"
    assert bms("readings", "maze", "--csv").stdout == "index,left,right\n0,3,4\n"


def test_classify_marks_the_channel_and_passes_over_a_constant_one(bms):
    around = table(ROWS[D5_RISES - 60:D5_RISES + 60, 3:7]).assign(spare=0).to_csv(index=False)
    done = bms("classify", "-", "--json", input=around)
    [change] = json.loads(done.stdout)["changes"]
    assert (change["index"], change["channels"]) == (60, ["d2"])
    assert "never varies: spare" in done.stderr

    bms("send", "array.csv", "--together", "--stream", "s", "--learn")
    risen = bms.json_lines("watch", "--no-follow", *FINAL)[1]
    result = bms.json("classify", "--event", risen["cursor"])
    assert result["channels"] == diodes() and result["changes"][0]["channels"] == ["d5"]


def test_classify_points_to_together_when_rows_are_not_independent(cli):
    wandering = np.random.default_rng(1).normal(size=(150, 2)).cumsum(axis=0)
    assert "--together" in cli("classify", "-", input=table(wandering).to_csv(index=False)).stderr
    plain = table(quiet_rows(150, 2)).to_csv(index=False)
    assert "--together" not in cli("classify", "-", input=plain).stderr


class HeatMap:
    def __init__(self, path):
        root = ElementTree.parse(path).getroot()
        self.texts = [text.text for text in root.iter(f"{SVG}text")]
        self.cells = [
            (*map(float, cell), shade.get("fill"))
            for shade in root.findall(f".//{SVG}g[@class='heat-map']/{SVG}path")
            for cell in re.findall(r"M([\d.]+) ([\d.]+)H([\d.]+)V([\d.]+)", shade.get("d"))
        ]
        # A noise curve may follow, with the same labels.
        labels = list(root.iter(f"{SVG}text"))[::-1]
        across = {label.text: float(label.get("x")) for label in labels}
        self._down = {label.text: float(label.get("y")) - 4 for label in labels}
        self._x = lambda row: across["1000"] + (across["2000"] - across["1000"]) * (row / 1000 - 1)

    def shade(self, channel, row):
        x, y = self._x(row), self._down[channel]
        for left, top, right, bottom, fill in self.cells:
            if left <= x <= right and top <= y <= bottom:
                red, _, blue = bytes.fromhex(fill[1:])
                return "above" if red > blue + 80 else "empty" if blue < 200 else "faint"
        return "faint"


@pytest.mark.parametrize("command, channel_flag", [
    ("detect array.csv --together", "--plot-channel"),
    ("scan array.csv --together", "--plot-channel"),
    # A channel's usual level is then the calibration's, which the quiet rows settle.
    ("calibrate array.csv quiet.csv quiet.csv --together --out made.json", "--plot-channel"),
    ("readings s", "--channel"),
])
def test_a_plot_has_the_common_part_above_a_heat_map_or_one_channel(
    bms, tmp_path, command, channel_flag
):
    bms("send", "array.csv", "--together", "--stream", "s", "--learn")
    bms(*command.split(), "--plot", "all.svg")
    drawn = HeatMap(tmp_path / "all.svg")
    assert {"common part", *diodes()} <= set(drawn.texts)
    assert [drawn.shade("d5", row) for row in (500, 1500, 2500)] == ["faint", "faint", "above"]
    assert [drawn.shade("d2", row) for row in (2500, 3500)] == ["faint", "empty"]
    assert drawn.shade("d6", 2500) == "faint"

    bms(*command.split(), "--plot", "one.svg", channel_flag, "d5")
    drawn = HeatMap(tmp_path / "one.svg")
    assert drawn.cells == [] and "d5" in drawn.texts and "common part" not in drawn.texts
