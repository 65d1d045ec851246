"""What the live page is given to draw. test_page.py has it drawn."""

import json
import re
import urllib.parse

import bms
import numpy as np
import pytest

from support.series import steps
from support.system import wait_for


def ask(server, route, token=None, **params):
    status, body = server.get(f"/page/{route}?{urllib.parse.urlencode(params)}", token)
    return json.loads(body) if status == 200 else (status, body.strip())


def view_of(server, calibration, values, last=10**9, **axis):
    with bms.Client(server.address).writer("s", calibration) as writer:
        writer.write(values, **axis)
    return ask(server, "stream", name="s", last=last)


def test_the_latest_readings_are_as_sent_and_outlast_a_restart_and_the_closing(server, calibration):
    values = np.array(steps(1200))
    values[1190] = np.nan
    view = view_of(server, calibration, values, positions=np.arange(1200) / 4)
    indices = [i for i in range(view["latest"]["indices"][0], 1200) if i != 1190]
    assert len(indices) >= 20
    assert view["latest"] == {
        "indices": indices, "values": list(values[indices]), "coordinates": [i / 4 for i in indices]
    }
    server.restart()
    for closed in (False, True):
        again = ask(server, "stream", name="s", last=10**9)
        assert again["stream"]["closed"] == closed
        assert (again["blocks"], again["latest"]) == (view["blocks"], view["latest"])
        bms.Client(server.address).close_stream("s")


def test_the_course_is_the_means_of_the_readings_before_the_latest(server, calibration):
    values = np.array(steps(20_000, every=3000))
    view = view_of(server, calibration, values)
    edges = [*view["blocks"]["indices"], view["latest"]["indices"][0]]
    assert edges[-1] - edges[0] > 2000
    means = [values[begin:end].mean() for begin, end in zip(edges, edges[1:])]
    assert view["blocks"]["values"] == pytest.approx(means, abs=0.05)


def test_events_and_streams_are_what_the_command_line_prints(server, calibration):
    view = view_of(server, calibration, steps(1200), times=1_700_000_000 + np.arange(1200))
    printed = server.bms.json_lines("watch", "--no-follow", "--kind", "all")
    assert view["events"][::-1] == printed != []
    assert ask(server, "events", stream="s")["events"][::-1] == printed
    shown = server.bms.json("events", "show", 1)
    assert ask(server, "event", cursor=1) == {"excerpt": shown.pop("excerpt"), "event": shown}
    assert view["stream"].pop("silent_seconds") >= 0
    assert view["stream"] == server.bms.json("streams", "show", "s")
    assert view["calibration"] == server.bms.json("calibrations", "show", calibration)


def test_a_view_has_the_events_of_its_last_readings(server, calibration):
    view = view_of(server, calibration, steps(1900), last=1000)
    assert view["begin"] == 900
    assert [e["index"] for e in view["events"] if e["kind"] == "change"] == [1500, 1000]


def test_a_view_with_too_many_events_is_shortened_rather_than_wrong(server):
    client = bms.Client(server.address)
    client.calibrate("quick", steps(600, every=100, shift=50), profile="paper", window=2,
                     change_count=5)
    view = view_of(server, "quick", steps(8000, every=5, shift=80))
    stored = client.list_events("s", newest_first=True)
    plot = ask(server, "plot", name="s", points=10, warnings="true")
    assert not plot["all_events"] and len(plot["events"]) == 1000
    assert len(view["events"]) == 1000
    assert [e["cursor"] for e in view["events"]] == [
        e.cursor for e in stored if e.detected_at_index >= view["begin"]
    ]


def test_a_plot_has_the_events_of_its_range_between_the_final_ones_beside_it(server, calibration):
    def events(**params):
        plot = ask(server, "plot", name="s", points=10, **params)
        assert plot["all_events"]
        return [(event["kind"], round(event["index"], -1)) for event in plot["events"]]

    view_of(server, calibration, steps(3008))
    assert events(from_index=1100, to_index=1900) == [("change", i) for i in (1000, 1500, 2000)]
    assert events(from_index=1100, to_index=1200) == [("change", 1000), ("change", 1500)]
    assert events(from_index=2900) == [("change", 2500), ("warning", 3000)]
    assert events(to_index=600, warnings="true") == [
        ("warning", 500), ("change", 500), ("change", 1000)
    ]


def test_a_new_stream_does_not_inherit_the_change_of_a_deleted_one(server, calibration):
    view_of(server, calibration, steps(700))
    assert ask(server, "overview")["counts"] == {"changed": 1, "receiving": 1}
    bms.Client(server.address).delete_stream("s")
    view_of(server, calibration, steps(300))
    wait_for(lambda: ask(server, "overview")["counts"] == {"receiving": 1})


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
                "event": {"cursor": cursor}, "status": {"name": name},
                "plot": {"name": name, "points": 10}}

    for route, params in {"streams": {}, "overview": {}, **requests("tank/a")}.items():
        assert ask(server, route, **params)[0] == 401
        assert ask(server, route, ingest, **params)[0] == 403
        assert isinstance(ask(server, route, read, **params), dict)
    for route, params in requests("well").items():
        assert ask(server, route, read, **params)[0] in (403, 404)
    assert [each["name"] for each in ask(server, "streams", read)["streams"]] == ["tank/a"]
    assert ask(server, "overview", admin)["total"] == 2
    overview = ask(server, "overview", read)
    assert [each["name"] for each in overview["streams"]] == ["tank/a"]
    assert (overview["total"], overview["counts"]) == (1, {"changed": 1, "receiving": 1})
    assert {event["stream"] for event in ask(server, "events", read)["events"]} == {"tank/a"}

    status, page = server.get("/")
    files = re.findall(r'(?:src|href)="([^"]+)"', page)
    assert status == 200 and files and all(server.get(f"/{file}")[0] == 200 for file in files)
