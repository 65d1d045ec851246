"""The commands of docs/recipes.md, as they stand there, against real programs on loopback."""

import contextlib
import http.server
import json
import os
import re
import select
import signal
import subprocess
import termios
import threading

import pytest

from support.series import steps, write_csv
from support.system import BIN, DEADLINE, ROOT, Port, environment, wait_for

RECIPES = {
    section.partition("\n")[0]: re.findall(r"```sh\n(.*?)```", section, re.S)
    for section in (ROOT / "docs/recipes.md").read_text().split("\n## ")[1:]
}
VALUES = [round(value, 3) for value in steps(1500, shift=12)]


@contextlib.contextmanager
def running(command, server, **variables):
    """Runs a command of the page in the background, and ends all of it."""
    env = {"PATH": f"{BIN}:{os.environ['PATH']}", "BMS_SERVER": server.address, "no_proxy": "*"}
    with subprocess.Popen(
        ["sh", "-ec", command], env=environment({**env, **variables}), cwd=server.data_dir.parent,
        stdout=subprocess.PIPE, start_new_session=True,
    ) as process:
        try:
            yield process
        finally:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def wait_until_it_holds(server, stream, count):
    def holds():
        return any(
            (each["name"], each["next_index"]) == (stream, count)
            for each in server.bms.json_lines("streams", "list")
        )

    wait_for(holds, f"{count} readings in {stream}")


def changes(server, stream):
    events = server.bms.json_lines("watch", "--stream", stream, "--kind", "change", "--no-follow")
    return [event["index"] for event in events]


class Broker:
    def __init__(self, folder):
        self.port = Port()
        self.log = folder / "mosquitto.log"
        settings = folder / "mosquitto.conf"
        settings.write_text(
            f"listener {self.port.number} 127.0.0.1\nallow_anonymous true\n"
            "max_queued_messages 10000\nlog_type subscribe\nlog_dest stderr\n"
        )
        with self.log.open("w") as log:
            self.process = subprocess.Popen(["/usr/sbin/mosquitto", "-c", settings], stderr=log)

    def wait_for_subscriber(self, topic):
        wait_for(lambda: topic in self.log.read_text(), "a subscriber")

    def publish(self, topic, messages):
        subprocess.run(
            ["mosquitto_pub", "-L", f"mqtt://{self.port.address}/{topic}", "-q", "1", "-l"],
            input="".join(message + "\n" for message in messages),
            text=True, check=True, timeout=DEADLINE,
        )


@pytest.fixture
def broker(tmp_path):
    broker = Broker(tmp_path)
    with broker.process, contextlib.closing(broker.port):
        try:
            wait_for(broker.port.accepts, "mosquitto")
            yield broker
        finally:
            broker.process.kill()


def test_every_recipe_has_a_test():
    assert {name: len(commands) for name, commands in RECIPES.items()} == {
        "Readings from a serial port": 1, "Readings from MQTT": 1, "Readings by HTTP": 2,
        "Events to a webhook": 1, "Events to MQTT": 1,
    }


def test_readings_from_a_serial_port(server):
    [recipe] = RECIPES["Readings from a serial port"]
    lines = [f"{value} nC\r\n".encode() for value in VALUES]
    lines[700] = b'1\xff"\x00.2\r\n'
    instrument, port = os.openpty()
    with open(instrument, "wb", buffering=0) as wire, open(port, "rb"):
        for first, end in [(0, 750), (750, 1500)]:  # With a restart between them.
            with running(recipe, server, PORT=os.ttyname(port)):
                wait_for(lambda: not termios.tcgetattr(port)[3] & termios.ECHO, "stty")
                for line in lines[first:end]:
                    assert select.select([], [wire], [], DEADLINE)[1], "nothing reads the port"
                    wire.write(line)
                wait_until_it_holds(server, "chamber", end)
    stream = server.bms.json("streams", "show", "chamber")
    assert (stream["missing_count"], stream["axis"]) == (1, "time")
    assert changes(server, "chamber") == [500, 1000]


