"""The live page in headless Chromium. test_page_plot.py has a stream's plot."""

import re
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import bms
import numpy as np
from selenium.webdriver.common.keys import Keys

from support.page import PHONE, WIDE
from support.series import steps
from support.system import environment, wait_for


def send(client, name, values, **axis):
    with client.writer(name, "steps", unit="nA") as writer:
        writer.write(values, **axis)


def run_behind(server, offset):
    """Sets the clock of the server's next run, by libfaketime."""
    [library] = Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1")
    server.env = {
        "LD_PRELOAD": str(library),
        "FAKETIME": offset,
        "FAKETIME_DONT_FAKE_MONOTONIC": "1",
        "ASAN_OPTIONS": environment().get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0",
    }


def test_it_opens_on_what_is_wrong(page, start_server):
    server = start_server(start=False)
    run_behind(server, "-20m")
    server.start()
    client = bms.Client(server.address)
    client.calibrate("steps", steps(3000, seed=0))
    quiet, now = steps(1500, shift=0), time.time()
    send(client, "x/silent", quiet, times=now - 1200 - np.arange(1500)[::-1])
    send(client, "a/hourly", quiet, times=now - 3600 * np.arange(1500, 0, -1))
    server.env = {}
    server.restart()
    for i in range(30):
        send(client, f"a/{i:02}", quiet[:300])
    send(client, "a/long-ago", steps(900), times=now - 600 * np.arange(900, 0, -1))
    send(client, "a/closed", steps(900))
    client.close_stream("a/closed")
    client.create_stream("t/idle", "steps")
    send(client, "u/changed", steps(900))
    send(client, "v/drifting", np.array(quiet) + 0.02 * np.arange(-600, 900).clip(0))
    send(client, "w/warned", steps(508))
    send(client, "y/nulls", quiet + [np.nan] * 100)
    send(client, "z/stuck", quiet + [0.5] * 600)

    for size in WIDE, PHONE:
        page.open(server, size, dark=size == PHONE)
        page.wait("#headline", "7 of 40 streams need attention")
        page.save(f"overview-{size[0]}")
        assert page.texts("#troubled b") == [
            "z/stuck", "y/nulls", "x/silent", "w/warned", "v/drifting", "u/changed", "t/idle"
        ]
        assert not page.overflows()
        assert page.find("#troubled li:nth-child(3)").location["y"] < size[1]
    states = page.texts("#troubled .states")
    assert [re.sub(r"\d+ (s|min)", "N", state) for state in states] == [
        "Stuck for N", "No values", "Silent for N", "Warning", "Drifting for N", "Changed N ago",
        "No readings yet",
    ]
    assert re.fullmatch(r"Silent for 2\d min", states[2])
    assert re.fullmatch(r"0\.50* nA", page.texts("#troubled .value")[0])
    assert page.driver.title == "⚠ 7 · bms"
    script = "return [...troubled.querySelectorAll('.band')].map((p) => p.getBBox().width)"
    assert [width > 50 for width in page.run(script)] == [True] * 6 + [False]
    stuck, drift, changed, *_ = page.texts("#event-list a")
    assert stuck.startswith("z/stuck stuck at 0.5") and "nA at reading 1,5" in stuck
    assert drift.startswith("v/drifting began to drift up from") and "nA a reading" in drift
    assert changed.startswith("u/changed rose from") and "at reading 500, as found" in changed

    page.follow("Next")
    page.wait("#pages", "21 to 40 of 40")
    assert page.texts("#others b")[-3:] == ["a/hourly", "a/long-ago", "a/closed"]
    page.follow("Silent 1")
    wait_for(lambda: page.texts(".streams b") == ["x/silent"])
    page.follow("x/silent")
    page.wait("#legend", "No readings")
    assert page.axis()[1] > now - 1000, "its silence shows after its last reading"
    page.driver.back()
    page.driver.back()
    page.wait("#pages", "21 to 40 of 40")
    page.find("#find").send_keys("L")
    page.wait("#headline", "of 6 matching streams")
    page.driver.switch_to.active_element.send_keys("ONG")
    page.wait("#headline", "1 matching stream, and nothing needs attention")
    page.follow("a/long-ago")
    page.wait("#state", "Receiving")
    page.driver.back()
    wait_for(lambda: page.texts(".streams b") == ["a/long-ago"])


def test_the_one_stuck_stream_leads_ten_thousand(page, server, calibration):
    client = bms.Client(server.address)
    with ThreadPoolExecutor(16) as pool:
        list(pool.map(lambda i: client.create_stream(f"a/{i}", calibration), range(9999)))
    send(client, "z", steps(400) + [0.5] * 600)
    page.open(server, PHONE)
    page.wait("#headline", "of 10,000 streams")
    assert page.texts("#counts a") == ["Stuck 1", "No readings yet 9,999"]
    assert page.texts(".streams b")[0] == "z" and len(page.texts(".streams b")) == 20
    page.find("#find").send_keys("9998")
    wait_for(lambda: page.texts(".streams b") == ["a/9998"])


