"""Faults beneath the embedded store, by way of tests/store/faulty_disk.cc."""

import random
import shutil
import time
from typing import Optional

from faults.trial import Trial, wait_for_health
from support.server import Server
from support.system import BIN, environment

_PAGE = 4096


class FaultyDisk:
    """Goes beneath a server that has not started yet. Methods on a trial are faults."""

    def __init__(self, node: Server):
        library = BIN.parent / "tests/libfaulty_disk.so"
        assert library.exists(), f"build {library} first"
        self._node = node
        self._disk = node.data_dir.with_suffix(".disk")
        self._disk.mkdir()
        node.env["LD_PRELOAD"] = str(library)
        # The address sanitizer would insist on being loaded first.
        node.env["ASAN_OPTIONS"] = (
            environment().get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"
        )

    def cut_power(self, trial: Trial) -> None:
        self._node.kill()
        self._lose_unsynced_pages(trial)
        self._node.start()

    def fail_writes(self, trial: Trial) -> None:
        self._fail("write")

    def fail_syncs(self, trial: Trial) -> None:
        self._fail("sync")

    def fill_disk(self, trial: Trial) -> None:
        self._fail("full")

    def fail_syncs_then_cut_power(self, trial: Trial) -> None:
        """Clients would find out about anything that was acknowledged or published unsaved."""
        self._begin("sync")
        self._node.kill()
        self._lose_unsynced_pages(trial)
        (self._disk / "sync").unlink()
        self._node.start()

    def lie_then_cut_power(self, trial: Trial) -> None:
        """Syncs that save nothing. No store survives this, so it tests the harness."""
        (self._disk / "lie").touch()
        trial.wait_for_progress()
        self.cut_power(trial)

    def pass_for_nfs(self) -> None:
        (self._disk / "nfs").touch()

    def limit_size(self, size: int) -> None:
        (self._disk / "size").write_text(str(size))

    def kill_at_write(self, count: Optional[int]) -> None:
        """The node is killed once it has made so many writes. None calls that off."""
        if count is None:
            (self._disk / "countdown").unlink()
        else:
            (self._disk / "countdown").write_bytes(bytes(count))

    def _fail(self, switch: str) -> None:
        self._begin(switch)
        (self._disk / switch).unlink()
        wait_for_health(self._node, True)

    def _begin(self, switch: str) -> None:
        (self._disk / switch).touch()
        wait_for_health(self._node, False)
        committed = self._node.metric("bms_readings_total")
        time.sleep(0.3)  # The server probes the disk meanwhile, and writers try again.
        if switch != "full":  # There, the store may find room within its files.
            assert self._node.metric("bms_readings_total") == committed, "readings were accepted"

    def _lose_unsynced_pages(self, trial: Trial) -> None:
        """Of the pages that await a sync, none survive, or a random half does."""
        data, synced = self._node.data_dir, self._disk / "synced"
        share, luck = trial.rng.choice([0, 0.5]), random.Random(trial.rng.random())
        for dirty in (self._disk / "dirty").iterdir():
            name, pages = dirty.name, set(map(int, dirty.read_text().split()))
            dirty.unlink()
            if not (synced / name).exists():
                continue
            with (data / name).open("rb") as written, (synced / name).open("r+b") as saved:
                for page in pages:
                    if luck.random() < share:
                        saved.seek(written.seek(page * _PAGE))
                        saved.write(written.read(_PAGE))
        shutil.rmtree(data)
        shutil.copytree(synced, data)