def test_readings_from_mqtt(server, broker):
    [recipe] = RECIPES["Readings from MQTT"]
    hall = [json.dumps({"cpm": value, "volts": 3.3}) for value in VALUES]
    maze = [json.dumps({"cpm": round(value, 3)}) for value in steps(1000, every=700, shift=12)]
    with running(recipe, server, BROKER=broker.port.address):
        broker.wait_for_subscriber("monitors/#")
        broker.publish("monitors/hall", hall[:750])
        broker.publish("monitors/maze", maze)
        wait_until_it_holds(server, "monitors/hall", 750)
        wait_until_it_holds(server, "monitors/maze", 1000)
    broker.publish("monitors/hall", hall[750:])  # The broker keeps these.
    with running(recipe, server, BROKER=broker.port.address):
        wait_until_it_holds(server, "monitors/hall", 1500)
    assert changes(server, "monitors/hall") == [500, 1000]
    assert changes(server, "monitors/maze") == [700]
    assert server.bms.json("streams", "show", "monitors/maze")["axis"] == "time"


def test_readings_by_http(start_server, tmp_path):
    server = start_server("--http-ingest")
    # The tutorial's stream, whose readings would make the recipe's look like a repeat.
    server.bms("send", write_csv(tmp_path / "a.csv", VALUES), "--stream", "bunker", "--learn")

    def answer(command):
        with running(command, server, URL=f"http://{server.http_address}") as process:
            return json.loads(process.communicate(timeout=DEADLINE)[0])

    post, get = RECIPES["Readings by HTTP"]
    assert answer(post)["next_index"] == answer(post)["next_index"] == 3
    server.bms("send", write_csv(tmp_path / "b.csv", VALUES), "--stream", "logger", "--append")
    assert [e["index"] for e in answer(get)["events"] if e["kind"] == "change"] == [503, 1003]


def send_two_changes_and_stick(server, calibration, cursor_file):
    """Once the `watch` that keeps this file has started. Another stream never begins."""
    wait_for((server.data_dir.parent / cursor_file).exists, "watch to start")
    table = write_csv(server.data_dir.parent / "a.csv", VALUES + VALUES[-1:] * 500)
    server.bms("send", table, "--stream", "a", "--calibration", calibration, "--close")
    server.bms("streams", "create", "b", "--learn")


def told(messages):
    return [(m["kind"], m.get("noise_after", m.get("index", m["stream"]))) for m in messages]


TOLD = [("change", 500), ("change", 1000), ("noise", 0), ("silent", "b")]


def test_events_to_a_webhook(server, calibration):
    calls = []

    class Hook(http.server.BaseHTTPRequestHandler):
        def do_POST(self):
            calls.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(503 if len(calls) == 1 else 204)
            self.end_headers()

    [recipe] = RECIPES["Events to a webhook"]
    with http.server.HTTPServer(("127.0.0.1", 0), Hook) as hook:
        threading.Thread(target=hook.serve_forever, daemon=True).start()
        url = f"http://127.0.0.1:{hook.server_port}/alarm"
        with running(recipe, server, HOOK=url, SILENCE="1s"):
            send_two_changes_and_stick(server, calibration, "webhook.cursor")
            wait_for(lambda: set(TOLD) <= set(told(calls)), "a call for each")
        hook.shutdown()
    # The refused call comes again. A silence has no cursor, so it may come between events.
    refused, *taken = told(calls)
    assert refused == taken[0]
    assert [each for each in taken if each not in (("silent", "a"), TOLD[3])] == TOLD[:3]
    assert taken.count(TOLD[3]) == 1


def test_events_to_mqtt(server, calibration, broker):
    [recipe] = RECIPES["Events to MQTT"]
    listen = f"mosquitto_sub -L mqtt://{broker.port.address}/bms/events -C 3 -N"
    settings = {"BROKER": broker.port.address, "SILENCE": "1h"}
    with running(listen, server) as listener, running(recipe, server, **settings):
        broker.wait_for_subscriber("bms/events")
        send_two_changes_and_stick(server, calibration, "mqtt.cursor")
        heard = listener.communicate(timeout=DEADLINE)[0]
    assert told(map(json.loads, heard.splitlines())) == TOLD[:3]
