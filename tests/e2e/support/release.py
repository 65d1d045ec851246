"""The releases: their commits, and the stores that they wrote, in tests/store/formats/release-*.

A release's stores are made once, and never again, with $BMS_BIN at that release's programs:

    python3 -m support.release 0.2
"""

import contextlib
import itertools
import random
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Callable, NamedTuple

from faults.postgres import Postgres, database_url
from support.series import steps
from support.server import Server
from support.system import ROOT

VALUES = steps(1900)  # With changes at 500, 1000 and 1500.
START_TIME = 1_700_000_000


def _course(count: int, reading: Callable[[int, float], float]) -> list[float]:
    """reading(index, standard normal noise) for each index."""
    rng = random.Random(2)
    return [reading(i, rng.gauss(0, 1)) for i in range(count)]


# What a stream is sent, by the first part of its name.
COURSES = {
    "robust": VALUES,
    "paper": VALUES,
    # It climbs from 0 at 600 to 16 at 1400, and steps to 24 at 2200.
    "drift": _course(2600, lambda i, z: z + 0.02 * min(max(i - 600, 0), 800) + 8 * (i >= 2200)),
    # Its noise grows fourfold at 600, and it sticks at 1400.
    "noise": _course(1900, lambda i, z: z if i < 600 else 4 * z if i < 1400 else 0.5),
    # It has no calibration, and steps up by 8 at 100, while it learns, and back at 700.
    "learn": _course(1100, lambda i, z: z + 8 * (100 <= i < 700)),
}


class OpenStream(NamedTuple):
    course: str
    timed: bool  # With a reading every two seconds.
    held: int

    @property
    def name(self) -> str:
        return f"{self.course}/{'timed' if self.timed else 'plain'}/{self.held}"

    @property
    def values(self) -> list[float]:
        return COURSES[self.course]

    def table(self, whole: bool = False) -> str:
        """The readings that it holds, or its whole course, as CSV."""
        values = self.values if whole else self.values[:self.held]
        if not self.timed:
            return "dose\n" + "".join(f"{value!r}\n" for value in values)
        rows = (f"{START_TIME + 2 * i},{value!r}\n" for i, value in enumerate(values))
        return "time,dose\n" + "".join(rows)


def _stopped(courses: tuple[str, ...], *held: int) -> list[OpenStream]:
    return [OpenStream(*each) for each in itertools.product(courses, (False, True), held)]


# They stop before the change at 1000 has a warning, during that, and just after its event.
_IN_A_CHANGE = _stopped(("robust", "paper"), 1002, 1008, 1022, 1045)
# Before a word of it, during its warning, once it is told, and just after it has ended.
_IN_A_DRIFT = _stopped(("drift",), 640, 800, 1000, 1450)
# Before and after each of the two is told.
_IN_NEW_NOISE = _stopped(("noise",), 640, 800, 1450, 1700)
# Before and after the early change, one short of ready, just ready, and during a warning.
_LEARNING = _stopped(("learn",), 50, 120, 199, 205, 710)


class Release(NamedTuple):
    name: str
    commit: str
    streams: list[OpenStream]
    calibration_format: int
    every_kind: str  # The flags that make `watch` print all the kinds that it has.

    @property
    def stores(self) -> Path:
        return ROOT / f"tests/store/formats/release-{self.name}"

    def listings(self) -> dict[Path, list[str]]:
        """Each CSV file beside the stores, with the command that printed it."""
        commands = {"events": f"watch --no-follow {self.every_kind}", "streams": "streams list"}
        return {self.stores / f"{k}.csv": [*text.split(), "--csv"] for k, text in commands.items()}


[_LISTED] = re.findall(r'^released="(.+)"$', (ROOT / "scripts/check-api.sh").read_text(), re.M)
_FIRST, _SECOND = _LISTED.split()
RELEASES = [
    Release("0.1", _FIRST, _IN_A_CHANGE, 1, ""),
    Release("0.2", _SECOND, _IN_A_CHANGE + _IN_A_DRIFT + _IN_NEW_NOISE + _LEARNING, 2,
            "--kind all"),
]


def _fill(server: Server, release: Release) -> None:
    server.start()
    training = "".join(f"{value!r}\n" for value in steps(3000, seed=0))
    for profile in ("robust", "paper"):
        server.bms("calibrate", "-", "--name", profile, "--profile", profile, input=training)
    judged_by = {"learn": ["--learn"], "paper": ["--calibration", "paper"]}
    for stream in release.streams:
        flags = judged_by.get(stream.course, ["--calibration", "robust"])
        server.bms("send", "-", "--stream", stream.name, *flags, input=stream.table())
    closed = OpenStream("robust", False, 700).table()
    server.bms("send", "-", "--stream", "closed", "--calibration", "robust", "--close",
               input=closed)
    server.bms("streams", "create", "empty", "--calibration", "robust")


def _make(release: Release) -> None:
    release.stores.mkdir()
    with tempfile.TemporaryDirectory() as folder, contextlib.closing(Postgres()) as postgres:
        with contextlib.closing(Server(Path(folder, "sqlite"))) as server:
            _fill(server, release)
            for file, command in release.listings().items():
                file.write_text(server.bms(*command).stdout)
            server.stop()
            shutil.copy(server.data_dir / "bms.db", release.stores)
        postgres.create()
        url = database_url(postgres.address)
        with contextlib.closing(Server(Path(folder, "postgres"), "--database", url)) as server:
            _fill(server, release)
        dump = subprocess.check_output(["pg_dump", "--inserts", "--no-owner", url], text=True)
        statements = [line for line in dump.splitlines() if line[:1] not in ("", "-", "\\")]
        (release.stores / "postgres.sql").write_text("\n".join([*statements, ""]))


if __name__ == "__main__":
    _make(next(release for release in RELEASES if release.name == sys.argv[1]))
