"""Looking after the embedded store: refusals, retention, backups and the stored formats."""

import shutil

import bms
import pytest

from faults.disk import FaultyDisk
from support.bmsd import bmsd
from support.series import steps
from support.system import ROOT, wait_for


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def outline(events):
    return [(e.kind, e.index, e.detected_at_index, e.shift) for e in events]


@pytest.fixture
def client(server, calibration):
    """Of a server whose stream "s" has events, and stops just after a change."""
    client = bms.Client(server.address)
    with client.writer("s", calibration) as writer:
        writer.write(steps(1010))
    return client


def test_a_second_server_on_the_folder_is_refused_and_the_first_goes_on(server, client):
    server.freeze()  # Its own reading would change a file.
    before = files_in(server.data_dir)
    refused = bmsd("--data-dir", server.data_dir)
    assert refused.returncode == 1
    assert f"{server.data_dir} is in use by another bmsd" in refused.stderr
    assert files_in(server.data_dir) == before
    server.thaw()
    assert client.close_stream("s").next_index == 1010


@pytest.mark.parametrize(
    "offset, byte, complaint", [(63, 99, "is of the newer format 99"), (4096, 0, "is damaged")]
)
def test_an_unfit_store_is_refused_by_name_and_left_alone(server, client, offset, byte, complaint):
    assert server.stop() == 0
    store = server.data_dir / "bms.db"
    with store.open("r+b") as file:
        file.seek(offset)
        file.write(bytes([byte]))
    before = files_in(server.data_dir)
    refused = bmsd("--data-dir", server.data_dir)
    assert refused.returncode == 1 and f"{store} {complaint}" in refused.stderr
    assert files_in(server.data_dir) == before


def test_retention_by_age_removes_old_events_and_spares_young_ones(server, client):
    events = list(client.list_events())
    server.flags = ["--retention-age", "1h", "--retention-count", str(len(events) - 1)]
    server.restart()
    # The count shows when retention has run.
    wait_for(lambda: list(client.list_events()) == events[1:], "retention by count")
    server.flags = ["--retention-age", "10ms"]
    server.restart()
    wait_for(lambda: not list(client.list_events()), "retention by age")
    assert client.get_stream("s").next_index == 1010


def test_a_backup_of_a_busy_server_restores_and_resumes(server, client, start_server, tmp_path):
    values = steps(100_100)
    with client.writer("s", batch_size=16) as writer:
        writer.write(values[1010:100_000])  # Queued at once, and sent during the backup.
        done = bmsd("backup", "--data-dir", server.data_dir, "--out", tmp_path / "backup")
        assert done.returncode == 0, done.stderr
        writer.write(values[100_000:])
    assert "calibrations 1, streams 1" in done.stdout

    restored = bms.Client(start_server("--data-dir", tmp_path / "backup").address)
    events, kept = list(client.list_events()), list(restored.list_events())
    assert kept == events[:len(kept)] != []
    with restored.writer("s") as writer:
        assert 1010 <= writer.next_index <= 100_000
        writer.write(values[writer.next_index:])
    assert outline(restored.list_events()) == outline(events)


def test_a_data_folder_of_the_first_release_still_resumes(start_server, tmp_path):
    """It holds calibrations, events, and detectors between a change and its confirmation."""
    fixture = ROOT / "tests/store/formats/folder-1"
    folder = shutil.copytree(fixture, tmp_path / "data")
    client = bms.Client(start_server("--data-dir", folder).address)
    for profile in ("robust", "paper"):
        assert [e.index for e in client.list_events(profile, kinds="change")] == [500]
        with client.writer(profile) as writer:
            assert writer.next_index == 1010
            writer.write(steps(1900, shift=12)[1010:], positions=range(1010, 1900))
        changes = list(client.list_events(profile, kinds="change"))
        assert [(e.index, e.position) for e in changes] == [(i, i) for i in (500, 1000, 1500)]
        assert [e.shift for e in changes] == pytest.approx([12, -12, 12], abs=1)


def test_a_network_file_system_is_warned_against(start_server, server):
    remote = start_server(start=False)
    FaultyDisk(remote).pass_for_nfs()
    remote.start()
    assert f"{remote.data_dir} is on NFS" in remote.log() and "--database" in remote.log()
    assert f"Z warning the folder {remote.data_dir}" in remote.log(), "not in the log's form"
    assert "network file system" not in server.log()
