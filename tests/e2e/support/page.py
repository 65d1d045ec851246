"""Drives the live page. With BMS_SCREENSHOTS=DIR, pictures of it are saved there."""

import base64
import os
import urllib.parse
from pathlib import Path
from typing import Any

from selenium import webdriver
from selenium.webdriver.common.by import By

from support.server import Server
from support.system import wait_for

SCREENSHOTS = os.environ.get("BMS_SCREENSHOTS")
WIDE, PHONE = (1400, 900), (360, 740)


class Page:
    """In Tokyo's time zone."""

    def __init__(self, driver: webdriver.Chrome):
        self.driver: Any = driver
        self.run = self.driver.execute_script
        self._width = 0

    def open(
        self, server: Server, size: tuple[int, int] = WIDE, dark: bool = False, **address: object
    ) -> None:
        self._width = size[0]
        command = self.driver.execute_cdp_cmd
        screen = dict(width=size[0], height=size[1], deviceScaleFactor=1, mobile=size == PHONE)
        command("Emulation.setDeviceMetricsOverride", screen)
        command("Emulation.setTimezoneOverride", {"timezoneId": "Asia/Tokyo"})
        scheme = {"name": "prefers-color-scheme", "value": "dark" if dark else "light"}
        command("Emulation.setEmulatedMedia", {"features": [scheme]})
        self.driver.get("about:blank")
        self.driver.get(f"http://{server.http_address}/#{urllib.parse.urlencode(address)}")

    def address(self) -> dict[str, str]:
        return dict(urllib.parse.parse_qsl(self.driver.current_url.partition("#")[2]))

    def find(self, selector: str) -> Any:
        return self.driver.find_element(By.CSS_SELECTOR, selector)

    def follow(self, text: str) -> None:
        """Clicks the first link that holds this text."""
        wait_for(lambda: bool(self.driver.find_elements(By.PARTIAL_LINK_TEXT, text)), text)
        self.driver.find_element(By.PARTIAL_LINK_TEXT, text).click()

    def press(self, *keys: str) -> None:
        self.driver.switch_to.active_element.send_keys(*keys)

    def texts(self, selector: str) -> list[str]:
        """Of the visible elements, each with its white space reduced."""
        script = """return [...document.querySelectorAll(arguments[0])]
            .filter((element) => element.checkVisibility()).map((element) => element.innerText)"""
        return [" ".join(text.split()) for text in self.run(script, selector)]

    def wait(self, selector: str, part: str) -> None:
        wait_for(lambda: any(part in text for text in self.texts(selector)), f"{part!r} to show")

    def overflows(self) -> bool:
        width = self.run("return Math.max(document.documentElement.scrollWidth, innerWidth)")
        return bool(width > self._width)

    def plotted(self) -> dict[str, list[list[tuple[float, float]]]]:
        """Each line of the plot by its label, in the parts between its breaks."""
        script = """return Chart.getChart("canvas").data.datasets.map(({label, data}) =>
            [label, data.map(({x, y}) => Number.isNaN(y) ? null : [x, y])])"""
        lines = {}
        for label, points in self.run(script):
            parts: list[list[tuple[float, float]]] = [[]]
            for point in points:
                if point:
                    parts[-1].append((point[0], point[1]))
                else:
                    parts.append([])
            lines[label] = [part for part in parts if part]
        return lines

    def axis(self, name: str = "x") -> tuple[float, float]:
        script = "const {min, max} = Chart.getChart('canvas').scales[arguments[0]];"
        low, high = self.run(script + "return [min, max]", name)
        return low, high

    def drag(self, start: float, end: float, pointer: str = "mouse") -> None:
        """Between two places on the plot's axis. With the same place twice, it is a click."""
        script = """const chart = Chart.getChart("canvas");
            chart.canvas.scrollIntoView({block: "nearest"});
            const {left, top} = chart.canvas.getBoundingClientRect();
            return {x: left + chart.scales.x.getPixelForValue(arguments[0]), y: top + 100};"""
        first, last = self.run(script, start), self.run(script, end)
        send = self.driver.execute_cdp_cmd
        if pointer == "mouse":
            for step, at in ("Pressed", first), ("Moved", last), ("Released", last):
                send("Input.dispatchMouseEvent", {"type": f"mouse{step}", "button": "left", **at})
        else:
            for step, touches in ("Start", [first]), ("Move", [last]), ("End", []):
                send("Input.dispatchTouchEvent", {"type": f"touch{step}", "touchPoints": touches})

    def save(self, name: str) -> None:
        if SCREENSHOTS:
            shot = self.driver.execute_cdp_cmd("Page.captureScreenshot", {})
            Path(SCREENSHOTS, f"{name}.png").write_bytes(base64.b64decode(shot["data"]))
