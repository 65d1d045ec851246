"""A stream's plot and its ranges, in headless Chromium."""

import contextlib
import csv
import math
import re
from datetime import datetime

import bms
import numpy as np
import pytest
from selenium.webdriver.common.keys import Keys

from support.page import PHONE
from support.series import steps
from support.server import Server
from support.system import wait_for

HOUR, DAY = 3600, 86_400
END = 1_700_000_000  # 15 November 2023, 07:13:20 in Tokyo.
EXCURSION, STEP = END - 70 * HOUR, END - 5 * HOUR
OUTAGE = (END - 126 * HOUR, END - 118 * HOUR)

# Nine simulated days, with a reading every 10 s. The excursion lasts 20 minutes.
TIMES = np.arange(END - 9 * DAY, END + 1, 10)
TIMES = TIMES[(TIMES <= OUTAGE[0]) | (TIMES >= OUTAGE[1])]
DOSE = 100 + 1.5 * ((TIMES >= EXCURSION) & (TIMES < EXCURSION + 1200)) - 0.8 * (TIMES >= STEP)
DOSE += np.random.default_rng(3).normal(0, 0.1, len(TIMES))
DOSE[-200:-150] = np.nan


@pytest.fixture(scope="module")
def linac(tmp_path_factory):
    with contextlib.closing(Server(tmp_path_factory.mktemp("linac"))) as server:
        server.start()
        client = bms.Client(server.address)
        with client.writer("linac", learn=True, unit="cGy") as writer:
            writer.write(DOSE, times=TIMES)
        client.close_stream("linac")  # Or it would fall silent during the tests.
        yield server


def points(line):
    return [point for part in line for point in part]


def readings_of(page):
    """Once the plot shows single readings."""
    return points(wait_for(lambda: page.plotted().get("Reading")))


def sent(low, high):
    return [(t, v) for t, v in zip(TIMES, DOSE) if low <= t < high and not math.isnan(v)]


def wait_for_axis(page, low, high, within=0):
    wait_for(lambda: page.axis() == pytest.approx((low, high), abs=within), f"{low} to {high}")


def test_the_band_holds_the_real_readings_with_their_levels_and_the_outage(page, linac):
    page.open(linac, stream="linac")
    page.wait("#legend", "Least to greatest")
    page.save("week")
    assert page.axis() == (TIMES[0], END)
    lines = page.plotted()
    greatest, least = points(lines["Greatest"]), points(lines["Least"])
    for (start, top), (end, _), (_, bottom) in zip(greatest[::2], greatest[1::2], least[::2]):
        held = DOSE[(TIMES >= start) & (TIMES <= end)]
        assert (bottom, top) == (np.nanmin(held), np.nanmax(held))
    assert max(y for _, y in greatest) == np.nanmax(DOSE) > 101.5
    assert (lines["Greatest"][0][-1][0], lines["Greatest"][1][0][0]) == OUTAGE

    levels = [100, 101.5, 100, 99.2]
    assert [part[0][1] for part in lines["Level"]] == pytest.approx(levels, abs=0.1)
    starts = [TIMES[0], EXCURSION, EXCURSION + 1200, STEP]
    assert [part[0][0] for part in lines["Level"]] == pytest.approx(starts, abs=10)
    assert "No readings" in page.texts("#legend li")
    assert page.run("return Chart.getChart('canvas').options.scales.y.title.text") == "cGy"
    assert re.fullmatch(r"Level 99\.\d+ cGy", page.texts("#facts div")[0])


