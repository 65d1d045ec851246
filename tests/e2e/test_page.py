"""The live page in headless Chromium. With BMS_SCREENSHOTS=DIR, pictures of it are saved there."""

import os
import re
import time
import urllib.parse
from datetime import datetime
from pathlib import Path

import bms
import numpy as np
import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select

from support.series import steps
from support.system import wait_for

SCREENSHOTS = os.environ.get("BMS_SCREENSHOTS")


class Page:
    def __init__(self, driver):
        self.driver = driver
        self.run = driver.execute_script

    def open(self, server, width=1400, height=1000, dark=False, **fragment):
        command = self.driver.execute_cdp_cmd
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        command("Emulation.setDeviceMetricsOverride", size)
        command("Emulation.setTimezoneOverride", {"timezoneId": "Asia/Tokyo"})
        scheme = {"name": "prefers-color-scheme", "value": "dark" if dark else "light"}
        command("Emulation.setEmulatedMedia", {"features": [scheme]})
        self.driver.get(f"http://{server.http_address}/#{urllib.parse.urlencode(fragment)}")

    def find(self, selector):
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def texts(self, selector):
        """Of the visible elements, each with its white space reduced."""
        script = """return [...document.querySelectorAll(arguments[0])]
            .filter((element) => element.checkVisibility()).map((element) => element.innerText)"""
        return [" ".join(text.split()) for text in self.run(script, selector)]

    def wait(self, selector, part):
        wait_for(lambda: any(part in text for text in self.texts(selector)), f"{part!r} to show")

    def plotted(self, canvas):
        script = "return Chart.getChart(arguments[0]).data.datasets.map((s) => [s.label, s.data])"
        return dict(self.run(script, canvas))

    def save(self, name):
        if SCREENSHOTS:
            Path(SCREENSHOTS, f"{name}.png").write_bytes(self.driver.get_screenshot_as_png())


@pytest.fixture
def page(chromium):
    yield Page(chromium)
    chromium.get("about:blank")
    # Script errors, and whatever the content security policy has blocked.
    assert [entry for entry in chromium.get_log("browser") if entry["source"] != "network"] == []


@pytest.fixture
def clinic(server):
    """Simulated instruments. linac/output has changes at 1500, 2600 and 3900."""
    rng = np.random.default_rng(3)
    client = bms.Client(server.address)
    client.calibrate("chamber", 100 + rng.normal(0, 0.2, 5000), min_shift=0.6)
    dose = np.repeat([100, 101.2, 99.4, 100.1], [1500, 1100, 1300, 1100]) + rng.normal(0, 0.2, 5000)
    dose[[400, 2000, 3100, 4500]] += [40, -2.4, -30, 1.9]
    dose[3400:3450] = np.nan
    with client.writer("linac/output", "chamber") as writer:
        writer.write(dose, times=1_700_000_000 + np.arange(5000) / 2)
    with client.writer("tank/crossplane", "chamber") as writer:
        writer.write(dose[1000:1540], positions=np.arange(540) / 5 - 100)
    client.close_stream("tank/crossplane")
    client.create_stream("tank/inplane", "chamber")
    with client.writer("vault/monitor", "chamber") as writer:
        writer.write(100 + rng.normal(0, 0.6, 3000))
    return client


def test_it_shows_streams_readings_and_events(page, server, clinic):
    page.open(server)
    page.wait("#name", "linac/output")
    page.save("wide")
    states = page.texts("#stream-list a")
    assert states[1:3] == ["tank/crossplane Closed", "tank/inplane No readings yet"]
    assert "Stale calibration" in states[3] and "Stale" not in states[0]
    assert {"Changes 3", "Readings 5,000", "Spikes 4", "Missing 50"} < set(page.texts("#facts div"))

    latest = page.plotted("latest-plot")["Reading"]
    assert latest[-1]["x"] == 4999
    assert np.median([point["y"] for point in latest]) == pytest.approx(100.1, abs=0.1)

    means = page.plotted("course-plot")["Mean"]
    assert means[0]["y"] == pytest.approx(100, abs=0.1) and means[-1]["x"] == latest[0]["x"]
    Select(page.find("#last")).select_by_value("1000")
    wait_for(lambda: page.plotted("course-plot")["Mean"][0]["x"] == 4000)
    delays = clinic.get_calibration("chamber").summary.delays
    assert page.texts("#delay-rows td:last-child") == [f"{each.change:,}" for each in delays]

    page.find("#changes-only").click()
    wait_for(lambda: page.texts("#event-rows a") == ["Change"] * 3)
    change = next(clinic.list_events("linac/output", kinds="change"))
    cells = page.texts("#event-rows tr:last-child td")
    assert cells[1:3] == ["1,500", f"{change.shift:+.2f}"]
    shown = datetime.fromisoformat(cells[3] + "+09:00").timestamp()
    assert shown == pytest.approx(change.boundary, abs=0.001)
    interval = re.fullmatch(r"(\S+) to (\S+) s", cells[4].replace("−", "-")).groups()
    assert [float(end) for end in interval] == pytest.approx(
        [change.boundary_low - change.boundary, change.boundary_high - change.boundary], abs=0.06
    )

    page.find("#event-rows tr:last-child td:last-child").click()
    page.wait("#event-title", "Change at index 1,500")
    page.save("event")
    shown = [(point["x"], point["y"]) for point in page.plotted("event-plot")["Reading"]]
    assert shown == list(zip(change.excerpt.indices, change.excerpt.values))
    page.find("dialog button").send_keys(Keys.ESCAPE)
    wait_for(lambda: "event=" not in page.driver.current_url)

    page.find("#prefix").send_keys("tank/")
    wait_for(lambda: len(page.texts("#stream-list a")) == 2)
    page.find("#stream-list li:last-child a").click()
    page.wait("#plot-note", "Waiting for the first reading")
    assert page.texts("#events-note") == ["None so far."]


