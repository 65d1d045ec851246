"""Times bms.detect against the core alone, and against ruptures if that is installed.

Run it by `./run bench python`. All readings are simulated, and times are the processor's.
"""

import importlib.util
import sys
import time
from pathlib import Path
from typing import Any, Callable

import numpy as np
import pandas as pd

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "client/python"))

import bms  # noqa: E402
from bms.local._imports import core  # noqa: E402

bms.__path__.append(str(ROOT / "build/python"))

EVERY = 1000
SHIFT = 5


def steps(count: int) -> Any:
    return np.random.default_rng(1).normal(size=count) + SHIFT * (np.arange(count) // EVERY % 2)


def least_seconds(rounds: int, *calls: Callable[[], object]) -> list[float]:
    """The calls take turns, so that each meets the same load."""
    least = [float("inf")] * len(calls)
    for _ in range(rounds):
        for i, call in enumerate(calls):
            start = time.process_time()
            call()
            least[i] = min(least[i], time.process_time() - start)
    return least


def against_the_core() -> None:
    values = steps(1_000_000)
    index = pd.date_range("2024-01-01", periods=len(values), freq="s", tz="Europe/Berlin")
    seconds = index[0].timestamp() + np.arange(len(values), dtype=np.float64)
    print("A million readings        bms.detect   core alone   ratio (at most 1.2)")
    cases: list[tuple[str, Callable[[], Any], Any]] = [
        ("array", lambda: values, np.empty(0)),
        ("Series with dates", lambda: pd.Series(values, index), seconds),
    ]
    for name, make, along in cases:
        whole, alone = least_seconds(
            15, lambda: bms.detect(make()), lambda: core.detect(values, along, {})
        )
        print(f"{name:24} {whole * 1e3:8.1f} ms  {alone * 1e3:8.1f} ms   {whole / alone:.2f}")


def search(method: Any, values: Any) -> Any:
    """The penalty suits noise of size 1, which bms is not told."""
    return method.fit_predict(values, pen=3 * np.log(len(values)))[:-1]


def against_ruptures() -> None:
    import ruptures

    print(f"\nruptures {ruptures.__version__}      readings        time   changes found, false")
    for count in (10_000, 100_000):
        values = steps(count)
        methods: dict[str, Callable[[], Any]] = {
            "bms.detect": lambda: [change.index for change in bms.detect(values).changes],
            "KernelCPD, linear": lambda: search(ruptures.KernelCPD("linear"), values),
            "Binseg, l2": lambda: search(ruptures.Binseg("l2"), values),
            "Pelt, l2": lambda: search(ruptures.Pelt("l2"), values),
        }
        truth = np.arange(EVERY, count, EVERY)
        for name, method in methods.items():
            if count > 10_000 and name.endswith("l2"):  # These are too slow for it.
                continue
            found, [took] = method(), least_seconds(1 if name.endswith("l2") else 5, method)
            right = sum(any(abs(at - index) <= 5 for index in found) for at in truth)
            tally = f"{right} of {len(truth)}, {len(found) - right}"
            print(f"{name:20} {count:9,} {took * 1e3:8.1f} ms   {tally}")


against_the_core()
if importlib.util.find_spec("ruptures"):
    against_ruptures()
else:
    print("\nruptures is not installed. PYTHON names an interpreter that has it.")
