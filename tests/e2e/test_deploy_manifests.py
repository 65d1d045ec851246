"""The compose and Kubernetes files, as far as they can be checked with no engine or cluster."""

import json
import re
import subprocess
from pathlib import Path
from types import SimpleNamespace

import bms
import kubernetes.client
import pytest
import yaml

from support.system import BIN, ROOT, environment

DEPLOY = ROOT / "deploy"
TOKEN = "a-token-for-the-tests"


def assert_known_to_bmsd(names):
    usage = subprocess.check_output([BIN / "bmsd", "--help"], text=True)
    ours = {name for name in names if name.startswith("BMSD_")}
    assert ours and ours <= set(re.findall(r"BMSD_\w+", usage))


@pytest.mark.parametrize("file", ["compose.yaml", "compose.cluster.yaml"])
def test_compose(file):
    command = ["docker-compose", "--file", DEPLOY / file, "config"]
    resolved = subprocess.check_output(command, env=environment({"POSTGRES_PASSWORD": "test"}))
    services = yaml.safe_load(resolved)["services"]
    nodes = [name for name in services if name.startswith("bmsd")]
    for name in nodes:
        assert_known_to_bmsd(services[name]["environment"])
        assert name in services[name]["environment"]["BMSD_HTTP_HOST"].split(",")
    for service in services.values():
        assert all(port.startswith("127.0.0.1:") for port in service.get("ports", []))
        sources = [volume.split(":")[0] for volume in service.get("volumes", [])]
        assert all(Path(source).exists() for source in sources if "/" in source)
    [targets] = (v for v in services["prometheus"]["volumes"] if "/targets.yml:" in v)
    scraped = yaml.safe_load(Path(targets.split(":")[0]).read_text())
    assert scraped == [{"targets": [f"{name}:9464" for name in nodes]}]


def through_the_api_model(document):
    """Raises if a required field is absent, and drops or converts what does not fit."""
    api = kubernetes.client.ApiClient()
    model = api.deserialize(SimpleNamespace(data=json.dumps(document)), f"V1{document['kind']}")
    return api.sanitize_for_serialization(model)


def documents(file):
    return list(yaml.safe_load_all((DEPLOY / "kubernetes" / file).read_text()))


@pytest.mark.parametrize("file", sorted(path.name for path in (DEPLOY / "kubernetes").iterdir()))
def test_kubernetes_manifests_fit_the_api(file):
    for document in documents(file):
        assert through_the_api_model(document) == document
        document["spec"]["misspelt"] = 1
        assert through_the_api_model(document) != document


def test_an_upgrade_stops_every_old_node_before_it_starts_a_new_one():
    assert documents("cluster.yaml")[0]["spec"]["strategy"] == {"type": "Recreate"}


@pytest.mark.parametrize("file", ["single-node.yaml", "cluster.yaml"])
def test_bmsd_with_the_pods_settings_answers_its_probes(
    file, database, start_server, certificates, tmp_path
):
    pod = documents(file)[0]["spec"]["template"]
    [container] = pod["spec"]["containers"]
    [service] = documents("service.yaml")
    assert service["spec"]["selector"] == pod["metadata"]["labels"]
    ports = {port["name"] for port in container["ports"]}
    assert {port["targetPort"] for port in service["spec"]["ports"]} == ports
    assert_known_to_bmsd([variable["name"] for variable in container["env"]])

    secrets = {
        "bms-tls": {
            "tls.crt": certificates.server_cert.read_text(),
            "tls.key": certificates.server_key.read_text(),
        },
        "bms-tokens": {"tokens": f"{TOKEN} admin\n"},
        "bms-database": {"url": database},
    }
    mounts = {mount["name"]: mount["mountPath"] for mount in container["volumeMounts"]}
    for volume in pod["spec"]["volumes"]:
        folder = Path(f"{tmp_path}{mounts[volume['name']]}")
        folder.mkdir(parents=True)
        for name, text in secrets[volume["secret"]["secretName"]].items():
            (folder / name).write_text(text)

    def resolve(variable):
        if value := variable.get("value"):
            return f"{tmp_path}{value}" if value.startswith("/") else value
        source = variable["valueFrom"]["secretKeyRef"]
        return secrets[source["name"]][source["key"]]

    server = start_server(env={each["name"]: resolve(each) for each in container["env"]})

    for name in ("startupProbe", "livenessProbe", "readinessProbe"):
        probe = container[name]["httpGet"]
        assert (probe["port"], probe["scheme"]) == ("http", "HTTPS")
        assert server.get(probe["path"], tls=certificates.context())[0] == 200
    assert bms.Client(server.address, token=TOKEN, tls_ca=certificates.ca).list_streams() == []
    assert server.data_dir.exists() == (file == "single-node.yaml")
