"""--reference, against a division made here."""

import numpy as np
import pandas as pd
import pytest


def chambers(count=1500):
    """Simulated: the beam rises by 10% at 400, and the field chamber alone by 1% at 900."""
    rng, i = np.random.default_rng(1), np.arange(count)
    beam = rng.normal(1, 0.01, count) * (1 + 0.1 * (i >= 400))
    field = 80 * beam * (1 + 0.01 * (i >= 900)) + rng.normal(0, 0.1, count)
    return pd.DataFrame({"field": field, "monitor": 120 * beam + rng.normal(0, 0.1, count)})


def with_beam_off(frame, rows, leakage=0.0):
    frame.iloc[rows] = np.random.default_rng(2).normal(leakage, 0.1, frame.iloc[rows].shape)
    return frame


@pytest.mark.parametrize("command", ["detect", "scan", "classify", "calibrate --out made.json"])
def test_every_command_sees_the_ratios(cli, tmp_path, command):
    frame = with_beam_off(chambers(), slice(600, 650))
    frame.loc[20, "monitor"] = np.nan
    frame.to_csv(tmp_path / "both.csv", index=False)
    ratio = (frame.field / frame.monitor).where(frame.monitor > 10).rename("field")
    ratio.to_csv(tmp_path / "ratio.csv", index=False, na_rep="NaN")
    divided = cli(*command.split(), "both.csv", "--reference", "monitor", "--json")
    assert divided.stdout == cli(*command.split(), "ratio.csv", "--json").stdout != ""
    assert '"monitor" reads about zero count as missing: 50\n' in divided.stderr


@pytest.mark.parametrize("off, leakage", [
    (slice(0, 200), 0), (slice(0, 200), 0.5), (slice(1100, 1500), 0), (slice(500, 800), -0.5),
])
@pytest.mark.parametrize("sign", [1, -1])
def test_only_the_chambers_own_change_is_left(cli, tmp_path, off, leakage, sign):
    (sign * with_beam_off(chambers(), off, leakage)).to_csv(tmp_path / "both.csv", index=False)
    found = cli.json("detect", "both.csv", "--reference", "monitor", "--kind", "all")
    [event] = found["events"]
    assert event["index"] == pytest.approx(900, abs=2)
    assert event["shift"] == pytest.approx(0.01 * 80 / 120, rel=0.05)
    assert found["missing_count"] == off.stop - off.start


def test_a_spike_of_the_reference_does_not_make_the_rest_zero(cli, tmp_path):
    frame = chambers()
    frame.loc[100:102, "monitor"] = 1e6
    frame.to_csv(tmp_path / "both.csv", index=False)
    assert cli.json("detect", "both.csv", "--reference", "2")["missing_count"] == 0


def test_a_beam_that_comes_on_after_a_long_leakage_gets_a_note(cli, tmp_path):
    with_beam_off(chambers(3000), slice(0, 2000), 1).to_csv(tmp_path / "both.csv", index=False)
    assert "risen twentyfold" in cli("detect", "both.csv", "--reference", "monitor").stderr


def test_send_stores_the_ratios_of_each_name(server):
    rows = "room,field,monitor\n" + "hall,300,100\nmaze,2,0.5\n" * 10 + "maze,1,0\n"
    server.bms("send", "-", "--stream-column", "room", "--reference", "monitor", "--learn",
               input=rows)
    kept = {room: [row["value"] for row in server.bms.json_lines("readings", room)]
            for room in ("hall", "maze")}
    assert kept == {"hall": [3] * 10, "maze": [4] * 10 + [None]}


@pytest.mark.parametrize("command", ["detect", "scan", "calibrate --out made.json"])
@pytest.mark.parametrize("others", [["field"], ["field", "spare"]])
def test_a_channel_of_a_stream_serves_as_in_its_file(server, command, others):
    frame = chambers().assign(spare=lambda both: both.monitor / 2 + both.field / 4)
    rows = with_beam_off(frame, slice(0, 50))[["monitor", *others]].to_csv(index=False)
    server.bms("send", "-", "--together", "--stream", "s", "--learn", input=rows)
    words = *command.split(), "--reference", "monitor", "--json"
    kept = server.bms(*words, "--from-stream", "s")
    together = ["--together"] if len(others) > 1 else []
    assert kept.stdout == server.bms(*words, "-", *together, input=rows).stdout != ""
    assert '"monitor" reads about zero count as missing: 50' in kept.stderr


def test_a_reference_that_a_stream_or_an_event_cannot_use_is_refused(server):
    server.bms("send", "-", "--together", "--stream", "s", "--learn", input="a,b\n1,2\n")
    server.bms("send", "-", "--stream", "single", "--learn", input="1\n2\n")
    for command, status, words in [
        ("scan --from-stream s", 3, "the channels are a, b"),
        ("scan --from-stream single", 3, "one series"),
        ("classify --event 1", 2, "--reference"),
    ]:
        done = server.bms(*command.split(), "--reference", "c", check=False)
        assert done.returncode == status and words in done.stderr, command


@pytest.mark.parametrize("flags, message", [
    ("--reference beam", 'the columns are'),
    ("--reference field --column field", "cannot be their --reference too"),
])
def test_a_wrong_reference_is_refused(cli, tmp_path, flags, message):
    chambers().to_csv(tmp_path / "both.csv", index=False)
    done = cli("detect", "both.csv", *flags.split(), check=False)
    assert done.returncode == 3 and message in done.stderr