def test_ranges_and_dates_are_in_the_address_and_back_works(page, linac):
    page.open(linac, stream="linac")
    for name, length in ("Week", 7 * DAY), ("Day", DAY), ("Hour", HOUR):
        page.follow(name)
        wait_for_axis(page, END - length, END)
        assert page.address() == {"stream": "linac", "range": name.lower()}
        assert page.texts("#spans [aria-current=true]") == [name]
    page.save("hour")
    assert readings_of(page) == sent(END - HOUR, END + 1)
    assert len(page.plotted()["Reading"]) == 2, "the missing readings break the line"

    page.find("#range-start").click()
    page.run("""document.getElementById("range-start").value = "2023-11-14T09:00:00";
                document.getElementById("range-end").value = "2023-11-14T09:30:00";""")
    page.find("#bounds button").click()
    since = datetime.fromisoformat("2023-11-14T09:00+09:00").timestamp()
    for _ in range(2):
        wait_for_axis(page, since, since + 1800)
        assert readings_of(page) == sent(since, since + 1800)
        page.driver.refresh()
        page.wait("#name", "linac")
    for length in HOUR, DAY, 7 * DAY:
        page.driver.back()
        wait_for_axis(page, END - length, END)

    page.open(linac, stream="linac", since=OUTAGE[0] + 1, until=OUTAGE[1])
    page.wait("#plot-note", "no values in this range")
    page.open(linac, stream="linac", since="soon")
    page.wait("#plot-note", "since must be a number")


@pytest.mark.parametrize("pointer", ["mouse", "touch"])
def test_dragging_zooms_down_to_single_readings(page, linac, pointer):
    page.open(linac, *([PHONE] if pointer == "touch" else []), stream="linac")
    page.wait("#legend", "Least to greatest")
    for reach in DAY, 6 * HOUR, HOUR, 600, 100:
        page.drag(EXCURSION + reach, EXCURSION - reach, pointer)
        wait_for_axis(page, EXCURSION - reach, EXCURSION + reach, within=reach / 10)
    page.save(f"zoomed-{pointer}")
    address = page.address()
    assert readings_of(page) == sent(float(address["since"]), float(address["until"]))
    page.drag(EXCURSION + 50, EXCURSION + 50, pointer)
    [[index]] = np.nonzero(TIMES == EXCURSION + 50)
    page.wait("#readout", f"Reading {index:,}, at 2023-11-12 09:14:10: {DOSE[index]:.10g} cGy")
    assert not page.overflows()


def test_an_event_is_a_sentence_and_a_click_zooms_to_it(page, linac):
    change = next(bms.Client(linac.address).list_events(kinds="change"))
    page.open(linac)
    page.wait("#event-list", "linac")
    rise = page.texts("#event-list a")[-1]
    assert rise == (
        f"linac rose from 100.0 to {change.level_after:.1f} cGy (+{change.shift:.1f}%)"
        " on 12 Nov 2023 at 09:13:15 (±5 s). The evidence is overwhelming."
    )
    assert page.texts("#event-list dt") == []
    page.find("#event-list li:last-child summary").click()
    facts = {f"Cursor {change.cursor}", f"Score, log R {change.log_r:.1f}"}
    assert facts < set(page.texts("#event-list dl div"))

    page.follow("rose from")
    page.wait("#chosen-event", rise)
    page.save("event")
    shown = readings_of(page)
    assert shown == sent(shown[0][0], shown[-1][0] + 1)
    assert shown[0][0] < EXCURSION - 300 and EXCURSION + 300 < shown[-1][0] < EXCURSION + HOUR

    page.follow("Day")
    wait_for_axis(page, END - DAY, END)
    page.drag(STEP, STEP)
    page.wait("#chosen-event", "fell from 100.0")
    assert page.axis() == pytest.approx((STEP, STEP), abs=HOUR)


