"""What the live page is given to draw. test_page.py has it drawn."""

import json
import math
import re
import urllib.parse

import bms
import numpy as np
import pytest

from support.series import steps


def ask(server, route, token=None, **params):
    status, body = server.get(f"/page/{route}?{urllib.parse.urlencode(params)}", token)
    return json.loads(body) if status == 200 else (status, body.strip())


def view_of(server, calibration, values, last=8192, **axis):
    with bms.Client(server.address).writer("s", calibration) as writer:
        writer.write(values, **axis)
    return ask(server, "stream", name="s", last=last)


def pairs(points):
    return [(point["x"], point["y"]) for point in points]


def test_a_short_view_has_every_reading_and_its_score(server, calibration):
    values = np.array(steps(1200))
    view = view_of(server, calibration, values, last=1000, positions=np.arange(1200) / 4)
    assert (view["begin"], view["end"]) == (200, 1200)
    assert view["readings"] == [{"x": i, "y": values[i], "at": i / 4} for i in range(200, 1200)]

    made = bms.Client(server.address).get_calibration(calibration)
    w, scores = made.window, dict(pairs(view["scores"]))
    for i in (300, 500, 1000):
        difference = values[i:i + w].mean() - values[i - w:i].mean()
        assert scores[i] == pytest.approx(abs(difference) / made.threshold, abs=0.05)
    assert scores[1199] is None  # It has no window after it yet.


def test_thinning_keeps_spikes_extremes_and_gaps(server, calibration):
    values = np.array(steps(20_000))
    spikes = list(range(12_123, 20_000, 777))
    values[spikes] += 50 * (-1) ** np.arange(len(spikes))
    values[15_100:15_200] = np.nan
    view = view_of(server, calibration, values, last=10**9)
    assert (view["begin"], view["end"]) == (20_000 - 8192, 20_000)
    assert len(view["readings"]) <= 2050
    assert pairs(view["spikes"]) == [(i, values[i]) for i in spikes]

    values[spikes] = np.nan
    kept = dict(pairs(view["readings"]))
    for start in range(view["begin"], 20_000, 8):
        bucket = values[start:start + 8]
        if np.isnan(bucket).all():
            assert kept[start] is None
        else:
            assert kept[start + np.nanargmin(bucket)] == np.nanmin(bucket)
            assert kept[start + np.nanargmax(bucket)] == np.nanmax(bucket)

    edges = [view["begin"], *range(12_000, 20_001, 500)]
    assert view["levels"] == [
        {"begin": begin, "end": end, "mean": pytest.approx(np.nanmean(values[begin:end]))}
        for begin, end in zip(edges, edges[1:])
    ]


def test_an_unconfirmed_change_does_not_drag_the_level(server, calibration):
    values = steps(508)
    view = view_of(server, calibration, values)
    assert view["stream"]["warning_open"]
    [level] = view["levels"]
    assert level["end"] == pytest.approx(500, abs=2)
    assert level["mean"] == pytest.approx(np.mean(values[:level["end"]]))


def test_a_view_with_too_many_events_is_shortened_rather_than_wrong(server):
    client = bms.Client(server.address)
    client.calibrate("quick", steps(600, every=100, shift=50), profile="paper", window=2,
                     change_count=5)
    view = view_of(server, "quick", steps(8000, every=5, shift=80))
    assert len(view["events"]) == 1000
    assert [level["end"] for level in view["levels"]] == list(range(3000, 8001, 5))


def test_scores_start_where_the_calibration_does(server, calibration):
    client = bms.Client(server.address)
    client.calibrate("other", steps(3000, seed=5))
    view_of(server, calibration, steps(300))
    client.switch_calibration("s", "other")
    view = view_of(server, "", steps(150))
    assert (len(view["readings"]), view["scores"][0]["x"]) == (450, 300)


def test_huge_readings_have_a_finite_level(server, calibration):
    [level] = view_of(server, calibration, [1.7e308] * 100)["levels"]
    assert math.isclose(level["mean"], 1.7e308)


def test_bad_requests_are_refused_by_name(server):
    assert ask(server, "stream", name="absent", last=1)[0] == 404
    assert ask(server, "event", cursor=1)[0] == 404
    for last in ("", "0", "-1", "1e3", "9" * 30):
        assert ask(server, "stream", name="s", last=last) == (
            400, "last must be a whole number from 1 up"
        )
    assert ask(server, "events", stream="s", page_token="x")[0] == 400
    assert ask(server, "stream", name="two\nlines", last=1)[0] == 400


def test_data_needs_the_read_role_and_keeps_to_its_prefix(start_server, tmp_path):
    admin, ingest, read = (f"a-token-for-{role}" for role in ("admin", "ingest", "reading"))
    (tmp_path / "tokens").write_text(f"{admin} admin\n{ingest} ingest\n{read} read tank/\n")
    server = start_server("--token-file", tmp_path / "tokens")
    client = bms.Client(server.address, token=admin)
    client.calibrate("c", steps(3000, seed=0))
    for name in ("tank/a", "well"):
        with client.writer(name, "c") as writer:
            writer.write(steps(700))

    def requests(name):
        cursor = next(client.list_events(name)).cursor
        return {"stream": {"name": name, "last": 10}, "events": {"stream": name},
                "event": {"cursor": cursor}}

    for route, params in {"streams": {}, **requests("tank/a")}.items():
        assert ask(server, route, **params)[0] == 401
        assert ask(server, route, ingest, **params)[0] == 403
        assert isinstance(ask(server, route, read, **params), dict)
    for route, params in requests("well").items():
        assert ask(server, route, read, **params)[0] in (403, 404)
    assert [each["name"] for each in ask(server, "streams", read)["streams"]] == ["tank/a"]

    status, page = server.get("/")
    files = re.findall(r'(?:src|href)="([^"]+)"', page)
    assert status == 200 and files and all(server.get(f"/{file}")[0] == 200 for file in files)