def test_it_follows_a_stream_from_nothing_and_through_a_restart(page, server, calibration):
    page.open(server)
    page.wait("h1", "No streams yet")
    values = steps(1000)
    client = bms.Client(server.address)
    client.create_stream("s", calibration)
    page.follow("No readings yet 1")
    page.find(".streams a").click()
    page.wait("#plot-note", "Waiting for the first reading")
    assert page.texts("#events-note") == ["None so far."]
    delays = client.get_calibration(calibration).summary.delays
    assert page.texts("#delay-rows td:last-child") == [f"{each.change:,}" for each in delays]
    with client.writer("s") as writer:
        writer.write(values[:508])
        page.wait("#state", "Warning")
        page.save("warning")
        assert page.driver.title == "⚠ s · bms" and "Warning" in page.texts("#legend li")
        page.find("#pause").click()
        page.wait("#connection", "Paused")
        writer.write(values[508:])
        writer.flush()
        time.sleep(1.2)  # More than the page waits between two updates.
        assert "Readings 508" in page.texts("#facts div")
        page.find("#pause").click()
        page.wait("#event-list", "at reading 500")
        page.wait("#facts", "Readings 1,000")

    page.find("#event-list summary").click()
    server.kill()
    page.wait("#trouble", "the server does not answer")
    page.save("disconnected")
    assert page.texts("#connection, #name") == ["Disconnected", "s"]
    server.start()
    page.wait("#connection", "Live")
    assert page.texts("#trouble, #plot-note") == [] and page.axis() == (0, 999)
    assert "First reading 500" in page.texts("#event-list dl div"), "open details stay open"
    assert page.run("return document.activeElement.tagName") == "SUMMARY"
    page.find("#warnings").click()
    page.wait("#event-list", "s seemed to rise")

    client.delete_stream("s")
    page.wait("#absent-note", "'s'")


def test_every_node_draws_the_readings_that_any_received(page, database, start_server):
    nodes = [start_server("--database", database) for _ in range(2)]
    here, there = (bms.Client(node.address) for node in nodes)
    here.calibrate("steps", steps(3000, seed=0))
    values = steps(600)
    send(here, "s", values[:300])
    send(there, "s", values[300:])
    for node in nodes:
        page.open(node, stream="s")
        page.wait("#event-list", "at reading 500")
        assert page.plotted()["Reading"] == [list(enumerate(values))]


def test_older_events_can_be_paged_through(page, server, calibration):
    def listed():
        return [text.split("at reading ")[1].split(", ")[0] for text in page.texts("#event-list a")]

    send(bms.Client(server.address), "s", steps(2100, every=100))
    page.open(server, stream="s")
    for button, indices in ((None, range(2000, 500, -100)), ("#older", range(500, 0, -100)),
                            ("#newer", range(2000, 500, -100))):
        if button:
            page.find(button).click()
        wait_for(lambda: listed() == [f"{index:,}" for index in indices])


def test_it_asks_for_a_token_with_the_read_role(page, start_server, tmp_path):
    tokens = tmp_path / "tokens"
    tokens.write_text("a-token-for-reading read\na-token-for-ingest ingest\n")
    page.open(start_server("--token-file", tokens))
    page.wait("h1", "needs a token")
    page.find("#token").send_keys("a-token-for-ingest", Keys.ENTER)
    page.wait("#refusal", "role")
    page.save("token")
    page.find("#token").send_keys("a-token-for-reading", Keys.ENTER)
    page.wait("h1", "No streams yet")
    page.driver.refresh()
    page.wait("h1", "No streams yet")
    assert "a-token" not in page.driver.current_url

    tokens.write_text("a-token-for-ingest ingest\n")
    page.wait("h1", "needs a token")


def test_names_and_units_stay_text_and_extreme_readings_are_drawn(page, server):
    name = "<img src=x onerror=alert(1)>&event=1#+%2F'\" é" + "w" * 140
    client = bms.Client(server.address)
    client.calibrate("<i>c</i>", steps(3000, seed=0))
    with client.writer(name, "<i>c</i>", unit="<i>" + "u" * 100) as writer:
        writer.skip(2**53 - 1000)
        writer.write([-1.7e308] * 100 + [1.7e308] * 100, times=np.linspace(-1e300, 1e300, 200))
    page.open(server, PHONE)
    page.wait(".streams b", name)
    assert not page.overflows()
    page.find(".streams a").click()
    page.wait("#name", name)
    page.wait("#event-list", "<i>uuu")
    page.save("extreme")
    assert page.texts("#name, #calibration, #connection") == ["Live", name, "<i>c</i>"]
    assert page.run("return document.querySelectorAll('main img, main i').length") == 0
    assert not page.overflows()
