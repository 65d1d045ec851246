"""The page of a stream with channels, in headless Chromium. Its rows are simulated."""

import contextlib
import csv

import numpy as np
import pytest
from selenium.webdriver.support.select import Select

from support.page import PHONE, WIDE
from support.rows import calibrate_rows, diodes, eventful_rows, send_rows
from support.server import Server
from support.system import wait_for

WIDTH, START = 16, 1_700_000_000
ROWS = eventful_rows(WIDTH)

# Where a row of a channel lies in the heat map, by the axis of the plot above it.
CELL = """const [channel, time, width] = arguments;
    const canvas = document.getElementById("heat-canvas");
    const x = Chart.getChart("canvas").scales.x.getPixelForValue(time);
    const y = (channel + 0.5) * canvas.height / width;"""


@pytest.fixture(scope="module")
def array(tmp_path_factory):
    with contextlib.closing(Server(tmp_path_factory.mktemp("array"))) as server:
        server.start()
        calibrate_rows(server.stub(), width=WIDTH)
        times = START + np.arange(len(ROWS))
        send_rows(server.stub(), "array", ROWS, 2000, times, calibration="array", unit="nA")
        yield server


def shade(page, channel, row):
    # From a copy, since Chromium warns of a canvas that is read several times.
    script = CELL + """const copy = new OffscreenCanvas(1, 1).getContext("2d");
        copy.drawImage(canvas, -Math.floor(x), -Math.floor(y));
        return [...copy.getImageData(0, 0, 1, 1).data];"""
    red, _, blue, opacity = page.run(script, channel, START + row, WIDTH)
    if opacity < 150:
        return "faint"
    return "above" if red > blue + 80 else "below" if blue > red + 80 else "empty"


def click_cell(page, channel, row):
    script = CELL + """canvas.scrollIntoView({block: "nearest"});
        const {left, top} = canvas.getBoundingClientRect();
        return {x: left + x, y: top + y};"""
    at = page.run(script, channel, START + row, WIDTH)
    for step in "Moved", "Pressed", "Released":
        event = {"type": f"mouse{step}", "button": "left", "clickCount": 1, **at}
        page.driver.execute_cdp_cmd("Input.dispatchMouseEvent", event)


@pytest.mark.parametrize("size, dark", [(WIDE, False), (PHONE, True)])
def test_the_common_part_lies_above_a_heat_map_of_the_own_parts(page, array, size, dark):
    page.open(array, size, dark, stream="array")
    page.wait("#heat-scale", "No values")
    levels = page.plotted()["Level"]
    assert [part[0][1] for part in levels] == pytest.approx([100, 90], abs=0.5)
    assert [shade(page, 5, row) for row in (500, 1500, 2500)] == ["faint", "faint", "above"]
    assert [shade(page, 2, row) for row in (1500, 3500)] == ["faint", "empty"]
    assert shade(page, 9, 2500) == "faint"
    page.wait("#state", "Faulty channels: 1")
    page.wait("#facts", "d2 (no values)")
    died, risen, fell = page.texts("#event-list .event > a")
    assert died.startswith("array channel d2 stopped giving values")
    assert risen.startswith("array channel d5 rose by") and "nA, apart from the rest" in risen
    assert fell.startswith("array as a whole fell from 100 to 90 nA")
    assert not page.overflows()
    page.save(f"channels-{size[0]}")


def test_a_channel_is_plotted_from_the_map_the_list_or_its_event(page, array):
    def shows(column):
        drawn = [point for part in page.plotted().get("Reading", []) for point in part]
        return bool(drawn) and all(y == ROWS[round(x) - START, column] for x, y in drawn)

    page.open(array, stream="array", **{"from": 1900, "to": 2100})
    page.wait("#heat-scale", "noise SD")
    click_cell(page, 7, 1950)
    wait_for(lambda: shows(7), "d7")
    page.wait("#heat-readout", "d7, reading 1,950:")
    assert page.address() == {"stream": "array", "from": "1900", "to": "2100", "channel": "d7"}
    Select(page.find("#channel")).select_by_visible_text("Channel d0")
    wait_for(lambda: shows(0), "d0")
    page.follow("channel d5 rose")
    wait_for(lambda: shows(5), "d5")
    page.wait("#legend", "Change")
    page.save("channels-event")
    Select(page.find("#channel")).select_by_visible_text("The common part")
    wait_for(lambda: not shows(5) and "channel" not in page.address(), "the common part")


def test_the_overview_lists_it_and_its_rows_are_saved_whole(page, array, tmp_path):
    page.open(array)
    page.wait("#troubled-list", "Faulty channels: 1")
    page.save("channels-overview")
    page.open(array, stream="array")
    behaviour = {"behavior": "allow", "downloadPath": str(tmp_path)}
    page.driver.execute_cdp_cmd("Browser.setDownloadBehavior", behaviour)
    page.wait("#heat-scale", "noise SD")
    page.find("#download").click()
    wait_for((tmp_path / "array.csv").exists, "the file")
    with (tmp_path / "array.csv").open() as file:
        saved = [[float(row[d] or "nan") for d in diodes(WIDTH)] for row in csv.DictReader(file)]
    assert np.array_equal(saved, ROWS, equal_nan=True)