def test_the_range_is_downloaded_as_csv(page, linac, tmp_path):
    saving = {"behavior": "allow", "downloadPath": str(tmp_path)}
    page.driver.execute_cdp_cmd("Browser.setDownloadBehavior", saving)
    since, until = END - 8.5 * DAY, END - 1000
    page.open(linac, stream="linac", since=since, until=until)
    page.wait("#name", "linac")
    page.find("#download").click()
    wait_for((tmp_path / "linac.csv").exists, "the file")
    rows = list(csv.DictReader((tmp_path / "linac.csv").read_text().splitlines()))
    [indices] = np.nonzero((TIMES >= since) & (TIMES < until))
    assert [int(row["index"]) for row in rows] == list(indices) and len(rows) > 65_536
    assert [float(row["time"]) for row in rows] == list(TIMES[indices])
    np.testing.assert_array_equal([float(row["value"] or "nan") for row in rows], DOSE[indices])
    assert datetime.fromisoformat(rows[0]["time_utc"]).timestamp() == since


def test_it_works_by_keyboard(page, linac):
    def tab_to(selector):
        for _ in range(40):
            page.press(Keys.TAB)
            if page.run("return document.activeElement.matches(arguments[0])", selector):
                return
        raise AssertionError(f"Tab does not reach {selector}")

    page.open(linac)
    page.wait("#others", "linac")
    tab_to(".streams a")
    page.press(Keys.ENTER)
    page.wait("#name", "linac")
    assert page.run("return document.activeElement.id") == "name"
    tab_to("#spans a")
    page.press(Keys.ENTER)
    wait_for_axis(page, END - HOUR, END)
    tab_to("#plot")
    page.press(Keys.END, Keys.LEFT)
    page.wait("#readout", f"Reading {len(DOSE) - 2:,}, at 2023-11-15 07:13:10")
    page.press(Keys.ESCAPE, "+")
    wait_for_axis(page, END - 2700, END - 900)
    page.press(Keys.SHIFT, Keys.LEFT)
    wait_for_axis(page, END - 3600, END - 1800)
    page.press("-")
    wait_for_axis(page, END - 4500, END - 900)
    tab_to("#event-list a")
    page.press(Keys.ENTER)
    page.wait("#chosen-event", "fell from")


def test_a_scan_runs_along_its_positions_and_a_changed_clock_along_the_index(page, server):
    client = bms.Client(server.address)
    values, positions = steps(900), 100 - np.arange(900) / 5
    with client.writer("scan", learn=True) as writer:
        writer.write(values, positions=positions)
    with client.writer("clock", learn=True, after_clock_change=True) as writer:
        writer.write(values, times=END + np.arange(900) % 600)

    page.open(server, stream="scan")
    page.wait("#event-list", "at position 0.10 ± 0.10")
    page.save("scan")
    assert page.axis() == pytest.approx((positions[-1], 100))
    page.drag(-10.1, 10.1)
    wait_for(lambda: "from" in page.address())
    assert readings_of(page) == list(zip(positions, values))[550:449:-1]

    page.open(server, stream="clock")
    page.wait("#plot-note", "The times turn back")
    assert page.axis() == (0, 899)


def test_a_spike_is_marked_off_the_scale_unless_it_is_asked_to_fit(page, server):
    values = steps(400)
    values[300] = 500
    with bms.Client(server.address).writer("s", learn=True) as writer:
        writer.write(values)
    page.open(server, stream="s")
    page.wait("#legend", "Off scale")
    assert page.axis("y")[1] < 10 and [x for x, _ in points(page.plotted()["Off scale"])] == [300]
    page.find("#whole-spikes").click()
    wait_for(lambda: readings_of(page) == list(enumerate(values)))


def test_without_kept_readings_it_draws_those_of_the_detector_and_the_event(page, start_server):
    server = start_server("--keep-readings", 0)
    client = bms.Client(server.address)
    values = steps(900)
    with client.writer("s", learn=True) as writer:
        writer.write(values)
    page.open(server, stream="s")
    page.wait("#plot-note", "keeps none of its readings")
    assert readings_of(page)[-9:] == list(enumerate(values))[-9:]
    page.follow("rose from")
    page.wait("#chosen-event", "at reading 500")
    excerpt = next(client.list_events(kinds="change")).excerpt
    assert readings_of(page) == list(zip(excerpt.indices, excerpt.values))