def test_it_shows_learning_a_drift_and_a_failing_sensor(page, server):
    values = server.bms.json("simulate", "monitor")["values"]
    page.open(server)
    with bms.Client(server.address).writer("monitor", learn=True) as writer:
        for end, state in ((10, "Learning"), (3700, "Drifting"), (7000, "Stuck")):
            writer.write(values[writer.next_index:end])
            page.wait("#state", state)
    page.wait("#event-rows tr", "→ 0, stuck")
    page.save("monitor")
    page.find("#event-rows a.drift").click()
    page.wait("#event-facts div", "Rate +0.00")
    page.wait("#event-note", "took long to show")
    page.save("drift")


def test_it_fits_a_narrow_window(page, server, clinic):
    page.open(server, width=360, height=1200, dark=True, stream="tank/crossplane")
    page.wait("#name", "tank/crossplane")
    page.save("narrow")
    assert page.run("return document.documentElement.scrollWidth") <= 360

    plot = page.find("#course-plot")
    pixel = page.run("return Chart.getChart('course-plot').scales.x.getPixelForValue(500)")
    mouse = webdriver.ActionChains(page.driver)
    mouse.move_to_element_with_offset(plot, round(pixel - plot.size["width"] / 2), 0)
    mouse.click().perform()
    page.wait("#event-title", "Change at index 500")
    page.save("narrow-event")
    [boundary] = (text for text in page.texts("#event-facts div") if text.startswith("Boundary"))
    assert -0.2 < float(boundary.split()[1].replace("−", "-")) < 0


def test_it_follows_a_stream_from_nothing_and_through_a_restart(page, server, calibration):
    page.open(server)
    page.wait("h1", "No streams yet")
    page.save("empty")
    values = steps(1000)
    client = bms.Client(server.address)
    with client.writer("s", calibration) as writer:
        writer.write(values[:508])
        page.wait("#state", "Warning")
        page.save("warning")
        assert page.driver.title == "⚠ s · bms"
        page.find("#pause").click()
        page.wait("#connection", "Paused")
        writer.write(values[508:])
        writer.flush()
        time.sleep(1.2)  # More than the page waits between two updates.
        assert "Readings 508" in page.texts("#facts div")
        page.find("#pause").click()
        page.wait("#event-rows tr", "Change 500")
        page.wait("#facts", "Readings 1,000")

    server.kill()
    page.wait("#trouble", "the server does not answer")
    page.save("disconnected")
    assert page.texts("#connection, #name") == ["Disconnected", "s"]
    server.start()
    page.wait("#connection", "Live")
    assert page.texts("#trouble, #plot-note") == []
    assert page.plotted("latest-plot")["Reading"][-1] == {"x": 999, "y": values[999]}
    page.find("#event-rows a").click()
    page.wait("#event-title", "Change at index 500")

    client.create_stream("t", calibration)
    client.delete_stream("s")
    page.wait("#event-title", "no event has cursor")
    page.wait("#stream-note", "'s'")


def test_every_node_draws_the_readings_that_any_received(page, database, start_server):
    nodes = [start_server("--database", database) for _ in range(2)]
    here, there = (bms.Client(node.address) for node in nodes)
    here.calibrate("c", steps(3000, seed=0))
    values = steps(700)
    for client, part in ((here, values[:300]), (there, values[300:])):
        with client.writer("s", "c") as writer:
            writer.write(part)
    for node in nodes:
        page.open(node)
        page.wait("#event-rows tr", "Change 500")
        assert page.plotted("latest-plot")["Reading"][-1] == {"x": 699, "y": values[699]}


def test_older_events_can_be_paged_through(page, server, calibration):
    with bms.Client(server.address).writer("s", calibration) as writer:
        writer.write(steps(2100, every=100))
    page.open(server)
    page.wait("#name", "s")
    page.find("#changes-only").click()
    for button, indices in ((None, range(2000, 500, -100)), ("#older", range(500, 0, -100)),
                            ("#newer", range(2000, 500, -100))):
        if button:
            page.find(button).click()
        expected = [f"{index:,}" for index in indices]
        wait_for(lambda: page.texts("#event-rows td:nth-child(2)") == expected)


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


def test_names_stay_text_and_extreme_readings_are_drawn(page, server):
    name = "<img src=x onerror=alert(1)>&event=1#+%20'\" é" + "w" * 140
    client = bms.Client(server.address)
    client.calibrate("<b>c</b>", steps(3000, seed=0))
    with client.writer(name, "<b>c</b>") as writer:
        writer.skip(2**53 - 1000)
        writer.write([-1.7e308] * 100 + [1.7e308] * 100, times=np.linspace(-1e300, 1e300, 200))
    page.open(server, width=360, height=1400)
    page.wait("#name", name)
    page.find("#stream-list a").click()
    page.wait("#event-rows", "Change")
    page.save("extreme")
    assert page.texts("#name, #calibration, #connection") == ["Live", name, "<b>c</b>"]
    assert page.run("return document.querySelectorAll('#streams img, main b').length") == 0
    assert page.run("return document.documentElement.scrollWidth") <= 360
