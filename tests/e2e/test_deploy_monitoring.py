"""deploy/prometheus and the Grafana dashboard, with a real Prometheus and two real nodes."""

import contextlib
import json
import math
import re
import shutil
import subprocess
import urllib.parse
import urllib.request

import bms
import yaml

from support.series import steps
from support.system import ROOT, Port, wait_for

PROMETHEUS = ROOT / "deploy/prometheus"
DASHBOARD = json.loads((ROOT / "deploy/grafana/dashboards/bms.json").read_text())


def test_promtool_accepts_the_configuration_and_the_rules_pass_their_tests():
    subprocess.run(["promtool", "check", "config", PROMETHEUS / "prometheus.yml"], check=True)
    subprocess.run(["promtool", "test", "rules", PROMETHEUS / "alerts.test.yml"], check=True)


@contextlib.contextmanager
def prometheus(folder, targets):
    """Runs the shipped configuration, with other targets and faster. Yields its query function."""
    shutil.copytree(PROMETHEUS, folder)
    config = yaml.safe_load((folder / "prometheus.yml").read_text())
    config["global"]["scrape_interval"] = "500ms"
    (folder / "prometheus.yml").write_text(yaml.dump(config))
    (folder / "targets.yml").write_text(yaml.dump([{"targets": targets}]))
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def get(path):
        return opener.open(f"http://{port.address}{path}")

    def ready():
        assert process.poll() is None
        with contextlib.suppress(OSError), get("/-/ready"):
            return True

    def query(expression):
        with get("/api/v1/query?" + urllib.parse.urlencode({"query": expression})) as response:
            results = json.load(response)["data"]["result"]
        return [r for r in results if math.isfinite(float(r["value"][1]))]

    with contextlib.closing(Port()) as port:
        flags = ["--config.file=prometheus.yml", "--storage.tsdb.path=data"]
        flags.append(f"--web.listen-address={port.address}")
        with subprocess.Popen(["prometheus", *flags], cwd=folder) as process:
            try:
                wait_for(ready, "Prometheus")
                yield query
            finally:
                process.kill()


def test_every_query_of_the_dashboard_and_every_metric_of_the_alerts_has_data(
    database, start_server, tmp_path
):
    nodes = [start_server("--database", database) for _ in range(2)]
    client = bms.Client(nodes[0].address)
    client.calibrate("steps", steps(3000, seed=0))
    expressions = [
        target["expr"].replace("$__rate_interval", "5m").replace("$stream", "tank")
        for panel in DASHBOARD["panels"]
        for target in panel["targets"]
    ]
    [group] = yaml.safe_load((PROMETHEUS / "alerts.yml").read_text())["groups"]
    alerted = [name for rule in group["rules"] for name in re.findall(r"bms_\w+", rule["expr"])]
    [streams] = (v["query"] for v in DASHBOARD["templating"]["list"] if v["name"] == "stream")
    metric, label = re.fullmatch(r"label_values\((\w+), (\w+)\)", streams).groups()
    assert expressions and alerted

    with (
        prometheus(tmp_path / "prometheus", [node.http_address for node in nodes]) as query,
        client.writer("tank", "steps") as writer,
    ):
        def counted():
            writer.write(steps(1000))
            writer.flush()
            both = "count(bms_stream_noise_ratio) == 2"
            return query(f"rate(bms_readings_total[5m]) > 0 and on () {both}")

        wait_for(counted, "two scrapes")
        assert [e for e in [*expressions, *alerted, 'up{job="bms"}'] if not query(e)] == []
        assert [result["metric"][label] for result in query(metric)] == ["tank", "tank"]
        # Both nodes report the stream, and its panels show it once.
        assert {len(query(e)) for e in expressions if "bms_stream_" in e} == {1}

        client.create_stream("idle", "steps")
        with client.writer("nulls", "steps") as dead:
            dead.write([1.0] + [math.nan] * 100)
        rules = {rule["alert"]: rule["expr"] for rule in group["rules"]}
        for alert, stream in ("BmsInstrumentNeverBegan", "idle"), ("BmsReadingsMissing", "nulls"):
            without_waiting = rules[alert].replace("> 600", "> 0")
            wait_for(lambda: [r["metric"]["stream"] for r in query(without_waiting)] == [stream])
        [counted_dead] = (e for e in expressions if "sensor_state" in e)
        assert query(counted_dead)[0]["value"][1] == "2"
