"""Tries each way of using bms on a simulated log of one reading a day, for docs/daily-qa.md.
Run it by `./run bench daily-qa [RUNS]`.
"""

import json
import sys
import tempfile
from pathlib import Path
from typing import Any, Callable

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests/e2e"))

from support.system import BIN, run  # noqa: E402

NOISE = 0.3  # Of an output of 100, so in percent.
HISTORY = 60  # Quiet readings before the first that is judged.
YEAR = 250
DAYS = np.arange(1, YEAR + 1)
FAULTS = {
    "Step of 2%": 2 + 0 * DAYS,
    "Step of 1%": 1 + 0 * DAYS,
    "Step of 0.5%": 0.5 + 0 * DAYS,
    "Creep of 1% in 100 readings": DAYS / 100,
}

# Takes a log in each column, and gives for each the readings after HISTORY until it told, or inf.
Way = Callable[[Any, Path], Any]


def write(path: Path, logs: Any) -> Path:
    header = ",".join(f"run{i}" for i in range(logs[0].size))
    np.savetxt(path, logs, "%.2f", ",", header=header, comments="")
    return path


def detect_each_morning(logs: Any, work: Path) -> Any:
    days = np.full(logs.shape[1], np.inf)
    for day in DAYS:
        if np.isfinite(days).all():
            break
        table = write(work / "logs.csv", logs[:HISTORY + day])
        found = json.loads(run(BIN / "bms", "detect", table, "--each", "--kind", "all", "--json"))
        days[np.isinf(days) & [bool(series["events"]) for series in found["series"]]] = day
    return days


def stream(kinds: str, calibrated: bool) -> Way:
    def days(log: Any, work: Path) -> float:
        flags: list[object] = ["--kind", kinds, "--json"]
        if calibrated:
            training = write(work / "training.csv", log[:HISTORY])
            run(BIN / "bms", "calibrate", training, "--out", work / "calibration.json")
            flags += ["--calibration-file", work / "calibration.json"]
        lines = run(BIN / "bms", "scan", write(work / "log.csv", log), *flags).splitlines()
        day = json.loads(lines[0])["detected_at_index"] + 1 - HISTORY if lines else np.inf
        # The last reading closes the stream, which a year's end would not.
        return float(day if day < YEAR else np.inf)

    return lambda logs, work: np.array([days(log, work) for log in logs.T])


WAYS: dict[str, Way] = {
    "`detect` each morning": detect_each_morning,
    "Calibrated stream: first event": stream("all", calibrated=True),
    "Calibrated stream: change or drift": stream("change,drift", calibrated=True),
    "Learning stream: first event": stream("all", calibrated=False),
}


def main(runs: int = 100) -> None:
    quiet = np.random.default_rng(1).normal(100, NOISE, (HISTORY + YEAR, runs))
    print("Readings until it is told: the median, and the most of nine runs in ten")
    print(f"| | {' | '.join(FAULTS)} | Quiet years of {runs} with a false alarm |")
    print("|---" * (len(FAULTS) + 2) + "|")
    with tempfile.TemporaryDirectory() as work:
        for name, way in WAYS.items():
            false = np.isfinite(way(quiet, Path(work)))
            cells = []
            for fault in FAULTS.values():
                # A run with a false alarm could seem to tell a fault sooner than it does.
                logs = quiet[:, ~false] + np.pad(fault, (HISTORY, 0))[:, None]
                median, most = np.quantile(way(logs, Path(work)), [0.5, 0.9], method="higher")
                cells.append(f"{median:g} ({most:g})".replace("inf", "none"))
            print(f"| {name} | {' | '.join(cells)} | {false.sum()} |", flush=True)


main(*map(int, sys.argv[1:2]))
